"""Dominance between curves.

A truck may not wait, so each time of leaving is a state of its own. A new label gives up the times,
at either end of its span, at which an older one does as well. It is dropped when none is left.
"""

import numpy as np

from coldchain_vrp.kernels.jit import Record, inline
from coldchain_vrp.strategies.branch_price.labelling.bits import NONE, ONE, Word, price_of
from coldchain_vrp.strategies.branch_price.labelling.spans import extremes, unbeaten
from coldchain_vrp.strategies.branch_price.labelling.state import (
    EXACT,
    PAD,
    QUICK,
    Graph,
    Memory,
    Store,
    Tolls,
)


@inline
def among_rivals(
    graph: Graph, memory: Memory, tolls: Tolls, store: Store, first: float, last: float
) -> tuple[float, float, int]:
    """What the older labels at its place leave of the new label's span, and how many may beat it.

    A heavier label must also be carried from the depot, so `carriage` counts against it.
    """
    tally = store.tally[0]
    label = store.labels[tally.labels]
    curve, place = store.points[label.start : label.end], label.place
    carriage = graph.carriage[place]
    price = label.price + carriage * label.load + tally.tie
    low, high = extremes(curve, first, last)
    count, top, load = 0, store.kept[place], label.load * (1 + 1e-14)
    if tally.mode == QUICK:
        beaten = top > 0 and store.rivals[place, top - 1].least <= low + price
        return (np.inf if beaten else first), last, count
    exact, high = tally.mode == EXACT, high + price
    free = ~(label.memory | _out_of_reach(graph, memory, label, last)) if exact else NONE
    for k in range(top - 1, -1, -1):
        rival = store.rivals[place, k]
        tally.work += 0.002
        if rival.least > high:
            break
        apart = (rival.first > last) | (rival.last < first) | (rival.load > load)
        if apart | (rival.low > high) | (rival.memory & free != NONE):
            continue
        risk, tally.work = 0.0, tally.work + 0.003 + 0.0005 * len(tolls.price)
        for word in range(tolls.member.shape[1] if exact else 0):
            owed = store.odd[rival.label, word] & ~store.odd[tally.labels, word]
            risk += price_of(tolls.price, word, owed)
        if rival.low + risk > high:
            continue
        other = store.labels[rival.label]
        margin = price - other.price - carriage * other.load - risk
        first, last = unbeaten(store.points[other.start : other.end], curve, margin, first, last)
        tally.work += 0.03 + 0.004 * len(curve)
        if first > last:
            break
        store.contenders[count].label, store.contenders[count].margin = rival.label, margin
        count += 1
    return first, last, count


@inline
def twins(store: Store) -> int:
    """List as contenders the older labels with the new one's place and stops. Returns how many.

    They are compared by true cost: the dearer order of the same stops is in no best plan.
    """
    tally, labels = store.tally[0], store.labels
    label, count = labels[tally.labels], 0
    index = store.cells[_cell(store, label)]
    while index and count < len(store.contenders):
        other = labels[index]
        if other.key == label.key and other.place == label.place and other.stops == label.stops:
            stamp = -2 - label.parent
            mark_stops(store, label.parent, stamp)
            walk = other.parent
            while walk and store.marks[labels[walk].place] == stamp:
                walk = labels[walk].parent
            if not walk:
                store.contenders[count].label, store.contenders[count].margin = index, tally.tie
                count += 1
        index = other.chain
    return count


@inline
def among_contenders(store: Store, count: int, first: float, last: float) -> tuple[float, float]:
    """Go round the contenders until the span stops shrinking: each cut may let another one in."""
    label, k, idle = store.labels[store.tally[0].labels], 0, 0
    curve = store.points[label.start : label.end]
    while idle < count and first <= last:
        contender, width = store.contenders[k], last - first
        other = store.labels[contender.label]
        rival = store.points[other.start : other.end]
        first, last = unbeaten(rival, curve, contender.margin, first, last)
        idle = 1 if last - first < width - PAD else idle + 1
        k = k + 1 if k + 1 < count else 0
        store.tally[0].work += 0.01 + 0.004 * len(curve)
    return first, last


@inline
def enrol_rival(graph: Graph, memory: Memory, store: Store) -> None:
    """Let the new label dominate later ones at its place."""
    index = store.tally[0].labels
    label = store.labels[index]
    curve, top = store.points[label.start : label.end], store.kept[label.place]
    rival = store.rivals[label.place, top]
    rival.label, rival.load = index, label.load
    rival.first, rival.last = curve[0].time, curve[len(curve) - 1].time
    rival.memory = label.memory & ~_out_of_reach(graph, memory, label, rival.last)
    rival.low = label.low + graph.carriage[label.place] * label.load
    rival.least = min(rival.low, store.rivals[label.place, top - 1].least) if top else rival.low
    store.kept[label.place] += 1
    if top + 1 == store.rivals.shape[1]:
        store.tally[0].full = 1


@inline
def enrol_twin(store: Store) -> None:
    """Let the new label dominate later ones with the same stops."""
    index = store.tally[0].labels
    cell = _cell(store, store.labels[index])
    store.labels[index].chain, store.cells[cell] = store.cells[cell], index


@inline
def mark_stops(store: Store, index: int, stamp: int) -> None:
    """Write `stamp` in the marks of a label's stops."""
    while index:
        store.marks[store.labels[index].place] = stamp
        index = store.labels[index].parent


@inline
def _cell(store: Store, label: Record) -> int:
    return int((np.int64(label.key >> ONE) ^ label.place) % len(store.cells))


@inline
def _out_of_reach(graph: Graph, memory: Memory, label: Record, last: float) -> Word:
    """The neighbours that cannot come before a label anyway, for their weight or their time."""
    bits, place = NONE, label.place
    for k in range(memory.sizes[place]):
        other = memory.neighbours[place, k]
        if graph.soonest[place, other] > last or label.load + graph.weight[other] > graph.capacity:
            bits |= memory.bit[place, other]
    return bits
