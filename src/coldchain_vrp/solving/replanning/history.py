"""Work out the past of a whole plan, and refuse positions that contradict it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import attrs

from coldchain_vrp.domain.checks import InputError, listed
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Breakdown, Plan
from coldchain_vrp.domain.position import Position
from coldchain_vrp.solving.earlier import EarlierPlan, loads_of
from coldchain_vrp.solving.replanning.mismatches import (
    changed_goods,
    check_belongs,
    check_none_lost,
    lost_orders,
)
from coldchain_vrp.solving.replanning.past import Past
from coldchain_vrp.solving.replanning.tracking import Track


def past_of(
    instance: Instance, earlier: EarlierPlan, now: float, positions: Sequence[Position]
) -> Past:
    """What is fixed at `now`."""
    check_belongs(instance, earlier)
    saved = earlier.saved or Plan()
    breakdowns, undelivered = {b.route: b for b in saved.breakdowns}, dict(saved.undelivered)
    reports = _by_route(earlier, breakdowns, positions)
    trucks, warnings = [], [*_unstated(earlier), *_far_from_the_day(instance, earlier, now)]
    lost: list[str] = []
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
        loads = loads_of(given, earlier.depots)
        is_tracked = any(route is not None or p.state == "not left" for p in reports[number])
        lost += lost_orders(instance, loads, truck, None if is_tracked else now)
        if truck is not None:
            is_cancelled = set(loads[-1].orders) <= set(earlier.cancelled)
            trucks.append(attrs.evolve(truck, last_trip_is_cancelled=is_cancelled))
            warnings += changed_goods(instance, loads, truck, saved.numbered.get(number))
    check_none_lost(lost)
    return Past(now, tuple(trucks), tuple(breakdowns.values()), undelivered, tuple(warnings))


def _by_route(
    earlier: EarlierPlan, breakdowns: dict[int, Breakdown], positions: Sequence[Position]
) -> dict[int, list[Position]]:
    """Each route's positions, in order of time. A breakdown that is known already says nothing."""
    reports: dict[int, list[Position]] = defaultdict(list)
    for position in sorted(positions, key=lambda p: float("inf") if p.left is None else p.left):
        reports[_route_of(earlier, position)].append(position)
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


def _route_of(earlier: EarlierPlan, position: Position) -> int:
    stop, stated = position.stop, position.route
    serving = (number for number, trip in earlier.given.items() if stop in trip.stops)
    own = None if stop in earlier.depots else next(serving, None)
    if own and stated in earlier.given and stated != own:
        raise InputError(f"route {stated} has no stop {stop!r}: the plan has that on route {own}")
    if (number := stated or own) is None:
        raise InputError(f"{stop!r} is no customer of the plan: say which route the position is of")
    return number


def _unstated(earlier: EarlierPlan) -> Iterator[str]:
    if bare := [number for number, trip in earlier.trips.items() if trip.departure is None]:
        yield (
            f"the plan does not say when route {listed(bare)} leaves, so that is taken to be the "
            "best time for the day as it now stands: give a saved result, or a position"
        )


def _far_from_the_day(instance: Instance, earlier: EarlierPlan, now: float) -> Iterator[str]:
    end = max((route.return_time for route in earlier.routes.values()), default=0.0)
    when = instance.time_text
    if instance.abstract_units:
        return
    if now < instance.network.dawn and now + 24 < end:
        yield f"{when(now)} is before the day begins: for the night after, write {when(now + 24)}"
    if now > max(end, instance.network.dawn) + 24:
        yield f"now is hour {now:g}, over a day after the plan ends: write a time as HH:MM"
