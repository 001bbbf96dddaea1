"""One leg of a route: what it is charged, and driving it from a given time."""

from typing import NamedTuple

from coldchain_vrp.domain.tolerance import ROUNDING
from coldchain_vrp.kernels.day import Day, Period, Place, Vehicle
from coldchain_vrp.kernels.jit import inline
from coldchain_vrp.kernels.records import Grid
from coldchain_vrp.kernels.rules.under_way import move_price


class Load(NamedTuple):
    """What is aboard on a leg, as far as its cost goes."""

    tonnes: float
    closed_loss: float
    """The value that it loses in an hour with the doors closed."""
    open_loss: float
    """The same in an hour of unloading."""


NO_LOAD = Load(0.0, 0.0, 0.0)


@inline
def with_order(load: Load, place: Place) -> Load:
    """The load with one more order aboard."""
    closed_loss, open_loss = load.closed_loss + place.closed_loss, load.open_loss + place.open_loss
    return Load(load.tonnes + place.demand, closed_loss, open_loss)


@inline
def uniform_load(vehicle: Vehicle, tonnes: float) -> Load:
    """A load on a day whose goods all spoil alike."""
    return Load(tonnes, tonnes * vehicle.rates.spoil_closed, tonnes * vehicle.rates.spoil_open)


class PricedLeg(NamedTuple):
    """A drive with a known load, and the unloading at its end."""

    road: int
    """Its row of `Day.periods`."""
    km: float
    """Its length over the arc's speed factor, so that the road's own speeds apply."""
    flat: float
    """What it costs whenever it is driven."""
    hourly: float
    """The price of an hour's driving."""
    drag: float
    """The price of an hour's driving, for each unit of the road's speed cubed."""
    waiting: float
    """The price of an hour's wait at its end."""
    per_tonne: float
    """What hauling a further tonne would add to `flat`."""


@inline
def is_customer(day: Day, place: int) -> bool:
    return 0 < place <= day.customers


@inline
def leg_of(day: Day, vehicle: Vehicle, origin: int, destination: int, load: Load) -> PricedLeg:
    """The leg between two places, with `load` aboard."""
    return leg_over(day, vehicle, origin, destination, load, day.km[origin, destination])


@inline
def leg_over(
    day: Day, vehicle: Vehicle, origin: int, destination: int, load: Load, km: float
) -> PricedLeg:
    """`leg_of`, for a caller that has the distance at hand."""
    arc = day.arcs[origin, destination] if len(day.arcs) > 1 else day.arcs[0, 0]
    place, rates = day.places[destination], vehicle.rates
    per_tonne = km * (rates.per_tonne_km + arc.haulage)
    unloading = (rates.service + (load.open_loss - place.open_loss)) * place.service
    closed, at_stop = 0.0, unloading + move_price(day, vehicle, destination)
    if is_customer(day, destination):
        closed = rates.closed + (load.closed_loss if day.onboard else place.closed_loss)
    return PricedLeg(
        arc.road,
        km if arc.factor == 1 else km / arc.factor,
        km * rates.per_km + per_tonne * load.tonnes + at_stop,
        rates.driving + closed,
        rates.drag * arc.factor * arc.factor * arc.factor,
        rates.waiting + closed,
        per_tonne,
    )


@inline
def period_at(periods: Grid[Period], road: int, time: float) -> int:
    """The period of a road that holds `time`."""
    low, width = 0, periods.shape[1]
    while width > 1:
        half = width >> 1
        low += half if periods[road, low + half - 1].end <= time else 0
        width -= half
    return low


@inline
def drive(periods: Grid[Period], leg: PricedLeg, departure: float) -> tuple[float, float]:
    """The arrival, and the leg's cost without waiting and lateness.

    As in the evaluator, rounding does not carry a leg into a period that may be a closure.
    """
    time, left, cost = departure, leg.km, leg.flat
    index = period_at(periods, leg.road, time)
    while True:
        period = periods[leg.road, index]
        hours, rate = left * period.pace, leg.hourly + leg.drag * period.cube
        if not time + hours > period.end + ROUNDING:
            return time + hours, cost + hours * rate
        cost += (period.end - time) * rate
        left = max(0.0, left - (period.end - time) * period.speed)
        time, index = period.end, index + 1


@inline
def departure_for(periods: Grid[Period], leg: PricedLeg, arrival: float) -> float:
    """When the leg must start, to end at `arrival`."""
    time, left = arrival, leg.km
    index = period_at(periods, leg.road, time)
    while True:
        period = periods[leg.road, index]
        if index == 0 or time - left * period.pace >= periods[leg.road, index - 1].end:
            return time - left * period.pace
        left = max(0.0, left - (time - periods[leg.road, index - 1].end) * period.speed)
        time, index = periods[leg.road, index - 1].end, index - 1
