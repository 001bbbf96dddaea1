"""Sizes, compartments and allowed vehicles, each of which is a limit on a sum over the orders.

A truck's fill is its fullest measure, counted as that share of its capacity in tonnes. The rules
of `capacity` then hold for all measures at once.
"""

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.kernels.jit import inline, inner, wide
from coldchain_vrp.kernels.legs import is_customer

TONNES = -1
"""Weight, as a measure."""


@inline
def fill_with(day: Day, vehicle: int, tonnes: float, sizes: Floats, place: int) -> float:
    """The fill of a truck with these sizes and one more order. `tonnes` includes that order."""
    for k in range(day.limits.shape[1]):
        limit = day.limits[vehicle, k]
        amount = sizes[limit.measure] + day.sizes[place, limit.measure]
        tonnes = max(tonnes, amount * limit.tonnes)
    return tonnes


@inner
def fill_of(day: Day, vehicle: int, stops: Ints) -> float:
    """The fill of a truck on the fullest leg of a route, which may have reloads."""
    fill = 0.0
    for k in range(-1, day.limits.shape[1]):
        measure = wide(day.limits[vehicle, k].measure) if k >= 0 else wide(TONNES)
        peak, delivered, gained, most_gained = 0.0, 0.0, 0.0, 0.0
        for stop in stops:
            if not is_customer(day, stop):
                delivered, gained, most_gained = 0.0, 0.0, 0.0
            delivery, pickup = amounts_of(day, stop, measure)
            delivered, gained = delivered + delivery, gained + (pickup - delivery)
            most_gained = max(most_gained, gained)
            peak = max(peak, delivered + most_gained)
        fill = max(fill, peak * day.limits[vehicle, k].tonnes if k >= 0 else peak)
    return fill


@inline
def amounts_of(day: Day, place: int, measure: int) -> tuple[float, float]:
    """What is delivered at a place and what is picked up, in TONNES or a column of the sizes."""
    if measure == TONNES:
        return day.places[place].demand, day.places[place].pickup
    return day.sizes[place, measure], day.pickup_sizes[place, measure]
