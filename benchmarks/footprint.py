"""The time and memory of one search. It imports little, as its process's memory is measured."""

import math
from pathlib import Path

import coldchain_vrp as cv
from benchmarks.cells import shown
from benchmarks.instances import load, name_of


def first_plan(result: cv.Result) -> float:
    """Its seconds."""
    return next((point.seconds for point in result.history if point.cost is not None), math.inf)


def footprint(data: Path, day: str, seconds: float) -> list[str]:
    """The day, its orders, the first plan's seconds, a later iteration's µs, and the peak MB."""
    instance = load(data, day)
    result = cv.solve(instance, "search", time_limit=seconds, threads=1)
    result.raise_if_failed()
    first, iterations = first_plan(result), result.details.get("iterations")
    each = 1e6 * (result.seconds - first) / iterations if iterations else None
    # The figure of getrusage would start at the parent's.
    kibibytes = int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])
    figures = shown(first, ".2f"), shown(each, ".0f"), f"{kibibytes * 1024 / 1e6:,.0f}"
    return [name_of(day), f"{len(instance.customers):,}", *figures]
