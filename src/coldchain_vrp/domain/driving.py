"""Driving through a step function of speed, with no loss of precision to an extreme one."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.tolerance import ROUNDING

_EXTREME_RATIO = 20
"""Speeds within this factor of each other cannot magnify rounding into a time that matters."""


class Speeds:
    """Period k has `speeds[k]`, and ends at `changes[k]`. The first and last have no end.

    A leg is measured from its own start. One odometer for the whole day would be simpler, but a
    very fast period would then round away the legs that follow it.
    """

    def __init__(self, changes: Floats, speeds: Floats) -> None:
        self._changes, self._speeds = changes, speeds
        self._starts, self._ends = np.append(-np.inf, changes), np.append(changes, np.inf)
        self._lengths = np.zeros(len(speeds))
        self._lengths[1:-1] = speeds[1:-1] * np.diff(changes)
        self._odometer = np.cumsum(self._lengths)[:-1]
        self._km_between = _sums_between(self._lengths)
        self._has_extremes = speeds.max() > _EXTREME_RATIO * speeds.min()

    def arrival(self, departure: ArrayLike, km: ArrayLike) -> Floats:
        """When a truck that leaves at `departure` has driven `km`."""
        return self._walk(departure, km)[0][()]

    def drive(self, departure: ArrayLike, km: ArrayLike) -> tuple[Floats, Floats]:
        """The arrival, and the sum of km x speed**2 over the periods driven in."""
        arrival, first, last, first_km, last_km = self._walk(departure, km)
        ends = first_km * self._speeds[first] ** 2 + last_km * self._speeds[last] ** 2
        return arrival, ends + self._drag_between[first, last]

    def _walk(self, departure: Any, km: Any) -> tuple[Floats, Any, Any, Floats, Floats]:
        """The arrival, the first and last period of the leg, and the km driven in each."""
        first = self._changes.searchsorted(departure, side="right")
        speed, end = self._speeds[first], self._ends[first]
        arrival = np.asarray(departure + km / speed)
        # A leg that ends with its period is not carried into the next by rounding: were the road
        # all but closed then, the last micrometre could take hours.
        crosses = (arrival > end + ROUNDING) & (arrival < np.inf)
        if not np.count_nonzero(crosses):
            return arrival, first, first, km, np.zeros(())
        with np.errstate(invalid="ignore"):  # In the legs that do not cross, and so are not used.
            first_km = np.where(crosses, (end - departure) * speed, km)
            left = np.where(crosses, km - first_km, 0.0)
        last = np.where(crosses, self._last_period(first, left), first)
        last_km = np.maximum(left - self._km_between[first, last], 0.0)
        arrival = np.where(crosses, self._starts[last] + last_km / self._speeds[last], arrival)
        return arrival, first, last, first_km, last_km

    def _last_period(self, first: Any, left: Floats) -> Any:
        """Where a leg ends that has `left` km to go at the end of its first period."""
        top = len(self._changes)
        reading = self._odometer[np.minimum(first, top - 1)] + left
        last = np.minimum(np.maximum(self._odometer.searchsorted(reading), first + 1), top)
        # Between speeds far apart the odometer only guesses, as it may have rounded a period away.
        while self._has_extremes:
            back = (last > first + 1) & ~self._reaches(first, left, last)
            on = (last < top) & ~back & self._reaches(first, left, np.minimum(last + 1, top))
            if not np.count_nonzero(back | on):
                break
            last = last - back + on
        return last

    def _reaches(self, first: Any, left: Floats, period: Any) -> Any:
        return left - self._km_between[first, period] > ROUNDING * self._speeds[period - 1]

    @cached_property
    def _drag_between(self) -> Floats:
        return _sums_between(self._lengths * self._speeds**2)


def _sums_between(values: Floats) -> Floats:
    """At [i, j], the sum of the values after the i-th and before the j-th."""
    before = np.append(0.0, values[:-1])
    return np.cumsum(np.triu(np.broadcast_to(before, (len(values),) * 2), 2), axis=1)
