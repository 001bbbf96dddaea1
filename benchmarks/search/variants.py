"""Mixed fleets, site rules and optional orders: gaps to the best known, beside PyVRP's."""

import math
from statistics import fmean

from benchmarks.search.bench import (
    GRACE_SECONDS,
    PYVRP_FILE,
    Bench,
    Outcome,
    Table,
    gaps,
    name_of,
    percent,
    pyvrp_version,
)
from benchmarks.search.days import best_known


def hfvrp(bench: Bench) -> Table:
    return _table(bench, "hfvrp", tuned={"X101-FSMFD", "X115-HVRP"})


def sdvrptw(bench: Bench) -> Table:
    return _table(bench, "sdvrptw", tuned={"PR02", "PR13"})


def pcvrptw(bench: Bench) -> Table:
    return _table(bench, "pcvrptw", tuned={"R1_10_1", "C2_10_4"})


def _table(bench: Bench, folder: str, tuned: set[str]) -> Table:
    paths = sorted((bench.data / "variants" / folder).glob("*.vrp"))
    days = bench.pick(f"variants/{folder}/{path.name}" for path in paths)
    best = {name_of(day): best_known(bench.data, day) for day in days}
    sides, rows = bench.duel(PYVRP_FILE, days), []

    def row(label: str, known: str, names: list[str]) -> tuple[str, ...]:
        runs = ([run for run in side if name_of(run.day) in names] for side in sides)
        return (label, known, *(_mean_gap(own, best) for own in runs))

    for label, is_tuned in (("not tuned on", False), ("tuned on", True)):
        if names := [name for name in best if (name in tuned) == is_tuned]:
            rows += [row(name, f"{best[name]:,.2f}", [name]) for name in names]
            rows.append(row(f"**Mean, {label}**", "", names))
    note = f"PyVRP {pyvrp_version(bench.peer)}. {bench.method(days)}"
    if killed := sum(run.status == "killed" for run in sides[1]):
        note += f" Runs of PyVRP that were killed {GRACE_SECONDS} s after the limit: {killed}."
    return Table(("Instance", "Best known", "Our mean gap", "PyVRP's mean gap"), rows, note)


def _mean_gap(runs: list[Outcome], best: dict[str, float]) -> str:
    """Over the runs with a valid plan. It says so if that is not all of them."""
    found = [gap for gap in gaps(runs, best) if gap < math.inf]
    if not found:
        return "no plan"
    some = f" ({len(found)} of {len(runs)} runs)" if len(found) < len(runs) else ""
    return percent(fmean(found)) + some
