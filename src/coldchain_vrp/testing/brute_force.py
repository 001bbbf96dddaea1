"""The optimum of a tiny day, by trying everything with the plain evaluator."""

import heapq
import math
from collections.abc import Iterator
from functools import cache
from itertools import count
from typing import NamedTuple

from coldchain_vrp.costing.route import price_route
from coldchain_vrp.costing.rules.fleet import trucks_of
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

    It prices every order of every set of customers on every vehicle class, tries each optional
    order both served and left out, and shares no code with any strategy. Four customers take
    milliseconds, six a second, and eight, the most, a minute.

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


def _best_routes(instance: Instance, vehicle: Vehicle) -> _BestRoutes:
    best: _BestRoutes = {}
    for stops in _orders(instance, vehicle, (0,), instance.network.local.open[0]):
        route, served = price_route(instance, stops, vehicle), frozenset(stops)
        is_cheaper = served not in best or route.cost.total < best[served].cost.total
        if is_cheaper and not any(route_faults(instance, route)):
            best[served] = route
    return best


def _orders(
    instance: Instance, vehicle: Vehicle, path: tuple[int, ...], leave: float
) -> Iterator[tuple[int, ...]]:
    """The stops of every route that begins with `path` and may keep the rules.

    Leaving later never means arriving earlier, so it is enough to leave when the depot opens.
    """
    network = instance.network.local
    for place in range(len(network.ids)):
        if place == path[-1] or place in path[1:]:
            continue
        longer, arrival = (*path, place), float(network.arrival(path[-1], place, leave))
        if not may_begin(instance, vehicle, longer, arrival):
            continue
        if place == 0:
            yield path[1:]
        else:
            yield from _orders(instance, vehicle, longer, leave_time(network, place, arrival))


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
