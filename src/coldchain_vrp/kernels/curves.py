"""The cost to go, as a continuous piecewise-linear function of the time of leaving a place.

Walking a route backwards, the load on each leg is known, so `prepend` maps the curve at one stop
to the curve at the stop before. The lowest point of the curve at the depot is the best departure.

A curve is the first `size` points of an array, in order of time, each with the slope that follows
it. The last point is the latest time that keeps the hard rules. Size 0 means that none does.
"""

import numpy as np

from coldchain_vrp.kernels.day import Day, layout
from coldchain_vrp.kernels.jit import Record, Records, inline, inner
from coldchain_vrp.kernels.legs import Leg, drive, period_at, window_cost

POINT = layout("time value slope")


def growth(day: Day) -> int:
    """The most points that `prepend` adds: a period change on leaving or arriving, or a window."""
    return int(2 * day.periods.shape[1] + 2)


@inline
def set_point(point: Record, time: float, value: float, slope: float) -> None:
    point.time, point.value, point.slope = time, value, slope


@inline
def at_home(places: Records, out: Records) -> int:
    """The curve on being back at the depot: nothing more to pay."""
    set_point(out[0], places[0].open, 0.0, 0.0)
    set_point(out[1], places[0].deadline, 0.0, 0.0)
    return 2


@inner
def prepend(
    periods: Records, leg: Leg, place: Record, curve: Records, size: int, time: float, out: Records
) -> int:
    """From the curve on leaving `place`, write the one on starting `leg` to it, from `time` on.

    Departure and arrival are swept forward together. The slope changes only where one of them
    meets a period change, or the arrival meets an end of the window or a point of `curve`.
    """
    if size == 0 or leg.km == np.inf:
        return 0
    latest = curve[size - 1].time - place.service
    arrival, value = drive(periods, leg, time)
    if place.open > latest or arrival > min(latest, place.deadline):
        return 0
    latest = min(latest, place.deadline)
    leave, k = max(arrival, place.open) + place.service, 0
    while k < size - 2 and curve[k + 1].time <= leave:
        k += 1
    value += window_cost(leg, place, arrival)
    value += curve[k].value + curve[k].slope * (leave - curve[k].time)
    p, q = period_at(periods, leg.road, time), period_at(periods, leg.road, arrival)
    count, last_slope = 0, np.inf
    while True:
        leaving, arriving = periods[leg.road, p], periods[leg.road, q]
        bend = curve[k + 1].time - place.service
        rate, until = _on_arrival(leg, place, arrival, curve[k].slope, bend)
        until = min(until, arriving.end, latest)
        slope = rate
        if p != q:
            slope = (rate + leg.hourly + leg.drag * arriving.cube) * leaving.speed * arriving.pace
            slope -= leg.hourly + leg.drag * leaving.cube
        if slope != last_slope:
            set_point(out[count], time, value, slope)
            count, last_slope = count + 1, slope
        hours = max(0.0, until - arrival) * arriving.speed * leaving.pace
        if time + hours > leaving.end:
            hours = leaving.end - time
            arrival = min(until, arrival + hours * leaving.speed * arriving.pace)
            time, value, p = leaving.end, value + slope * hours, p + 1
            continue
        time, value, arrival = time + hours, value + slope * hours, until
        if until >= latest:
            set_point(out[count], time, value, 0.0)
            return count + 1
        q += until >= arriving.end
        k += until >= bend


@inline
def _on_arrival(
    leg: Leg, place: Record, arrival: float, onward: float, bend: float
) -> tuple[float, float]:
    """What arriving an hour later would add, and until when that holds."""
    if arrival < place.open:
        return -leg.waiting, place.open
    if arrival < place.close:
        return onward, min(bend, place.close)
    return onward + leg.late, bend


@inline
def lowest(curve: Records, size: int) -> tuple[float, float]:
    """The least value, and the first time that has it. Infinite for an empty curve."""
    value, time = np.inf, np.inf
    for k in range(size):
        if curve[k].value * (1 + 1e-12) < value:
            value, time = curve[k].value, curve[k].time
    return value, time
