"""The public sets with further rules: gaps to the best known, beside PyVRP's on its own sets."""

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
    return _table(bench, "sdvrptw", tuned={"PR02", "PR13", "PR16"})


def pcvrptw(bench: Bench) -> Table:
    return _table(bench, "pcvrptw", tuned={"R1_10_1", "C2_10_4", "C1_10_1"})


def mdvrptw(bench: Bench) -> Table:
    return _table(bench, "mdvrptw", tuned={"PR11A", "PR18B"})


def mtvrptwr(bench: Bench) -> Table:
    return _table(bench, "mtvrptwr", tuned={"R201R0.5", "C2_2_01R0.5"})


def vrpspd(bench: Bench) -> Table:
    return _table(bench, "vrpspd", tuned={"r101", "R2_2_1"}, has_peer=False)


def vrpspdtw(bench: Bench) -> Table:
    return _table(bench, "vrpspdtw", tuned={"rdp101", "rcdp201"}, has_peer=False)


def ovrp(bench: Bench) -> Table:
    return _table(bench, "ovrp", tuned={"C2", "C8"}, has_peer=False)


def _table(bench: Bench, folder: str, tuned: set[str], has_peer: bool = True) -> Table:
    paths = sorted((bench.data / "variants" / folder).glob("*.vrp*"))
    days = bench.pick(f"variants/{folder}/{path.name}" for path in paths)
    best, rows = {name_of(day): best_known(bench.data, day) for day in days}, []
    sides = bench.duel(PYVRP_FILE, days) if has_peer else [bench.runs("search", days, 10)]

    def row(label: str, known: str, names: list[str]) -> tuple[str, ...]:
        runs = ([run for run in side if name_of(run.day) in names] for side in sides)
        return (label, known, *(_mean_gap(own, best) for own in runs))

    for label, is_tuned in (("not tuned on", False), ("tuned on", True)):
        if names := [name for name in best if (name in tuned) == is_tuned]:
            rows += [row(name, f"{best[name]:,.2f}", [name]) for name in names]
            rows.append(row(f"**Mean, {label}**", "", names))
    if not has_peer:
        return Table(("Instance", "Published", "Our mean gap"), rows, bench.method(days))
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
