"""Put the pending customers back, each where it costs least."""

import numpy as np

from coldchain_vrp.kernels.curves import at_home, lowest, prepend
from coldchain_vrp.kernels.jit import Record, inline, inner
from coldchain_vrp.kernels.legs import leg_of
from coldchain_vrp.strategies.search.annealer.routes import (
    head_of,
    open_route,
    put,
    refresh,
    refresh_or_empty,
    set_vehicle,
    take,
)
from coldchain_vrp.strategies.search.annealer.screening import other_vehicle, screen
from coldchain_vrp.strategies.search.annealer.state import NOWHERE, Chain, below, uniform
from coldchain_vrp.strategies.search.annealer.timing import keep

_SORTED = 100  # More pending customers than this stay in their order: the sort is quadratic.


@inner
def recreate(chain: Chain, patient: bool) -> None:
    """Leave pending only those who fit nowhere. Unless `patient`, give up at the first of them."""
    tally, pending = chain.tally, chain.pending
    if tally.pending <= _SORTED:
        _sort_pending(chain)
    for k in range(tally.pending - 1, -1, -1):
        customer = pending[k]
        tally.pending -= 1
        pending[k] = pending[tally.pending]
        if not _insert(chain, customer):
            pending[tally.pending] = customer
            tally.pending += 1
            if not patient:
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


@inline
def _insert(chain: Chain, customer: int) -> bool:
    own, alone = np.int64(NOWHERE), np.inf
    for vehicle in range(len(chain.day.fleet)):
        if chain.work.spare[vehicle] and chain.guide.alone[customer, vehicle] < alone:
            own, alone = vehicle, chain.guide.alone[customer, vehicle]
    screen(chain, customer, alone)
    chosen = _choose(chain, customer, alone)
    if chosen != NOWHERE:
        after, vehicle = np.int64(chain.candidates[chosen].after), chain.candidates[chosen].vehicle
        set_vehicle(chain, np.int64(chain.work.nodes[after].route), np.int64(vehicle))
    elif own != NOWHERE:
        after = head_of(chain, open_route(chain, own))
    else:
        return False
    route = np.int64(chain.work.nodes[after].route)
    put(chain, customer, after)
    if refresh(chain, route):
        return True
    take(chain, customer)  # Rounding made the screening and the timing disagree.
    refresh_or_empty(chain, route)
    return False


@inline
def _choose(chain: Chain, customer: int, alone: float) -> int:
    """The best candidate, or NOWHERE if none beats a route of its own.

    Estimates tend to be low, so those above an exact cost already known are not tried.
    """
    if len(chain.candidates) == 1:
        return 0 if chain.tally.found else NOWHERE
    chosen, least = NOWHERE, alone
    for k in range(chain.tally.found):
        if chain.candidates[k].estimate >= least:
            break
        added = _try(chain, customer, chain.candidates[k])
        if added < least:
            chosen, least = k, added
    return chosen


@inline
def _try(chain: Chain, customer: int, candidate: Record) -> float:
    """What a candidate adds to the cost. The curve after it is reused, unless the truck changes."""
    day, nodes, curves = chain.day, chain.work.nodes, chain.work.curves
    slot, rates = chain.work.routes[nodes[candidate.after].route], day.fleet[candidate.vehicle]
    index = np.int64(candidate.after if candidate.vehicle == slot.vehicle else slot.last)
    destination, load, out = np.int64(nodes[index].next), nodes[index].load, chain.scratch[1]
    curve, size = curves[destination], np.int64(nodes[destination].points)
    spare = curves[customer]  # Free, since the customer is on no route.
    if destination == 0:
        curve, size = spare, at_home(day.places, spare)
    while True:
        inserting = index == candidate.after and destination != customer
        origin = customer if inserting else np.int64(nodes[index].place)
        leg, place = leg_of(day, rates, origin, destination, load), day.places[origin]
        size = prepend(day.periods, leg, day.places[destination], curve, size, place.earliest, out)
        if origin == 0 or size == 0:
            return float(rates.fixed + lowest(out, size)[0] - slot.cost)
        curve, size = spare, keep(out, size, spare)
        destination, load = origin, load + place.demand
        if not inserting:
            index = np.int64(nodes[index].prev)


@inner
def refit(chain: Chain) -> None:
    """Move each touched route to a cheaper class, where there is one."""
    for k in range(chain.tally.touched):
        route = chain.touched[k]
        slot = chain.work.routes[route]
        if slot.size == 0:
            continue
        old, cost = np.int64(slot.vehicle), slot.cost
        vehicle, added = other_vehicle(chain, slot, slot.load)
        if uniform(chain.tally) < 0.05:  # The estimate can be wrong, so any class gets a turn.
            vehicle, added = below(chain.tally, len(chain.day.fleet)), -1.0
        if added < 0 and chain.work.spare[vehicle]:
            set_vehicle(chain, route, vehicle)
            if not refresh(chain, route) or slot.cost > cost:
                set_vehicle(chain, route, old)
                refresh_or_empty(chain, route)
