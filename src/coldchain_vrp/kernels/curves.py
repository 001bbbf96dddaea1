"""The cost to go, as a continuous piecewise-linear function of the time of leaving a place.

Walking a route backwards, the load on each leg is known, so `prepend` maps the curve at one stop
to the curve at the stop before. The lowest point of the curve at the start is the best departure.

A curve is the first `size` points of an array, in order of time, each with the slope that follows
it. The last point is the latest time that keeps the hard rules. Size 0 means that none does.
"""

import numpy as np

from coldchain_vrp.domain.tolerance import ROUNDING
from coldchain_vrp.kernels.day import Day, Period, Place, Vehicle
from coldchain_vrp.kernels.jit import inline
from coldchain_vrp.kernels.legs import PricedLeg, drive, period_at
from coldchain_vrp.kernels.records import Grid, Record, Records
from coldchain_vrp.kernels.rules import roads, windows

_TIE = 1e-12
"""Values this close, relatively, are equal, and the earlier time is taken."""


class Point(Record):
    """A bend of a curve."""

    time: float
    """When the truck leaves."""
    value: float
    """What it then pays from there on."""
    slope: float
    """What leaving an hour later would add, up to the next point."""


Curve = Records[Point]


def growth(day: Day) -> int:
    """The most points that `prepend` adds: a period change on leaving or arriving, or a window."""
    return int(2 * day.periods.shape[1] + 2)


@inline
def set_point(point: Point, time: float, value: float, slope: float) -> None:
    point.time, point.value, point.slope = time, value, slope


@inline
def at_end(vehicle: Vehicle, out: Curve) -> int:
    """The curve on reaching the vehicle's end: nothing more to pay."""
    set_point(out[0], vehicle.open, 0.0, 0.0)
    set_point(out[1], vehicle.close, 0.0, 0.0)
    return 2


@inline
def prepend(
    periods: Grid[Period],
    leg: PricedLeg,
    place: Place,
    curve: Curve,
    size: int,
    time: float,
    out: Curve,
) -> int:
    """From the curve on leaving `place`, write the one on starting `leg` to it, from `time` on.

    Departure and arrival are swept forward together. The slope changes only where one of them
    meets a period change, or the arrival meets an end of the window or a point of `curve`. Each
    value is worked out afresh: slope x hours would be far off on the steep piece at a closure.
    """
    if size == 0 or not roads.fits(leg.km):
        return 0
    latest = curve[size - 1].time - place.service + ROUNDING
    arrival, driving = drive(periods, leg, time)
    if place.open > latest or arrival > latest or not windows.fits(arrival, place):
        return 0
    k, leave = 0, windows.extend(arrival, place) - ROUNDING
    while k < size - 2 and curve[k + 1].time < leave:
        k += 1
    p = q = period_at(periods, leg.road, time)
    while periods[leg.road, q].end <= arrival:
        q += 1
    count, last_slope = 0, np.inf
    while True:
        leaving, arriving = periods[leg.road, p], periods[leg.road, q]
        on_leaving = leg.hourly + leg.drag * leaving.cube
        on_arriving = leg.hourly + leg.drag * arriving.cube
        bend = curve[k + 1].time - place.service
        slope, until = _on_arrival(leg, place, arrival, curve[k].slope, bend)
        until = min(until, arriving.end, place.deadline)
        if p != q:
            slope = (slope + on_arriving) * leaving.speed * arriving.pace - on_leaving
        if slope != last_slope:
            set_point(out[count], time, driving + _after(leg, place, arrival, curve[k]), slope)
            count, last_slope = count + 1, slope
        hours = max(0.0, until - arrival) * arriving.speed * leaving.pace
        changes_on_leaving = time + hours > leaving.end
        if changes_on_leaving:
            hours = leaving.end - time
            until = min(until, arrival + hours * leaving.speed * arriving.pace)
        if p != q:
            driving += on_arriving * (until - arrival) - on_leaving * hours
        if changes_on_leaving:
            time, arrival, p = leaving.end, until, p + 1
            continue
        time, arrival = time + hours, until
        q += until >= arriving.end
        k += until >= bend
        if k == size - 1 or until >= place.deadline:
            set_point(out[count], time, driving + _after(leg, place, arrival, curve[k]), 0.0)
            return count + 1


@inline
def _after(leg: PricedLeg, place: Place, arrival: float, point: Point) -> float:
    """All that is paid from the arrival on, where the truck then leaves on the piece at `point`."""
    hours = windows.service_start(arrival, place) - (point.time - place.service)
    onward = point.value + (point.slope * hours if hours > ROUNDING else 0.0)
    return windows.penalty(arrival, place, leg) + onward


@inline
def _on_arrival(
    leg: PricedLeg, place: Place, arrival: float, onward: float, bend: float
) -> tuple[float, float]:
    """What arriving an hour later would add, and until when that holds."""
    if arrival < place.open:
        return -leg.waiting, place.open
    if arrival < place.close:
        return onward, min(bend, place.close)
    return onward + place.late, bend


@inline
def is_lower(value: float, other: float) -> bool:
    """Whether a value is under another by more than a tie."""
    return value * (1 + _TIE) < other


@inline
def lowest(curve: Curve, size: int) -> tuple[float, float]:
    """The least value, and the first time that has it. Infinite for an empty curve."""
    value, time = np.inf, np.inf
    for k in range(size):
        if is_lower(curve[k].value, value):
            value, time = curve[k].value, curve[k].time
    return value, time
