"""The gaps that `auto` gives, and a campaign against false bounds.

    python -m benchmarks.bounds DATA [gaps] [plans] [campaign] [known] [--days N] [--seed N]

Each part rewrites its table in docs/bounds.md. The exit code is 1 if any bound is false.
"""

import argparse
import math
import sys
from collections import Counter
from pathlib import Path
from random import Random

import attrs

import coldchain_vrp as cv
from benchmarks.common import write_table
from benchmarks.days import RULES, awkward_day, extreme_day
from benchmarks.search.days import best_known, load
from coldchain_vrp.costing.rules.fleet import available
from coldchain_vrp.domain.remainder import Remainder
from coldchain_vrp.strategies.bounds import lagrangian
from coldchain_vrp.strategies.bounds.legs import shortest_legs_bound
from coldchain_vrp.strategies.bounds.stages import is_affordable
from coldchain_vrp.testing import brute_force

PAGE = "bounds.md"
SIZES = (3, 4, 4, 5, 3, 4, 5)
PARIS = tuple(f"paris/instance_{number}.csv" for number in ("01", "04", "07", "10"))
PLAN_DAYS = (*(f"prplib/UK{size}_01.txt" for size in (100, 150, 200)), *PARIS[1:])
GAP_DAYS = (
    PARIS[0],
    *(f"homberger/{name}_10_1.vrp" for name in ("C1", "C2", "R1", "R2", "RC1", "RC2")),
    *(f"solomon/{name}.txt" for name in ("C201", "R201")),
    "cvrp-large/Leuven2.vrp",
)

faults: list[str] = []


@attrs.frozen
class Listener:
    """In place of a run: it keeps every bound, where the ledger would clip it to a plan."""

    bounds: list[float] = attrs.field(factory=list)
    remaining = math.inf

    def bound(self, value):
        self.bounds.append(value)

    def should_stop(self):
        return False


def bounds_of(day, work):
    """The best that each method says, on its own."""
    listener = Listener()
    if is_affordable(day, work / 1e6):
        lagrangian.tighten(day, listener, work)
    return {
        "shortest-legs": shortest_legs_bound(day),
        "lagrangian": max([0.0, *listener.bounds]),
    }


def with_move_price(day, random):
    """The day as what remains of another, with each order at home on some class."""
    homes = {customer.id: random.choice(day.vehicles).id for customer in day.customers}
    fields = {
        field.alias: getattr(day, field.name) for field in attrs.fields(cv.Instance) if field.init
    }
    return Remainder(**fields, homes=homes, move_price=random.choice([1.0, 50.0]))


def small_day(seed):
    """The kind of day that a seed stands for, and the day."""
    size, rules = SIZES[seed % len(SIZES)], RULES if seed % 5 else ()
    if seed % 2:
        return "Extreme figures", extreme_day(seed // 2, size, rules)
    day = awkward_day(seed, size, rules)
    return "Mixed rules", with_move_price(day, Random(seed)) if seed % 3 == 0 else day


def shares_of_optimum(day):
    """Each bound over brute force's cost. Nothing for a day with no plan, or no truck."""
    if not available(day):
        return {}
    bounds, best = bounds_of(day, 1e5), brute_force(day)
    return {} if best is None else _shares(bounds, best.cost.total)


def _shares(bounds, cost):
    return {
        name: bound / cost if cost else math.inf if bound else 1.0 for name, bound in bounds.items()
    }


def solved(day, strategy="auto"):
    result = cv.solve(day, strategy, threads=2)
    result.raise_if_failed()
    faults.extend(warning for warning in result.warnings if "false bound" in warning)
    print(day.name, strategy, result.cost.total, result.lower_bound, flush=True)
    return result


def gap_cells(name, result):
    figures = [f"{result.cost.total:.1f}", f"{result.gap:.2%}", f"`{result.bound_method}`"]
    return [name.rpartition(".")[0], len(result.instance.customers), *figures]


def gaps(options):
    results = {name: solved(load(options.data, name)) for name in GAP_DAYS}
    rows = [[*gap_cells(name, result), f"{result.seconds:.1f}"] for name, result in results.items()]
    header = ["Day", "Orders", "Cost", "Gap", "Bound by", "Seconds"]
    write_table(PAGE, "gaps", header, rows, note("gaps", "10 s on two threads, one seed"))


def plans(options):
    rows, excesses = [], []
    for name in PLAN_DAYS:
        day = load(options.data, name)
        result, searched = solved(day), solved(day, "search")
        excesses.append(result.cost.total / searched.cost.total - 1)
        rows.append([*gap_cells(name, result), f"{excesses[-1]:+.2%}"])
    rows.append(["Mean", "", "", "", "", f"{sum(excesses) / len(excesses):+.2%}"])
    header = ["Day", "Orders", "Cost", "Gap", "Bound by", "Cost above `search`'s"]
    write_table(PAGE, "plans", header, rows, note("plans", "10 s on two threads, one seed"))


def campaign(options):
    shares = {}
    for seed in range(options.seed, options.seed + options.days):
        kind, day = small_day(seed)
        shares.setdefault(kind, []).append((f"seed {seed}", shares_of_optimum(day)))
    part = f"campaign --days {options.days} --seed {options.seed}"
    write_shares("campaign", shares, note(part, "days of 3 to 5 orders, against brute force"))


def known(options):
    shares = {}
    for plan in sorted([*options.data.rglob("*.sol"), *options.data.rglob("*.tour")]):
        [path] = plan.parent.glob(
            f"{plan.stem.rsplit('.', plan.suffix == '.tour')[0]}.[vt][rx][pt]*"
        )
        name = str(path.relative_to(options.data))
        own = _shares(bounds_of(load(options.data, name), 1e6), best_known(options.data, name))
        shares.setdefault(plan.parent.name, []).append((path.name, own))
    write_shares("known", shares, note("known", "against each published plan, with 1 s of work"))


def write_shares(table, shares, text):
    rows = []
    for kind, days in shares.items():
        days, sums = [(name, own) for name, own in days if own], Counter()
        false = [f"{kind}, {name}: {own}" for name, own in days if max(own.values()) > 1 + 1e-9]
        faults.extend(false)
        for _, own in days:
            sums.update(first=own["shortest-legs"], best=max(own.values()))
        means = [f"{sums[key] / len(days):.1%}" for key in ("first", "best")]
        rows.append([kind, len(days), *means, len(false)])
    header = ["Days", "With a plan", "`shortest-legs`", "With `lagrangian`", "False bounds"]
    write_table(PAGE, table, header, rows, text)


def note(part, method):
    return f"`python -m benchmarks.bounds DATA {part}`: {method}."


PARTS = {part.__name__: part for part in (gaps, plans, campaign, known)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", default=["gaps", "plans"], metavar="part")
    parser.add_argument("--days", type=int, default=3000)
    parser.add_argument("--seed", type=int, default=1000)
    options = parser.parse_args()
    for part in options.parts:
        PARTS[part](options)
    for fault in faults:
        print("FALSE", fault)
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
