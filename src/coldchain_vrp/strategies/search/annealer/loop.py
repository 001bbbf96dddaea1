"""The annealing loop."""

import math

import numpy as np

from coldchain_vrp.domain.matrix import Ints
from coldchain_vrp.kernels.jit import Record, inline, inner, kernel, wide
from coldchain_vrp.kernels.reference import by_reference
from coldchain_vrp.strategies.search.annealer.records import note_best, settle, store
from coldchain_vrp.strategies.search.annealer.recreate import recreate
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
from coldchain_vrp.strategies.search.annealer.state import DOUBT, NOWHERE, STRETCH, Chain, uniform
from coldchain_vrp.strategies.search.annealer.vehicles import refit

_HASTY = 0.9  # How often a plan is dropped once it is too dear: inserting seldom saves anything.


@kernel
def anneal(state: Chain, tour: Ints, iterations: int, temperature: float) -> int:
    """Run the iterations, write the plan to `tour`, and return its size.

    If the chain is `loading`, the first iteration starts from `tour` and is always accepted. The
    loop is not cut into more functions because each level of calls compiles all below it again.
    """
    chain = by_reference(state)
    tally, tuning, mixed = chain.tally, chain.guide.tuning, len(chain.day.fleet) > 1
    for _ in range(iterations):
        allowed = np.inf if tally.loading else -temperature * math.log(1 - uniform(tally))
        if tally.loading:
            accepted = _take_up(chain, tour)
        else:
            first, second = ruin(chain)
            if mixed and uniform(tally) < 0.5:
                refit(chain)
            accepted = shake(chain, first, second)
        if accepted:
            hasty = not tally.unserved and uniform(tally) < _HASTY
            recreate(chain, allowed + DOUBT * tally.slip if hasty else np.inf)
            if mixed and (tally.unserved or not tally.pending):
                refit(chain)
            accepted = _finish(chain, allowed) and _accept(chain, allowed)
        settle(chain, accepted or tally.loading > 0)
        _adjust_fine(tally, tuning)
        note_best(chain)
        tally.loading = 0
    return store(chain, tour)


@inner
def _take_up(chain: Chain, tour: Ints) -> bool:
    """Build the routes of a tour. The pending customers count as unserved until they are placed."""
    tally, route, size = chain.tally, wide(NOWHERE), chain.tally.loading - 1
    tally.stretch = STRETCH
    for k in range(size):
        if tour[k] < 0:
            route = open_route(chain, -1 - tour[k])
            continue
        put(chain, tour[k], wide(chain.work.routes[route].last))
        if k + 1 == size or tour[k + 1] < 0:
            refresh_or_empty(chain, route)
    tally.unserved, tally.stretch = tally.pending, 1.0
    for k in range(tally.pending):
        chain.unserved[k] = chain.pending[k]
    return True


@inner
def _finish(chain: Chain, allowed: float) -> bool:
    """Perfect the rough routes, unless the plan is as it was, or too dear for that to save it."""
    tally, rough, same = chain.tally, False, True
    for k in range(tally.touched):
        rough |= chain.work.routes[chain.touched[k]].rough > 0
    if not rough:
        return True
    for k in range(tally.touched):
        same = same and _unchanged(chain, wide(chain.touched[k]))
    before = added_cost(chain)
    # Now and then a dear plan is perfected too, so that the slip stays known.
    hopeless = before > allowed + DOUBT * tally.slip
    if not tally.unserved and (same or tally.pending or (hopeless and uniform(tally) > 0.02)):
        return False
    perfect(chain)
    if not tally.pending:
        tally.slip += 0.01 * (abs(before - added_cost(chain)) - tally.slip)
    return True


@inline
def _unchanged(chain: Chain, route: int) -> bool:
    index = head_of(chain, route)
    while index != 0 and chain.work.nodes[index].next == chain.kept.nodes[index].next:
        index = wide(chain.work.nodes[index].next)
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
    """Keep the fine at a level at which a truck is overloaded a quarter of the time.

    While a customer is left out it is at its highest, so that the search turns to packing.
    """
    highest = 1e4 * tuning.fine
    tally.fine *= 1.002 if tally.overloaded else 1 - 0.0007 * tally.lenient
    tally.fine = highest if tally.unserved else min(max(tally.fine, 1e-3 * tuning.fine), highest)
