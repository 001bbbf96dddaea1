"""The best re-plan of a tiny day, by trying every whole-day plan that keeps what is fixed.

It shares nothing with the product's reduction: routes are priced whole, by the plain evaluator.
"""

import math
from functools import cache
from itertools import combinations, permutations

import attrs

from coldchain_vrp.costing.choices import Choices
from coldchain_vrp.costing.route import price_route
from coldchain_vrp.costing.rules import route_faults
from tests.replanning.days import deliveries, fixed_stops, trips_of


def least_cost(day, plan, now, move_price=0.0):
    """With the price of the moves. Infinite if no plan keeps every rule."""
    classes, orders = {v.id: v for v in day.vehicles}, {c.id: c for c in day.customers}
    homes = {name: k for k, route in enumerate(plan.routes) for name in route.ids}
    gone = {k: route for k, route in enumerate(plan.routes) if fixed_stops(route, now)}
    taken = {name for route in gone.values() for name in _bound_to(day, route, now)}
    free = [name for name in orders if name not in taken]

    @cache
    def released(later):
        """Trips with these orders cannot leave before now."""
        late = {name: max(now, orders[name].release or 0) for name in later}
        changed = (attrs.evolve(c, release=late.get(c.id, c.release)) for c in day.customers)
        return attrs.evolve(day, customers=changed)

    fresh = {name: _fresh(released, v, free) for name, v in classes.items() if v.count != 0}
    trucks = [
        (k, _continued(day, released, classes[r.vehicle], r, now, free), True)
        for k, r in gone.items()
    ]
    for name, table in fresh.items():
        own = [k for k, route in enumerate(plan.routes) if route.vehicle == name]
        count = classes[name].count or len(own) + len(free)
        waiting = [k for k in own if k not in gone] + [None] * (count - len(own))
        trucks += [(k, table, False) for k in waiting]

    @cache
    def to_go(at, left):
        if at == len(trucks):
            return sum(
                math.inf if orders[n].skip_cost is None else orders[n].skip_cost for n in left
            )
        k, table, must_drive = trucks[at]
        costs = [
            cost
            + move_price * sum(homes.get(n, k) != k for n in served)
            + to_go(at + 1, left - served)
            for served, cost in table.items()
            if served <= left
        ]
        return min([*costs, math.inf if must_drive else to_go(at + 1, left)])

    return to_go(0, frozenset(free))


def least_cost_if_late(day, plan, now, position):
    """A truck that is held at a stop is one that waits there for a later window, at no price."""
    route, name = plan.numbered[position.route], position.stop
    at, vehicle = route.ids.index(name), next(v for v in day.vehicles if v.id == route.vehicle)
    stop, order = route.stops[at], day.customers[day.network.index[name] - 1]
    begins = stop.start + position.left - stop.leave
    waited = attrs.evolve(order, windows=(), open=begins, close=begins, max_hours_aboard=None)
    products = [attrs.evolve(own, max_hours_aboard=None) for own in day.products]
    caps = dict(zip(day.network.ids, day.network.max_aboard.tolist(), strict=True))
    customers = [
        waited
        if c is order
        else attrs.evolve(c, max_hours_aboard=caps[c.id] if caps[c.id] < math.inf else None)
        for c in day.customers
    ]
    held = attrs.evolve(day, customers=customers, products=products)
    choices = Choices(
        (
            route.departure,
            *(s.leave if k < at else None for k, s in enumerate(route.stops) if s.is_reload),
        ),
        tuple(None if s is stop else s.window for s in route.stops),
        tuple(s.takes_break for s in route.stops),
    )
    late = price_route(held, [day.network.index[s] for s in route.ids], vehicle, choices)
    routes = tuple(late if own is route else own for own in plan.routes)
    lateness = stop.late * day.network.late_per_hour[day.network.index[name]]
    waiting = (position.left - stop.leave) * day.prices.early_per_hour
    return least_cost(held, attrs.evolve(plan, routes=routes), now) + lateness - waiting


def _bound_to(day, route, now):
    """A route's fixed customers, and the deliveries of its trips that have left."""
    loaded = {name for left, names in trips_of(route) if left < now - 1e-7 for name in names}
    return {s.id for s in fixed_stops(route, now) if not s.is_reload} | (loaded & deliveries(day))


def _sequences(names, must=()):
    for size in range(len(names) + 1):
        for chosen in combinations(names, size):
            yield from permutations([*must, *chosen])


def _with_reloads(names, depot, most):
    """The stops, with up to this many reloads, each before one of them."""
    for count in range(most + 1):
        for cuts in combinations(range(len(names)), count):
            yield [s for k, name in enumerate(names) for s in [depot] * (k in cuts) + [name]]


def _keep_best(table, served, day, vehicle, stops, choices=None):
    places = [day.network.index[name] for name in stops]
    route = price_route(day, places, vehicle, choices)
    if not any(route_faults(day, route)):
        table[served] = min(route.cost.total, table.get(served, math.inf))


def _fresh(released, vehicle, free):
    table, day = {}, released(frozenset(free))
    for names in filter(None, _sequences(free)):
        for rest in _with_reloads(names[1:], vehicle.start or day.depot.id, vehicle.max_reloads):
            _keep_best(table, frozenset(names), day, vehicle, [names[0], *rest])
    return table


def _continued(day, released, vehicle, route, now, free):
    table, depot, fixed = {}, vehicle.start or day.depot.id, fixed_stops(route, now)
    to_reload = fixed[-1].is_reload
    fixed = fixed[:-1] if to_reload else fixed
    last, ids = fixed[-1], [stop.id for stop in fixed]
    has_left = last.leave < now - 1e-7
    ends_at_depot = vehicle.returns and (vehicle.end or depot) == depot
    reloads = vehicle.max_reloads - ids.count(depot)
    reloads *= not has_left or to_reload or ends_at_depot
    aboard = _bound_to(day, route, now) - set(ids)
    unloaded = last.leave - (vehicle.breaks.minutes / 60 if last.takes_break else 0)
    for names in _sequences(free, aboard):
        for rest in _with_reloads(names, depot, max(0, reloads)):
            cut = rest.index(depot) if depot in rest else len(rest)
            if set(rest[:cut]) & deliveries(day) != aboard or (has_left and cut):
                continue
            if to_reload and not ends_at_depot and not rest:
                continue
            breaks = [stop.takes_break for stop in fixed] + [None] * len(rest)
            if unloaded >= now - 1e-7 or not (rest or vehicle.returns):
                breaks[len(fixed) - 1] = None
            departures = [route.departure, *(stop.leave for stop in fixed if stop.is_reload)]
            choices = Choices(
                (*departures, *[None] * rest.count(depot)),
                (*(stop.window for stop in fixed), *[None] * len(rest)),
                tuple(breaks),
            )
            later = released(frozenset(rest[cut:]) - {depot})
            _keep_best(table, frozenset(names) - aboard, later, vehicle, ids + rest, choices)
    return table
