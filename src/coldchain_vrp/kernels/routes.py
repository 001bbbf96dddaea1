"""The compiled cost of whole routes, by their curves."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.kernels.curves import Point, at_end, growth, lowest, prepend
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.kernels.jit import inner, kernel, wide
from coldchain_vrp.kernels.legs import NO_LOAD, leg_of, with_order
from coldchain_vrp.kernels.records import Grid
from coldchain_vrp.kernels.rules import capacity, caps, measures, windows


class Batch(NamedTuple):
    """Routes for one vehicle class, and room for their prices."""

    vehicle: int
    stops: Ints
    """The stops of all routes, one route after another."""
    ends: Ints
    """Route k runs from `ends[k]` to `ends[k + 1]` in `stops`."""
    scratch: Grid[Point]
    """Two rows, each of which fits a curve."""
    costs: Floats
    departures: Floats


def batch_of(day: Day, routes: Sequence[Sequence[int]], vehicle: int) -> Batch:
    """The routes as arrays. They are checked here, since a kernel checks no index."""
    stops = np.array(list(chain.from_iterable(routes)))
    if not 0 <= vehicle < len(day.fleet):
        raise InputError(f"vehicle must be from 0 to {len(day.fleet) - 1}, not {vehicle}")
    if len(stops) and (
        stops.dtype.kind not in "iu" or stops.min() < 1 or stops.max() > day.customers
    ):
        raise InputError(f"stops must be place numbers from 1 to {day.customers}")
    sizes = [len(route) for route in routes]
    return Batch(
        vehicle=int(vehicle),
        stops=stops.astype(np.int64),
        ends=np.cumsum([0, *sizes]),
        scratch=Point.grid(2, 2 + growth(day) * (max(sizes, default=0) + 1)),
        costs=np.empty(len(routes)),
        departures=np.empty(len(routes)),
    )


def route_costs(day: Day, routes: Iterable[Sequence[int]], vehicle: int) -> Floats:
    """The lowest point of each route's curve, for the search. Infinite where a rule breaks."""
    batch = batch_of(day, list(routes), vehicle)
    _price_all(day, batch)
    return batch.costs


@kernel
def _price_all(day: Day, batch: Batch) -> None:
    for route in range(len(batch.costs)):
        stops = batch.stops[batch.ends[route] : batch.ends[route + 1]]
        batch.costs[route] = price(day, batch.vehicle, stops, batch.scratch)[0]


@inner
def price(day: Day, number: int, stops: Ints, scratch: Grid[Point]) -> tuple[float, float, float]:
    """A route's cost on class `number`, its best departure, and the last to keep the windows."""
    vehicle = day.fleet[number]
    if len(stops) == 0:
        return 0.0, vehicle.open, np.inf
    curve, out = scratch[0], scratch[1]
    size, destination, load = at_end(vehicle, curve), wide(vehicle.end), NO_LOAD
    for k in range(len(stops) - 1, -2, -1):
        origin = stops[k] if k >= 0 else wide(vehicle.start)
        leg = leg_of(day, vehicle, origin, destination, load)
        earliest = windows.earliest_leave(day, vehicle, origin)
        size = prepend(day.periods, leg, day.places[destination], curve, size, earliest, out)
        curve, out = out, curve
        destination, load = origin, with_order(load, day.places[origin])
    if size == 0 or not capacity.fits(measures.fill_of(day, number, stops), vehicle):
        return np.inf, np.inf, -np.inf
    if day.has_caps:
        cost, departure = caps.lowest_within(day, vehicle, stops, curve, size, np.inf)
    else:
        cost, departure = lowest(curve, size)
    return vehicle.rates.fixed + cost, departure, curve[size - 1].time
