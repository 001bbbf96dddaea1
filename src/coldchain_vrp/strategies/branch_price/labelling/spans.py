"""Parts of curves. A span is a first and a last time, and is empty if the first is the later."""

import numpy as np

from coldchain_vrp.kernels.curves import Curve, Point, set_point
from coldchain_vrp.kernels.jit import inline, inner
from coldchain_vrp.strategies.branch_price.params import TOLERANCE

FORWARDS, BACKWARDS = 1.0, -1.0
"""The directions in which a span is scanned."""


@inline
def piece_at(curve: Curve, time: float) -> int:
    """The point from which the curve runs straight to `time`."""
    k = 0
    while k < len(curve) - 2 and curve[k + 1].time <= time:
        k += 1
    return k


@inline
def value_at(point: Point, time: float) -> float:
    return point.value + point.slope * (time - point.time)


@inner
def extremes(curve: Curve, first: float, last: float) -> tuple[float, float]:
    """The least and the greatest value in a span."""
    k = piece_at(curve, first)
    low = high = value_at(curve[k], first)
    while k < len(curve) - 2 and curve[k + 1].time < last:
        k += 1
        low, high = min(low, curve[k].value), max(high, curve[k].value)
    end = value_at(curve[k], last)
    return min(low, end), max(high, end)


@inner
def undominated(
    other: Curve, curve: Curve, margin: float, first: float, last: float
) -> tuple[float, float]:
    """The span, less the part at each end where `other` is at most `curve + margin`."""
    opens, closes = other[0].time, other[len(other) - 1].time
    if opens - TOLERANCE.time <= first <= closes:
        until = _dominated_until(other, curve, margin, first, min(last, closes), FORWARDS)
        if until >= last - TOLERANCE.time:
            return np.inf, -np.inf
        first = max(first, until)
    if opens <= last <= closes + TOLERANCE.time:
        until = _dominated_until(other, curve, margin, last, max(first, opens), BACKWARDS)
        if until <= first + TOLERANCE.time:
            return np.inf, -np.inf
        last = min(last, until)
    return first, last


@inline
def _dominated_until(
    other: Curve, curve: Curve, margin: float, time: float, end: float, direction: float
) -> float:
    """How far from `time` towards `end` the other curve stays at most `curve + margin`.

    If it is higher from the outset, the result is infinitely far in the opposite direction.
    """
    i, k = piece_at(other, time), piece_at(curve, time)
    slack = value_at(curve[k], time) + margin - value_at(other[i], time)
    if slack < 0:
        return -direction * np.inf
    ahead, step = int(direction > 0), int(direction)
    time, end = time * direction, end * direction  # Time now rises in either direction.
    while True:
        other_bend, bend = other[i + ahead].time * direction, curve[k + ahead].time * direction
        until, closing = min(other_bend, bend, end), (other[i].slope - curve[k].slope) * direction
        if closing > 0 and closing * (until - time) > slack:
            return (time + slack / closing) * direction
        if until >= end:
            return end * direction
        time, slack = until, slack - closing * (until - time)
        i += step * (other_bend <= until)
        k += step * (bend <= until)


@inline
def trim(curve: Curve, first: float, last: float) -> int:
    """Cut a curve down to a span, in place. Returns its new size."""
    first = max(first - TOLERANCE.time_pad, curve[0].time)
    last = min(last + TOLERANCE.time_pad, curve[len(curve) - 1].time)
    k, size = piece_at(curve, first), 1
    set_point(curve[0], first, value_at(curve[k], first), curve[k].slope)
    while k < len(curve) - 2 and curve[k + 1].time < last:
        k += 1
        set_point(curve[size], curve[k].time, curve[k].value, curve[k].slope)
        size += 1
    set_point(curve[size], last, value_at(curve[size - 1], last), 0.0)
    return size + 1
