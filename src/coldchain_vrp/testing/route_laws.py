"""The laws that hold on every route. Each gives a fault as text, or None."""

import math
from collections.abc import Iterator
from itertools import pairwise

import attrs
import numpy as np
from numpy.typing import NDArray

from coldchain_vrp.costing.evaluate import evaluate
from coldchain_vrp.costing.rules import features_of
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.plan import Route, Trip
from coldchain_vrp.domain.prices import Spoilage
from coldchain_vrp.domain.products import Product
from coldchain_vrp.domain.tolerance import rounding
from coldchain_vrp.kernels.pricer import RoutePricer
from coldchain_vrp.testing.figures import with_fields

CLOSE = 1e-6
"""Costs that are this close, relatively, agree."""

_SCANNED_DEPARTURES = 5000
_SPOILING = ("value_per_tonne", "closed_rate", "open_rate")


def _priced(day: Instance, trip: Trip, departure: float | None = None) -> tuple[Route, float]:
    """The route and its cost, which is infinite if it breaks a rule of its own."""
    result = evaluate(day, [Trip(stops=trip.stops, vehicle=trip.vehicle, departure=departure)])
    assert result.plan is not None
    broken = any(reason.startswith("route ") for reason in result.reasons)
    route = result.plan.routes[0]
    return route, math.inf if broken else route.cost.total


def _across_the_day(day: Instance, count: int) -> Floats:
    network = day.network
    return np.linspace(network.open[0], min(network.close[0], network.last_change + 1), count)


def overtaking(day: Instance, trip: Trip) -> str | None:
    network = day.network
    changes = [profile.starts + step for profile in network.profiles for step in (-1e-6, 0, 1e-6)]
    times = np.unique(np.concatenate([_across_the_day(day, 200), *changes]))
    for i, j in pairwise([0, *(network.index[stop] for stop in trip.stops), 0]):
        if network.km[i, j] == math.inf:
            continue
        arrivals, leg = network.arrival(i, j, times), f"{network.ids[i]!r} to {network.ids[j]!r}"
        if (np.diff(arrivals) < -1e-9).any() or (arrivals < times).any():
            return f"from {leg}, a truck that leaves later arrives earlier"
        traced = network.departure(i, j, arrivals)
        # Where a range of departures share one arrival to within rounding, any of them will do.
        if not (
            _same_time(traced, times) | _same_time(network.arrival(i, j, traced), arrivals)
        ).all():
            return f"from {leg}, an arrival does not trace back to its departure"
    return None


def _same_time(first: Floats, second: Floats) -> NDArray[np.bool_]:
    return np.isclose(first, second, rtol=1e-9, atol=1e-9)


def loss_out_of_bounds(day: Instance, trip: Trip) -> str | None:
    day = day.subset(trip.stops)
    departure = _priced(day, trip)[0].departure
    for product in (None, *day.products):
        route, _ = _priced(_valuing_only(day, product), trip, departure)
        excess = route.cost.quality - route.exact_quality
        most = sum(value * x**2 / 2 for value, x in _exposures(day, route, product))
        slack = 1e-9 * max(1.0, route.cost.quality)
        if not -slack <= excess <= most + slack:
            goods = "" if product is None else f" of {product.id!r}"
            return (
                f"the linear loss{goods} exceeds the exponential one by {excess:g}, "
                f"outside 0 to {most:g}"
            )
    return None


def _spoilage_of(day: Instance, product: Product | None) -> Spoilage:
    """That of a product, or with None of the orders that have no goods."""
    own = {name: getattr(product, name, None) for name in _SPOILING}
    return with_fields(day.spoilage, {name: f for name, f in own.items() if f is not None})


def _valuing_only(day: Instance, product: Product | None) -> Instance:
    """The day on which all other goods are worth nothing."""

    def value(goods: Product | None) -> float:
        return _spoilage_of(day, goods).value_per_tonne if goods == product else 0.0

    return attrs.evolve(
        day,
        spoilage=attrs.evolve(day.spoilage, value_per_tonne=value(None)),
        products=[attrs.evolve(goods, value_per_tonne=value(goods)) for goods in day.products],
    )


