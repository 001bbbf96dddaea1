"""Checks of each bound on its own, against brute force or a published plan."""

import math
from collections import Counter
from pathlib import Path
from random import Random
from typing import Any

import attrs

import coldchain_vrp as cv
from benchmarks.days import RULES, awkward_day, extreme_day
from benchmarks.instances import best_known, load
from coldchain_vrp.costing.rules.fleet import available
from coldchain_vrp.domain.remainder import Remainder
from coldchain_vrp.strategies.bounds import lagrangian
from coldchain_vrp.strategies.bounds.legs import shortest_legs_bound
from coldchain_vrp.strategies.bounds.stages import is_affordable
from coldchain_vrp.testing import brute_force

SIZES = (3, 4, 4, 5, 3, 4, 5)
SMALL_WORK, PUBLISHED_WORK = 1e5, 1e6
"""For the Lagrangian bound. A million is about a second."""
ROUNDING = 1e-9
"""The share by which a bound may pass a cost."""


@attrs.frozen
class Listener:
    """In place of a run: it keeps every bound, where the ledger would clip it to a plan."""

    bounds: list[float] = attrs.field(factory=list)
    remaining = math.inf

    def bound(self, value: float) -> None:
        self.bounds.append(value)

    def should_stop(self) -> bool:
        return False


def bounds_of(day: cv.Instance, work: float) -> dict[str, float]:
    """The best that each method says, on its own."""
    listener = Listener()
    if is_affordable(day, work / 1e6):
        lagrangian.tighten(day, listener, work)
    return {
        "shortest-legs": shortest_legs_bound(day),
        "lagrangian": max([0.0, *listener.bounds]),
    }


def with_move_price(day: cv.Instance, random: Random) -> Remainder:
    """The day as what remains of another, with each order at home on some class."""
    homes = {customer.id: random.choice(day.vehicles).id for customer in day.customers}
    fields = {
        field.alias: getattr(day, field.name) for field in attrs.fields(cv.Instance) if field.init
    }
    return Remainder(**fields, homes=homes, move_price=random.choice([1.0, 50.0]))


def small_day(seed: int) -> tuple[str, cv.Instance]:
    """The kind of day that a seed stands for, and the day."""
    size, rules = SIZES[seed % len(SIZES)], RULES if seed % 5 else ()
    if seed % 2:
        return "Extreme figures", extreme_day(seed // 2, size, rules)
    day = awkward_day(seed, size, rules)
    return "Mixed rules", with_move_price(day, Random(seed)) if seed % 3 == 0 else day


def shares_of_optimum(day: cv.Instance) -> dict[str, float]:
    """Each bound over brute force's cost. Nothing for a day with no plan, or no truck."""
    if not available(day):
        return {}
    bounds, best = bounds_of(day, SMALL_WORK), brute_force(day)
    return {} if best is None else _shares(bounds, best.cost.total)


def _shares(bounds: dict[str, float], cost: float) -> dict[str, float]:
    return {
        name: bound / cost if cost else math.inf if bound else 1.0 for name, bound in bounds.items()
    }


def check(seed: int) -> Counter[Any]:
    kind, day = small_day(seed)
    return _counts(kind, f"seed {seed}", shares_of_optimum(day))


def check_published(data: Path, day: str) -> Counter[Any]:
    shares = _shares(bounds_of(load(data, day), PUBLISHED_WORK), best_known(data, day))
    return _counts(Path(day).parent.name, day, shares)


def _counts(kind: str, name: str, shares: dict[str, float]) -> Counter[Any]:
    """One day's part of the sums for its kind. A false bound is printed."""
    if not shares:
        return Counter()
    best = max(shares.values())
    if is_false := best > 1 + ROUNDING:
        print("FAULT", kind, name, shares, flush=True)
    own = {"days": 1, "first": shares["shortest-legs"], "best": best, "false": int(is_false)}
    return Counter({(kind, key): value for key, value in own.items()})
