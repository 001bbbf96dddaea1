"""How long `simulate` takes: python -m benchmarks.studies DATA"""

import statistics
import sys
import timeit
from pathlib import Path

import coldchain_vrp as cv
from benchmarks.common import write_table

DAYS = 10_000


def main(data: Path) -> None:
    day = cv.read(data / "prplib" / "UK100_01.txt")
    plan = cv.solve(day, "search", iterations=500, threads=1).plan
    times = timeit.repeat(lambda: cv.simulate(day, plan, days=DAYS), number=1, repeat=3)
    row = [day.name, len(day.customers), f"{DAYS:,}", f"{statistics.median(times):.2f}"]
    note = "The median of 3 calls of `cv.simulate`: `python -m benchmarks.studies DATA`."
    write_table("studies.md", "simulate", ["Instance", "Stops", "Days", "Seconds"], [row], note)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
