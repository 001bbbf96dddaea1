"""Costs beside PyVRP's and KAYROS's, at equal wall time."""

import json
import math
import re
from collections.abc import Callable
from statistics import fmean

from benchmarks.search.bench import (
    Bench,
    Outcome,
    Table,
    gaps,
    mean_cost,
    name_of,
    peer_version,
    percent,
    verdict,
)
from benchmarks.search.days import TUNED, best_known, uk
from benchmarks.search.quality import SAME, SIZES

Runs = list[Outcome]


def plugin(bench: Bench) -> Table:
    groups = {size: bench.pick(uk(size)) for size in SIZES}
    every = [day for days in groups.values() for day in days]
    rows = []
    for name, days in (groups | {"All": every}).items():
        ours, theirs, lost = _both_planned(*bench.duel("pyvrp-plugin", days))
        dearer = sum(a.cost > b.cost * (1 + SAME) for a, b in zip(ours, theirs, strict=True))
        costs = mean_cost(ours), mean_cost(theirs)
        litres = [fmean(run.litres for run in runs) for runs in (ours, theirs)]
        met = not dearer and not lost[0] and (name != "All" or costs[0] < costs[1] * (1 - SAME))
        rows.append(
            (
                name,
                *(f"{cost:.2f}" for cost in costs),
                percent(costs[0] / costs[1] - 1),
                f"{dearer} of {len(ours)}",
                "{:.1f} / {:.1f}".format(*litres),
                verdict(met),
            )
        )
    header = (
        "Customers",
        "Ours",
        "Plugin",
        "Difference",
        "Runs dearer",
        "Litres, ours / plugin",
        "Met",
    )
    return Table(header, rows, _note(bench, "PyVRP", every, lost))


def dabia(bench: Bench) -> Table:
    published = json.loads((bench.data / "dabia" / "solutions.json").read_text())
    optima = {s["instance_name"]: s["value"] for s in published if "OPT" in s["tags"]}
    files = _files(bench, "dabia", "*_100.json")
    # Picked apart, so that any sample holds both kinds.
    proved = bench.pick(day for day in files if name_of(day) in optima)
    days = sorted(proved + bench.pick(day for day in files if name_of(day) not in optima))
    ours, theirs, lost = _both_planned(*bench.duel("kayros", days))
    gap, costs = (
        [fmean(gaps(runs, optima)) for runs in (ours, theirs)],
        [mean_cost(ours), mean_cost(theirs)],
    )
    rows = [
        (
            f"Mean gap to {len(proved)} published optima",
            *map(percent, gap),
            "at most 0.3%",
            verdict(gap[0] <= 0.003 and not lost[0]),
        ),
        (
            f"Mean cost on {len(days)} of {len(files)} instances",
            *(f"{cost:.1f}" for cost in costs),
            "at most KAYROS's",
            verdict(costs[0] <= costs[1] * (1 + SAME) and not lost[0]),
        ),
    ]
    header = ("Figure", "Ours", "KAYROS", "Target", "Met")
    return Table(header, rows, _note(bench, "KAYROS", days, lost))


def solomon(bench: Bench) -> Table:
    days = _files(bench, "solomon", "*.txt")
    return _static(bench, bench.pick(days), lambda name: name[:-2])


def homberger(bench: Bench) -> Table:
    def size(name: str) -> int:
        return 100 * int(name.split("_")[1])

    days = sorted(_files(bench, "homberger", "*.vrp"), key=lambda day: size(name_of(day)))
    return _static(bench, bench.pick(days), lambda name: f"{size(name):,} customers")


def cvrp(bench: Bench) -> Table:
    days = sorted(_files(bench, "cvrp", "X-*.vrp"), key=lambda day: int(re.findall(r"\d+", day)[0]))
    return _static(bench, bench.pick(days), lambda name: name)


def _static(bench: Bench, days: list[str], group_of: Callable[[str], str]) -> Table:
    best, groups, rows = {}, {}, []
    for day in days:
        best[name_of(day)] = best_known(bench.data, day)
        groups.setdefault(group_of(name_of(day)), []).append(day)
    for name, members in (groups | {"All": days}).items():
        ours, theirs, lost = _both_planned(*bench.duel("pyvrp", members))
        gap = [fmean(gaps(runs, best) or [math.inf]) for runs in (ours, theirs)]
        met = verdict(gap[0] <= gap[1] + SAME and not lost[0]) if name == "All" else ""
        rows.append((name, len(ours), *map(percent, gap), met))
    header = ("Group", "Runs", "Our mean gap", "PyVRP's mean gap", "Met")
    return Table(header, rows, _note(bench, "PyVRP", days, lost))


def _files(bench: Bench, folder: str, pattern: str) -> list[str]:
    paths = sorted((bench.data / folder).glob(pattern))
    return [f"{folder}/{path.name}" for path in paths if path.stem not in TUNED]


def _both_planned(ours: Runs, theirs: Runs) -> tuple[Runs, Runs, list[int]]:
    """The pairs in which both have a valid plan, and how many runs of each side have none."""
    pairs = [(a, b) for a, b in zip(ours, theirs, strict=True) if a.cost + b.cost < math.inf]
    lost = [sum(run.cost == math.inf for run in runs) for runs in (ours, theirs)]
    return [a for a, _ in pairs], [b for _, b in pairs], lost


def _note(bench: Bench, peer: str, days: list[str], lost: list[int]) -> str:
    note = f"{peer} {peer_version(peer.lower())}. {bench.method(days)}"
    if any(lost):
        note += (
            f" Runs with no valid plan, left out of both means: ours {lost[0]}, {peer} {lost[1]}."
        )
    return note
