"""Find the few most promising positions for a customer, at constant work for each."""

import numpy as np

from coldchain_vrp.kernels.day import Day
from coldchain_vrp.kernels.jit import Record, inline, inner, wide
from coldchain_vrp.kernels.legs import drive, leg_over
from coldchain_vrp.strategies.search.annealer.routes import head_of
from coldchain_vrp.strategies.search.annealer.state import DOUBT, NOWHERE, Chain, uniform
from coldchain_vrp.strategies.search.annealer.timing import mismatch
from coldchain_vrp.strategies.search.annealer.vehicles import carrier

_NEARBY = 40
_BLINK = 0.01  # The chance of overlooking a position, for variety.


@inner
def screen(chain: Chain, customer: int, limit: float, widen: bool) -> None:
    """Fill the candidates with positions whose estimate is under `limit`, best first.

    Only the positions beside near customers and at the ends of their routes are looked at, unless
    `widen` and none of those will do.
    """
    tally, nodes, near = chain.tally, chain.work.nodes, chain.guide.near[customer]
    tally.found, tally.stamp = 0, (tally.stamp + 1) & 0x3FFFFFFF
    for k in range(min(_NEARBY, len(near))):
        node = nodes[near[k]]
        if node.route == NOWHERE:
            continue
        slot = chain.work.routes[node.route]
        count = 2 if slot.seen == tally.stamp else 4
        if _may_carry(chain, customer, slot, limit):
            around = near[k], wide(node.prev), head_of(chain, wide(node.route)), wide(slot.last)
            for side in range(count):
                limit = _screen_position(chain, customer, slot, around[side], limit)
    if widen and not tally.found and len(near) > _NEARBY:
        _screen_all(chain, customer, limit)


@inner
def _screen_all(chain: Chain, customer: int, limit: float) -> None:
    for route in range(chain.tally.slots):
        slot, after = chain.work.routes[route], head_of(chain, route)
        if slot.size and _may_carry(chain, customer, slot, limit):
            while after != 0:
                limit = _screen_position(chain, customer, slot, after, limit)
                after = wide(chain.work.nodes[after].next)


@inline
def _may_carry(chain: Chain, customer: int, slot: Record, limit: float) -> bool:
    """Note on a route, once in a screening, what the customer's load would mean for it."""
    if slot.seen != chain.tally.stamp:
        load, slot.seen = slot.load + chain.day.places[customer].demand, chain.tally.stamp
        slot.carrier, slot.offset, slot.fine = carrier(chain, slot, load)
    return bool(slot.offset <= 0 or slot.offset < limit)


@inline
def _screen_position(chain: Chain, customer: int, slot: Record, after: int, limit: float) -> float:
    """Returns the estimate that a further position must beat."""
    day, guide, tally = chain.day, chain.guide, chain.tally
    node, place = chain.work.nodes[after], day.places[customer]
    if (node.seen == tally.stamp) | (node.early > place.deadline) | (place.earliest > node.latest):
        return limit
    node.seen, rates, floor = tally.stamp, day.fleet[slot.vehicle], guide.floors[slot.vehicle]
    km_in, km_out = guide.km_into[customer, node.place], day.km[customer, node.next]
    change = slot.offset + place.demand * node.carry - node.base
    least = rates.service * place.service + _least_driving(floor, place, node, km_in, km_out)
    if not guide.tuning.timeless:
        least += _least_missed(floor, rates.late, place, node, km_in, km_out)
    if not change + least < limit:
        return limit
    estimate = change + _detour(day, rates, customer, node, km_in, km_out, guide.tuning.timeless)
    if estimate < limit and uniform(tally) >= _BLINK:
        return min(limit, _add_candidate(chain, estimate, slot.fine, after, wide(slot.carrier)))
    return limit


@inline
def _least_driving(
    floor: Record, place: Record, node: Record, km_in: float, km_out: float
) -> float:
    """A floor on the driving costs of the two legs that would replace a node's."""
    per_km = floor.per_km + floor.per_tonne * node.load
    rate_in = per_km + floor.closed + floor.per_tonne * place.demand
    return float(km_in * rate_in + km_out * (per_km + (floor.closed if node.next else 0.0)))


@inline
def _least_missed(
    floor: Record, late: float, place: Record, node: Record, km_in: float, km_out: float
) -> float:
    """A floor on their waiting and lateness, at any speed. Infinite if a hard rule must break."""
    first = node.early + km_in * floor.fastest
    first_end = max(first, place.open) + place.service + km_out * floor.fastest
    least = late * (max(0.0, first - place.close) + max(0.0, first_end - node.high))
    least += node.waiting * max(0.0, place.open - node.relaxed - km_in * floor.slowest)
    return float(np.inf if (first > place.deadline) | (first_end > node.latest) else least)


@inline
def _detour(
    day: Day,
    rates: Record,
    customer: int,
    node: Record,
    km_in: float,
    km_out: float,
    timeless: int,
) -> float:
    """The cost of the two legs that would replace a node's. Infinite if a hard rule would break.

    Feasibility is exact. So is the cost on a timeless day; otherwise it leaves out how the rest of
    the route would move through the traffic.
    """
    place = day.places[customer]
    leg_in = leg_over(day, rates, node.place, customer, node.load + place.demand, km_in)
    first, cost_in = drive(day.periods, leg_in, node.early)
    if first > place.deadline:
        return np.inf
    leg_out = leg_over(day, rates, customer, node.next, node.load, km_out)
    first_end, cost_out = drive(day.periods, leg_out, max(first, place.open) + place.service)
    if first_end > node.latest:
        return np.inf
    if timeless:
        return cost_in + cost_out
    arrival, cost_in = drive(day.periods, leg_in, node.leave)
    leave = max(min(arrival, place.close), first, place.open) + place.service
    end, cost_out = drive(day.periods, leg_out, leave)
    last = node.relaxed + arrival - node.leave
    missed = node.waiting * max(0.0, place.open - last) + rates.late * max(0.0, first - place.close)
    last_end = max(min(last, place.close), first, place.open) + place.service + end - leave
    missed += mismatch(rates.late, first_end, last_end, node)
    return float(cost_in + cost_out + missed)


@inline
def _add_candidate(chain: Chain, estimate: float, fine: float, after: int, vehicle: int) -> float:
    """Returns the estimate that a further candidate must beat."""
    candidates, tally = chain.candidates, chain.tally
    tally.found = min(tally.found + 1, len(candidates))
    k = tally.found - 1
    while k > 0 and candidates[k - 1].estimate > estimate:
        candidates[k] = candidates[k - 1]
        k -= 1
    candidates[k].estimate, candidates[k].after, candidates[k].vehicle = estimate, after, vehicle
    candidates[k].fine = fine
    worst = candidates[tally.found - 1].estimate if tally.found == len(candidates) else np.inf
    return float(min(worst, candidates[0].estimate + DOUBT * tally.error))
