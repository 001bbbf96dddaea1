"""The optimum of a tiny day, by trying everything with the plain evaluator."""

import heapq
import math
from collections.abc import Iterator
from functools import cache
from itertools import count
from typing import NamedTuple

from coldchain_vrp.costing.chooser import ties_trips
from coldchain_vrp.costing.route import price_route
from coldchain_vrp.costing.rules.fleet import shift_of, trucks_of
from coldchain_vrp.costing.rules.registry import broken_rules, may_begin, route_faults
from coldchain_vrp.costing.rules.visits import must_serve, plan_of
from coldchain_vrp.costing.schedule import leave_time
from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan, Route

MAX_CUSTOMERS = 8

_BestRoutes = dict[frozenset[int], Route]
"""For each set of places that one truck of a class can serve, its cheapest route."""


class _Remainder(NamedTuple):
    """What a part of a plan leaves: the places to serve, and the trucks of each class."""

    places: frozenset[int]
    trucks: tuple[int, ...]


class _Step(NamedTuple):
    """One way to deal with a place: on a route, or on none. It leaves the `rest`."""

    routes: tuple[Route, ...]
    cost: float
    rest: _Remainder


def brute_force(instance: Instance) -> Plan | None:
    """Find the optimum of a tiny day.

    It prices every order of every set of customers on every vehicle class, with every placing of
    reloads, tries each optional order both served and left out, and shares no code with any
    strategy. Four customers take milliseconds, six a second, and eight, the most, a minute. Each
    reload that a class may make multiplies that by about the number of customers.

    The evaluator chooses each route's windows, breaks and departures. So the plan is the optimum
    unless a class has `max_reloads` together with `max_hours` or `breaks`. Those tie its trips to
    each other, and other departures may then be cheaper.

    Args:
        instance: The day, of at most 8 customers.

    Returns:
        The cheapest plan that keeps the rules, or None if there is none. It may have no routes.

    Raises:
        InputError: The day has too many customers.
    """
    size = len(instance.customers)
    if size > MAX_CUSTOMERS:
        raise InputError(f"brute force takes at most {MAX_CUSTOMERS} customers, not {size}")
    tables = [_best_routes(instance, vehicle) for vehicle in instance.vehicles]
    trucks = tuple(trucks_of(vehicle, size) for vehicle in instance.vehicles)
    plans = _plans_by_cost(instance, tables, _Remainder(frozenset(range(1, size + 1)), trucks))
    return next((plan for plan in plans if not any(broken_rules(instance, plan))), None)


def is_exact(instance: Instance) -> bool:
    """Whether brute force surely finds the optimum."""
    return not any(map(ties_trips, instance.vehicles))


def _best_routes(instance: Instance, vehicle: Vehicle) -> _BestRoutes:
    best: _BestRoutes = {}
    shift, is_customer = shift_of(instance, vehicle), instance.network.is_customer
    for stops in _orders(instance, vehicle, (shift.start,), shift.open):
        route = price_route(instance, stops, vehicle)
        served = frozenset(stop for stop in stops if is_customer[stop])
        is_cheaper = served not in best or route.cost.total < best[served].cost.total
        if is_cheaper and not any(route_faults(instance, route)):
            best[served] = route
    return best


def _orders(
    instance: Instance, vehicle: Vehicle, path: tuple[int, ...], leave: float
) -> Iterator[tuple[int, ...]]:
    """The stops of every route that begins with `path` and may keep the rules, reloads included.

    Leaving later never means arriving earlier, so it is enough to leave when the shift opens.
    """
    network, shift = instance.network.local, shift_of(instance, vehicle)

    def arrival_at(place: int) -> float | None:
        arrival = float(network.arrival(path[-1], place, leave))
        return arrival if may_begin(instance, vehicle, (*path, place), arrival) else None

    at_customer = path[-1] != shift.start
    if at_customer and not (shift.returns and arrival_at(shift.end) is None):
        yield path[1:]
    waiting = [place for place in range(1, len(instance.customers) + 1) if place not in path]
    for place in waiting + [shift.start] * bool(waiting and at_customer and shift.reloads):
        if (arrival := arrival_at(place)) is not None:
            done = leave_time(network, place, arrival) + shift.reload_hours * (place == shift.start)
            yield from _orders(instance, vehicle, (*path, place), done)


def _plans_by_cost(
    instance: Instance, tables: list[_BestRoutes], everything: _Remainder
) -> Iterator[Plan]:
    """Every plan of these routes, cheapest first: a best-first search with exact costs to go."""

    @cache
    def cost_to_go(left: _Remainder) -> float:
        if not left.places:
            return 0.0
        costs = (step.cost + cost_to_go(step.rest) for step in _steps(instance, tables, left))
        return min(costs, default=math.inf)

    # Among equal costs the fullest plan goes first, so that ties do not widen the search.
    queue, serial = [(0.0, 0, 0, _Step((), 0.0, everything))], count()
    while queue:
        routes, cost, left = heapq.heappop(queue)[-1]
        if not left.places:
            yield plan_of(instance, routes)
            continue
        for step in _steps(instance, tables, left):
            so_far = _Step(routes + step.routes, cost + step.cost, step.rest)
            if (least := so_far.cost + cost_to_go(step.rest)) < math.inf:
                heapq.heappush(queue, (least, len(step.rest.places), next(serial), so_far))


def _steps(instance: Instance, tables: list[_BestRoutes], left: _Remainder) -> Iterator[_Step]:
    """Each way to deal with the first of the places left."""
    places, trucks = left
    first = min(places)
    for kind, table in enumerate(tables):
        fewer = (*trucks[:kind], trucks[kind] - 1, *trucks[kind + 1 :])
        for served, route in table.items() if trucks[kind] else ():
            if first in served and served <= places:
                yield _Step((route,), route.cost.total, _Remainder(places - served, fewer))
    if not must_serve(instance)[first]:
        yield _Step((), instance.network.skip_cost[first], _Remainder(places - {first}, trucks))
