"""Which class of truck should drive a route."""

import numpy as np

from coldchain_vrp.kernels.jit import inline, inner, wide
from coldchain_vrp.kernels.rules import capacity, fleet
from coldchain_vrp.strategies.search.annealer.rng import below, uniform
from coldchain_vrp.strategies.search.annealer.routes import (
    discount,
    fill_of,
    penalised_cost,
    set_vehicle,
    update,
    update_or_empty,
)
from coldchain_vrp.strategies.search.annealer.solution import NONE, RouteSlot
from coldchain_vrp.strategies.search.annealer.state import State
from coldchain_vrp.strategies.search.params import PERTURB


@inline
def plan_loading(state: State, slot: RouteSlot, customer: int) -> tuple[int, float, float]:
    """How a route takes one more order: as it is, overloaded, or on a larger truck.

    Returns the `vehicle`, `added_cost` and `penalty` of a `Loading`.
    """
    penalties, own = state.penalties, wide(slot.vehicle)
    vehicle, fill = state.day.fleet[own], fill_of(state, slot, own, customer)
    penalty = discount(state, own, slot.fill) - discount(state, own, fill)
    if capacity.fits(fill, vehicle):
        return own, penalty, penalty
    other, added = _cheapest_other(state, slot, customer)
    relief = discount(state, own, slot.fill) - penalties.load * slot.excess
    overload = penalties.load * capacity.excess(fill, vehicle) - discount(state, own, fill)
    if capacity.fits_within(fill, vehicle, penalties.load_factor) and overload < added:
        return own, relief + overload, relief + overload
    if other == NONE:
        return other, np.inf, 0.0
    waived = discount(state, other, fill_of(state, slot, other, customer))
    return other, relief + added, relief - waived


@inner
def reassign_vehicles(state: State) -> None:
    """Move each touched route to a cheaper class, where there is one."""
    for k in range(state.sizes.touched):
        route = state.lists.touched[k]
        slot = state.trial.routes[route]
        if slot.size == 0:
            continue
        old, cost = wide(slot.vehicle), penalised_cost(state, slot)
        vehicle, added = _cheapest_other(state, slot, wide(state.day.fleet[old].start))
        is_promising = added < state.penalties.load * slot.excess - discount(state, old, slot.fill)
        if uniform(state.rng) < PERTURB.random_vehicle_rate:
            vehicle, is_promising = below(state.rng, len(state.day.fleet)), True
        if is_promising and fleet.fits(state.trial.spare, vehicle):
            set_vehicle(state, route, vehicle)
            if not update(state, route) or penalised_cost(state, slot) > cost:
                set_vehicle(state, route, old)
                update_or_empty(state, route)


@inline
def _cheapest_other(state: State, slot: RouteSlot, place: int) -> tuple[int, float]:
    """The cheapest other class with a spare truck for a route and one more place's order.

    It comes with about what the change adds, less the new class's discount.
    """
    best, least = wide(NONE), np.inf
    for vehicle in range(len(state.day.fleet)):
        if vehicle != slot.vehicle and fleet.fits(state.trial.spare, vehicle):
            fill = fill_of(state, slot, vehicle, place)
            if capacity.fits(fill, state.day.fleet[vehicle]):
                cost = _estimated_cost(state, vehicle, slot.km) - discount(state, vehicle, fill)
                if cost < least:
                    best, least = vehicle, cost
    return best, least - _estimated_cost(state, wide(slot.vehicle), slot.km)


@inline
def _estimated_cost(state: State, vehicle: int, km: float) -> float:
    """The part of a route's cost in which classes differ most: the truck, and its empty km."""
    return state.day.fleet[vehicle].rates.fixed + km * state.data.floors[vehicle].empty
