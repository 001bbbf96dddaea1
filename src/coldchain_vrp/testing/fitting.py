"""Rules that are fitted to a plan, so that it just keeps them and most other plans do not.

Each function here adds one rule to a day that lacks it. Every figure comes from the plan, so it
suits a day of any size and in any units.
"""

import math
from collections.abc import Callable, Iterable, Set
from decimal import ROUND_CEILING, Context, Decimal
from functools import cached_property
from random import Random
from typing import Any

import attrs

from coldchain_vrp.costing.evaluate import evaluate
from coldchain_vrp.costing.route import price_route
from coldchain_vrp.costing.rules import route_faults
from coldchain_vrp.costing.rules.fleet import available, vehicle_of
from coldchain_vrp.costing.schedule import places_of
from coldchain_vrp.domain.checks import LARGEST, SMALLEST
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.places import Customer
from coldchain_vrp.domain.plan import Plan, Route, Stop
from coldchain_vrp.domain.products import Product
from coldchain_vrp.solving.features import Feature

Margin = Callable[[float, Random], float]
"""Turns a figure of the plan into the limit that is set on it."""

_ZONES = {"fish": "chilled", "ice-cream": "frozen", "butter": "chilled", "bread": None}
_DIGITS = Context(prec=3, rounding=ROUND_CEILING)
_SHARE = 0.7  # Of the orders or classes that a rule touches.
_SELDOM = 0.2
_DEPARTURES = 4  # Tried for each route, in search of a quicker one.
_ROUTE_LENGTHS = (1, 2, 2, 3)
_SQUEEZES = (1,) * 16 + (0.8, 1.1, 1.1, 1.25)


def just_above(figure: float, random: Random) -> float:
    """A round limit that the plan keeps."""
    return _rounded(figure)


def near(figure: float, random: Random) -> float:
    """A round limit that the plan seldom breaks, so that some days have no plan."""
    return _rounded(figure * random.choice(_SQUEEZES))


def with_rules(
    day: Instance,
    features: Set[Feature],
    random: Random,
    plan: Plan | None = None,
    margin: Margin = near,
) -> Instance:
    """The day with each rule among `features`, fitted to the plan, or else to random routes."""
    rules = rules_among(features)
    if not (rules and day.customers):
        return day
    routes, seed = plan.routes if plan else _some_routes(day, random), random.random()
    for rule in rules:
        # Each has its own numbers, so that a failing day can shrink by losing the other rules.
        day = _FITTERS[rule](day, _Fit(routes, features, Random(f"{seed} {rule}"), margin))
    return day


def rules_among(features: Iterable[Feature]) -> list[Feature]:
    """Those of the features that `with_rules` adds."""
    wanted = set(features)
    return [rule for rule in _FITTERS if rule in wanted]


@attrs.frozen
class _Fit:
    """The routes to which a rule is fitted. They serve every customer."""

    routes: tuple[Route, ...]
    features: Set[Feature]
    random: Random
    margin: Margin

    @cached_property
    def visits(self) -> dict[str, tuple[Route, Stop]]:
        return {stop.id: (route, stop) for route in self.routes for stop in route.stops}

    @cached_property
    def cost_per_order(self) -> float:
        return sum(route.cost.total for route in self.routes) / len(self.visits) or 1.0

    def limit(self, figures: Iterable[float]) -> float:
        return min(max(0.0, self.margin(max(figures, default=0.0), self.random)), LARGEST)

    def price(self, *factors: float, per: float = 1.0) -> float:
        """One of these multiples of what an order costs to serve."""
        return _rounded(self.random.choice(factors) * self.cost_per_order / (per or 1.0))

    def routes_of(self, vehicle: Vehicle) -> list[Route]:
        """A class that the plan does not use is fitted to one of the others' routes."""
        own = [route for route in self.routes if route.vehicle == vehicle.id]
        return own or [self.random.choice(self.routes)]

    def some(self, owners: Iterable[Any], fields: Callable[[Any], dict[str, Any]]) -> list[Any]:
        """The orders or classes, of which most, and at least one, get these fields."""
        every = list(owners)
        sure = self.random.choice(every)
        return [
            attrs.evolve(own, **fields(own))
            if own is sure or self.random.random() < _SHARE
            else own
            for own in every
        ]


