"""Backward labelling over ng-routes (Baldacci, Mingozzi and Roberti 2011).

Label 0 is the arrival at the vehicle's end. Extensions are screened by scalar bounds and queued,
lightest or latest first. A curve is worked out only when its turn comes, and is kept only if some
of it passes the completion bounds and dominance. An extension to place 0 is a whole route.
"""

import numpy as np

from coldchain_vrp.kernels.curves import at_end, prepend, set_point
from coldchain_vrp.kernels.jit import inline, kernel, wide
from coldchain_vrp.kernels.legs import PricedLeg, departure_for, leg_of
from coldchain_vrp.kernels.reference import by_reference
from coldchain_vrp.kernels.rules import capacity, windows
from coldchain_vrp.strategies.branch_price.labelling import departures, dominance, tallies
from coldchain_vrp.strategies.branch_price.labelling.bits import extend_cuts, extend_memory
from coldchain_vrp.strategies.branch_price.labelling.completion import (
    block_of,
    completion_bound,
    layer_of,
)
from coldchain_vrp.strategies.branch_price.labelling.queue import drop_first, push
from coldchain_vrp.strategies.branch_price.labelling.spans import (
    BACKWARDS,
    FORWARDS,
    extremes,
    trim,
    undominated,
)
from coldchain_vrp.strategies.branch_price.labelling.store import ENUMERATE, Store
from coldchain_vrp.strategies.branch_price.labelling.subproblem import (
    CompletionBounds,
    Graph,
    Subproblem,
)
from coldchain_vrp.strategies.branch_price.params import LABEL_WORK, PRICING, TOLERANCE


@kernel
def advance(subproblem: Subproblem, arrays: Store, until: float) -> None:
    """Label until done, out of room, or `until` on the count of work. It can be called again."""
    problem, store = by_reference(subproblem), by_reference(arrays)
    sizes, progress = store.sizes, store.progress
    if not sizes.labels:  # On the first call, make label 0.
        sizes.points = store.labels[0].end = at_end(problem.graph.vehicle, store.points)
        sizes.labels = 1
        if problem.graph.rules.has_caps:
            departures.at_end(problem.graph, store)
    while progress.work < until and not progress.full:
        if sizes.expanded < sizes.labels:
            _queue_extensions(problem, store)
            sizes.expanded = max(sizes.expanded + 1, sizes.inherited)
            continue
        if not sizes.queued:
            progress.done = True
            return
        label = store.labels[sizes.labels]
        label.parent, label.place = store.queue[0].parent, store.queue[0].place
        sizes.queued -= 1
        drop_first(store.queue, sizes.queued)
        is_small = sizes.queued < LABEL_WORK.large_queue
        progress.work += LABEL_WORK.pop if is_small else LABEL_WORK.large_pop
        if not _extend(problem, store):
            continue
        first, last = _span_within_bounds(problem, store)
        arc = store.labels[label.parent].place, label.place
        is_in_doubt = store.goal.mode == ENUMERATE or not store.found.used_arcs[arc]
        if first <= last and is_in_doubt and store.goal.lead < np.inf:
            first, last = dominance.trim_by_bucket(problem, store, first, last, store.goal.lead)
        if first <= last:
            store.found.used_arcs[arc] = True
            if label.place == 0:
                _record_route(store, problem.graph.vehicle.rates.fixed)
            else:
                _keep_undominated(problem, store, first, last)


