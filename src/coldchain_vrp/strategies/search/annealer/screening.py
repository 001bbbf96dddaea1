"""Find the few most promising positions for a customer, at constant work for each."""

import numpy as np

from coldchain_vrp.kernels.day import Day
from coldchain_vrp.kernels.jit import Record, inline, inner, wide
from coldchain_vrp.kernels.legs import drive, leg_over
from coldchain_vrp.strategies.search.annealer.routes import head_of
from coldchain_vrp.strategies.search.annealer.state import DOUBT, NOWHERE, Chain, uniform
from coldchain_vrp.strategies.search.annealer.timing import mismatch, waiting_price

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
    vehicle, offset, fine = _carrier(chain, slot, slot.load + place.demand)
    if offset > 0 and offset >= limit:
        return limit
    rates, floor = day.fleet[slot.vehicle], chain.guide.floors[slot.vehicle]
    into, out_of = chain.guide.km_into[customer], day.km[customer]
    certain = offset + rates.service * place.service
    extra_in = floor.closed + floor.per_tonne * place.demand
    index = head_of(chain, route)
    while index != 0:
        after, node = index, chain.work.nodes[index]
        index = wide(node.next)
        if node.early > place.deadline:
            break
        if place.earliest > node.latest:
            continue
        km_in, km_out, per_km = into[node.place], out_of[index], floor.per_km
        per_km += floor.per_tonne * node.load
        change = place.demand * node.carry - node.base
        if not certain + change + km_in * (per_km + extra_in) + km_out * per_km < limit:
            continue
        estimate = (
            offset + change + _detour(day, rates, customer, node, km_in, km_out, chain.guide.tuning)
        )
        if estimate < limit and uniform(chain.tally) >= _BLINK:
            limit = min(limit, _add_candidate(chain, estimate, fine, after, vehicle))
    return limit


@inline
def _carrier(chain: Chain, slot: Record, load: float) -> tuple[int, float, float]:
    """The class that takes a route's new load; roughly what that adds; and the fine in that."""
    tally, capacity = chain.tally, chain.day.fleet[slot.vehicle].capacity
    if load <= capacity:
        return wide(slot.vehicle), 0.0, 0.0
    vehicle, offset = other_vehicle(chain, slot, load)
    if load <= capacity * tally.stretch and tally.fine * (load - capacity) < offset:
        fine = tally.fine * (load - capacity - slot.excess)
        return wide(slot.vehicle), fine, fine
    return vehicle, offset - tally.fine * slot.excess, -tally.fine * slot.excess


@inline
def _detour(
    day: Day,
    rates: Record,
    customer: int,
    node: Record,
    km_in: float,
    km_out: float,
    tuning: Record,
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
    if tuning.timeless:
        return cost_in + cost_out
    arrival, cost_in = drive(day.periods, leg_in, node.leave)
    leave = max(min(arrival, place.close), first, place.open) + place.service
    end, cost_out = drive(day.periods, leg_out, leave)
    last = node.relaxed + arrival - node.leave
    waiting = waiting_price(rates, node, tuning.wait_cap)
    missed = waiting * max(0.0, place.open - last) + rates.late * max(0.0, first - place.close)
    last_end = max(min(last, place.close), first, place.open) + place.service + end - leave
    missed += mismatch(waiting, rates.late, first_end, last_end, node)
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


@inline
def other_vehicle(chain: Chain, slot: Record, load: float) -> tuple[int, float]:
    """The cheapest other class with a spare truck for a load, and roughly what the change adds."""
    fleet, floors = chain.day.fleet, chain.guide.floors
    best, least = wide(NOWHERE), np.inf
    for vehicle in range(len(fleet)):
        if (
            vehicle != slot.vehicle
            and chain.work.spare[vehicle]
            and load <= fleet[vehicle].capacity
        ):
            cost = fleet[vehicle].fixed + slot.km * floors[vehicle].per_km
            if cost < least:
                best, least = vehicle, cost
    return best, least - fleet[slot.vehicle].fixed - slot.km * floors[slot.vehicle].per_km
