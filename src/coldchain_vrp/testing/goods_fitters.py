"""The rules on goods and orders, each added to a day that lacks it so that a plan just keeps it."""

import math
from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np

from coldchain_vrp.costing.rules.shifts import trips_of
from coldchain_vrp.costing.schedule import aboard, places_of
from coldchain_vrp.domain.checks import LARGEST, SMALLEST
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.places import Customer
from coldchain_vrp.domain.plan import Route, Stop
from coldchain_vrp.domain.products import Product
from coldchain_vrp.solving.features import Feature
from coldchain_vrp.testing.fit import SHARE, Fit, Fitter, order_at

_ZONES = {"fish": "chilled", "ice-cream": "frozen", "butter": "chilled", "bread": None}
_SELDOM = 0.2


def _products(day: Instance, fit: Fit) -> Instance:
    """Fish is dear and spoils fast, ice-cream minds open doors, and butter keeps."""
    day, tonnes = _with_goods(day, fit), float(day.network.demand[day.network.is_customer].mean())
    own: dict[str, dict[str, Any]] = {
        "fish": {"value_per_tonne": fit.price(3, 20, per=tonnes), "closed_rate": 0.08},
        "ice-cream": {"value_per_tonne": fit.price(3, 20, per=tonnes), "open_rate": 0.3},
        "butter": {"closed_rate": 0.001, "open_rate": 0},
    }
    return attrs.evolve(day, products=[attrs.evolve(p, **own.get(p.id, {})) for p in day.products])


def _compartments(day: Instance, fit: Fit) -> Instance:
    day = _with_goods(day, fit)

    def tonnes(stops: list[Stop], zone: str) -> float:
        goods = (order_at(day, stop).goods.items() for stop in stops)
        return math.fsum(t for own in goods for name, t in own if _ZONES[name] == zone)

    def fields(vehicle: Vehicle) -> dict[str, Any]:
        trips = [stops for route in fit.routes_of(vehicle) for _, stops in trips_of(route)]
        most = {zone: fit.limit(tonnes(t, zone) for t in trips) for zone in ("chilled", "frozen")}
        return {"compartments": {zone: limit for zone, limit in most.items() if limit}}

    return attrs.evolve(day, vehicles=fit.some(day.vehicles, fields))


def _sizes(day: Instance, fit: Fit) -> Instance:
    steps = {"pallets": 1.0} | ({"m3": 0.7} if fit.random.random() < 0.5 else {})

    def sizes(customer: Customer) -> dict[str, Any]:
        return {
            key: {name: step * fit.random.randint(1, 4) for name, step in steps.items()}
            for key in ("sizes", "pickup_sizes")[: 2 if customer.pickup else 1]
        }

    def peak(route: Route, name: str) -> float:
        delivered, picked_up = (
            np.array([getattr(place, key, {}).get(name, 0.0) for place in day.places])
            for key in ("sizes", "pickup_sizes")
        )
        return float(aboard(day.network, places_of(day.network, route), delivered, picked_up).max())

    def limits(vehicle: Vehicle) -> dict[str, Any]:
        routes = fit.routes_of(vehicle)
        return {"limits": {name: fit.limit(peak(r, name) for r in routes) for name in steps}}

    day = attrs.evolve(day, customers=fit.some(day.customers, sizes))
    return attrs.evolve(day, vehicles=fit.some(day.vehicles, limits))


def _allowed_vehicles(day: Instance, fit: Fit) -> Instance:
    def fields(customer: Customer) -> dict[str, Any]:
        # The plan's truck is a figure of 1, so a margin that breaks limits bars it as often.
        used = [fit.visits[customer.id][0].vehicle] if round(fit.limit([1]), 1) >= 1 else []
        also = [v.id for v in day.vehicles if v.id not in used and fit.random.random() < _SELDOM]
        return {"vehicles": used + also}

    return attrs.evolve(day, customers=fit.some(day.customers, fields))


def _time_aboard(day: Instance, fit: Fit) -> Instance:
    """The caps are the orders' own, or else those of their products."""

    def cap(orders: Iterable[Customer]) -> dict[str, Any]:
        visits = (fit.visits[order.id] for order in orders)
        return {"max_hours_aboard": fit.limit(stop.hours_aboard or 0.0 for _, stop in visits)}

    day = _pulled_early(day, fit)
    if fit.random.random() < SHARE:
        return attrs.evolve(day, customers=fit.some(day.customers, lambda order: cap([order])))
    day = _with_goods(day, fit)
    products = fit.some(day.products, lambda p: cap(c for c in day.customers if c.goods.get(p.id)))
    return attrs.evolve(day, products=products)


def _max_hours(day: Instance, fit: Fit) -> Instance:
    def fields(vehicle: Vehicle) -> dict[str, Any]:
        hours = (route.return_time - route.departure for route in fit.routes_of(vehicle))
        return {"max_hours": max(SMALLEST, fit.limit(hours))}

    return attrs.evolve(_pulled_early(day, fit), vehicles=fit.some(day.vehicles, fields))


def _optional_orders(day: Instance, fit: Fit) -> Instance:
    customers = fit.some(day.customers, lambda _: {"skip_cost": fit.price(0, 0.3, 0.6, 1, 2, 50)})
    return attrs.evolve(day, customers=customers)


def _lateness_prices(day: Instance, fit: Fit) -> Instance:
    def fields(customer: Customer) -> dict[str, Any]:
        return {"late_per_hour": fit.price(0, 0.1, 1, 10), **_missed_window(day, customer, fit)}

    return attrs.evolve(day, customers=fit.some(day.customers, fields))


def _lateness_limits(day: Instance, fit: Fit) -> Instance:
    def fields(customer: Customer) -> dict[str, Any]:
        if customer.hard:
            return {}
        window, stop = _missed_window(day, customer, fit), fit.visits[customer.id][1]
        late = max(0.0, stop.arrival - window.get("close", math.inf))
        return {"max_late_minutes": min(60 * fit.limit([late]), LARGEST), **window}

    return attrs.evolve(day, customers=fit.some(day.customers, fields))


def _pulled_early(day: Instance, fit: Fit) -> Instance:
    """Often, each route that waits at the depot has a first stop that is dearly late.

    Its best departure is then the first that keeps a cap, and not one at which the cost bends.
    """
    if Feature.SOFT_WINDOWS not in fit.features or fit.random.random() > SHARE:
        return day
    firsts = {route.ids[0] for route in fit.routes if route.departure > day.depot.open}
    customers = [
        attrs.evolve(c, open=None, close=day.depot.open) if c.id in firsts and not c.hard else c
        for c in day.customers
    ]
    prices = attrs.evolve(day.prices, late_per_hour=max(day.prices.late_per_hour, fit.price(1, 3)))
    return attrs.evolve(day, customers=customers, prices=prices) if firsts else day


def _missed_window(day: Instance, customer: Customer, fit: Fit) -> dict[str, Any]:
    """A soft window's close at about the plan's arrival, or else nothing."""
    if customer.hard or Feature.SOFT_WINDOWS not in fit.features:
        return {}
    route, stop = fit.visits[customer.id]
    close = route.departure + (stop.arrival - route.departure) * fit.random.choice([0.5, 0.8, 1])
    return {"close": min(max(round(close, 2), customer.open or day.depot.open), LARGEST)}


def _with_goods(day: Instance, fit: Fit) -> Instance:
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


# Limits on lateness come last, since other rules move windows.
GOODS_FITTERS: dict[Feature, Fitter] = {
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