def _products(day: Instance, fit: _Fit) -> Instance:
    """Fish is dear and spoils fast, ice-cream minds open doors, and butter keeps."""
    day, tonnes = _with_goods(day, fit), float(day.network.demand[1:].mean())
    own: dict[str, dict[str, Any]] = {
        "fish": {"value_per_tonne": fit.price(3, 20, per=tonnes), "closed_rate": 0.08},
        "ice-cream": {"value_per_tonne": fit.price(3, 20, per=tonnes), "open_rate": 0.3},
        "butter": {"closed_rate": 0.001, "open_rate": 0},
    }
    return attrs.evolve(day, products=[attrs.evolve(p, **own.get(p.id, {})) for p in day.products])


def _compartments(day: Instance, fit: _Fit) -> Instance:
    day = _with_goods(day, fit)

    def tonnes(route: Route, zone: str) -> float:
        goods = (order.goods.items() for order in _orders(day, route))
        return math.fsum(t for own in goods for name, t in own if _ZONES[name] == zone)

    def fields(vehicle: Vehicle) -> dict[str, Any]:
        routes = fit.routes_of(vehicle)
        most = {zone: fit.limit(tonnes(r, zone) for r in routes) for zone in ("chilled", "frozen")}
        return {"compartments": {zone: limit for zone, limit in most.items() if limit}}

    return attrs.evolve(day, vehicles=fit.some(day.vehicles, fields))


def _sizes(day: Instance, fit: _Fit) -> Instance:
    steps = {"pallets": 1.0} | ({"m3": 0.7} if fit.random.random() < 0.5 else {})

    def sizes(_: Customer) -> dict[str, Any]:
        return {"sizes": {name: step * fit.random.randint(1, 4) for name, step in steps.items()}}

    def limits(vehicle: Vehicle) -> dict[str, Any]:
        loads = [_orders(day, route) for route in fit.routes_of(vehicle)]
        totals = {n: [math.fsum(c.sizes.get(n, 0) for c in load) for load in loads] for n in steps}
        return {"limits": {name: fit.limit(figures) for name, figures in totals.items()}}

    day = attrs.evolve(day, customers=fit.some(day.customers, sizes))
    return attrs.evolve(day, vehicles=fit.some(day.vehicles, limits))


def _allowed_vehicles(day: Instance, fit: _Fit) -> Instance:
    def fields(customer: Customer) -> dict[str, Any]:
        # The plan's truck is a figure of 1, so a margin that breaks limits bars it as often.
        used = [fit.visits[customer.id][0].vehicle] if round(fit.limit([1]), 1) >= 1 else []
        also = [v.id for v in day.vehicles if v.id not in used and fit.random.random() < _SELDOM]
        return {"vehicles": used + also}

    return attrs.evolve(day, customers=fit.some(day.customers, fields))


def _time_aboard(day: Instance, fit: _Fit) -> Instance:
    """The caps are the orders' own, or else those of their products."""

    def cap(orders: Iterable[Customer]) -> dict[str, Any]:
        visits = (fit.visits[order.id] for order in orders)
        return {"max_hours_aboard": fit.limit(stop.hours_aboard or 0.0 for _, stop in visits)}

    day = _pulled_early(day, fit)
    if fit.random.random() < _SHARE:
        return attrs.evolve(day, customers=fit.some(day.customers, lambda order: cap([order])))
    day = _with_goods(day, fit)
    products = fit.some(day.products, lambda p: cap(c for c in day.customers if c.goods.get(p.id)))
    return attrs.evolve(day, products=products)


def _max_hours(day: Instance, fit: _Fit) -> Instance:
    def fields(vehicle: Vehicle) -> dict[str, Any]:
        hours = (route.return_time - route.departure for route in fit.routes_of(vehicle))
        return {"max_hours": max(SMALLEST, fit.limit(hours))}

    return attrs.evolve(_pulled_early(day, fit), vehicles=fit.some(day.vehicles, fields))


def _optional_orders(day: Instance, fit: _Fit) -> Instance:
    customers = fit.some(day.customers, lambda _: {"skip_cost": fit.price(0, 0.3, 0.6, 1, 2, 50)})
    return attrs.evolve(day, customers=customers)


def _lateness_prices(day: Instance, fit: _Fit) -> Instance:
    def fields(customer: Customer) -> dict[str, Any]:
        return {"late_per_hour": fit.price(0, 0.1, 1, 10), **_missed_window(day, customer, fit)}

    return attrs.evolve(day, customers=fit.some(day.customers, fields))


def _lateness_limits(day: Instance, fit: _Fit) -> Instance:
    def fields(customer: Customer) -> dict[str, Any]:
        if customer.hard:
            return {}
        window, stop = _missed_window(day, customer, fit), fit.visits[customer.id][1]
        late = max(0.0, stop.arrival - window.get("close", math.inf))
        return {"max_late_minutes": min(60 * fit.limit([late]), LARGEST), **window}

    return attrs.evolve(day, customers=fit.some(day.customers, fields))


