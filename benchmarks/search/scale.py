"""Large days, threads, and the time that it takes to start."""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from statistics import fmean, median

from benchmarks.search.bench import (
    ONE_THREAD,
    Bench,
    Outcome,
    Table,
    gaps,
    mean_cost,
    percent,
    verdict,
)
from benchmarks.search.days import uk
from benchmarks.search.quality import BEST

_HEADER = ("Figure", "Result", "Target", "Met")
_LONG_SEED = 0  # Not a seed of the short runs, which would then share its start.


def threads(bench: Bench) -> Table:
    days = bench.pick(uk(150)) + bench.pick(uk(200))
    rows = [
        (count, bench.time(seconds), fmean(gaps(bench.runs("search", days, seconds, count), BEST)))
        for count, seconds in ((1, 10), (2, 6))
    ]
    marks = "", verdict(rows[1][2] <= rows[0][2] < math.inf)
    shown = [(*row[:2], percent(row[2]), mark) for row, mark in zip(rows, marks, strict=True)]
    header = ("Threads", "Time", "Mean gap to the reference", "Met")
    return Table(header, shown, bench.method(days, None))


def paris(bench: Bench) -> Table:
    day = "paris/instance_10.csv"
    rows = _against_a_long_run(bench, day, bench.runs("search", [day], 10), 10, 0.01)
    return Table(_HEADER, rows, bench.method([day]))


def thousand(bench: Bench) -> Table:
    day = "generated-1000"
    runs = bench.runs("search", [day], 60)
    rows = [*_footprint(runs, 2, 600), *_against_a_long_run(bench, day, runs, 60, 0.015)]
    return Table(_HEADER, rows, bench.method([day], 60))


def goods(bench: Bench) -> Table:
    day = "goods-500"
    runs = bench.runs("search", [day], 60)
    first, rows = _footprint(runs, 2, math.inf)[0], _against_a_long_run(bench, day, runs, 60, 0.015)
    return Table(_HEADER[:2], [row[:2] for row in (first, *rows)], bench.method([day], 60))


def rules(bench: Bench) -> Table:
    day = "fleet-1000"
    runs = bench.runs("search", [day], 60)
    rows = [*_footprint(runs, 5, 1000), *_against_a_long_run(bench, day, runs, 60, 0.02)]
    return Table(_HEADER[:2], [row[:2] for row in rows], bench.method([day], 60))


def rules_growth(bench: Bench) -> Table:
    days = "fleet-1000", "fleet-5000"
    sides = [bench.runs("search", [day], 60) for day in days]
    figures = {
        "Cells in a matrix, millions": (1, 25),
        "First plan, slowest run, s": [_first_plan(runs) for runs in sides],
        "An iteration, µs": [fmean(map(_microseconds, runs)) for runs in sides],
        "Peak memory, MB": [max(run.megabytes for run in runs) for runs in sides],
    }
    rows = [(name, f"{a:,.2f}", f"{b:,.2f}", f"{b / a:.1f} x") for name, (a, b) in figures.items()]
    return Table(("Figure", "1,000 orders", "5,000", "Growth"), rows, bench.method(days, 60))


def scaling(bench: Bench) -> Table:
    days = "generated-500", "generated-5000"
    small, large = bench.runs("search", days[:1], 10), bench.runs("search", days[1:], 30)
    each = [fmean(map(_microseconds, runs)) for runs in (small, large)]
    rows = [
        *_footprint(large, 20, 3000),
        ("An iteration at 500 customers", f"{each[0]:.1f} µs", "", ""),
        (
            "An iteration at 5,000",
            f"{each[1]:.1f} µs",
            "at most 1.5 x that",
            verdict(each[1] <= 1.5 * each[0] < math.inf),
        ),
    ]
    times = f"They run for {bench.time(10)} and {bench.time(30)} on one thread."
    return Table(_HEADER, rows, f"{bench.method(days, None)} {times}")


def start_up(bench: Bench) -> Table:
    solve = ("solve", "example:chongqing", "--strategy", "search", "--time-limit", "0.2", "--json")
    with tempfile.TemporaryDirectory() as cache:
        cold, *warm = (_overhead(solve, cache) for _ in range(6))
        helping = median(_overhead(("--help",), cache) for _ in range(5))
    figures = [
        ("The first `solve`, which compiles", cold, 45),
        ("A later `solve`, beyond its search time", median(warm), 1.5),
        ("`--help`", helping, 0.4),
    ]
    rows = [(name, f"{s:.2f} s", f"under {most} s", verdict(s < most)) for name, s, most in figures]
    return Table(_HEADER, rows, "Chongqing with `search`. The last two are medians of five.")


def _overhead(arguments: tuple[str, ...], cache: str) -> float:
    """The command's wall time, less the seconds that its result reports."""
    command = [sys.executable, "-c", "from coldchain_vrp.cli import main; main()", *arguments]
    environment = os.environ | ONE_THREAD | {"NUMBA_CACHE_DIR": cache}
    began = time.perf_counter()
    output = subprocess.run(command, env=environment, capture_output=True, check=True).stdout
    seconds = time.perf_counter() - began
    return seconds - (json.loads(output)["seconds"] if "--json" in arguments else 0)


def _against_a_long_run(
    bench: Bench, day: str, runs: list[Outcome], seconds: float, most: float
) -> list[tuple[str, ...]]:
    short, long = mean_cost(runs), bench.run("search", day, 600, _LONG_SEED).cost
    gap = short / long - 1
    return [
        (f"Cost after {bench.time(600)}, seed {_LONG_SEED}", f"{long:.2f}", "", ""),
        (
            f"Mean cost after {bench.time(seconds)}",
            f"{short:.2f} ({percent(gap)})",
            f"within {100 * most:g}%",
            verdict(long < math.inf and gap <= most),
        ),
    ]


def _footprint(runs: list[Outcome], seconds: float, megabytes: float) -> list[tuple[str, ...]]:
    first, peak = _first_plan(runs), max(run.megabytes for run in runs)
    return [
        ("First plan, slowest run", f"{first:.2f} s", f"{seconds} s", verdict(first <= seconds)),
        ("Peak memory", f"{peak:,.0f} MB", f"under {megabytes:,} MB", verdict(peak < megabytes)),
    ]


def _first_plan(runs: list[Outcome]) -> float:
    return max(math.inf if run.first_plan is None else run.first_plan for run in runs)


def _microseconds(run: Outcome) -> float:
    """The time after the first plan, for each iteration."""
    if run.first_plan is None or not run.iterations:
        return math.inf
    return 1e6 * (run.seconds - run.first_plan) / run.iterations
