"""One run of PyVRP on a VRPLIB file, by its own reader. Its routes are printed as a line of JSON.

It imports nothing of ours, so any interpreter that has PyVRP can run it.
"""

import json
import sys
import time
from pathlib import Path

import pyvrp

ROUNDINGS = {"hfvrp": "exact", "sdvrptw": "exact", "pcvrptw": "dimacs"}
"""PyVRP needs whole numbers. These are the scalings under which it publishes each set."""


def main(data: str, text: str) -> None:
    job = json.loads(text)
    path = Path(data, job["day"])
    problem = pyvrp.read(path, ROUNDINGS[path.parent.name])
    began = time.perf_counter()
    result = pyvrp.solve(
        problem, lambda _: time.perf_counter() - began >= job["seconds"], job["seed"], False
    )
    seconds = time.perf_counter() - began
    routes = [[visit.idx + 1 for visit in r if visit.is_client()] for r in result.best.routes()]
    print(json.dumps({"routes": routes, "seconds": seconds, "iterations": result.num_iterations}))


if __name__ == "__main__":
    main(*sys.argv[1:])