@inline
def _queue_extensions(problem: Subproblem, store: Store) -> None:
    """Queue the extensions of the next label that the floors and the rules do not rule out."""
    graph, by_load, by_time, sizes = problem.graph, problem.by_load, problem.by_time, store.sizes
    floors, places, index = graph.floors, graph.day.places, wide(sizes.expanded)
    label, enumerating = store.labels[index], store.goal.mode == ENUMERATE
    place, onward = wide(label.place), label.load - places[label.place].demand
    latest = windows.latest_arrival(store.points[label.end - 1].time, places[place])
    latest += TOLERANCE.time_pad
    if enumerating:
        dominance.mark_stops(store, index, index)
    store.progress.work += LABEL_WORK.arc * len(places)
    store.progress.full |= sizes.queued + len(places) >= len(store.queue)
    for origin in range(0 if store.progress.full else len(places)):
        cost = label.least + problem.arc_duals[place, origin] + floors.cost[place, origin]
        cost += floors.per_tonne[place, origin] * onward
        load, slack = capacity.extend(label.load, places[origin]), store.goal.threshold - cost
        layer = layer_of(by_load, load)
        if not (by_load.least[origin, layer] < slack and capacity.fits(load, graph.vehicle)):
            continue
        leave = latest - floors.hours[place, origin]
        if leave < windows.earliest_leave(graph.day, graph.vehicle, origin):
            continue
        if by_time.least[origin, block_of(by_time, load) + layer_of(by_time, leave)] >= slack:
            continue
        if label.memory & problem.ng.bit[place, origin] or store.stop_sets.marks[origin] == index:
            continue
        memory = extend_memory(problem.ng, label.memory, place, origin)
        if completion_bound(by_load, origin, layer, memory) >= slack:
            continue
        if enumerating:  # Fewest stops first, and then by true cost.
            priority = float(label.stops)
            cost = cost - label.dual_cost - problem.arc_duals[place, origin]
        elif graph.tracks_load:
            priority = np.floor(load * by_load.scale * PRICING.load_steps + 0.5)
        else:
            priority = -min(leave, windows.extend(places[origin].deadline, places[origin]))
        push(store.queue, sizes.queued, priority if origin else -np.inf, cost, index, origin)
        sizes.queued += 1


@inline
def _extend(problem: Subproblem, store: Store) -> bool:
    """Work out the new label from its place and parent. Returns whether any time is feasible."""
    graph, day, sizes = problem.graph, problem.graph.day, store.sizes
    label = store.labels[sizes.labels]
    parent = store.labels[label.parent]
    origin, destination = wide(label.place), wide(parent.place)
    curve = store.points[parent.start : parent.end]
    if sizes.points + len(curve) + graph.growth > len(store.points):
        store.progress.full = True
        return False
    load = tallies.load_of(graph, store, wide(label.parent))
    leg = leg_of(day, graph.vehicle, origin, destination, load)
    if graph.rules.has_tallies and not tallies.extend(graph, store, leg):
        return False
    place, start = day.places[destination], windows.earliest_leave(day, graph.vehicle, origin)
    if curve[0].time > windows.extend(place.open, place) + TOLERANCE.time:
        # The parent's curve starts late, and a truck cannot wait for it: it must not come sooner.
        start = max(start, departure_for(day.periods, leg, curve[0].time - place.service))
    size = prepend(day.periods, leg, place, curve, len(curve), start, store.points[sizes.points :])
    label.start, label.end = sizes.points, sizes.points + size
    label.load = capacity.extend(parent.load, day.places[origin]) if graph.tracks_load else 0.0
    label.stops, label.key = parent.stops + 1, parent.key ^ graph.keys[origin]
    label.memory = extend_memory(problem.ng, parent.memory, destination, origin)
    label.dual_cost = parent.dual_cost + problem.arc_duals[destination, origin]
    label.dual_cost += extend_cuts(
        problem.cuts, origin, store.cut_states, wide(label.parent), wide(sizes.labels)
    )
    store.progress.work += LABEL_WORK.point * size
    return size > 0 and _apply_rules(graph, store, leg)


@inline
def _apply_rules(graph: Graph, store: Store, leg: PricedLeg) -> bool:
    """Charge the new label for its pickup, and keep its departure. False if no time is left."""
    label, rules = store.labels[store.sizes.labels], graph.rules
    if rules.has_tallies:
        cost = tallies.pickup_cost(graph, store)
        for k in range(label.start, label.end):
            store.points[k].value += cost
        store.progress.work += LABEL_WORK.tally
    if rules.has_caps:
        store.progress.work += LABEL_WORK.departure_point * (label.end - label.start)
        return departures.extend(graph, store, leg) and departures.narrow(graph, store)
    return label.place > 0 or departures.narrow(graph, store)


