"""Which class of truck should drive a route."""

import numpy as np

from coldchain_vrp.kernels.jit import inline, inner, wide
from coldchain_vrp.kernels.rules import capacity, fleet
from coldchain_vrp.strategies.search.annealer.rng import below, uniform
from coldchain_vrp.strategies.search.annealer.routes import (
    discount,
    penalised_cost,
    set_vehicle,
    update,
    update_or_empty,
)
from coldchain_vrp.strategies.search.annealer.solution import NONE, RouteSlot
from coldchain_vrp.strategies.search.annealer.state import State
from coldchain_vrp.strategies.search.params import PERTURB


@inline
def plan_loading(state: State, slot: RouteSlot, load: float) -> tuple[int, float, float]:
    """How a route takes a new load: as it is, overloaded, or on a larger truck.

    Returns the `vehicle`, `added_cost` and `penalty` of a `Loading`.
    """
    penalties, own = state.penalties, wide(slot.vehicle)
    vehicle, own_discount = state.day.fleet[own], discount(state, own, load)
    penalty = discount(state, own, slot.load) - own_discount
    if capacity.fits(load, vehicle):
        return own, penalty, penalty
    other, added = _cheapest_other(state, slot, load)
    penalty -= penalties.load * slot.excess
    overload = penalties.load * capacity.excess(load, vehicle)
    if capacity.fits_within(load, vehicle, penalties.load_factor) and overload < added:
        return own, penalty + overload, penalty + overload
    if other == NONE:
        return other, np.inf, 0.0
    return other, added + penalty, penalty + own_discount - discount(state, other, load)


@inner
def reassign_vehicles(state: State) -> None:
    """Move each touched route to a cheaper class, where there is one."""
    for k in range(state.sizes.touched):
        route = state.lists.touched[k]
        slot = state.trial.routes[route]
        if slot.size == 0:
            continue
        old, cost = wide(slot.vehicle), penalised_cost(state, slot)
        vehicle, added = _cheapest_other(state, slot, slot.load)
        is_promising = added < state.penalties.load * slot.excess
        if uniform(state.rng) < PERTURB.random_vehicle_rate:
            vehicle, is_promising = below(state.rng, len(state.day.fleet)), True
        if is_promising and fleet.fits(state.trial.spare, vehicle):
            set_vehicle(state, route, vehicle)
            if not update(state, route) or penalised_cost(state, slot) > cost:
                set_vehicle(state, route, old)
                update_or_empty(state, route)


@inline
def _cheapest_other(state: State, slot: RouteSlot, load: float) -> tuple[int, float]:
    """The cheapest other class with a spare truck for a load, and about what the change adds."""
    best, least = wide(NONE), np.inf
    for vehicle in range(len(state.day.fleet)):
        is_free = vehicle != slot.vehicle and fleet.fits(state.trial.spare, vehicle)
        if is_free and capacity.fits(load, state.day.fleet[vehicle]):
            cost = _estimated_cost(state, vehicle, slot.km, load)
            if cost < least:
                best, least = vehicle, cost
    return best, least - _estimated_cost(state, wide(slot.vehicle), slot.km, load)


@inline
def _estimated_cost(state: State, vehicle: int, km: float, load: float) -> float:
    """The part of a route's cost in which classes differ most: the truck, and its empty km."""
    cost = state.day.fleet[vehicle].rates.fixed + km * state.data.floors[vehicle].empty
    return cost - discount(state, vehicle, load)
