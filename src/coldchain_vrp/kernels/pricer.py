"""Compiled pricing of single routes, for strategies."""

from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.kernels.curves import POINT, at_home, growth, lowest, prepend
from coldchain_vrp.kernels.day import Day, day_of
from coldchain_vrp.kernels.jit import Record, Records, inline, kernel
from coldchain_vrp.kernels.legs import leg_of


class DayPricer:
    """`RoutePricer`, for a caller that has the arrays of the day."""

    def __init__(self, day: Day) -> None:
        self._day = day
        self.costs([])

    def cost(self, stops: Sequence[int], vehicle: int = 0) -> float:
        """The cost of one route."""
        return float(self._price([stops], vehicle)[0, 0])

    def costs(self, routes: Iterable[Sequence[int]], vehicle: int = 0) -> Floats:
        """The cost of each route. One call for many is much faster than a call for each."""
        return self._price(list(routes), vehicle)[0, :]

    def departure(self, stops: Sequence[int], vehicle: int = 0) -> float:
        """The best time for a route to leave the depot; infinity if it breaks a rule."""
        return float(self._price([stops], vehicle)[1, 0])

    def _price(self, routes: list[Sequence[int]], vehicle: int) -> Floats:
        day, stops = self._day, np.array(list(chain.from_iterable(routes)))
        if not 0 <= vehicle < len(day.fleet):
            raise InputError(f"vehicle must be from 0 to {len(day.fleet) - 1}, not {vehicle}")
        if len(stops) and (
            stops.dtype.kind not in "iu" or stops.min() < 1 or stops.max() >= len(day.places)
        ):
            raise InputError(f"stops must be place numbers from 1 to {len(day.places) - 1}")
        sizes = [len(route) for route in routes]
        scratch = np.empty((2, 2 + growth(day) * (max(sizes, default=0) + 1)), POINT)
        out = np.empty((2, len(routes)))
        _price_all(day, int(vehicle), stops.astype(np.int64), np.cumsum([0, *sizes]), scratch, out)
        return out


class RoutePricer(DayPricer):
    """The exact cost of routes at their best departures, at compiled speed.

    Stops are place numbers, 1 to n in the order of `instance.customers`, and a vehicle is an index
    into `instance.vehicles`. A route that breaks a rule costs infinity; an empty one, nothing.
    The first pricer of a process loads the kernel, or compiles it, so a strategy makes its own
    inside `with run.paused():`. Threads may share one.
    """

    def __init__(self, instance: Instance) -> None:
        super().__init__(day_of(instance))


@kernel
def _price_all(
    day: Day, vehicle: int, stops: Ints, ends: Ints, scratch: Records, out: Floats
) -> None:
    for route in range(len(ends) - 1):
        places = stops[ends[route] : ends[route + 1]]
        out[0, route], out[1, route] = price(day, day.fleet[vehicle], places, scratch)


@inline
def price(day: Day, rates: Record, stops: Ints, scratch: Records) -> tuple[float, float]:
    """The cost and best departure of a route. Each of the two rows of `scratch` fits a curve."""
    if len(stops) == 0:
        return 0.0, day.places[0].open
    curve, out = scratch[0], scratch[1]
    size, destination, load = at_home(day.places, curve), 0, 0.0
    for k in range(len(stops) - 1, -2, -1):
        origin = stops[k] if k >= 0 else 0
        leg = leg_of(day, rates, origin, destination, load)
        earliest = day.places[origin].earliest
        size = prepend(day.periods, leg, day.places[destination], curve, size, earliest, out)
        curve, out = out, curve
        destination, load = origin, load + day.places[origin].demand
    if load > rates.capacity:
        return np.inf, np.inf
    cost, departure = lowest(curve, size)
    return rates.fixed + cost, departure
