"""The laws that hold for the optimum of a tiny day. Each gives a fault as text, or None."""

import math
from collections.abc import Iterator

import attrs

from coldchain_vrp.costing.rules.registry import why_impossible, why_unservable
from coldchain_vrp.domain.checks import SMALLEST
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.testing.brute_force import brute_force
from coldchain_vrp.testing.figures import mapped, with_fields
from coldchain_vrp.testing.route_laws import CLOSE

_LOWER, _HIGHER = (0.7, 0.0), (1.5,)

_TIGHTER = {
    ("vehicles", "capacity"): _LOWER,
    ("vehicles", "compartments"): _LOWER,
    ("vehicles", "limits"): _LOWER,
    ("vehicles", "max_hours"): _LOWER,
    ("customers", "max_hours_aboard"): _LOWER,
    ("customers", "max_late_minutes"): _LOWER,
    ("customers", "skip_cost"): _HIGHER,
    ("customers", "late_per_hour"): _HIGHER,
    ("products", "max_hours_aboard"): _LOWER,
    ("products", "value_per_tonne"): _HIGHER,
    ("products", "closed_rate"): _HIGHER,
    ("products", "open_rate"): _HIGHER,
}
"""The factors that tighten each figure. A limit of 0 is easily mistaken for none."""

_NEVER_ZERO = ("capacity", "max_hours")


def cheaper_when_tighter(day: Instance) -> str | None:
    cost = _least_cost(day)
    for change, tighter in tighter_days(day):
        if tighter != day and (other := _least_cost(tighter)) * (1 + CLOSE) < cost:
            return f"with {change}, the optimum falls from {cost} to {other}"
    return None


def tighter_days(day: Instance) -> Iterator[tuple[str, Instance]]:
    """The day with each rule in turn made tighter, if it has that rule, and the change in words."""
    for (where, name), factors in _TIGHTER.items():
        for factor in factors:
            yield f"{name} of the {where} times {factor:g}", _scaled(day, where, name, factor)
    fewer = [attrs.evolve(c, vehicles=c.vehicles and c.vehicles[1:]) for c in day.customers]
    yield "one vehicle fewer allowed at each site", attrs.evolve(day, customers=fewer)
    mandatory = [attrs.evolve(customer, skip_cost=None) for customer in day.customers]
    yield "no skip_cost", attrs.evolve(day, customers=mandatory)


def false_reason(day: Instance) -> str | None:
    if (reasons := why_impossible(day)) and brute_force(day) is not None:
        return f"there is a plan, but it is said that {reasons[0]}"
    for place, reason in why_unservable(day).items():
        name = day.network.ids[place]
        orders = [attrs.evolve(c, skip_cost=None if c.id == name else 0) for c in day.customers]
        if brute_force(attrs.evolve(day, customers=orders)) is not None:
            return f"a plan serves customer {name!r}, but it is said that it {reason}"
    return None


def _least_cost(day: Instance) -> float:
    return math.inf if (best := brute_force(day)) is None else best.cost.total


def _scaled(day: Instance, where: str, name: str, factor: float) -> Instance:
    least = SMALLEST if name in _NEVER_ZERO else 0.0
    owners = [mapped(own, [name], lambda f: max(least, f * factor)) for own in getattr(day, where)]
    return with_fields(day, {where: owners})
