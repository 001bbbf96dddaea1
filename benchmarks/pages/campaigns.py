"""The campaigns of proofs.md. Their checks print each fault, with the name of its day."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks import bounds, devices, extremes, rules
from benchmarks.bench import Bench
from benchmarks.instances import solution_of
from benchmarks.registry import table
from benchmarks.writer import Table

VERDICTS = {
    "proved": "Proved",
    "warned": "Weaker, with a warning",
    "late": "Out of time",
    "false": "False, unexplained or an error",
    "missed": "Plan not the best",
}


@table("proofs", minutes=1.7)
def false_bounds(bench: Bench) -> Table:
    seeds = bench.seeds(1000, 1500)
    counts = bench.campaign(bounds.check, seeds)
    return _shares(bench, counts, f"{_sample(seeds, bounds.SIZES)}, against brute force.")


@table("proofs", minutes=2)
def published_bounds(bench: Bench) -> Table:
    files = [*bench.files("**/*.vrp*"), *bench.files("solomon/*.txt")]
    days = bench.sample(day for day in sorted(files, key=Path) if solution_of(bench.data / day))
    counts = bench.campaign(partial(bounds.check_published, bench.data), days)
    note = "Against each published plan, all of which the evaluator finds valid, with 1 s of work."
    return _shares(bench, counts, note)


@table("proofs", minutes=2.5, name="devices")
def devices_off(bench: Bench) -> Table:
    seeds = bench.seeds(5000, 600)
    counts = bench.campaign(devices.check, seeds)
    note = f"{_sample(seeds, devices.SIZES)}, of which {counts['impossible']} have no plan."
    return Table(["Switched off", *VERDICTS.values()], _verdicts(bench, counts, devices.WAYS), note)


@table("proofs", minutes=0.7)
def larger_days(bench: Bench) -> Table:
    seeds = bench.seeds(1000, 60)
    counts = bench.campaign(devices.check_larger, seeds)
    totals = map(
        sum, zip(*(row[1:] for row in _verdicts(bench, counts, devices.WAYS)), strict=True)
    )
    note = (
        f"{_sample(seeds, devices.LARGER_SIZES)}. Each is solved in every way of the table above, "
        f"for at most {devices.LARGER_SECONDS} s."
    )
    return Table([*VERDICTS.values()], [[*totals]], note)


@table("proofs", minutes=4, name="extremes")
def extreme_figures(bench: Bench) -> Table:
    seeds = bench.seeds(100_000, 360)
    counts = bench.campaign(extremes.check, seeds)
    if counts["mispriced"]:
        bench.faults.append(f"`RoutePricer` mispriced {counts['mispriced']} routes")
    note = (
        f"{_sample(seeds, extremes.SIZES)}, of which {counts['impossible']} have no plan, with "
        f"{extremes.LIMITS['time_limit']} s for each solve. `RoutePricer` differed from `evaluate` "
        f"by over {extremes.CLOSE:g} on {counts['mispriced']} of {counts['routes']:,} routes."
    )
    rows = _verdicts(bench, counts, [*extremes.EVERY_DAY, *extremes.BY_MILP])
    return Table(["Solved by", *VERDICTS.values()], rows, note)


@table("proofs", minutes=2, name="rules")
def mixed_rules(bench: Bench) -> Table:
    seeds = bench.seeds(1000, 600)
    counts = bench.campaign(rules.check, seeds)
    rows = [
        [text, f"{counts[c, 'made']:,}", counts[c, "failed"]] for c, text in rules.CHECKS.items()
    ]
    bench.faults.extend(f"failed {failed} times: {text}" for text, _, failed in rows if failed)
    note = (
        f"{_sample(seeds, rules.SIZES)} that mix the rules. Brute force is exact on "
        f"{counts['exact']:,}, and finds no plan for {counts['impossible']}. With "
        f"{rules.ITERATIONS:,} iterations, `search` did as well on "
        f"{len(seeds) - counts['missed']:,}. One day in {rules.PROOF_EVERY} has only rules that "
        "the MILP takes, and goes to one exact strategy, cold but for `auto`: "
        f"{counts['proved']} of {sum(counts[name, 'made'] for name in rules.PROOFS)} were proved."
    )
    return Table(["Check", "Made", "Failed"], rows, note)


def _sample(seeds: range, sizes: Sequence[int]) -> str:
    return f"Seeds {seeds[0]} to {seeds[-1]}: days of {min(sizes)} to {max(sizes)} customers"


def _verdicts(bench: Bench, counts: Counter[Any], ways: Iterable[str]) -> list[list[Any]]:
    bench.faults.extend(f"a false answer: {way}" for way in ways if counts[way, "false"])
    return [[way, *(counts[way, verdict] for verdict in VERDICTS)] for way in ways]


def _shares(bench: Bench, counts: Counter[Any], note: str) -> Table:
    rows = []
    for kind in dict.fromkeys(kind for kind, _ in counts):
        days, false = counts[kind, "days"], counts[kind, "false"]
        rows.append(
            [kind, days, *(f"{counts[kind, own] / days:.1%}" for own in ("first", "best")), false]
        )
        if false:
            bench.faults.append(f"{false} false bounds: {kind}")
    header = ["Days", "With a plan", "`shortest-legs`", "With `lagrangian`", "False bounds"]
    return Table(header, rows, note)
