"""What outlasts an iteration: the current solution, the best one, and the pool of routes."""

import numpy as np

from coldchain_vrp.domain.matrix import Ints
from coldchain_vrp.kernels.jit import inline, inner, wide
from coldchain_vrp.kernels.records import Records
from coldchain_vrp.strategies.search.annealer.routes import start_of
from coldchain_vrp.strategies.search.annealer.solution import END, NONE, Choice, Solution
from coldchain_vrp.strategies.search.annealer.state import State, with_rules
from coldchain_vrp.strategies.search.annealer.visits import show_choices
from coldchain_vrp.strategies.search.params import IMPROVEMENT, WORKER

_CANCELLING = 0.1
"""A running total that falls to this share of itself has lost digits, and is added up again."""


@inner
def commit_or_undo(state: State, accepted: bool) -> None:
    """Make the two solutions alike again: copy the touched routes from the one that stands."""
    sizes, totals, lists = state.sizes, state.totals, state.lists
    cost_before = totals.cost
    source, target = (state.trial, state.current) if accepted else (state.current, state.trial)
    if state.data.params.has_skips:
        _settle_skips(state, target, accepted)
    if accepted:
        sizes.absent = sizes.removed
        for k in range(sizes.removed):
            lists.absent[k] = lists.removed[k]
    for k in range(sizes.touched):
        route = lists.touched[k]
        new, old = state.trial.routes[route], state.current.routes[route]
        new.is_touched = False
        if accepted:
            totals.cost += new.cost - old.cost
            totals.overloaded += (new.excess > 0) - (old.excess > 0)
            totals.routes += (new.size > 0) - (old.size > 0)
            is_whole = not (sizes.absent or state.iteration.is_loading or state.day.has_choices)
            if new.size and is_whole and not new.excess:
                _add_to_pool(state, route)
        _copy_route(source, target, route, start_of(state, route))
        _copy_rules(state, source, target, route)
        if not accepted:
            show_choices(state, route)
    for vehicle in range(len(source.spare)):
        target.spare[vehicle] = source.spare[vehicle]
    for k in range(sizes.absent):
        target.nodes[lists.absent[k]].route = NONE
    sizes.touched = 0
    if totals.cost < _CANCELLING * cost_before:
        _add_up_cost(state)


@inner
def _add_up_cost(state: State) -> None:
    """Work out the current solution's cost afresh."""
    sizes, lists, cost = state.sizes, state.lists, 0.0
    for route in range(sizes.slots):
        cost += state.current.routes[route].cost
    for customer in lists.customers[: sizes.customers]:
        price = state.day.places[customer].skip_cost
        cost += price if state.current.nodes[customer].route == NONE and price < np.inf else 0.0
    state.totals.cost = cost


@with_rules()
def _settle_skips(state: State, target: Solution, accepted: bool) -> None:
    """Take the customers off the routes that are to be overwritten, as some may be on no other."""
    iteration, totals = state.iteration, state.totals
    if accepted:
        totals.cost += iteration.skip_cost
        totals.skipped += iteration.skipped
    iteration.skip_cost, iteration.skipped = 0.0, 0
    for k in range(state.sizes.touched):
        slot = target.routes[state.lists.touched[k]]
        index = slot.last
        for _ in range(slot.size):
            target.nodes[index].route, index = NONE, target.nodes[index].prev


@inline
def _copy_route(source: Solution, target: Solution, route: int, start: int) -> None:
    target.routes[route] = source.routes[route]
    index = start
    while index != END:
        node = source.nodes[index]
        if node.curve.is_changed or target.nodes[index].curve.is_changed:
            node.curve.is_changed = False
            for k in range(node.curve.size):
                target.curves[index, k] = source.curves[index, k]
        target.nodes[index] = node
        index = wide(node.next)


@with_rules()
def _copy_rules(state: State, source: Solution, target: Solution, route: int) -> None:
    """Copy what a route has only on a day with some rule."""
    for measure in range(source.sizes.shape[1]):
        target.sizes[route, measure] = source.sizes[route, measure]
    index = start_of(state, route) if state.day.has_caps or state.day.has_pickups else END
    while index != END:
        if len(source.spans):
            target.spans[index] = source.spans[index]
        if index < len(source.choices):
            target.choices[index] = source.choices[index]
        if len(source.pickups):
            target.pickups[index] = source.pickups[index]
            for column in range(source.peaks.shape[2]):
                for row in range(2):
                    target.peaks[index, row, column] = source.peaks[index, row, column]
        index = wide(source.nodes[index].next)


@inline
def _add_to_pool(state: State, route: int) -> None:
    """Keep the cheapest order of each set of stops. In a collision, the better plan's set wins."""
    slot, nodes, pool = state.trial.routes[route], state.trial.nodes, state.pool
    if slot.size > pool.stops.shape[1]:
        return
    key, node = _hash(wide(slot.vehicle) + len(nodes)), slot.last
    for _ in range(slot.size):
        key, node = key + _hash(wide(node)), nodes[node].prev
    row = wide(key % np.uint64(len(pool.entries)))
    entry, plan_cost = pool.entries[row], state.totals.cost + state.totals.cost_elsewhere
    if entry.key != key:
        if entry.size and entry.plan_cost <= plan_cost:
            return
        entry.key, entry.plan_cost, entry.cost = key, plan_cost, np.inf
    entry.plan_cost = min(entry.plan_cost, plan_cost)
    if slot.cost < entry.cost:
        entry.cost, entry.size, entry.vehicle, node = slot.cost, slot.size, slot.vehicle, slot.last
        for k in range(slot.size - 1, -1, -1):
            pool.stops[row, k], node = node, nodes[node].prev


@inline
def _hash(number: int) -> np.uint64:
    """The first rounds of SplitMix64. A sum of these stands for a set, in any order."""
    bits = np.uint64(number) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    return bits ^ (bits >> np.uint64(27))


@inline
def note_best(state: State) -> None:
    """Copy out the current solution if it is the best. A long one is not copied at every gain."""
    best, totals, customers = state.best, state.totals, state.sizes.customers
    best.age = min(best.age + 1, customers)
    is_due = state.iteration.is_loading or best.age * WORKER.best_copy_ratio >= customers
    is_feasible = not (state.sizes.absent or totals.overloaded)
    if is_due and is_feasible and totals.cost < best.cost * (1 - IMPROVEMENT):
        best.cost, best.age = totals.cost, 0
        best.size = write_tour(state, state.lists.best_tour, state.lists.best_choices)


@inner
def write_tour(state: State, tour: Ints, choices: Records[Choice]) -> int:
    """Write the current solution as a giant tour and its choices, and return its length."""
    size, current = 0, state.current
    for first in range(state.sizes.slots):
        slot, route = current.routes[first], first
        if slot.size == 0 or slot.earlier != NONE:
            continue
        tour[size], size = -1 - slot.vehicle, size + 1
        while route != NONE:
            node = start_of(state, route)
            for _ in range(current.routes[route].size):
                node = wide(current.nodes[node].next)
                tour[size], size = node, size + 1
                if len(choices):
                    choices[node] = current.choices[node]
            route = wide(current.routes[route].later)
    return size
