"""One run of one peer: `python -m benchmarks.peers NAME FILE SECONDS`.

It prints the routes and the seconds as a line of JSON. Only that peer is imported, since OR-Tools
has a HiGHS of its own, which may clash with ours.
"""

import json
import sys
import time
from importlib import import_module
from pathlib import Path


def main(peer: str, path: str, seconds: str) -> None:
    solve = import_module(f"benchmarks.peers.with_{peer}").prepare(Path(path))
    began = time.perf_counter()
    routes = solve(float(seconds))
    print(json.dumps([routes, time.perf_counter() - began]))


if __name__ == "__main__":
    main(*sys.argv[1:])
