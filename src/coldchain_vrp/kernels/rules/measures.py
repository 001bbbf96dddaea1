"""Sizes, compartments and allowed vehicles, each of which is a limit on a sum over the orders.

A truck's fill is its fullest measure, counted as that share of its capacity in tonnes. The rules
of `capacity` then hold for all measures at once.
"""

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.kernels.jit import inline


@inline
def fill_with(day: Day, vehicle: int, tonnes: float, sizes: Floats, place: int) -> float:
    """The fill of a truck with these sizes and one more order. `tonnes` includes that order."""
    for k in range(day.limits.shape[1]):
        limit = day.limits[vehicle, k]
        amount = sizes[limit.measure] + day.sizes[place, limit.measure]
        tonnes = max(tonnes, amount * limit.tonnes)
    return tonnes


@inline
def fill_of(day: Day, vehicle: int, stops: Ints) -> float:
    """The fill of a truck with the orders of these stops."""
    fill = 0.0
    for stop in stops:
        fill += day.places[stop].demand
    for k in range(day.limits.shape[1]):
        limit, amount = day.limits[vehicle, k], 0.0
        for stop in stops:
            amount += day.sizes[stop, limit.measure]
        fill = max(fill, amount * limit.tonnes)
    return fill
