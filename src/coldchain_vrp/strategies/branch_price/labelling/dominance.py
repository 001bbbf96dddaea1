"""Dominance between labels, whose costs are curves over the time of leaving.

A truck may not wait of its own accord, so each time of leaving is a state of its own. The new label
gives up the times, at either end of its span, at which an older one does as well. It is dropped
when none is left.
"""

import numpy as np

from coldchain_vrp.kernels.jit import inline, inner, wide
from coldchain_vrp.kernels.records import Word
from coldchain_vrp.kernels.rules import capacity
from coldchain_vrp.strategies.branch_price.labelling import departures, tallies
from coldchain_vrp.strategies.branch_price.labelling.bits import EMPTY, ONE, penalty_of
from coldchain_vrp.strategies.branch_price.labelling.spans import extremes, undominated
from coldchain_vrp.strategies.branch_price.labelling.store import (
    EXACT,
    SCALAR_HEURISTIC,
    Label,
    Store,
)
from coldchain_vrp.strategies.branch_price.labelling.subproblem import Graph, Subproblem
from coldchain_vrp.strategies.branch_price.params import LABEL_WORK, TOLERANCE


@inner
def trim_by_bucket(
    problem: Subproblem, store: Store, first: float, last: float, lead: float
) -> tuple[float, float]:
    """The new label's span, less the ends at which one in its bucket is cheaper by `lead`."""
    width = last - first
    first, last, count = _scan_bucket(problem, store, first, last, lead)
    count = count if last - first < width else 0
    return _trim_by_candidates(problem.graph, store, count, first, last)


@inline
def trim_by_same_stops(
    graph: Graph, store: Store, first: float, last: float
) -> tuple[float, float]:
    """The new label's span, less the ends at which another order of its stops is as cheap."""
    return _trim_by_candidates(graph, store, _list_same_stops(graph, store, last), first, last)


@inline
def _scan_bucket(
    problem: Subproblem, store: Store, first: float, last: float, lead: float
) -> tuple[float, float, int]:
    """What one pass over the bucket leaves of the new label's span, and how many candidates.

    Each label is charged the floor on bringing its load from the start, which lets a lighter one
    dominate even where it is a little dearer so far.
    """
    label, progress, cuts = store.labels[store.sizes.labels], store.progress, problem.cuts
    curve, place, load = store.points[label.start : label.end], label.place, label.load
    per_tonne = problem.graph.floors.per_tonne_from_start[place]
    offset = label.dual_cost + per_tonne * load - lead
    low, high = extremes(curve, first, last)
    count, entries, size = 0, store.buckets.entries, store.buckets.sizes[place]
    if store.goal.mode == SCALAR_HEURISTIC:
        dominated = size > 0 and entries[place, size - 1].least_so_far <= low + offset
        return (np.inf if dominated else first), last, count
    exact, high = store.goal.mode >= EXACT, high + offset
    may_precede = ~(label.memory | _unreachable(problem, label, last)) if exact else EMPTY
    for k in range(size - 1, -1, -1):
        entry = entries[place, k]
        progress.work += LABEL_WORK.bucket_entry
        if entry.least_so_far > high:
            break
        # `|` in place of `or` spares branches that the processor cannot predict.
        disjoint = (entry.first > last) | (entry.last < first)
        heavier = not capacity.dominates(entry.load, load)
        if disjoint | heavier | (entry.least > high) | (entry.memory & may_precede != EMPTY):
            continue
        progress.work += LABEL_WORK.cut_states + LABEL_WORK.cut * len(cuts.penalty)
        penalty = 0.0  # What the cuts may yet charge the older label, and not the new one.
        for word in range(cuts.member.shape[1] if exact else 0):
            ahead = (
                store.cut_states[entry.label, word] & ~store.cut_states[store.sizes.labels, word]
            )
            penalty += penalty_of(cuts.penalty, word, ahead)
        penalty += _handicap(problem.graph, store, wide(entry.label), last)
        if entry.least + penalty > high:
            continue
        other = store.labels[entry.label]
        margin = offset - other.dual_cost - per_tonne * other.load - penalty
        width = last - first
        first, last = _trim_by(problem.graph, store, wide(entry.label), margin, first, last)
        progress.work += LABEL_WORK.comparison + LABEL_WORK.compared_point * len(curve)
        if first > last:
            break
        if last - first < width:
            high = extremes(curve, first, last)[1] + offset
        candidate = store.scratch.candidates[count]
        candidate.label, candidate.margin = entry.label, margin
        count += 1
    return first, last, count


