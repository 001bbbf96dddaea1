"""The annealing loop, and moving plans in and out of a chain.

A plan travels as a tour: for each route, -1 - its vehicle, then its stops.
"""

import math

import numpy as np

from coldchain_vrp.domain.matrix import Ints
from coldchain_vrp.kernels.jit import Record, inline, inner, kernel
from coldchain_vrp.strategies.search.annealer.recreate import recreate, refit
from coldchain_vrp.strategies.search.annealer.routes import (
    added_cost,
    head_of,
    open_route,
    perfect,
    put,
    refresh_or_empty,
)
from coldchain_vrp.strategies.search.annealer.ruin import ruin
from coldchain_vrp.strategies.search.annealer.shakes import shake
from coldchain_vrp.strategies.search.annealer.state import NOWHERE, Chain, Fleet, uniform


@kernel
def anneal(chain: Chain, tour: Ints, iterations: int, temperature: float) -> int:
    """Take up `tour` and the pending customers, if any; run the iterations; write the plan back.

    Returns the size of the tour written. Everything is one kernel so that it is compiled once.
    """
    tally = chain.tally
    if tally.loading:
        _load(chain, tour[: tally.loading - 1])
    for _ in range(iterations):
        _iterate(chain, temperature)
    return _store(chain, tour)


@inline
def _load(chain: Chain, tour: Ints) -> None:
    route, chain.tally.stretch = np.int64(NOWHERE), chain.guide.tuning.stretch
    for k in range(len(tour)):
        if tour[k] < 0:
            route = open_route(chain, -1 - tour[k])
            continue
        put(chain, tour[k], np.int64(chain.work.routes[route].last))
        if k + 1 == len(tour) or tour[k + 1] < 0:
            refresh_or_empty(chain, route)
    chain.tally.stretch = 1.0
    recreate(chain, np.bool_(True), np.inf)
    perfect(chain)
    _settle(chain, np.bool_(True))
    chain.tally.loading = 0
    _note_best(chain)


@inline
def _iterate(chain: Chain, temperature: float) -> None:
    tally, tuning, mixed = chain.tally, chain.guide.tuning, len(chain.day.fleet) > 1
    tally.pending = tally.unserved
    for k in range(tally.unserved):
        chain.pending[k] = chain.unserved[k]
    tally.stretch = 1.0 if tally.unserved else tuning.stretch
    allowed = -temperature * math.log(1 - uniform(tally))
    first, second = ruin(chain)
    if mixed and uniform(tally) < 0.5:
        refit(chain)
    accepted = shake(chain, first, second)
    if accepted:
        # Inserting seldom makes a plan cheaper, so one that is too dear is mostly dropped at once.
        hasty = not tally.unserved and uniform(tally) < tuning.hasty
        recreate(
            chain, tally.unserved > 0, allowed + tuning.margin * tally.slip if hasty else np.inf
        )
        if mixed and (tally.unserved or not tally.pending):
            refit(chain)
        accepted = _finish(chain, allowed) and _accept(chain, allowed)
    _settle(chain, accepted)
    _adjust_fine(tally, tuning)
    # Copying out a plan takes time in its length, so a long one is not copied at each gain.
    tally.since_best = min(tally.since_best + 1, tally.members)
    if tally.since_best * 200 >= tally.members:
        _note_best(chain)


@inline
def _finish(chain: Chain, allowed: float) -> bool:
    """Perfect the rough routes, unless the plan is as it was, or too dear for that to save it."""
    tally, rough, same = chain.tally, False, True
    for k in range(tally.touched):
        rough |= chain.work.routes[chain.touched[k]].rough > 0
    if not rough:
        return True
    for k in range(tally.touched):
        same = same and _unchanged(chain, np.int64(chain.touched[k]))
    before = added_cost(chain)
    hopeless = tally.pending or before > allowed + chain.guide.tuning.margin * tally.slip
    if not tally.unserved and (same or (hopeless and (tally.pending or uniform(tally) > 0.02))):
        return False
    perfect(chain)
    if not tally.pending:
        tally.slip += 0.01 * (abs(before - added_cost(chain)) - tally.slip)
    return True


@inline
def _unchanged(chain: Chain, route: int) -> bool:
    index = head_of(chain, route)
    while index != 0 and chain.work.nodes[index].next == chain.kept.nodes[index].next:
        index = np.int64(chain.work.nodes[index].next)
    return bool(index == 0 and chain.work.routes[route].vehicle == chain.kept.routes[route].vehicle)


