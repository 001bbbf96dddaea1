"""Which class of truck should drive a route."""

import numpy as np

from coldchain_vrp.kernels.day import Vehicle
from coldchain_vrp.kernels.jit import inline, inner, wide
from coldchain_vrp.kernels.rules import capacity, fleet
from coldchain_vrp.strategies.search.annealer.loads import fill_of
from coldchain_vrp.strategies.search.annealer.penalties import added_cost, discount
from coldchain_vrp.strategies.search.annealer.rng import below, uniform
from coldchain_vrp.strategies.search.annealer.routes import set_vehicle, start_of
from coldchain_vrp.strategies.search.annealer.solution import NONE, RouteSlot
from coldchain_vrp.strategies.search.annealer.state import State
from coldchain_vrp.strategies.search.annealer.updating import update, update_or_empty
from coldchain_vrp.strategies.search.params import PERTURB


@inline
def plan_loading(
    state: State, slot: RouteSlot, customer: int, after: int
) -> tuple[int, float, float]:
    """How a route takes one more order: as it is, overloaded, or on a larger truck.

    Returns the `vehicle`, `added_cost` and `penalty` of a `Loading`. For `after`, see `fill_of`.
    """
    penalties, own = state.penalties, wide(slot.vehicle)
    vehicle, fill = state.day.fleet[own], fill_of(state, slot, own, customer, after)
    penalty = discount(state, own, slot.fill) - discount(state, own, fill)
    if capacity.fits(fill, vehicle):
        return own, penalty, penalty
    other, added = _cheapest_other(state, slot, customer, after, False)
    relief = discount(state, own, slot.fill) - penalties.load * slot.excess
    overload = penalties.load * capacity.excess(fill, vehicle) - discount(state, own, fill)
    if capacity.fits_within(fill, vehicle, penalties.load_factor) and overload < added:
        return own, relief + overload, relief + overload
    if other == NONE:
        return other, np.inf, 0.0
    waived = discount(state, other, fill_of(state, slot, other, customer, after))
    return other, relief + added, relief - waived


@inner
def reassign_vehicles(state: State) -> None:
    """Move each touched route to a cheaper class, where there is one."""
    for k in range(state.sizes.touched):
        route = state.lists.touched[k]
        slot = state.trial.routes[route]
        if slot.size == 0 or slot.earlier != NONE:
            continue
        old, start = wide(slot.vehicle), wide(state.day.fleet[slot.vehicle].start)
        vehicle, added = _cheapest_other(state, slot, start, wide(NONE), True)
        is_promising = added < state.penalties.load * slot.excess - discount(state, old, slot.fill)
        if uniform(state.rng) < PERTURB.random_vehicle_rate:
            vehicle, is_promising = below(state.rng, len(state.day.fleet)), True
        if is_promising and fleet.fits(state.trial.spare, vehicle):
            before = added_cost(state)
            set_vehicle(state, route, vehicle)
            if not update(state, route) or added_cost(state) > before:
                set_vehicle(state, route, old)
                update_or_empty(state, route)


@inline
def _cheapest_other(
    state: State, slot: RouteSlot, place: int, after: int, any_shift: bool
) -> tuple[int, float]:
    """The cheapest other class with a spare truck for a route and one more place's order.

    It comes with about what the change adds, less the new class's discount. A truck with several
    trips is left to the random tries.
    """
    best, least, own = wide(NONE), np.inf, state.day.fleet[slot.vehicle]
    if slot.earlier != NONE or slot.later != NONE:
        return best, least
    for vehicle in range(len(state.day.fleet)):
        other = state.day.fleet[vehicle]
        is_free = vehicle != slot.vehicle and fleet.fits(state.trial.spare, vehicle)
        if is_free and (any_shift or other.shift == own.shift):
            fill = fill_of(state, slot, vehicle, place, after)
            km = slot.km if other.shift == own.shift else _km_on(state, slot, other)
            if capacity.fits(fill, other) and km <= other.max_km:
                cost = _estimated_cost(state, vehicle, km) - discount(state, vehicle, fill)
                if cost < least:
                    best, least = vehicle, cost
    return best, least - _estimated_cost(state, wide(slot.vehicle), slot.km)


@inner
def _km_on(state: State, slot: RouteSlot, other: Vehicle) -> float:
    """A route's km between another class's ends. Infinite if its hours do not suit the route."""
    km, last = state.day.km, state.trial.nodes[slot.last]
    start = state.trial.nodes[start_of(state, wide(last.route))]
    if other.open > start.times.latest_end or other.close < last.times.earliest_start:
        return np.inf
    ends = km[other.start, start.next_place] + km[last.place, other.end]
    return float(slot.km + ends - start.leg.km - last.leg.km)


@inline
def _estimated_cost(state: State, vehicle: int, km: float) -> float:
    """The part of a route's cost in which classes differ most: the truck, and its empty km."""
    return state.day.fleet[vehicle].rates.fixed + km * state.data.floors[vehicle].empty