@inline
def _span_within_bounds(problem: Subproblem, store: Store) -> tuple[float, float]:
    """The span in which the completion bounds let the new label become a route of interest."""
    label, by_load = store.labels[store.sizes.labels], problem.by_load
    curve, slack = store.points[label.start : label.end], store.goal.threshold - label.dual_cost
    first, last = curve[0].time, curve[len(curve) - 1].time
    low = extremes(curve, first, last)[0]
    label.least = low + label.dual_cost
    layer = layer_of(by_load, label.load)
    bound = completion_bound(by_load, wide(label.place), layer, label.memory)
    if low + bound >= slack:
        return np.inf, -np.inf
    if bound > -np.inf:
        level = store.scratch.level
        set_point(level[0], first, slack - bound, 0.0)
        set_point(level[1], last, slack - bound, 0.0)
        first, last = undominated(level, curve, 0.0, first, last)
    if problem.by_time.scale > 0 and first <= last:
        first = _scan_time_layers(problem.by_time, store, low, first, last, FORWARDS)
        if first <= last:
            last = _scan_time_layers(problem.by_time, store, low, first, last, BACKWARDS)
        store.progress.work += LABEL_WORK.time_bound
    return first, last


@inline
def _scan_time_layers(
    bounds: CompletionBounds, store: Store, low: float, first: float, last: float, direction: float
) -> float:
    """From one end of its span, the time at which the new label first passes the bounds by time.

    `low` is the least value of its curve. If it passes nowhere, the result is infinitely far on.
    """
    label = store.labels[store.sizes.labels]
    curve, slack = store.points[label.start : label.end], store.goal.threshold - label.dual_cost
    early, late, width = layer_of(bounds, first), layer_of(bounds, last), 1 / bounds.scale
    block = block_of(bounds, label.load)
    for k in range(late - early + 1):
        layer = early + k if direction > 0 else late - k
        limit = slack - completion_bound(bounds, wide(label.place), block + layer, label.memory)
        if low < limit:
            opens = min(last, max(first, bounds.offset + layer * width))
            closes = max(opens, min(last, bounds.offset + (layer + 1) * width))
            if extremes(curve, opens, closes)[0] < limit:
                return opens if direction > 0 else closes
    return direction * np.inf


@inline
def _record_route(store: Store, fixed_cost: float) -> None:
    """Note the new label as a route. Out of room, enumeration fails and pricing overwrites."""
    goal, sizes, progress = store.goal, store.sizes, store.progress
    label, routes = store.labels[sizes.labels], store.found.routes
    route = routes[sizes.routes % len(routes)]
    route.label, route.reduced_cost = label.parent, label.least
    route.cost = label.least - label.dual_cost + fixed_cost
    sizes.routes += 1
    progress.least = min(progress.least, label.least)
    if goal.threshold_ratio > 0:
        goal.threshold = min(goal.threshold, goal.threshold_ratio * progress.least)
    progress.full |= goal.mode == ENUMERATE and sizes.routes == len(routes)


@inline
def _keep_undominated(problem: Subproblem, store: Store, first: float, last: float) -> None:
    """Keep what dominance leaves of the new label's span, if anything."""
    sizes, enumerating = store.sizes, store.goal.mode == ENUMERATE
    if enumerating:
        first, last = dominance.trim_by_same_stops(problem.graph, store, first, last)
    else:
        first, last = dominance.trim_by_bucket(problem, store, first, last, -store.goal.tolerance)
    if first > last:
        return
    label = store.labels[sizes.labels]
    curve = store.points[label.start : label.end]
    label.least = extremes(curve, first, last)[0] + label.dual_cost
    label.end = label.start + trim(curve, first, last)
    if enumerating:
        dominance.add_to_stop_sets(store)
    else:
        dominance.add_to_bucket(problem, store)
    has_caps = problem.graph.rules.has_caps
    sizes.points = departures.keep(store, first, last) if has_caps else label.end
    sizes.labels += 1
    store.progress.full |= sizes.labels == len(store.labels)
