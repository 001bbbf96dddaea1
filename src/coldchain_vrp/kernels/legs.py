"""One leg of a route: what it is charged, and driving it from a given time."""

from typing import NamedTuple

from coldchain_vrp.domain.tolerance import ROUNDING
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.kernels.jit import Record, Records, inline


class Leg(NamedTuple):
    """A drive with a known load, and the unloading at its end.

    It costs `flat`, plus `hourly` for each hour driven, `drag` times the integral of speed cubed,
    `waiting` for each hour of waiting and `late` for each hour late. `km` and `drag` are scaled by
    the arc's speed factor, so that the road's own speeds apply. `per_tonne` is what a further
    tonne aboard would add to `flat`.
    """

    road: int
    km: float
    flat: float
    hourly: float
    drag: float
    waiting: float
    late: float
    per_tonne: float


@inline
def leg_of(day: Day, rates: Record, origin: int, destination: int, load: float) -> Leg:
    """The leg between two places for a vehicle's `rates`, with `load` aboard, over a road."""
    return leg_over(day, rates, origin, destination, load, day.km[origin, destination])


@inline
def leg_over(day: Day, rates: Record, origin: int, destination: int, load: float, km: float) -> Leg:
    """`leg_of`, for a caller that has the distance at hand."""
    arc = day.arcs[origin, destination] if len(day.arcs) > 1 else day.arcs[0, 0]
    place = day.places[destination]
    per_tonne = km * (rates.per_tonne_km + arc.haulage) + rates.spoil_open * place.service
    unloading = (rates.service - rates.spoil_open * place.demand) * place.service
    closed, late = 0.0, 0.0
    if destination != 0:
        closed = rates.closed + rates.spoil_closed * (load if day.onboard else place.demand)
        late = rates.late
    return Leg(
        arc.road,
        km if arc.factor == 1 else km / arc.factor,
        km * rates.per_km + per_tonne * load + unloading,
        rates.driving + closed,
        rates.drag * arc.factor * arc.factor * arc.factor,
        rates.waiting + closed,
        late,
        per_tonne,
    )


@inline
def period_at(periods: Records, road: int, time: float) -> int:
    """The period of a road that holds `time`."""
    low, width = 0, periods.shape[1]
    while width > 1:
        half = width >> 1
        low += half if periods[road, low + half - 1].end <= time else 0
        width -= half
    return low


@inline
def drive(periods: Records, leg: Leg, departure: float) -> tuple[float, float]:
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
def start_for(periods: Records, leg: Leg, arrival: float) -> float:
    """When the leg must start, to end at `arrival`."""
    time, left = arrival, leg.km
    index = period_at(periods, leg.road, time)
    while True:
        period = periods[leg.road, index]
        if index == 0 or time - left * period.pace >= periods[leg.road, index - 1].end:
            return float(time - left * period.pace)
        left = max(0.0, left - (time - periods[leg.road, index - 1].end) * period.speed)
        time, index = periods[leg.road, index - 1].end, index - 1


@inline
def window_cost(leg: Leg, place: Record, arrival: float) -> float:
    """What arriving early or late costs."""
    early, late = max(0.0, place.open - arrival), max(0.0, arrival - place.close)
    return float(leg.waiting * early + leg.late * late)
