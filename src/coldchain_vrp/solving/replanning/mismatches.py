"""Where the day as it now stands disagrees with the plan being driven."""

from collections.abc import Iterator
from itertools import pairwise

from coldchain_vrp.costing.rules.shifts import trips_of
from coldchain_vrp.domain.checks import InputError, listed, suggest
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan, Route
from coldchain_vrp.solving.earlier import EarlierPlan, Load
from coldchain_vrp.solving.replanning.past import Truck, order_of

_OTHER_ROADS = 2.0
"""A saved leg that is this many times longer or shorter than the day's joins other places."""

_CORRECTIONS = 2
"""This many legs may differ because an address has been corrected."""

_SAME = 1e-6
"""Km or tonnes."""


def check_belongs(instance: Instance, earlier: EarlierPlan) -> None:
    """Refuse a plan that cannot have been made for this day."""
    stranger = "the plan does not belong to this day"
    if earlier.repeated:
        raise InputError(f"the plan serves {listed(earlier.repeated)} more than once: keep one")
    for number, trip in earlier.given.items():
        if number in earlier.classless:
            raise InputError(
                f"{stranger}: route {number} has the vehicle {trip.vehicle!r}, which the day "
                f"lacks. {suggest(str(trip.vehicle), [v.id for v in instance.vehicles])}"
            )
        if earlier.depots.intersection(trip.stops) and not earlier.may_reload:
            raise InputError(f"{stranger}: route {number} reloads, but no vehicle has max_reloads")
    if earlier.saved is not None and _is_of_other_orders(instance, earlier.saved):
        raise InputError(
            f"{stranger}: its ids are the day's, but most of its legs have another length. "
            "Give the plan that was made for these orders"
        )


def _is_of_other_orders(instance: Instance, saved: Plan) -> bool:
    """Measuring the roads anew changes every leg a little, but no order's tonnes."""
    network, index = instance.network, instance.network.index
    legs = [
        sorted([stop.km, network.km[index[before.id], index[stop.id]]])
        for route in saved.routes
        for before, stop in pairwise(route.stops)
        if before.id in index and stop.id in index
    ]
    tonnes = [pair for route in saved.routes for pair in _tonnes(route) if pair[0] in index]
    return _mostly([b > _OTHER_ROADS * a for a, b in legs]) or (
        _mostly([b > a + _SAME for a, b in legs])
        and _mostly([abs(network.demand[index[name]] - own) > _SAME for name, own in tonnes])
    )


def _mostly(differences: list[bool]) -> bool:
    return sum(differences) > max(len(differences) / 2, _CORRECTIONS)


def lost_orders(
    instance: Instance, loads: list[Load], truck: Truck | None, now: float | None
) -> Iterator[str]:
    """The orders that the day lacks, though this route has surely set off for them.

    `now` is given where only the plan tells when its trips have left.
    """
    stops = () if truck is None else truck.route.stops[: truck.reached]
    fixed = {stop.id for stop in stops}
    left = {stop.id for stop in stops[: truck.reached - 1]} if truck else set()
    for k, load in enumerate(loads):
        known = [name for name in load.orders if name in instance.network.index]
        is_due = now is not None and load.departure is not None and load.departure < now
        has_set_off = is_due and not known
        has_set_off |= any(fixed.intersection(later.orders) for later in loads[k:])
        for name in load.orders:
            if has_set_off and name not in known:
                yield name
            has_set_off = name in left


def check_none_lost(lost: list[str]) -> None:
    """The past cannot be priced without its places."""
    if lost:
        raise InputError(
            f"the day has no customer {listed(lost)}, but a truck has already set off for "
            f"{'it' if len(lost) == 1 else 'each'}. The whole day is priced, so keep every "
            "delivered order in it, and any that was cancelled with its truck on the way there. "
            "Or else give the plan that belongs to this day"
        )


def changed_goods(
    instance: Instance, loads: list[Load], truck: Truck, saved: Route | None
) -> Iterator[str]:
    """Goods cannot change on the road, but the day's figures are all that can be priced."""
    fixed = {stop.id for stop in truck.fixed}
    loaded = [name for load in loads if fixed.intersection(load.orders) for name in load.orders]
    if gone := [name for name in loaded if name not in instance.network.index]:
        yield (
            f"route {truck.number} still carries the cancelled order {listed(gone)}: "
            "its weight and room are no longer counted"
        )
    changed = [
        name
        for name, tonnes in (_tonnes(saved) if saved else ())
        if name in loaded and name not in gone
        if abs(order_of(instance, name).demand - tonnes) > _SAME
    ]
    if changed:
        yield (
            f"route {truck.number} left with other tonnes of {listed(changed)} than the day now "
            "has. The day's are used: to send more, add an order of its own"
        )


def _tonnes(route: Route) -> Iterator[tuple[str, float]]:
    """What a saved route delivers at each stop."""
    for _, stops in trips_of(route):
        after = [stop.load for stop in stops[1:]] + [sum(stop.pickup for stop in stops)]
        for stop, load in zip(stops, after, strict=True):
            yield stop.id, stop.load + stop.pickup - load
