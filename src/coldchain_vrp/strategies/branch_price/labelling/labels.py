"""Backward labelling over ng-routes (Baldacci, Mingozzi and Roberti 2011).

Label 0 is the return to the depot. Extensions are screened by scalar bounds and queued, lightest or
latest first. A curve is worked out only when its turn comes, and stored only if it survives.
"""

import numpy as np

from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.kernels.curves import prepend, set_point
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.kernels.jit import Record, Records, inline, kernel
from coldchain_vrp.kernels.legs import leg_of
from coldchain_vrp.strategies.branch_price.labelling import dominance
from coldchain_vrp.strategies.branch_price.labelling.bits import carried, toll
from coldchain_vrp.strategies.branch_price.labelling.completion import layer_of, least_prefix
from coldchain_vrp.strategies.branch_price.labelling.queue import drop_first, push
from coldchain_vrp.strategies.branch_price.labelling.spans import (
    cut_to,
    departure_for,
    extremes,
    unbeaten,
)
from coldchain_vrp.strategies.branch_price.labelling.state import (
    ALL,
    PAD,
    TINY,
    Graph,
    Memory,
    Store,
    Table,
    Tolls,
)


@kernel
def advance(
    day: Day,
    graph: Graph,
    memory: Memory,
    arcs: Floats,
    tolls: Tolls,
    by_load: Table,
    by_time: Table,
    store: Store,
    until: float,
) -> None:
    """Label until done, out of room, or `until` on the count of work. It can be called again."""
    tally = store.tally[0]
    while tally.work < until and not tally.full:
        if tally.expanded < tally.labels:
            _queue_extensions(day.places, graph, memory, arcs, by_load, by_time, store)
            tally.expanded += 1
            continue
        if not tally.waiting:
            tally.done = 1
            return
        label = store.labels[tally.labels]
        label.parent, label.place = store.queue[0].parent, store.queue[0].place
        tally.waiting -= 1
        tally.work += 0.5 if tally.waiting < 100_000 else 1.5  # A large heap misses the cache.
        drop_first(store.queue, tally.waiting)
        if not _extend(day, graph, memory, arcs, tolls, store):
            continue
        first, last = _promising(by_load, by_time, store)
        if first <= last:
            store.used[store.labels[label.parent].place, label.place] = True
            if label.place == 0:
                _record(store, day.fleet[graph.vehicle].fixed)
            else:
                _settle(graph, memory, tolls, store, first, last)


@inline
def _queue_extensions(
    places: Records,
    graph: Graph,
    memory: Memory,
    arcs: Floats,
    by_load: Table,
    by_time: Table,
    store: Store,
) -> None:
    tally = store.tally[0]
    index = tally.expanded
    label = store.labels[index]
    place, onward = label.place, label.load - graph.weight[label.place]
    latest = store.points[label.end - 1].time - places[place].service
    latest = min(latest, places[place].deadline) + PAD
    if tally.mode == ALL:
        dominance.mark_stops(store, index, index)
    tally.work += 0.02 * len(places)
    tally.full |= tally.waiting + len(places) >= len(store.queue)
    for origin in range(0 if tally.full else len(places)):
        value = label.low + arcs[place, origin] + graph.floor[place, origin]
        value += graph.per_tonne[place, origin] * onward
        load, room = label.load + graph.weight[origin], tally.threshold - value
        layer = layer_of(by_load, load)
        if not by_load.best[origin, layer] < room or load > graph.capacity:
            continue
        leave = latest - graph.hours[place, origin]
        if (
            leave < places[origin].earliest
            or by_time.best[origin, layer_of(by_time, leave)] >= room
        ):
            continue
        if label.memory & memory.bit[place, origin] or store.marks[origin] == index:
            continue
        bits = carried(memory, label.memory, place, origin)
        if least_prefix(by_load.prefixes, origin, layer, bits) >= room:
            continue
        if tally.mode == ALL:
            order, value = float(label.stops), value - label.price - arcs[place, origin]
        elif graph.by_load:
            order = np.floor(load * by_load.rate * 1024 + 0.5)
        else:
            order = -min(leave, places[origin].deadline + places[origin].service)
        push(store.queue, tally.waiting, order if origin else -np.inf, value, index, origin)
        tally.waiting += 1


