"""Which class of truck should drive a route."""

import numpy as np

from coldchain_vrp.kernels.jit import Record, inline, inner, wide
from coldchain_vrp.strategies.search.annealer.routes import (
    charge,
    rebate,
    refresh,
    refresh_or_empty,
    set_vehicle,
)
from coldchain_vrp.strategies.search.annealer.state import NOWHERE, Chain, below, uniform


@inline
def carrier(chain: Chain, slot: Record, load: float) -> tuple[int, float, float]:
    """The class that takes a route's new load, roughly what that adds, and the fine in that.

    A rebate that is lost counts as a fine.
    """
    tally, own = chain.tally, wide(slot.vehicle)
    capacity, left = chain.day.fleet[own].capacity, rebate(chain, own, load)
    fine = rebate(chain, own, slot.load) - left
    if load <= capacity:
        return own, fine, fine
    other, added = _other_vehicle(chain, slot, load)
    fine, overload = fine - tally.fine * slot.excess, tally.fine * (load - capacity)
    if load <= capacity * tally.stretch and overload < added:
        return own, fine + overload, fine + overload
    if other == NOWHERE:
        return other, np.inf, 0.0
    return other, added + fine, fine + left - rebate(chain, other, load)


@inner
def refit(chain: Chain) -> None:
    """Move each touched route to a cheaper class, where there is one."""
    for k in range(chain.tally.touched):
        route = chain.touched[k]
        slot = chain.work.routes[route]
        if slot.size == 0:
            continue
        old, cost = wide(slot.vehicle), charge(chain, slot)
        vehicle, added = _other_vehicle(chain, slot, slot.load)
        if uniform(chain.tally) < 0.05:  # The estimate can be wrong, so any class gets a turn.
            vehicle, added = below(chain.tally, len(chain.day.fleet)), -1.0
        if added < chain.tally.fine * slot.excess and chain.work.spare[vehicle]:
            set_vehicle(chain, route, vehicle)
            if not refresh(chain, route) or charge(chain, slot) > cost:
                set_vehicle(chain, route, old)
                refresh_or_empty(chain, route)


@inline
def _other_vehicle(chain: Chain, slot: Record, load: float) -> tuple[int, float]:
    """The cheapest other class with a spare truck for a load, and roughly what the change adds."""
    fleet, best, least = chain.day.fleet, wide(NOWHERE), np.inf
    for vehicle in range(len(fleet)):
        free = vehicle != slot.vehicle and chain.work.spare[vehicle] > 0
        if free and load <= fleet[vehicle].capacity:
            cost = _rough_charge(chain, vehicle, slot.km, load)
            if cost < least:
                best, least = vehicle, cost
    return best, least - _rough_charge(chain, wide(slot.vehicle), slot.km, load)


@inline
def _rough_charge(chain: Chain, vehicle: int, km: float, load: float) -> float:
    cost = chain.day.fleet[vehicle].fixed + km * chain.guide.floors[vehicle].per_km
    return float(cost - rebate(chain, vehicle, load))
