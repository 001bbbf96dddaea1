"""Put the pending customers back, each where it costs least."""

import numpy as np

from coldchain_vrp.kernels.curves import at_home, lowest, prepend
from coldchain_vrp.kernels.jit import Record, inline, inner, wide
from coldchain_vrp.kernels.legs import leg_of
from coldchain_vrp.strategies.search.annealer.routes import (
    added_cost,
    charge,
    head_of,
    may_open,
    open_route,
    put,
    rebate,
    refresh,
    refresh_or_empty,
    set_vehicle,
    take,
)
from coldchain_vrp.strategies.search.annealer.screening import screen
from coldchain_vrp.strategies.search.annealer.state import (
    DOUBT,
    INTRICATE,
    NOWHERE,
    Chain,
    below,
)
from coldchain_vrp.strategies.search.annealer.timing import keep

_SORTED = 100  # More pending customers than this stay in their order: the sort is quadratic.


@inline
def recreate(chain: Chain, allowed: float) -> None:
    """Leave pending those who fit nowhere, or only by adding more than `allowed` to the plan.

    Once a plan has served everyone, give up at the first of them.
    """
    tally, pending = chain.tally, chain.pending
    if tally.pending <= _SORTED and not tally.loading:
        _sort_pending(chain)
    for k in range(tally.pending - 1, -1, -1):
        customer = pending[k]
        tally.pending -= 1
        pending[k] = pending[tally.pending]
        if not _insert(chain, customer, allowed - added_cost(chain)):
            pending[tally.pending] = customer
            tally.pending += 1
            if not tally.unserved:
                return


@inline
def _sort_pending(chain: Chain) -> None:
    """Shuffle, then sort by one of the guide's ranks. The last is put back first."""
    pending, ranks = chain.pending, chain.guide.ranks
    for k in range(1, chain.tally.pending):
        other = below(chain.tally, k + 1)
        pending[k], pending[other] = pending[other], pending[k]
    rank = ranks[below(chain.tally, len(ranks))]
    for k in range(1, chain.tally.pending):
        while k > 0 and rank[pending[k - 1]] > rank[pending[k]]:
            pending[k - 1], pending[k] = pending[k], pending[k - 1]
            k -= 1


@inner
def _insert(chain: Chain, customer: int, limit: float) -> bool:
    tally, own, demand = chain.tally, wide(NOWHERE), chain.day.places[customer].demand
    for vehicle in range(len(chain.day.fleet)):
        alone = chain.guide.alone[customer, vehicle] - rebate(chain, vehicle, demand)
        if alone < limit and may_open(chain, vehicle):
            own, limit = vehicle, alone
    # Look everywhere before opening a route; but under a rebate that is too often the choice.
    widen = limit == np.inf or (own != NOWHERE and not tally.rebate)
    screen(chain, customer, limit + tally.error, widen)
    chosen = _choose(chain, customer, limit)
    if chosen == NOWHERE and own == NOWHERE:
        return False
    candidate = chain.candidates[chosen]
    after = head_of(chain, open_route(chain, own)) if chosen == NOWHERE else wide(candidate.after)
    route = wide(chain.work.nodes[after].route)
    before = charge(chain, chain.work.routes[route])
    set_vehicle(chain, route, own if chosen == NOWHERE else wide(candidate.vehicle))
    put(chain, customer, after)
    if not refresh(chain, route):
        take(chain, customer)  # Rounding made the screening and the timing disagree.
        refresh_or_empty(chain, route)
        return False
    if chosen != NOWHERE:
        error = charge(chain, chain.work.routes[route]) - before - candidate.estimate
        tally.error += 0.002 * (abs(error) - tally.error)
    return True


@inline
def _choose(chain: Chain, customer: int, limit: float) -> int:
    """The best candidate, or NOWHERE if none is under the limit. Close calls are priced exactly."""
    candidates, found = chain.candidates, chain.tally.found
    if found == 0:
        return NOWHERE
    doubt = DOUBT * chain.tally.error
    rival = min(limit, candidates[1].estimate) if found > 1 else limit
    if chain.guide.tuning.timeless or candidates[0].estimate + doubt < rival:
        return 0
    chosen = NOWHERE
    for k in range(found):
        if candidates[k].estimate >= limit + chain.tally.error:
            break
        added, route = candidates[k].estimate, chain.work.nodes[candidates[k].after].route
        if chain.work.routes[route].points < INTRICATE:
            added = _try(chain, customer, candidates[k]) + candidates[k].fine
        if added < limit:
            chosen, limit = k, added
    return chosen


@inner
def _try(chain: Chain, customer: int, candidate: Record) -> float:
    """What a candidate adds to the cost. The curve after it is reused, unless the truck changes."""
    day, nodes, curves = chain.day, chain.work.nodes, chain.work.curves
    slot, rates = chain.work.routes[nodes[candidate.after].route], day.fleet[candidate.vehicle]
    index = wide(candidate.after if candidate.vehicle == slot.vehicle else slot.last)
    destination, load, out = wide(nodes[index].next), nodes[index].load, chain.scratch[1]
    curve, size = curves[destination], wide(nodes[destination].points)
    spare = curves[customer]  # Free, since the customer is on no route.
    nodes[customer].redrawn = 1
    if destination == 0:
        curve, size = spare, at_home(day.places, spare)
    while True:
        inserting = index == candidate.after and destination != customer
        origin = customer if inserting else wide(nodes[index].place)
        leg, place = leg_of(day, rates, origin, destination, load), day.places[origin]
        size = prepend(day.periods, leg, day.places[destination], curve, size, place.earliest, out)
        if origin == 0 or size == 0:
            return float(rates.fixed + lowest(out, size)[0] - slot.cost)
        curve, size = spare, keep(out, size, spare)
        destination, load = origin, load + place.demand
        if not inserting:
            index = wide(nodes[index].prev)
