"""The limits on a route's departure: releases, caps on elapsed time, and the close of its start.

A release or a cap says that the truck must not have left its start too soon. So where a class has
any, each label has a second curve over the time of leaving its place: the *earliest departure* that
its stops allow. A route may leave at the times that are not below that curve. A label dominates
only where its earliest departure is no later.
"""

import numpy as np

from coldchain_vrp.kernels.curves import Curve, prepend, set_point
from coldchain_vrp.kernels.jit import expanded, inline, inner, wide
from coldchain_vrp.kernels.legs import PricedLeg
from coldchain_vrp.kernels.rules import caps
from coldchain_vrp.strategies.branch_price.labelling.spans import extremes, trim
from coldchain_vrp.strategies.branch_price.labelling.store import Store
from coldchain_vrp.strategies.branch_price.labelling.subproblem import Graph


@expanded
def curve_of(store: Store, index: int) -> Curve:
    """A label's earliest departure. It covers all the times of its cost."""
    return store.points[store.tallies[index].start : store.tallies[index].end]


@inner
def at_end(graph: Graph, store: Store) -> None:
    """Write the curve of label 0, after its cost."""
    vehicle, level, tally = graph.vehicle, store.scratch.level, store.tallies[0]
    set_point(level[0], vehicle.open, vehicle.open, 0.0)
    set_point(level[1], vehicle.close, vehicle.open, 0.0)
    tally.start = store.sizes.points
    size = _at_least(level, -vehicle.max_hours, 1.0, store.points[tally.start :])
    store.sizes.points = tally.end = tally.start + size


@inner
def extend(graph: Graph, store: Store, leg: PricedLeg) -> bool:
    """Write the new label's curve after its cost. Returns whether there is room, and any time."""
    label, tally = store.labels[store.sizes.labels], store.tallies[store.sizes.labels]
    before, origin = curve_of(store, wide(label.parent)), wide(label.place)
    room = 2 * (len(before) + graph.growth)  # Each `_at_least` may double the points.
    if label.end + 3 * room > len(store.points):
        store.progress.full = True
        return False
    out, spare = store.points[label.end :], store.points[label.end + 2 * room :]
    # With nothing to pay on the way, `prepend` only carries a curve back over the leg.
    free = PricedLeg(leg.road, leg.km, 0.0, 0.0, 0.0, 0.0, 0.0)
    stop = graph.rules.free_places[store.labels[label.parent].place]
    first, last = store.points[label.start].time, store.points[label.end - 1].time
    size = prepend(graph.day.periods, free, stop, before, len(before), first, out)
    if size == 0:
        return False
    out[size - 1].time = max(out[size - 1].time, last)  # The two curves may round apart.
    place = graph.day.places[origin]
    size = _at_least(out[:size], place.release, 0.0, spare)
    hours = place.service + caps.cap_at(graph.day, graph.vehicle, origin)
    tally.start, tally.end = label.end, label.end + _at_least(spare[:size], -hours, 1.0, out)
    return True


@inner
def narrow(graph: Graph, store: Store) -> bool:
    """Trim the new label to the times that some departure allows. Returns whether any is left.

    At the start, those times may have gaps. So the cost there becomes the least over them.
    """
    label = store.labels[store.sizes.labels]
    curve = store.points[label.start : label.end]
    first, last = curve[0].time, curve[len(curve) - 1].time
    if label.place == 0:
        last = min(last, graph.vehicle.last_departure)
    if graph.rules.has_caps:
        earliest, hours = curve_of(store, wide(store.sizes.labels)), graph.rules.hours_from_start
        first, last, low = _allowed(earliest, hours[label.place], curve, first, last)
        if label.place == 0:
            set_point(curve[0], first, low, 0.0)
            set_point(curve[1], first, low, 0.0)
            label.end = label.start + 2
            return first <= last
    if first <= last:
        label.end = label.start + trim(curve, first, last)
    return first <= last


@inner
def keep(store: Store, first: float, last: float) -> int:
    """Trim the new label's curve to a span, and move it up to its cost. Returns where it ends."""
    label, tally = store.labels[store.sizes.labels], store.tallies[store.sizes.labels]
    curve = curve_of(store, wide(store.sizes.labels))
    tally.start, tally.end = label.end, label.end + trim(curve, first, last)
    for k in range(tally.end - tally.start):
        set_point(store.points[tally.start + k], curve[k].time, curve[k].value, curve[k].slope)
    return tally.end


@inner
def _at_least(curve: Curve, base: float, slope: float, out: Curve) -> int:
    """Write the higher of a curve and the line `base + slope * time`. Returns its size."""
    count, on_line = 0, False
    for k in range(len(curve) - 1):
        point, after = curve[k], curve[k + 1]
        here = point.value - (base + slope * point.time)
        there = after.value - (base + slope * after.time)
        if here >= 0:
            set_point(out[count], point.time, point.value, point.slope)
        else:
            set_point(out[count], point.time, base + slope * point.time, slope)
        count += not on_line
        on_line = there < 0
        if (here < 0) != on_line:
            time = _crossing(point.time, here, after.time, there)
            set_point(out[count], time, base + slope * time, slope if on_line else point.slope)
            count += 1
    end = curve[len(curve) - 1]
    set_point(out[count], end.time, max(end.value, base + slope * end.time), 0.0)
    return count + 1


@inline
def _allowed(
    earliest: Curve, hours: float, curve: Curve, first: float, last: float
) -> tuple[float, float, float]:
    """The first and last times of a span that are `hours` past `earliest`, and the least cost."""
    opens, closes, low = np.inf, -np.inf, np.inf
    for k in range(len(earliest) - 1):
        point, after = earliest[k], earliest[k + 1]
        here, there = point.time - hours - point.value, after.time - hours - after.value
        if here < 0 and there < 0:
            continue
        start = point.time if here >= 0 else _crossing(point.time, here, after.time, there)
        end = after.time if there >= 0 else _crossing(point.time, here, after.time, there)
        start, end = max(start, first), min(end, last)
        if start <= end:
            opens, closes, low = min(opens, start), end, min(low, extremes(curve, start, end)[0])
    return opens, closes, low


@inline
def _crossing(first: float, here: float, last: float, there: float) -> float:
    """When a line is 0, whose values at two times have opposite signs."""
    return min(last, first + (last - first) * here / (here - there))
