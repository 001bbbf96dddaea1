"""Changes between ruin and recreate that inserting customers one by one would seldom make."""

import numpy as np

from coldchain_vrp.kernels.jit import Record, inline, inner, wide
from coldchain_vrp.kernels.legs import drive, leg_of
from coldchain_vrp.strategies.search.annealer.routes import (
    head_of,
    link,
    may_open,
    open_route,
    put,
    refresh,
    refresh_or_empty,
    relabel,
    take,
)
from coldchain_vrp.strategies.search.annealer.state import NOWHERE, Chain, below, uniform

_REVERSAL = 0.03
_EXCHANGE = 0.3
_BLIND_NEIGHBOURS = 10


@inner
def shake(chain: Chain, first: int, second: int) -> bool:
    """Perhaps make one change at the gaps after two nodes. False if the plan is then broken."""
    tuning, draw = chain.guide.tuning, uniform(chain.tally)
    vehicle = below(chain.tally, len(chain.day.fleet))
    opening = 0.5 if chain.tally.unserved else tuning.opening
    if draw < opening:
        if not may_open(chain, vehicle):
            return True
        if draw < opening / 2 or not _in_use(chain, first) or _at_an_end(chain, first):
            _walk(chain, vehicle)
            return True
        return _exchange_tails(chain, first, head_of(chain, open_route(chain, vehicle)))
    if draw > 1 - tuning.blind_insertion:
        return _insert_blindly(chain)
    if not _in_use(chain, first):
        return True
    if draw < opening + _REVERSAL:
        return _reverse(chain, first)
    if draw < opening + _REVERSAL + _EXCHANGE and _in_use(chain, second):
        return not _tails_fit(chain, first, second) or _exchange_tails(chain, first, second)
    return True


@inner
def _insert_blindly(chain: Chain) -> bool:
    """Put a pending customer beside a random neighbour, whatever the screening would say.

    Screening assumes that a route keeps its times. It so misses a position that pays only once the
    whole route moves to another part of the day.
    """
    tally, near = chain.tally, chain.guide.near
    if tally.pending == 0 or near.shape[1] == 0:
        return True
    k = below(tally, wide(tally.pending))
    customer = chain.pending[k]
    neighbour = near[customer, below(tally, min(_BLIND_NEIGHBOURS, near.shape[1]))]
    node = chain.work.nodes[neighbour]
    if node.route == NOWHERE:
        return True
    tally.pending -= 1
    chain.pending[k] = chain.pending[tally.pending]
    put(chain, customer, neighbour if uniform(tally) < 0.5 else wide(node.prev))
    return refresh(chain, wide(node.route))


@inline
def _in_use(chain: Chain, index: int) -> bool:
    route = NOWHERE if index == NOWHERE else chain.work.nodes[index].route
    return bool(route != NOWHERE and chain.work.routes[route].size > 0)


@inline
def _at_an_end(chain: Chain, index: int) -> bool:
    return bool(chain.work.nodes[index].place == 0 or chain.work.nodes[index].next == 0)


@inline
def _tails_fit(chain: Chain, first: int, second: int) -> bool:
    one, other = chain.work.nodes[first], chain.work.nodes[second]
    return _tail_fits(chain, one, other) and _tail_fits(chain, other, one)


@inline
def _tail_fits(chain: Chain, front: Record, back: Record) -> bool:
    day, slot = chain.day, chain.work.routes[front.route]
    rates = day.fleet[slot.vehicle]
    leg = leg_of(day, rates, front.place, back.next, back.load)
    arrival, _ = drive(day.periods, leg, front.early)
    load = slot.load - front.load + back.load
    return bool(load <= rates.capacity * chain.tally.stretch and arrival <= back.latest)


@inner
def _exchange_tails(chain: Chain, first: int, second: int) -> bool:
    one, other = chain.work.nodes[first], chain.work.nodes[second]
    routes, tail = (wide(one.route), wide(other.route)), wide(one.next)
    link(chain, first, wide(other.next))
    link(chain, second, tail)
    feasible = True
    for route in routes:
        relabel(chain, route)
        feasible &= refresh(chain, route)
    return feasible


@inner
def _reverse(chain: Chain, gap: int) -> bool:
    """Turn round the whole route, or a stretch that starts or ends at the gap."""
    nodes, route = chain.work.nodes, wide(chain.work.nodes[gap].route)
    before, end = head_of(chain, route), wide(chain.work.routes[route].last)
    if uniform(chain.tally) < 0.5 and not _at_an_end(chain, gap):
        other, passed = before, False
        for _ in range(below(chain.tally, chain.work.routes[route].size + 1)):
            other, passed = wide(nodes[other].next), passed or other == gap
        before, end = (gap, other) if passed else (other, gap)
    while before != end and nodes[before].next != end:
        moved = wide(nodes[before].next)
        take(chain, moved)
        put(chain, moved, end)
    return refresh(chain, route)


@inner
def _walk(chain: Chain, vehicle: int) -> None:
    """Open a route by walking from the depot through some pending customers.

    This also reaches customers who can be served only together, for want of a direct road.
    """
    day, tally, pending, rates = chain.day, chain.tally, chain.pending, chain.day.fleet[vehicle]
    wanted = 1 if uniform(tally) < 0.5 else 1 + below(tally, wide(tally.pending))
    here, time, load, walked, kept = 0, day.places[0].open, 0.0, 0, 0
    while kept < wanted:
        k, time = _step(chain, rates, here, time, load, tally.pending - walked)
        if k == NOWHERE:
            break
        walked, here = walked + 1, pending[k]
        pending[k], pending[tally.pending - walked] = pending[tally.pending - walked], here
        load += day.places[here].demand
        if drive(day.periods, leg_of(day, rates, here, 0, 0.0), time)[0] <= day.places[0].deadline:
            kept = walked
    if kept:
        route = open_route(chain, vehicle)
        for _ in range(kept):
            tally.pending -= 1
            put(chain, pending[tally.pending], wide(chain.work.routes[route].last))
        refresh_or_empty(chain, route)


@inline
def _step(
    chain: Chain, rates: Record, here: int, time: float, load: float, choices: int
) -> tuple[int, float]:
    """One of the first pending customers that can come next, likely a soon one, and its leave."""
    day, chosen, leave, least = chain.day, wide(NOWHERE), time, np.inf
    for k in range(choices):
        place = day.places[chain.pending[k]]
        arrival, _ = drive(day.periods, leg_of(day, rates, here, chain.pending[k], 0.0), time)
        start = max(arrival, place.open)
        score = (start - time + 1e-9 if here else 1.0) * uniform(chain.tally)
        if score < least and arrival <= place.deadline and load + place.demand <= rates.capacity:
            chosen, leave, least = k, start + place.service, score
    return chosen, leave
