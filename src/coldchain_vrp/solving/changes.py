"""Match a new plan's routes to the trucks of an earlier one, and say what has changed."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count

import attrs

from coldchain_vrp.domain.changes import Changes
from coldchain_vrp.domain.plan import Plan, Route
from coldchain_vrp.solving.earlier import EarlierPlan, Vacancy

_MINUTE = 1 / 60
"""Sheets show times to the minute, so a smaller change is none."""


def numbers_for(routes: Sequence[Route], vacancies: list[Vacancy], first_new: int) -> list[int]:
    """Each route's own number, or that of a vacant truck of its class, or else a new one.

    The pairs of a route and a truck that share the most orders are matched first.
    """
    numbers = {k: route.number for k, route in enumerate(routes) if route.number}
    vacant = {
        each.number: each.vehicle for each in vacancies if each.number not in numbers.values()
    }
    homes = {name: each.number for each in vacancies for name in each.orders}
    shared = Counter(
        (k, homes.get(name, 0)) for k, route in enumerate(routes) for name in route.ids
    )
    for (k, number), _ in shared.most_common():
        if k not in numbers and vacant.get(number) == routes[k].vehicle:
            numbers[k] = number
            del vacant[number]
    new = count(first_new)
    for k, route in enumerate(routes):
        if k not in numbers:
            numbers[k] = next((n for n in vacant if vacant[n] == route.vehicle), 0) or next(new)
            vacant.pop(numbers[k], None)
    return [numbers[k] for k in range(len(routes))]


def renumbered(plan: Plan, vacancies: list[Vacancy], first_new: int) -> Plan:
    """The plan with a number on each route, in that order."""
    numbered = dict(zip(numbers_for(plan.routes, vacancies, first_new), plan.routes, strict=True))
    routes = (attrs.evolve(numbered[number], number=number) for number in sorted(numbered))
    return attrs.evolve(plan, routes=tuple(routes))


def changes_of(earlier: EarlierPlan, plan: Plan, now: float | None = None) -> Changes:
    """How a plan whose routes are numbered differs from an earlier one."""
    routes, depots, trips = plan.numbered, earlier.depots, earlier.given
    timed, cost = earlier.as_priced()
    was = {s: n for n, trip in trips.items() for s in trip.stops if s not in depots}
    now_on = {s: n for n, route in routes.items() for s in route.ids if s not in depots}
    was_late = {stop.id: stop.late for route in timed.values() for stop in route.stops}
    stops = [stop for route in plan.routes for stop in route.stops]
    return Changes(
        now=now,
        added=tuple(name for name in now_on if name not in was),
        dropped=tuple(name for name in was if name not in now_on),
        moved={name: (was[name], n) for name, n in now_on.items() if was.get(name, n) != n},
        resequenced=tuple(
            name
            for number, route in routes.items()
            if number in trips
            for name in _resequenced(trips[number].stops, route.ids, depots)
        ),
        late={s.id: s.late for s in stops if s.late > was_late.get(s.id, 0.0) + _MINUTE / 2},
        reprint=tuple(
            number
            for number, route in routes.items()
            if number not in timed
            or route.ids != trips[number].stops
            or _is_retimed(timed[number], route)
        ),
        withdrawn=tuple(number for number in trips if number not in routes),
        old_cost=cost,
        cost_change=plan.cost.total - cost,
    )


def _resequenced(old: Sequence[str], new: Sequence[str], depots: set[str]) -> Iterator[str]:
    """The orders outside a longest run that keeps its order, and those on another trip."""
    shared = set(old).intersection(new) - depots
    ranks = {name: k for k, name in enumerate(old)}
    kept = _longest_rising([ranks[name] for name in new if name in shared])
    before, after = _trip_numbers(old, depots), _trip_numbers(new, depots)
    for name in new:
        if name in shared and (ranks[name] not in kept or before[name] != after[name]):
            yield name


def _trip_numbers(stops: Sequence[str], depots: set[str]) -> dict[str, int]:
    reloads = 0
    return {name: (reloads := reloads + (name in depots)) for name in stops}


def _longest_rising(values: list[int]) -> set[int]:
    """A longest increasing subsequence, by patience sorting."""
    tails: list[int] = []
    before: dict[int, int | None] = {}
    for value in values:
        pile = bisect_left(tails, value)
        before[value], tails[pile : pile + 1] = tails[pile - 1] if pile else None, [value]
    run, last = set(), tails[-1] if tails else None
    while last is not None:
        run.add(last)
        last = before[last]
    return run


def _is_retimed(old: Route, new: Route) -> bool:
    def times(route: Route) -> list[float]:
        return [route.departure, *(time for s in route.stops for time in (s.arrival, s.leave))]

    if (old.ids, old.vehicle) != (new.ids, new.vehicle):
        return True
    return any(abs(a - b) >= _MINUTE for a, b in zip(times(old), times(new), strict=True))
