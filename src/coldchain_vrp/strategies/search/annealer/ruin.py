"""Take strings of customers out of neighbouring routes (Christiaens and Vanden Berghe, 2020)."""

from coldchain_vrp.kernels.jit import inline, inner, wide
from coldchain_vrp.strategies.search.annealer.routes import evict, head_of, refresh_or_empty
from coldchain_vrp.strategies.search.annealer.state import NOWHERE, STRETCH, Chain, below, uniform

_LONGEST_WHOLE = 30  # Rebuilding a longer route from nothing is slow, and hopeless.
_WHOLE = 0.02  # The chance of emptying the first route.
_LONGEST = 10.0
_SPLIT = 0.1  # The chance that a spared run ends at each further stop.
_WINDOW = 12  # Seeds come from a window that sweeps the day, so their routes are still in cache.


@inner
def ruin(chain: Chain) -> tuple[int, int]:
    """Make some customers pending. Returns the nodes before the first two gaps, or NOWHERE."""
    tally, tuning, near = chain.tally, chain.guide.tuning, chain.guide.near
    lenient = tally.lenient > 0 or tally.overloaded > 0
    tally.pending, tally.stretch = tally.unserved, STRETCH if lenient else 1.0
    for k in range(tally.unserved):
        chain.pending[k] = chain.unserved[k]
    longest = min(_LONGEST, max(3.0, tally.members / max(1, tally.routes)))
    strings = 1 + int(uniform(tally) * max(2.0, 4 * tuning.removed / (1 + longest) - 1))
    tally.cursor = (tally.cursor + 1) % tally.members
    seed = chain.members[(tally.cursor + below(tally, _WINDOW)) % tally.members]
    if tally.unserved and uniform(tally) < 0.5:
        seed = chain.unserved[below(tally, wide(tally.unserved))]
    first, second = wide(NOWHERE), wide(NOWHERE)
    for k in range(-1, near.shape[1]):
        customer = near[seed, k] if k >= 0 else seed
        route = wide(chain.work.nodes[customer].route)
        if route == NOWHERE or chain.work.routes[route].touched:
            continue
        size = chain.work.routes[route].size
        length = 1 + int(uniform(tally) * min(size, longest))
        if first == NOWHERE and size <= _LONGEST_WHOLE and uniform(tally) < _WHOLE:
            length = size
        gap = _cut(chain, customer, route, min(length, size))
        refresh_or_empty(chain, route)
        if first == NOWHERE:
            first = gap
        elif second == NOWHERE:
            second = gap
        if tally.touched >= strings:
            break
    return first, second


@inline
def _cut(chain: Chain, customer: int, route: int, length: int) -> int:
    """Evict `length` stops around a customer, at times sparing a run in their midst."""
    tally, nodes, size = chain.tally, chain.work.nodes, chain.work.routes[route].size
    spared = 0
    if 1 < length < size and uniform(tally) < 0.5:
        spared = 1
        while length + spared < size and uniform(tally) >= _SPLIT:
            spared += 1
    position, index = 0, head_of(chain, route)
    while nodes[index].next != customer:
        position, index = position + 1, wide(nodes[index].next)
    span = length + spared
    lowest, highest = max(0, position - span + 1), min(position, size - span)
    for _ in range(position - lowest - below(tally, highest - lowest + 1)):
        index = wide(nodes[index].prev)
    gap, spare_from = index, 1 + below(tally, length - 1)
    for k in range(span):
        if spare_from <= k < spare_from + spared:
            index = wide(nodes[index].next)
        else:
            evict(chain, wide(nodes[index].next))
    return gap
