"""What outlasts an iteration: the kept plan, the best plan, and the pool of routes."""

import numpy as np

from coldchain_vrp.domain.matrix import Ints
from coldchain_vrp.kernels.jit import inline, inner, wide
from coldchain_vrp.strategies.search.annealer.routes import head_of
from coldchain_vrp.strategies.search.annealer.state import NOWHERE, Chain, Fleet


@inner
def settle(chain: Chain, accepted: bool) -> None:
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
        node = source.nodes[index]
        if node.redrawn or target.nodes[index].redrawn:
            node.redrawn = 0
            for k in range(node.points):
                target.curves[index, k] = source.curves[index, k]
        target.nodes[index] = node
        index = wide(node.next)


@inline
def _remember(chain: Chain, route: int) -> None:
    """Put a route in the pool: a hash table that keeps the cheapest order of each set of stops."""
    slot, nodes = chain.work.routes[route], chain.work.nodes
    if slot.size > chain.column_stops.shape[1]:
        return
    key, index = _scrambled(wide(slot.vehicle) + len(nodes)), slot.last
    for _ in range(slot.size):
        key, index = key + _scrambled(wide(index)), nodes[index].prev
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
def note_best(chain: Chain) -> None:
    """Copying out a plan takes time in its length, so a long one is not copied at each gain."""
    tally = chain.tally
    tally.since_best = min(tally.since_best + 1, tally.members)
    due = tally.loading or tally.since_best * 200 >= tally.members
    if (
        due
        and not (tally.unserved or tally.overloaded)
        and tally.cost < tally.best_cost * (1 - 1e-11)
    ):
        tally.best_cost, tally.best_size, tally.since_best = (
            tally.cost,
            store(chain, chain.best),
            0,
        )


@inner
def store(chain: Chain, tour: Ints) -> int:
    size = 0
    for route in range(chain.tally.slots):
        slot = chain.kept.routes[route]
        if slot.size:
            tour[size], index = -1 - slot.vehicle, head_of(chain, route)
            for k in range(slot.size):
                index = wide(chain.kept.nodes[index].next)
                tour[size + 1 + k] = index
            size += slot.size + 1
    return size
