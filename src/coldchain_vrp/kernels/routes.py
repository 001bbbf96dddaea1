"""The compiled cost of whole routes. On a day with no choices, it is by their curves."""

from collections.abc import Iterable, Sequence

import numpy as np

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.kernels.batch import Batch, batch_of
from coldchain_vrp.kernels.choices import choose_all
from coldchain_vrp.kernels.curves import Point, at_end, lowest, prepend
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.kernels.jit import inner, kernel, wide
from coldchain_vrp.kernels.legs import NO_LOAD, leg_of, with_order
from coldchain_vrp.kernels.records import Grid
from coldchain_vrp.kernels.rules import capacity, caps, measures, windows


def route_costs(day: Day, routes: Iterable[Sequence[int]], vehicle: int) -> Floats:
    """The cost of each route, for the search. Infinite where a rule breaks."""
    batch = batch_of(day, list(routes), vehicle)
    if day.has_choices:
        choose_all(day, batch, only_exact=False)
    else:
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
    km, haulage, fixed = 0.0, 0.0, vehicle.rates.fixed
    for k in range(len(stops) - 1, -2, -1):
        origin = stops[k] if k >= 0 else wide(vehicle.start)
        leg = leg_of(day, vehicle, origin, destination, load)
        earliest = windows.earliest_leave(day, vehicle, origin)
        size = prepend(day.periods, leg, day.places[destination], curve, size, earliest, out)
        curve, out = out, curve
        km, haulage = km + day.km[origin, destination], haulage + leg.per_tonne
        fixed += day.places[origin].pickup * haulage
        destination, load = origin, with_order(load, day.places[origin])
    if (
        size == 0
        or km > vehicle.max_km
        or not capacity.fits(measures.fill_of(day, number, stops), vehicle)
    ):
        return np.inf, np.inf, -np.inf
    if day.has_caps:
        cost, departure = caps.lowest_within(day, vehicle, stops, curve, size, np.inf)
    else:
        cost, departure = lowest(curve, size)
    return fixed + cost, departure, curve[size - 1].time