@inline
def _accept(chain: Chain, allowed: float) -> bool:
    """Serving everyone comes first. Until then, those left out most often weigh the most."""
    tally = chain.tally
    if tally.unserved:
        weight = 0.0
        for k in range(tally.pending):
            weight += chain.absences[chain.pending[k]]
        for k in range(tally.unserved):
            weight -= chain.absences[chain.unserved[k]]
        for k in range(tally.pending):
            chain.absences[chain.pending[k]] += 1
        if weight != 0 or tally.pending != tally.unserved:
            return bool(weight < 0 or tally.pending < tally.unserved)
    elif tally.pending:
        return False
    return added_cost(chain) < allowed


@inline
def _adjust_fine(tally: Record, tuning: Record) -> None:
    """Keep the fine at a level at which the plan is within capacity a good part of the time."""
    tally.fine *= 1 + (tuning.rise if tally.overloaded else -tally.fall)
    tally.fine = min(max(tally.fine, 1e-3 * tuning.fine), 1e4 * tuning.fine)


@inner
def _settle(chain: Chain, accepted: bool) -> None:
    """Keep or undo what was done to the touched routes."""
    tally = chain.tally
    if accepted:
        tally.unserved = tally.pending
        for k in range(tally.pending):
            chain.unserved[k] = chain.pending[k]
    for k in range(tally.touched):
        route = chain.touched[k]
        work, kept = chain.work.routes[route], chain.kept.routes[route]
        work.touched = 0
        if accepted:
            tally.cost += work.cost - kept.cost
            tally.overloaded += (work.excess > 0) - (kept.excess > 0)
            tally.routes += (work.size > 0) - (kept.size > 0)
            _copy_route(chain.work, chain.kept, route, head_of(chain, route))
            if work.size and not (work.excess or tally.unserved or tally.loading):
                _remember(chain, route)
        else:
            _copy_route(chain.kept, chain.work, route, head_of(chain, route))
    source, target = (chain.work, chain.kept) if accepted else (chain.kept, chain.work)
    for vehicle in range(len(source.spare)):
        target.spare[vehicle] = source.spare[vehicle]
    for k in range(tally.unserved):
        target.nodes[chain.unserved[k]].route = NOWHERE
    tally.touched = 0


@inline
def _copy_route(source: Fleet, target: Fleet, route: int, index: int) -> None:
    target.routes[route] = source.routes[route]
    while index != 0:
        target.nodes[index] = source.nodes[index]
        for k in range(source.nodes[index].points):
            target.curves[index, k] = source.curves[index, k]
        index = np.int64(source.nodes[index].next)


@inline
def _remember(chain: Chain, route: int) -> None:
    """Put a route in the pool: a hash table that keeps the cheapest order of each set of stops."""
    slot, nodes = chain.work.routes[route], chain.work.nodes
    if slot.size > chain.column_stops.shape[1]:
        return
    key, index = _scrambled(np.int64(slot.vehicle) + len(nodes)), slot.last
    for _ in range(slot.size):
        key, index = key + _scrambled(np.int64(index)), nodes[index].prev
    row, score = key % np.uint64(len(chain.columns)), chain.tally.cost + chain.tally.elsewhere
    column = chain.columns[row]
    if column.key != key:
        if column.size and column.score <= score:
            return
        column.key, column.score, column.cost = key, score, np.inf
    column.score = min(column.score, score)
    if slot.cost < column.cost:
        column.cost, column.size, column.vehicle, index = (
            slot.cost,
            slot.size,
            slot.vehicle,
            slot.last,
        )
        for k in range(slot.size - 1, -1, -1):
            chain.column_stops[row, k], index = index, nodes[index].prev


@inline
def _scrambled(number: int) -> np.uint64:
    bits = np.uint64(number) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    return bits ^ (bits >> np.uint64(27))


@inline
def _note_best(chain: Chain) -> None:
    tally = chain.tally
    if not (tally.unserved or tally.overloaded) and tally.cost < tally.best_cost * (1 - 1e-11):
        tally.best_cost, tally.best_size, tally.since_best = (
            tally.cost,
            _store(chain, chain.best),
            0,
        )


@inner
def _store(chain: Chain, tour: Ints) -> int:
    size = 0
    for route in range(chain.tally.slots):
        slot = chain.kept.routes[route]
        if slot.size:
            tour[size], index = -1 - slot.vehicle, head_of(chain, route)
            for k in range(slot.size):
                index = np.int64(chain.kept.nodes[index].next)
                tour[size + 1 + k] = index
            size += slot.size + 1
    return size
