"""Costs beside the reference values."""

import math
from statistics import fmean

from benchmarks.common import reference
from benchmarks.search.bench import (
    Bench,
    Outcome,
    Table,
    gaps,
    mean_cost,
    name_of,
    percent,
    verdict,
)
from benchmarks.search.days import uk

SIZES = (20, 25, 50, 75, 100, 150, 200)
SAME = 1e-6
"""Costs this close, relatively, are equal."""

BEST = {row["instance"]: row["cost"] for row in reference("prplib") if row["exposure"] == "onboard"}
BEST["chongqing"] = reference("chongqing")[0]["cost"]["total"]


def basics(bench: Bench) -> Table:
    known = {name: row["cost"] for name, row in reference("small").items()}
    small = bench.pick(f"small/{name}.json" for name in known)
    runs = bench.runs("search", small, 0.2)
    right = sum(math.isclose(o.cost, known[name_of(o.day)] or math.inf, rel_tol=SAME) for o in runs)
    large = bench.pick(uk(100))
    worst = max(gaps(bench.runs("search", large, 10), BEST))
    rows = [
        (
            f"{len(small)} of the {len(known)} six-customer test days, {bench.time(0.2)}",
            "the optimum, or no plan where there is none",
            f"{right} of {len(runs)} runs",
            verdict(right == len(runs)),
        ),
        (
            f"UK100, {bench.time(10)}",
            "within 1%",
            f"worst {percent(worst)}",
            verdict(worst <= 0.01),
        ),
    ]
    note = f"One thread. {bench.method([*small, *large], None)}"
    return Table(("Set", "Target", "Result", "Met"), rows, note)


def optima(bench: Bench) -> Table:
    groups = {
        "Chongqing": ["example:chongqing"],
        "UK10": bench.pick(uk(10)),
        "UK15": bench.pick(uk(15)),
    }
    rows = []
    for name, days in groups.items():
        found = gaps(bench.runs("search", days, 0.2), BEST)
        hits = sum(gap <= SAME for gap in found)
        rows.append(
            (name, f"{hits} of {len(found)}", percent(max(found)), verdict(hits == len(found)))
        )
    note = bench.method([day for days in groups.values() for day in days], 0.2)
    return Table(("Set", "Runs at the proved optimum", "Worst gap", "Met"), rows, note)


def prplib(bench: Bench) -> Table:
    rows, every = [], []
    for size in SIZES:
        every += (days := bench.pick(uk(size)))
        runs = bench.runs("search", days, 10)
        ours, theirs = mean_cost(runs), fmean(BEST[name_of(day)] for day in days)
        figures = f"{theirs:.2f}", f"{ours:.2f}", percent(ours / theirs - 1)
        worst = percent(max(gaps(runs, BEST)))
        rows.append((size, *figures, worst, verdict(ours <= theirs * (1 + SAME))))
    header = ("Customers", "Reference mean", "Our mean", "Difference", "Worst run", "Met")
    return Table(header, rows, bench.method(every))


def fleet(bench: Bench) -> Table:
    days = bench.pick(f"{day}#20" for day in uk(150))
    trucks = {row["instance"]: len(row["routes"]) for row in reference("prplib")}
    rows = []
    for day in days:
        runs = bench.runs("search", [day], 10)
        rows.append((name_of(day), trucks[name_of(day)], *_plans(runs)))
    header = ("Instance", "Trucks in the reference plan", "Runs with a plan", "Mean cost")
    return Table(header, rows, bench.method(days))


def _plans(runs: list[Outcome]) -> tuple[str, str]:
    if all(run.status == "infeasible" for run in runs):
        return "proved impossible", ""
    found = [run for run in runs if run.cost < math.inf]
    return f"{len(found)} of {len(runs)}", f"{mean_cost(found):.2f}" if found else ""


def ica_vns(bench: Bench) -> Table:
    days, rows = bench.pick(uk(25)), []
    for day in days:
        found = gaps(bench.runs("ica-vns", [day], 5), BEST)
        figures = percent(fmean(found)), percent(max(found)), verdict(max(found) <= 0.03)
        rows.append((name_of(day), *figures))
    return Table(("Instance", "Mean gap", "Worst gap", "Met"), rows, bench.method(days, 5))
