"""Keeping curves short, by dropping their flattest bends."""

from coldchain_vrp.kernels.curves import Curve, Point, set_point
from coldchain_vrp.kernels.jit import inline, inner
from coldchain_vrp.strategies.search.params import TIMING

_STRAIGHT = 1e-12
"""A bend of no more than this is always dropped, so that thinning ends even on a straight line."""


@inline
def copy_thinned(curve: Curve, size: int, out: Curve) -> int:
    """Copy a curve to `out`, thinned if it would not fit. Returns its new size.

    That can only make the search miss a route's best departure a little: the last point, which
    decides feasibility, stays, and costs come from driving the route.
    """
    if size > len(out):
        size = _thin(curve, size, len(out))
    for k in range(size):
        out[k] = curve[k]
    return size


@inner
def _thin(curve: Curve, size: int, most: int) -> int:
    """Drop points in place, in passes, until at most `most` are left."""
    total = 0.0
    for k in range(1, size - 1):
        total += _bend(curve[k - 1], curve[k], curve[k + 1])
    # Were bends spread evenly, half their mean times the share of points to drop would just do.
    max_bend = _STRAIGHT + total / size * min(1.0, (size - most) / most) / 2
    while size > most:
        count = 1
        for k in range(1, size):
            point, last = curve[k], curve[count - 1]
            must_stay = k == size - 1 or size - k + count <= most
            if must_stay or _bend(last, point, curve[k + 1]) > max_bend:
                span = point.time - last.time
                last.slope = (point.value - last.value) / span if span > 0 else 0.0
                set_point(curve[count], point.time, point.value, 0.0)
                count += 1
        size, max_bend = count, TIMING.thinning_growth * max_bend
    return size


@inline
def _bend(before: Point, point: Point, after: Point) -> float:
    """How far a point lies from the line between its neighbours."""
    span = after.time - before.time
    if span <= 0:
        return 0.0
    line = before.value + (after.value - before.value) * (point.time - before.time) / span
    return abs(point.value - line)
