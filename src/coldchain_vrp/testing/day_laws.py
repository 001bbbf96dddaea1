"""The laws that hold for the optimum of a tiny day. Each gives a fault as text, or None."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import attrs

from coldchain_vrp.costing.rules.registry import why_impossible, why_unservable
from coldchain_vrp.domain.checks import LARGEST, SMALLEST
from coldchain_vrp.domain.fleet import Breaks
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.places import Customer
from coldchain_vrp.testing.brute_force import brute_force, is_exact
from coldchain_vrp.testing.figures import mapped, with_fields
from coldchain_vrp.testing.fit import in_range
from coldchain_vrp.testing.priced import CLOSE

_LOWER, _HIGHER = (0.7, 0.0), (1.5,)

_TIGHTER = {
    ("vehicles", "capacity"): _LOWER,
    ("vehicles", "compartments"): _LOWER,
    ("vehicles", "limits"): _LOWER,
    ("vehicles", "max_hours"): _LOWER,
    ("vehicles", "max_km"): _LOWER,
    ("customers", "pickup_sizes"): _HIGHER,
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

_NEVER_ZERO = ("capacity", "max_hours", "max_km")

_HOURS = (1.0, 8.0)  # By which a time is moved.


def cheaper_when_tighter(day: Instance) -> str | None:
    if not is_exact(day):
        return None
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
    for change, where, fields in _tighter_fleets(day):
        owners = [with_fields(own, fields(own)) for own in getattr(day, where)]
        yield change, with_fields(day, {where: owners})


def _tighter_fleets(day: Instance) -> Iterator[tuple[str, str, Callable[[Any], dict[str, Any]]]]:
    """Each change in words, the list that it is made to, and the fields that it gives each item."""
    for hours in _HOURS:
        yield f"shifts that open {hours:g} h later", "vehicles", partial(_later, "open", hours)
        yield f"releases {hours:g} h later", "customers", partial(_later, "release", hours)
        for where in ("vehicles", "depots"):
            yield f"{where} that close {hours:g} h sooner", where, partial(_closing_sooner, hours)
    yield "a reload fewer", "vehicles", lambda v: {"max_reloads": max(0, v.max_reloads - 1)}
    yield "no open route", "vehicles", lambda _: {"returns": True}
    yield "breaks that are due sooner", "vehicles", lambda v: {"breaks": _due_sooner(v.breaks)}
    yield "no first window", "customers", lambda c: {"windows": c.windows[1:] or c.windows}
    yield "no last window", "customers", lambda c: {"windows": c.windows[:-1] or c.windows}
    yield "a first window that closes as it opens", "customers", _first_window_shut
    if day.unloading_tonnes_per_hour is None:  # Longer unloading can save waiting.
        yield "heavier pickups", "customers", lambda c: {"pickup": in_range(1.5 * c.pickup)}


def _later(name: str, hours: float, owner: Any) -> dict[str, Any]:
    latest = owner.close if name == "open" and owner.close is not None else LARGEST
    return {} if (time := getattr(owner, name)) is None else {name: min(time + hours, latest)}


def _closing_sooner(hours: float, owner: Any) -> dict[str, Any]:
    return {} if owner.close is None else {"close": max(owner.close - hours, owner.open or 0.0)}


def _first_window_shut(customer: Customer) -> dict[str, Any]:
    first = [(opens, opens) for opens, _ in customer.windows[:1]]
    return {"windows": [*first, *customer.windows[1:]]}


def _due_sooner(breaks: Breaks | None) -> Breaks | None:
    clocks = "after_driving_hours", "after_working_hours"
    return breaks and mapped(breaks, clocks, lambda hours: max(SMALLEST, _LOWER[0] * hours))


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