@inline
def _list_same_stops(graph: Graph, store: Store, last: float) -> int:
    """List as candidates the older labels with the new one's place and stops. Returns how many.

    They are compared by true cost: the dearer order of the same stops is in no best plan.
    """
    labels, candidates = store.labels, store.scratch.candidates
    label, count = labels[store.sizes.labels], 0
    index = store.stop_sets.slots[_slot(store, label)]
    while index and count < len(candidates):
        other = labels[index]
        if other.key == label.key and other.place == label.place and other.stops == label.stops:
            stamp = -2 - label.parent  # -1 is no mark, and expanding a label stamps its index.
            mark_stops(store, wide(label.parent), stamp)
            rest = other.parent
            while rest and store.stop_sets.marks[labels[rest].place] == stamp:
                rest = labels[rest].parent
            margin = store.goal.tolerance - _handicap(graph, store, wide(index), last)
            if not rest and margin > -np.inf:
                candidates[count].label, candidates[count].margin = index, margin
                count += 1
        index = other.next_in_slot
    return count


@inline
def _trim_by_candidates(
    graph: Graph, store: Store, count: int, first: float, last: float
) -> tuple[float, float]:
    """Go round the candidates until the span stops shrinking: after a trim, another may apply."""
    label, k, unchanged = store.labels[store.sizes.labels], 0, 0
    curve = store.points[label.start : label.end]
    while unchanged < count and first <= last:
        candidate, width = store.scratch.candidates[k], last - first
        first, last = _trim_by(graph, store, wide(candidate.label), candidate.margin, first, last)
        unchanged = 1 if last - first < width - TOLERANCE.time_pad else unchanged + 1
        k = k + 1 if k + 1 < count else 0
        store.progress.work += LABEL_WORK.recomparison + LABEL_WORK.compared_point * len(curve)
    return first, last


@inline
def add_to_bucket(problem: Subproblem, store: Store) -> None:
    """Let the new label dominate later ones at its place."""
    label, entries = store.labels[store.sizes.labels], store.buckets.entries
    place, size = label.place, store.buckets.sizes[label.place]
    entry = entries[place, size]
    entry.label, entry.load = store.sizes.labels, label.load
    entry.first = store.points[label.start].time
    entry.last = store.points[label.end - 1].time
    entry.memory = label.memory & ~_unreachable(problem, label, entry.last)
    entry.least = label.least + problem.graph.floors.per_tonne_from_start[place] * label.load
    entry.least_so_far = min(entry.least, entries[place, size - 1].least_so_far if size else np.inf)
    store.buckets.sizes[place] += 1
    store.progress.full |= size + 1 == entries.shape[1]


@inline
def add_to_stop_sets(store: Store) -> None:
    """Let the new label dominate later ones with the same stops."""
    label, slots = store.labels[store.sizes.labels], store.stop_sets.slots
    slot = _slot(store, label)
    label.next_in_slot, slots[slot] = slots[slot], store.sizes.labels


@inline
def mark_stops(store: Store, index: int, stamp: int) -> None:
    """Write `stamp` in the marks of a label's stops."""
    while index:
        store.stop_sets.marks[store.labels[index].place] = stamp
        index = store.labels[index].parent


@inline
def _handicap(graph: Graph, store: Store, older: int, last: float) -> float:
    if not graph.rules.has_tallies:
        return 0.0
    store.progress.work += LABEL_WORK.handicap
    return tallies.handicap(graph, store, older, last)


@inline
def _trim_by(
    graph: Graph, store: Store, older: int, margin: float, first: float, last: float
) -> tuple[float, float]:
    """What an older label leaves of the new one's span, if it may be dearer by `margin`."""
    label, other, points = store.labels[store.sizes.labels], store.labels[older], store.points
    curve, other_curve = points[label.start : label.end], points[other.start : other.end]
    opens, closes = undominated(other_curve, curve, margin, first, last)
    if graph.rules.has_caps and closes - opens < last - first:
        curve = departures.curve_of(store, wide(store.sizes.labels))
        other_curve = departures.curve_of(store, older)
        first, last = undominated(other_curve, curve, TOLERANCE.time, first, last)
        return min(first, opens), max(last, closes)
    return opens, closes


@inline
def _slot(store: Store, label: Label) -> int:
    return (wide(label.key >> ONE) ^ label.place) % len(store.stop_sets.slots)


@inline
def _unreachable(problem: Subproblem, label: Label, last: float) -> Word:
    """The members of its ng-set that are too heavy or too late to come before a label."""
    graph, ng, place, bits = problem.graph, problem.ng, label.place, EMPTY
    for k in range(ng.sizes[place]):
        other = ng.members[place, k]
        load = capacity.extend(label.load, graph.day.places[other])
        is_late = graph.floors.leave_after[place, other] > last
        # With a branch here, numba 0.61 never finishes vectorising the loop for some processors.
        bits |= np.uint64(is_late | (not capacity.fits(load, graph.vehicle))) << np.uint64(k)
    return bits
