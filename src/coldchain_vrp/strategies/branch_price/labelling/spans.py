"""Parts of curves. A span is a pair of times, and is empty if the first is the later."""

import numpy as np

from coldchain_vrp.kernels.curves import set_point
from coldchain_vrp.kernels.jit import Record, Records, inline, inner
from coldchain_vrp.kernels.legs import Leg, period_at
from coldchain_vrp.strategies.branch_price.labelling.state import PAD, TINY


@inline
def piece_at(curve: Records, time: float) -> int:
    """The point from which the curve runs straight to `time`."""
    k = 0
    while k < len(curve) - 2 and curve[k + 1].time <= time:
        k += 1
    return k


@inline
def value_at(point: Record, time: float) -> float:
    return float(point.value + point.slope * (time - point.time))


@inner
def extremes(curve: Records, first: float, last: float) -> tuple[float, float]:
    """The least and the greatest value in a span."""
    k = piece_at(curve, first)
    low = high = value_at(curve[k], first)
    while k < len(curve) - 2 and curve[k + 1].time < last:
        k += 1
        low, high = min(low, curve[k].value), max(high, curve[k].value)
    end = value_at(curve[k], last)
    return min(low, end), max(high, end)


@inner
def unbeaten(
    rival: Records, curve: Records, margin: float, first: float, last: float
) -> tuple[float, float]:
    """The span, less the stretch at each end where `rival` is at most `curve + margin`."""
    opens, closes = rival[0].time, rival[len(rival) - 1].time
    if opens - TINY <= first <= closes:
        until = _beaten_until(rival, curve, margin, first, min(last, closes), 1.0)
        if until >= last - TINY:
            return np.inf, -np.inf
        first = max(first, until)
    if opens <= last <= closes + TINY:
        until = _beaten_until(rival, curve, margin, last, max(first, opens), -1.0)
        if until <= first + TINY:
            return np.inf, -np.inf
        last = min(last, until)
    return first, last


@inline
def _beaten_until(
    rival: Records, curve: Records, margin: float, time: float, end: float, way: float
) -> float:
    """How far from `time` towards `end` the rival stays lower. Infinitely behind if it is not."""
    i, k = piece_at(rival, time), piece_at(curve, time)
    lead = value_at(curve[k], time) + margin - value_at(rival[i], time)
    if lead < 0:
        return -way * np.inf
    ahead, step = int(way > 0), int(way)
    time, end = time * way, end * way
    while True:
        theirs, ours = rival[i + ahead].time * way, curve[k + ahead].time * way
        until, loss = min(theirs, ours, end), (rival[i].slope - curve[k].slope) * way
        if loss > 0 and loss * (until - time) > lead:
            return float((time + lead / loss) * way)
        if until >= end:
            return end * way
        time, lead = until, lead - loss * (until - time)
        i += step * (theirs <= until)
        k += step * (ours <= until)


@inline
def cut_to(curve: Records, first: float, last: float) -> int:
    """Cut a curve down to a span, in place. Returns its new size."""
    first, last = max(first - PAD, curve[0].time), min(last + PAD, curve[len(curve) - 1].time)
    k, size = piece_at(curve, first), 1
    set_point(curve[0], first, value_at(curve[k], first), curve[k].slope)
    while k < len(curve) - 2 and curve[k + 1].time < last:
        k += 1
        set_point(curve[size], curve[k].time, curve[k].value, curve[k].slope)
        size += 1
    set_point(curve[size], last, value_at(curve[size - 1], last), 0.0)
    return size + 1


@inline
def departure_for(periods: Records, leg: Leg, arrival: float) -> float:
    """When to start a leg so as to end it at `arrival`."""
    index, left = period_at(periods, leg.road, arrival), leg.km
    while index > 0:
        start = periods[leg.road, index - 1].end
        reach = (arrival - start) * periods[leg.road, index].speed
        if reach >= left:
            break
        arrival, left, index = start, left - reach, index - 1
    return float(arrival - left * periods[leg.road, index].pace)
