"""Work out the past of a whole plan, and refuse one that the day or the positions contradict."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from coldchain_vrp.costing.rules.shifts import trips_of
from coldchain_vrp.domain.checks import InputError, listed, suggest
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Breakdown, Plan, Route
from coldchain_vrp.domain.position import Position
from coldchain_vrp.solving.earlier import EarlierPlan, loads_of
from coldchain_vrp.solving.replanning.past import Past, Truck, order_of
from coldchain_vrp.solving.replanning.tracking import Track

_OTHER_ROADS = 2.0
"""A saved leg that is this many times longer or shorter than the day's joins other places."""

_FEWEST_LEGS = 3
"""Fewer such legs may be addresses that have been corrected."""

_SAME_TONNES = 1e-6


def past_of(
    instance: Instance, earlier: EarlierPlan, now: float, positions: Sequence[Position]
) -> Past:
    """What is fixed at `now`."""
    _check_plan(instance, earlier)
    saved = earlier.saved or Plan()
    breakdowns, undelivered = {b.route: b for b in saved.breakdowns}, dict(saved.undelivered)
    reports = _by_route(earlier, breakdowns, positions)
    trucks, warnings = [], [*_unstated(earlier), *_before_midnight(instance, earlier, now)]
    for number, given in earlier.given.items():
        route, truck = earlier.routes.get(number), None
        is_broken = number in breakdowns or any(p.state == "broken down" for p in reports[number])
        if route is not None:
            track = Track(instance, number, route, saved.numbered.get(number), now)
            if number in breakdowns:  # Its route has only the stops that it did.
                track.reached = len(route.stops) + 1
            for position in reports[number]:
                track.report(position)
            truck, aboard = track.broken_down() if is_broken else (track.under_way(), [])
            undelivered |= dict.fromkeys(aboard, number)
            warnings += track.warnings
        if is_broken:
            vehicle = route.vehicle if route else given.vehicle or ""
            breakdowns[number] = Breakdown(route=number, vehicle=vehicle)
        _check_cancelled(instance, earlier, number, truck, None if reports[number] else now)
        if truck is not None:
            trucks.append(truck)
            warnings += _changed_goods(instance, earlier, truck)
    return Past(now, tuple(trucks), tuple(breakdowns.values()), undelivered, tuple(warnings))


def _check_plan(instance: Instance, earlier: EarlierPlan) -> None:
    stranger = "the plan does not belong to this day"
    if earlier.repeated:
        raise InputError(f"the plan serves {listed(earlier.repeated)} more than once: keep one")
    classes = [vehicle.id for vehicle in instance.vehicles]
    for number, trip in earlier.given.items():
        if trip.vehicle is not None and trip.vehicle not in classes:
            raise InputError(
                f"{stranger}: route {number} has the vehicle {trip.vehicle!r}, which the day "
                f"lacks. {suggest(trip.vehicle, classes)}"
            )
        if earlier.depots.intersection(trip.stops) and not earlier.may_reload:
            raise InputError(f"{stranger}: route {number} reloads, but no vehicle has max_reloads")
    km, index = instance.network.km, instance.network.index
    legs = [
        sorted([stop.km, km[index[before.id], index[stop.id]]])
        for route in (earlier.saved or Plan()).routes
        for before, stop in pairwise(route.stops)
        if before.id in index and stop.id in index
    ]
    if (odd := sum(b > _OTHER_ROADS * a for a, b in legs)) > max(len(legs) / 2, _FEWEST_LEGS):
        raise InputError(
            f"{stranger}: its ids are the day's, but {odd:,} of its {len(legs):,} legs have quite "
            "another length. Give the plan that was made for these orders"
        )


def _by_route(
    earlier: EarlierPlan, breakdowns: dict[int, Breakdown], positions: Sequence[Position]
) -> dict[int, list[Position]]:
    """Each route's positions, in order of time. A breakdown that is known already says nothing."""
    reports: dict[int, list[Position]] = defaultdict(list)
    for position in sorted(positions, key=lambda p: float("inf") if p.left is None else p.left):
        reports[position.route or _route_to(earlier, position.stop)].append(position)
    for number, own in reports.items():
        states = [position.state for position in own]
        if number in breakdowns:
            if "broken down" not in states:
                raise InputError(
                    f"route {number} has broken down in the plan: if it drives again, "
                    "re-plan from the plan before that"
                )
            own.clear()
        elif number not in earlier.given:
            known = listed(earlier.given) or "none"
            raise InputError(f"the plan has no route {number}: its routes are {known}")
        elif len(own) > 1 and ("not left" in states or "broken down" in states[:-1]):
            raise InputError(f"route {number} has positions that contradict each other: keep one")
    return reports


def _route_to(earlier: EarlierPlan, stop: str | None) -> int:
    numbers = [number for number, trip in earlier.given.items() if stop in trip.stops]
    if stop in earlier.depots or not numbers:
        raise InputError(f"{stop!r} is no customer of the plan: say which route the position is of")
    return numbers[0]


def _check_cancelled(
    instance: Instance, earlier: EarlierPlan, number: int, truck: Truck | None, now: float | None
) -> None:
    """An order that a truck has set off for is part of the past, which needs its place.

    `now` is given for a truck that keeps its schedule.
    """
    stops = () if truck is None else truck.route.stops[: truck.reached]
    fixed = {stop.id for stop in stops}
    left = {stop.id for stop in stops[: truck.reached - 1]} if truck else set()
    for load in loads_of(earlier.given[number], earlier.depots):
        known = [name for name in load.orders if name in instance.network.index]
        is_due = now is not None and load.departure is not None and load.departure < now
        has_set_off = known[0] in fixed if known else is_due
        for name in load.orders:
            if has_set_off and name not in known:
                raise InputError(
                    f"the day has no customer {name!r}, but route {number} has already set off for "
                    "it. If the plan belongs to this day, put the order back: the past cannot "
                    "change. Where nothing is to be unloaded, give it no service time"
                )
            has_set_off = name in left


def _unstated(earlier: EarlierPlan) -> Iterator[str]:
    if bare := [number for number, trip in earlier.trips.items() if trip.departure is None]:
        yield (
            f"the plan does not say when route {listed(bare)} leaves, so that is taken to be the "
            "best time for the day as it now stands: give a saved result, or a position"
        )


def _before_midnight(instance: Instance, earlier: EarlierPlan, now: float) -> Iterator[str]:
    end = max((route.return_time for route in earlier.routes.values()), default=0.0)
    if now < instance.network.dawn and now + 24 < end and not instance.abstract_units:
        when = instance.time_text
        yield f"{when(now)} is before the day begins: for the night after, write {when(now + 24)}"


def _changed_goods(instance: Instance, earlier: EarlierPlan, truck: Truck) -> Iterator[str]:
    """Goods cannot change on the road, but the day's figures are all that can be priced."""
    fixed = {stop.id for stop in truck.fixed}
    loads = loads_of(earlier.given[truck.number], earlier.depots)
    loaded = [name for load in loads if fixed.intersection(load.orders) for name in load.orders]
    if gone := [name for name in loaded if name not in instance.network.index]:
        yield (
            f"route {truck.number} still carries the cancelled order {listed(gone)}: "
            "its weight and room are no longer counted"
        )
    saved = (earlier.saved or Plan()).numbered.get(truck.number)
    changed = [
        name
        for name, tonnes in (_tonnes(saved) if saved else ())
        if name in loaded and name not in gone
        if abs(order_of(instance, name).demand - tonnes) > _SAME_TONNES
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
