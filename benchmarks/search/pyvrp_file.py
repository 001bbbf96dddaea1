"""One run of PyVRP on a VRPLIB file, by its own reader. Its routes are printed as a line of JSON.

It imports nothing of ours, so any interpreter that has PyVRP can run it.
"""

import json
import sys
import time
from pathlib import Path

import pyvrp

ROUNDINGS = dict.fromkeys(("hfvrp", "sdvrptw", "mdvrptw"), "exact")
ROUNDINGS |= dict.fromkeys(("pcvrptw", "mtvrptwr"), "dimacs")
"""PyVRP needs whole numbers. These are the scalings under which it publishes each set."""


def _route(route: "pyvrp.Route", depots: int) -> dict[str, object]:
    """By the file's nodes, from 0, of which the depots come first. One among the stops reloads."""
    start, *stops, _ = (visit.idx + depots * visit.is_client() for visit in route)
    return {"stops": stops} | ({"depot": str(start)} if depots > 1 else {})


def main(data: str, text: str) -> None:
    job = json.loads(text)
    path = Path(data, job["day"])
    problem = pyvrp.read(path, ROUNDINGS[path.parent.name])
    began = time.perf_counter()
    result = pyvrp.solve(
        problem, lambda _: time.perf_counter() - began >= job["seconds"], job["seed"], False
    )
    seconds = time.perf_counter() - began
    routes = [_route(route, problem.num_depots) for route in result.best.routes()]
    print(json.dumps({"routes": routes, "seconds": seconds, "iterations": result.num_iterations}))


if __name__ == "__main__":
    main(*sys.argv[1:])
