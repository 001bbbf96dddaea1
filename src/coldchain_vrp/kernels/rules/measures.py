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


@inline
def fill_alone(day: Day, vehicle: int, place: int) -> float:
    """The fill of a truck with one order, but for the sizes of its pickup."""
    order, no_sizes = day.places[place], day.sizes[day.fleet[vehicle].start]
    return fill_with(day, vehicle, max(order.demand, order.pickup), no_sizes, place)


@inner
def fill_of(day: Day, vehicle: int, stops: Ints) -> float:
    """The fill of a truck on the fullest leg of a route, which may have reloads."""
    fill = 0.0
    for k in range(-1, day.limits.shape[1]):
        measure, tonnes = limit_of(day, vehicle, k)
        peak, delivered, gained, most_gained = 0.0, 0.0, 0.0, 0.0
        for stop in stops:
            if not is_customer(day, stop):
                delivered, gained, most_gained = 0.0, 0.0, 0.0
            delivery, pickup = amounts_of(day, stop, measure)
            delivered, gained = delivered + delivery, gained + (pickup - delivery)
            most_gained = max(most_gained, gained)
            peak = max(peak, delivered + most_gained)
        fill = max(fill, peak * tonnes)
    return fill


@inline
def limit_of(day: Day, vehicle: int, k: int) -> tuple[int, float]:
    """The measure of a class's limit k, and the fill that one of it makes. Limit -1 is weight."""
    if k < 0:
        return wide(TONNES), 1.0
    return wide(day.limits[vehicle, k].measure), day.limits[vehicle, k].tonnes


@inline
def amounts_of(day: Day, place: int, measure: int) -> tuple[float, float]:
    """What is delivered at a place and what is picked up, in TONNES or a column of the sizes."""
    if measure == TONNES:
        return day.places[place].demand, day.places[place].pickup
    return day.sizes[place, measure], day.pickup_sizes[place, measure]
