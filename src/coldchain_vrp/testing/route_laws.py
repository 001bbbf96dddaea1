"""The laws that hold on every route. Each gives a fault as text, or None."""

import math
from collections.abc import Iterator
from itertools import pairwise

import attrs
import numpy as np
from numpy.typing import NDArray

from coldchain_vrp.costing.rules import features_of
from coldchain_vrp.costing.rules.shifts import trips_of
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.plan import Route, Trip
from coldchain_vrp.domain.prices import Spoilage
from coldchain_vrp.domain.products import Product
from coldchain_vrp.domain.shift import Shift
from coldchain_vrp.domain.tolerance import rounding
from coldchain_vrp.kernels.pricer import RoutePricer
from coldchain_vrp.testing.choice_laws import is_chosen_exactly
from coldchain_vrp.testing.figures import with_fields
from coldchain_vrp.testing.fit import order_at
from coldchain_vrp.testing.priced import CLOSE, priced

_SCANNED_DEPARTURES = 5000
_SPOILING = ("value_per_tonne", "closed_rate", "open_rate")


def _shift(day: Instance, trip: Trip) -> Shift:
    return day.network.shifts[[v.id for v in day.vehicles].index(str(trip.vehicle))]


def _arcs(day: Instance, trip: Trip) -> Iterator[tuple[int, int]]:
    shift, places = _shift(day, trip), (day.network.index[stop] for stop in trip.stops)
    return pairwise([shift.start, *places, *[shift.end] * shift.returns])


def _orders_of(day: Instance, trip: Trip) -> Instance:
    network = day.network
    return day.subset([stop for stop in trip.stops if network.is_customer[network.index[stop]]])


def _across_the_day(day: Instance, trip: Trip, count: int) -> Floats:
    shift = _shift(day, trip)
    last = min(shift.last_departure, day.network.last_change + 1)
    return np.linspace(shift.open, max(shift.open, last), count)


def overtaking(day: Instance, trip: Trip) -> str | None:
    network = day.network
    changes = [profile.starts + step for profile in network.profiles for step in (-1e-6, 0, 1e-6)]
    times = np.unique(np.concatenate([_across_the_day(day, trip, 200), *changes]))
    for i, j in _arcs(day, trip):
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
    day = _orders_of(day, trip)
    departure = priced(day, trip)[0].departure
    for product in (None, *day.products):
        route, _ = priced(_valuing_only(day, product), trip, departure)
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
    spoilage, network = _spoilage_of(day, product), day.network
    for left, stops in trips_of(route):
        orders, closed = [order_at(day, stop) for stop in stops], 0.0
        tonnes = [
            c.goods.get(product.id, 0) if product else c.demand * (not c.goods) for c in orders
        ]
        values = spoilage.value_per_tonne * np.array(tonnes)
        for k, stop in enumerate(stops):
            error, service = rounding(stop.leave), network.service[network.index[stop.id]]
            closed = stop.start - left + error + (closed if spoilage.exposure == "onboard" else 0.0)
            yield values[k], spoilage.closed_rate * closed
            yield values[k + 1 :].sum(), spoilage.open_rate * (service + error)
            left = stop.start + service


def product_changes_the_route(day: Instance, trip: Trip) -> str | None:
    orders = _orders_of(day, trip)
    plain = attrs.evolve(
        orders, products=(), customers=[attrs.evolve(c, goods=None) for c in orders.customers]
    )
    route, cost = priced(plain, trip)
    packed = [attrs.evolve(c, goods={"all": c.demand}) for c in plain.customers]
    for fields in ({}, {name: getattr(day.spoilage, name) for name in _SPOILING}):
        other = attrs.evolve(plain, products=[Product(id="all", **fields)], customers=packed)
        if more := features_of(other) - features_of(plain):
            return f"with one product that equals spoilage, the day needs {', '.join(sorted(more))}"
        if (changed := priced(other, trip)) != (route, cost):
            return f"with one product that equals spoilage, it is {changed[0]}, not {route}"
    return None


def better_departure(day: Instance, trip: Trip) -> str | None:
    route, cost = priced(day, trip)
    if cost < math.inf and not is_chosen_exactly(day, route):
        return None
    near = route.departure + np.array([-0.2, -0.01, 0.01, 0.2])
    for time in (*_across_the_day(day, trip, 20), *near, *_edges(day, trip)):
        other = priced(day, trip, float(time))[1]
        if other * (1 + CLOSE) < cost:
            return f"leaving at {time} costs {other}, but the chosen {route.departure} costs {cost}"
    return None


def _edges(day: Instance, trip: Trip) -> Floats:
    """The ends of each stretch of departures that keeps the deadlines and caps, by a fine scan.

    It asks none of the evaluator's rules, so that it finds a stretch that they miss. It knows of no
    other choice than the departure: `choice_laws` has those.
    """
    network, times = day.network, _across_the_day(day, trip, _SCANNED_DEPARTURES)
    max_hours = next(v.max_hours for v in day.vehicles if v.id == trip.vehicle) or math.inf
    leave, kept = times, np.ones(len(times), dtype=bool)
    for i, j in _arcs(day, trip):
        if network.km[i, j] == math.inf:
            return times[:0]
        arrival = network.arrival(i, j, leave)
        start = np.maximum(arrival, network.open[j]) if network.is_customer[j] else arrival
        kept &= (arrival <= network.deadline[j]) & (start - times <= network.max_aboard[j])
        leave = start + network.service[j]
    kept &= (leave - times <= max_hours) & (leave <= _shift(day, trip).close)
    around = np.pad(kept, 1)
    return np.asarray(times[kept & ~(around[:-2] & around[2:])])


def pricer_disagrees(day: Instance, trip: Trip) -> str | None:
    pricer, stops = RoutePricer(day), [day.network.index[stop] for stop in trip.stops]
    vehicle = [v.id for v in day.vehicles].index(str(trip.vehicle))
    compiled, plain = pricer.cost(stops, vehicle), priced(day, trip)[1]
    if not _agree(compiled, plain):
        return f"the compiled cost is {compiled}, but the evaluator's is {plain}"
    if compiled < math.inf:
        departure = pricer.departure(stops, vehicle)
        if not _agree(there := priced(day, trip, departure)[1], plain):
            return f"the compiled departure {departure} costs {there}, not {plain}"
    return None


def _agree(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=CLOSE)
