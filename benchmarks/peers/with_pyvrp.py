"""PyVRP with its defaults, on a VRPLIB file that it reads itself."""

import time
from pathlib import Path
from typing import Any

import pyvrp

from benchmarks.peers.problem import SEED, Routes, Solve

ROUNDINGS = dict.fromkeys(("hfvrp", "sdvrptw", "mdvrptw"), "exact")
ROUNDINGS |= dict.fromkeys(("homberger", "pcvrptw", "mtvrptwr"), "dimacs")
"""PyVRP needs whole numbers. These are the scalings under which it publishes each set."""


def prepare(path: Path) -> Solve:
    problem = pyvrp.read(path, ROUNDINGS[path.parent.name])

    def solve(seconds: float) -> Routes:
        end = time.perf_counter() + seconds
        result = pyvrp.solve(problem, lambda _: time.perf_counter() >= end, SEED, False)
        return [_route(route, problem.num_depots) for route in result.best.routes()]

    return solve


def _route(route: pyvrp.Route, depots: int) -> dict[str, Any]:
    """The depots are the file's first nodes. One among the stops is a reload."""
    start, *stops, _ = (visit.idx + depots * visit.is_client() for visit in route)
    return {"stops": stops} | ({"depot": str(start)} if depots > 1 else {})
