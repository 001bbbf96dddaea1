"""Find the few most promising positions for a customer, at constant work for each."""

import numpy as np

from coldchain_vrp.kernels.day import Day
from coldchain_vrp.kernels.jit import Record, inline, inner, wide
from coldchain_vrp.kernels.legs import drive, leg_over
from coldchain_vrp.strategies.search.annealer.routes import head_of
from coldchain_vrp.strategies.search.annealer.state import DOUBT, NOWHERE, Chain, uniform
from coldchain_vrp.strategies.search.annealer.timing import mismatch
from coldchain_vrp.strategies.search.annealer.vehicles import carrier

_FEW_ROUTES = 8  # With no more than this, it is quicker to screen all than to find the near ones.
_NEARBY = 60
_BLINK = 0.01  # The chance of overlooking a position, for variety.


@inner
def screen(chain: Chain, customer: int, limit: float, widen: bool) -> None:
    """Fill the candidates with positions whose estimate is under `limit`, best first.

    Only the routes of near customers are looked at, unless `widen` and none has a position.
    """
    tally, nodes, nearby = chain.tally, chain.work.nodes, min(_NEARBY, chain.guide.near.shape[1])
    tally.found, tally.stamp = 0, (tally.stamp + 1) & 0x3FFFFFFF
    near = nearby if tally.slots > _FEW_ROUTES else 0
    for k in range(near + tally.slots):
        if near and k == near and (tally.found or not widen):
            return
        route = nodes[chain.guide.near[customer, k]].route if k < near else k - near
        if route != NOWHERE:
            slot = chain.work.routes[route]
            if slot.size and slot.seen != tally.stamp:
                slot.seen = tally.stamp
                limit = _screen_route(chain, customer, wide(route), limit)


@inline
def _screen_route(chain: Chain, customer: int, route: int, limit: float) -> float:
    day, slot, place = chain.day, chain.work.routes[route], chain.day.places[customer]
    vehicle, offset, fine = carrier(chain, slot, slot.load + place.demand)
    if offset > 0 and offset >= limit:
        return limit
    rates, floor = day.fleet[slot.vehicle], chain.guide.floors[slot.vehicle]
    into, out_of = chain.guide.km_into[customer], day.km[customer]
    certain, timeless = offset + rates.service * place.service, chain.guide.tuning.timeless
    index = head_of(chain, route)
    while index != 0:
        after, node = index, chain.work.nodes[index]
        index = wide(node.next)
        if node.early > place.deadline:
            break
        if place.earliest > node.latest:
            continue
        km_in, km_out = into[node.place], out_of[index]
        change = place.demand * node.carry - node.base
        least = certain + change + _least_driving(floor, place, node, km_in, km_out)
        if not timeless:
            least += _least_missed(floor, rates.late, place, node, km_in, km_out)
        if not least < limit:
            continue
        estimate = offset + change + _detour(day, rates, customer, node, km_in, km_out, timeless)
        if estimate < limit and uniform(chain.tally) >= _BLINK:
            limit = min(limit, _add_candidate(chain, estimate, fine, after, vehicle))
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
