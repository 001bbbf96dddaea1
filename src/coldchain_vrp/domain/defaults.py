"""Fill in what an instance leaves to its defaults, to make its `Network`."""

from collections.abc import Callable
from functools import partial
from operator import attrgetter
from typing import TYPE_CHECKING

import numpy as np

from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.network import Network, straight_km
from coldchain_vrp.domain.places import Customer
from coldchain_vrp.domain.shift import Shift

if TYPE_CHECKING:
    from coldchain_vrp.domain.instance import Instance


def network_of(day: "Instance") -> Network:
    """The day as arrays."""
    shape = (len(day.places),) * 2
    km, traffic = km_of(day), day.traffic
    opens, closes = np.array(_hours(day)).T
    factor = np.broadcast_to(1.0, shape)
    if traffic.speed_factor is not None:
        factor = np.where((km > 0) & (traffic.speed_factor > 0), traffic.speed_factor, 1.0)
    max_late = _each(day, lambda c: 0.0 if c.hard else c.max_late_minutes, np.inf) / 60
    is_customer = _each(day, lambda _: 1.0, 0.0) > 0
    max_late[~is_customer] = 0.0
    return Network(
        ids=tuple(place.id for place in day.places),
        demand=_each(day, attrgetter("demand"), 0.0),
        pickup=_each(day, attrgetter("pickup"), 0.0),
        is_customer=is_customer,
        open=opens.copy(),
        close=closes.copy(),
        windows={k: np.array(c.windows) for k, c in enumerate(day.customers, 1) if c.windows},
        release=_each(day, attrgetter("release"), -np.inf),
        service=_each(day, partial(_service_hours, day), 0.0),
        hard=max_late == 0,
        max_late=max_late,
        late_per_hour=_each(day, attrgetter("late_per_hour"), day.prices.late_per_hour),
        max_aboard=_max_aboard(day),
        skip_cost=_each(day, attrgetter("skip_cost"), np.inf),
        km=km,
        per_tonne_km=np.broadcast_to(day.prices.per_tonne_km, shape),
        profiles=traffic.profiles,
        road_class=np.broadcast_to(0 if traffic.road_class is None else traffic.road_class, shape),
        speed_factor=factor,
        own_shifts=_shifts(day),
    )


def km_of(day: "Instance") -> Floats:
    """The distances that are given, or else those between the coordinates."""
    if day.distances is not None:
        return day.distances
    places = day.places
    return straight_km(places, day.detour_factor) if len(places) > 1 else np.zeros((1, 1))


def _hours(day: "Instance") -> list[tuple[float, float]]:
    """When each place first opens and last closes."""
    depots = [(d.open, np.inf if d.close is None else d.close) for d in (day.depot, *day.depots)]
    first, last = min(opens for opens, _ in depots), max(closes for _, closes in depots)
    return [depots[0], *(_hours_of(c, first, last) for c in day.customers), *depots[1:]]


def _shifts(day: "Instance") -> tuple[Shift, ...]:
    index = {place.id: number for number, place in enumerate(day.places)}
    starts = [vehicle.start or day.depot.id for vehicle in day.vehicles]
    return tuple(
        Shift.of(vehicle, index[start], index[vehicle.end or start])
        for vehicle, start in zip(day.vehicles, starts, strict=True)
    )


def _service_hours(day: "Instance", customer: Customer) -> float:
    if customer.service_minutes is not None:
        return customer.service_minutes / 60
    rate = day.unloading_tonnes_per_hour
    return (customer.demand + customer.pickup) / rate if rate else 0.0


def _each(day: "Instance", figure: Callable[[Customer], float | None], default: float) -> Floats:
    """A figure for each place. A depot has the default, as has a customer with None."""
    figures = (None, *map(figure, day.customers), *[None] * len(day.depots))
    return np.array([default if own is None else own for own in figures])


def _max_aboard(day: "Instance") -> Floats:
    caps = {product.id: product.max_hours_aboard for product in day.products}

    def least(customer: Customer) -> float | None:
        own = [customer.max_hours_aboard, *(caps[p] for p, t in customer.goods.items() if t)]
        return min((cap for cap in own if cap is not None), default=None)

    return _each(day, least, np.inf)


def _hours_of(customer: Customer, first: float, last: float) -> tuple[float, float]:
    """A missing end is the depots', but never on the wrong side of the end that is given."""
    if customer.windows:
        return customer.windows[0][0], customer.windows[-1][1]
    closes = max(last, customer.open or 0.0) if customer.close is None else customer.close
    return min(first, closes) if customer.open is None else customer.open, closes