@inline
def _extend(
    day: Day, graph: Graph, memory: Memory, arcs: Floats, tolls: Tolls, store: Store
) -> bool:
    """Work out the new label from its place and parent. Returns whether it keeps the rules."""
    tally = store.tally[0]
    label = store.labels[tally.labels]
    parent, origin = store.labels[label.parent], label.place
    if tally.points + parent.end - parent.start + 2 * day.periods.shape[1] + 2 > len(store.points):
        tally.full = 1
        return False
    leg = leg_of(day, day.fleet[graph.vehicle], origin, parent.place, parent.load)
    place, curve = day.places[parent.place], store.points[parent.start : parent.end]
    start = day.places[origin].earliest
    if curve[0].time > place.open + place.service + TINY:
        start = max(start, departure_for(day.periods, leg, curve[0].time - place.service))
    out = store.points[tally.points :]
    label.start = tally.points
    label.end = label.start + prepend(day.periods, leg, place, curve, len(curve), start, out)
    label.load, label.stops = parent.load + graph.weight[origin], parent.stops + 1
    label.price = parent.price + arcs[parent.place, origin]
    label.price += toll(tolls, origin, store.odd, label.parent, tally.labels)
    label.memory = carried(memory, parent.memory, parent.place, origin)
    label.key = parent.key ^ graph.keys[origin]
    tally.work += 0.02 * (label.end - label.start)
    return bool(label.end > label.start)


@inline
def _promising(by_load: Table, by_time: Table, store: Store) -> tuple[float, float]:
    """The span in which the new label may yet become a route below the threshold."""
    tally = store.tally[0]
    label = store.labels[tally.labels]
    curve, room = store.points[label.start : label.end], tally.threshold - label.price
    first, last = curve[0].time, curve[len(curve) - 1].time
    low = extremes(curve, first, last)[0]
    label.low = low + label.price
    prefix = least_prefix(
        by_load.prefixes, label.place, layer_of(by_load, label.load), label.memory
    )
    if low + prefix >= room:
        return np.inf, -np.inf
    if prefix > -np.inf:
        ceiling = store.points[2:4]
        set_point(ceiling[0], first, room - prefix, 0.0)
        set_point(ceiling[1], last, room - prefix, 0.0)
        first, last = unbeaten(ceiling, curve, 0.0, first, last)
    if by_time.rate > 0 and first <= last:
        first = _first_of_use(by_time, label, curve, low, room, first, last, 1.0)
        if first <= last:
            last = _first_of_use(by_time, label, curve, low, room, first, last, -1.0)
        tally.work += 0.3
    return first, last


@inline
def _first_of_use(
    table: Table,
    label: Record,
    curve: Records,
    low: float,
    room: float,
    first: float,
    last: float,
    way: float,
) -> float:
    """Where the span's first layer of time with any promise begins; or where its last ends."""
    early, late, width = layer_of(table, first), layer_of(table, last), 1 / table.rate
    for k in range(late - early + 1):
        layer = early + k if way > 0 else late - k
        left = room - least_prefix(table.prefixes, label.place, layer, label.memory)
        if low < left:
            opens = min(last, max(first, table.origin + layer * width))
            closes = max(opens, min(last, table.origin + (layer + 1) * width))
            if extremes(curve, opens, closes)[0] < left:
                return opens if way > 0 else closes
    return way * np.inf


@inline
def _record(store: Store, fixed: float) -> None:
    """Note a whole route. Once there is no room, a full listing fails and any other goes round."""
    tally = store.tally[0]
    label, route = store.labels[tally.labels], store.found[tally.found % len(store.found)]
    route.label, route.reduced = label.parent, label.low
    route.cost = label.low - label.price + fixed
    tally.found += 1
    tally.least = min(tally.least, label.low)
    if tally.greed > 0:
        tally.threshold = min(tally.threshold, tally.greed * tally.least)
    tally.full |= tally.mode == ALL and tally.found == len(store.found)


@inline
def _settle(
    graph: Graph, memory: Memory, tolls: Tolls, store: Store, first: float, last: float
) -> None:
    """Keep what dominance leaves of the new label."""
    tally = store.tally[0]
    if tally.mode == ALL:
        count = dominance.twins(store)
    else:
        width = last - first
        first, last, count = dominance.among_rivals(graph, memory, tolls, store, first, last)
        count = count if last - first < width else 0
    first, last = dominance.among_contenders(store, count, first, last)
    if first > last:
        return
    label = store.labels[tally.labels]
    curve = store.points[label.start : label.end]
    label.low = extremes(curve, first, last)[0] + label.price
    label.end = label.start + cut_to(curve, first, last)
    if tally.mode == ALL:
        dominance.enrol_twin(store)
    else:
        dominance.enrol_rival(graph, memory, store)
    tally.points = label.end
    tally.labels += 1
    tally.full |= tally.labels == len(store.labels)
