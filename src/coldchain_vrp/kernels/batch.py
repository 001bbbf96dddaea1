"""Routes as arrays, for a kernel to price."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.kernels.curves import Point, growth
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.kernels.records import Grid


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
    sizes = [len(route) for route in routes]
    ends = np.cumsum([0, *sizes])
    if len(stops) and not _are_stops(day, stops, ends):
        reloads = ", or a start depot's between two" if day.fleet["reloads"].any() else ""
        raise InputError(f"stops must be place numbers from 1 to {day.customers}{reloads}")
    return Batch(
        vehicle=int(vehicle),
        stops=stops.astype(np.int64),
        ends=ends,
        scratch=Point.grid(2, 2 + growth(day) * (max(sizes, default=0) + 1)),
        costs=np.empty(len(routes)),
        departures=np.empty(len(routes)),
    )


def _are_stops(day: Day, stops: Ints, ends: Ints) -> bool:
    """Whether each is a customer, or a depot with reloads between two customers of one route."""
    if stops.dtype.kind not in "iu":
        return False
    depots = np.flatnonzero((stops < 1) | (stops > day.customers))
    if not len(depots):
        return True
    is_known = np.isin(stops[depots], day.fleet["start"][day.fleet["reloads"] > 0])
    is_at_end = np.isin(depots, ends) | np.isin(depots + 1, ends)
    return bool((is_known & ~is_at_end).all() and (np.diff(depots) > 1).all())