def _pulled_early(day: Instance, fit: _Fit) -> Instance:
    """Often, each route that waits at the depot has a first stop that is dearly late.

    Its best departure is then the first that keeps a cap, and not one at which the cost bends.
    """
    if Feature.SOFT_WINDOWS not in fit.features or fit.random.random() > _SHARE:
        return day
    firsts = {route.ids[0] for route in fit.routes if route.departure > day.depot.open}
    customers = [
        attrs.evolve(c, open=None, close=day.depot.open) if c.id in firsts and not c.hard else c
        for c in day.customers
    ]
    prices = attrs.evolve(day.prices, late_per_hour=max(day.prices.late_per_hour, fit.price(1, 3)))
    return attrs.evolve(day, customers=customers, prices=prices) if firsts else day


def _missed_window(day: Instance, customer: Customer, fit: _Fit) -> dict[str, Any]:
    """A soft window's close at about the plan's arrival, or else nothing."""
    if customer.hard or Feature.SOFT_WINDOWS not in fit.features:
        return {}
    route, stop = fit.visits[customer.id]
    close = route.departure + (stop.arrival - route.departure) * fit.random.choice([0.5, 0.8, 1])
    return {"close": min(max(round(close, 2), customer.open or day.depot.open), LARGEST)}


def _with_goods(day: Instance, fit: _Fit) -> Instance:
    """Most orders hold one product or two, of which one may weigh nothing."""
    if day.products:
        return day

    def fields(customer: Customer) -> dict[str, Any]:
        first, second = fit.random.sample([*_ZONES], 2)
        part = customer.demand * fit.random.choice([0, 0, 0.25, 0.5])
        rest = {second: part} if part or fit.random.random() < _SELDOM else {}
        return {"goods": {first: customer.demand - part, **rest}}

    products = [Product(id=name, zone=zone) for name, zone in _ZONES.items()]
    return attrs.evolve(day, products=products, customers=fit.some(day.customers, fields))


def _some_routes(day: Instance, random: Random) -> tuple[Route, ...]:
    """Short random routes, which keep the rules if they can."""
    waiting, routes = random.sample(range(1, len(day.places)), len(day.customers)), []
    while waiting:
        vehicle = random.choice(available(day) or day.vehicles)
        stops = sorted(waiting[: random.choice(_ROUTE_LENGTHS)], key=day.network.open.item)
        route = price_route(day, stops, vehicle)
        if any(route_faults(day, route)):
            stops, alone = stops[:1], evaluate(day, [route.ids[:1]]).plan
            route = alone.routes[0] if alone else route
        routes.append(_hurried(day, route, random))
        waiting = [place for place in waiting if place not in stops]
    return tuple(routes)


def _hurried(day: Instance, route: Route, random: Random) -> Route:
    """The route at a departure that is quicker than its cheapest, if one is found.

    A cap that is fitted to it then decides when the truck leaves.
    """
    network, vehicle = day.network, vehicle_of(day, route)
    places, first = places_of(network, route), network.open[0]
    times = (random.uniform(first, network.last_change) for _ in range(_DEPARTURES))
    others = (price_route(day, places, vehicle, time) for time in times)
    valid = [other for other in others if not any(route_faults(day, other))]
    return min([route, *valid], key=lambda own: round(own.return_time - own.departure, 6))


def _orders(day: Instance, route: Route) -> list[Customer]:
    return [day.customers[day.network.index[stop] - 1] for stop in route.ids]


def _rounded(figure: float) -> float:
    """Up to three digits, and no more than a figure may be. Mere rounding is not rounded up."""
    return min(float(_DIGITS.create_decimal(Decimal(f"{figure:.13g}"))), LARGEST)


# Limits on lateness come last, since other rules move windows.
_FITTERS: dict[Feature, Callable[[Instance, _Fit], Instance]] = {
    Feature.PRODUCTS: _products,
    Feature.COMPARTMENTS: _compartments,
    Feature.SIZES: _sizes,
    Feature.ALLOWED_VEHICLES: _allowed_vehicles,
    Feature.TIME_ABOARD: _time_aboard,
    Feature.MAX_HOURS: _max_hours,
    Feature.OPTIONAL_ORDERS: _optional_orders,
    Feature.LATENESS_PRICES: _lateness_prices,
    Feature.LATENESS_LIMITS: _lateness_limits,
}