def _exposures(
    day: Instance, route: Route, product: Product | None
) -> Iterator[tuple[float, float]]:
    """Values of one product, and the rate times the time for which they age, with its rounding."""
    spoilage, left, closed = _spoilage_of(day, product), route.departure, 0.0
    orders = [day.customers[day.network.index[stop] - 1] for stop in route.ids]
    tonnes = [c.goods.get(product.id, 0.0) if product else c.demand * (not c.goods) for c in orders]
    values = spoilage.value_per_tonne * np.array(tonnes)
    for k, stop in enumerate(route.stops):
        error = rounding(stop.leave)
        closed = stop.start - left + error + (closed if spoilage.exposure == "onboard" else 0.0)
        yield values[k], spoilage.closed_rate * closed
        yield values[k + 1 :].sum(), spoilage.open_rate * (stop.leave - stop.start + error)
        left = stop.leave


def product_changes_the_route(day: Instance, trip: Trip) -> str | None:
    orders = day.subset(trip.stops)
    plain = attrs.evolve(
        orders, products=(), customers=[attrs.evolve(c, goods=None) for c in orders.customers]
    )
    route, cost = _priced(plain, trip)
    packed = [attrs.evolve(c, goods={"all": c.demand}) for c in plain.customers]
    for fields in ({}, {name: getattr(day.spoilage, name) for name in _SPOILING}):
        other = attrs.evolve(plain, products=[Product(id="all", **fields)], customers=packed)
        if more := features_of(other) - features_of(plain):
            return f"with one product that equals spoilage, the day needs {', '.join(sorted(more))}"
        if (changed := _priced(other, trip)) != (route, cost):
            return f"with one product that equals spoilage, it is {changed[0]}, not {route}"
    return None


def better_departure(day: Instance, trip: Trip) -> str | None:
    route, cost = _priced(day, trip)
    near = route.departure + np.array([-0.2, -0.01, 0.01, 0.2])
    for time in (*_across_the_day(day, 20), *near[near >= day.depot.open], *_edges(day, trip)):
        other = _priced(day, trip, float(time))[1]
        if other * (1 + CLOSE) < cost:
            return f"leaving at {time} costs {other}, but the chosen {route.departure} costs {cost}"
    return None


def _edges(day: Instance, trip: Trip) -> Floats:
    """The ends of each stretch of departures that keeps the deadlines and caps, by a fine scan.

    It asks none of the evaluator's rules, so that it finds a stretch that they miss.
    """
    network, times = day.network, _across_the_day(day, _SCANNED_DEPARTURES)
    max_hours = next(v.max_hours for v in day.vehicles if v.id == trip.vehicle) or math.inf
    leave, kept = times, np.ones(len(times), dtype=bool)
    for i, j in pairwise([0, *(network.index[stop] for stop in trip.stops), 0]):
        if network.km[i, j] == math.inf:
            return times[:0]
        arrival = network.arrival(i, j, leave)
        start, cap = np.maximum(arrival, network.open[j]), network.max_aboard[j] if j else max_hours
        kept &= (arrival <= network.deadline[j]) & (start - times <= cap)
        leave = start + network.service[j]
    around = np.pad(kept, 1)
    return np.asarray(times[kept & ~(around[:-2] & around[2:])])


def pricer_disagrees(day: Instance, trip: Trip) -> str | None:
    pricer, stops = RoutePricer(day), [day.network.index[stop] for stop in trip.stops]
    vehicle = [v.id for v in day.vehicles].index(str(trip.vehicle))
    compiled, plain = pricer.cost(stops, vehicle), _priced(day, trip)[1]
    if not _agree(compiled, plain):
        return f"the compiled cost is {compiled}, but the evaluator's is {plain}"
    if compiled < math.inf:
        departure = pricer.departure(stops, vehicle)
        if not _agree(there := _priced(day, trip, departure)[1], plain):
            return f"the compiled departure {departure} costs {there}, not {plain}"
    return None


def _agree(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=CLOSE)
