"""Screen the gaps in each truck's day for a further trip, to one customer."""

import numpy as np

from coldchain_vrp.kernels.jit import inline, wide
from coldchain_vrp.kernels.legs import NO_LOAD, drive, leg_of
from coldchain_vrp.kernels.rules import capacity, measures, under_way, windows
from coldchain_vrp.strategies.search.annealer.candidates import add_candidate
from coldchain_vrp.strategies.search.annealer.rng import uniform
from coldchain_vrp.strategies.search.annealer.routes import start_of
from coldchain_vrp.strategies.search.annealer.solution import NONE
from coldchain_vrp.strategies.search.annealer.state import (
    AFTER_TRIP,
    BEFORE_TRIP,
    State,
    with_choices,
)
from coldchain_vrp.strategies.search.params import CHOICE


@with_choices()
def screen_trips(state: State, customer: int, limit: float) -> None:
    """Add to the candidates each further trip whose estimate is under `limit`."""
    for route in range(state.sizes.slots):
        slot = state.trial.routes[route]
        if slot.size == 0 or slot.trip.spare_reloads <= 0:
            continue
        alone = _cost_alone(state, customer, wide(slot.vehicle))
        for side in range(BEFORE_TRIP, AFTER_TRIP + (slot.later == NONE)):
            if alone < limit and _may_have_trip(state, customer, route, side):
                departure, added = _in_gap(state, customer, route, side)
                if alone + added < limit and uniform(state.rng) >= CHOICE.trip_blink_rate:
                    new, limit = add_candidate(state, alone + added, limit)
                    candidate = state.lists.candidates[new]
                    candidate.after, candidate.side = start_of(state, route), side
                    candidate.vehicle, candidate.departure = slot.vehicle, departure
                    candidate.penalty = candidate.pickup_cost = 0.0


@inline
def _may_have_trip(state: State, customer: int, route: int, side: int) -> bool:
    """Only its anchor can come before the trip that a truck under way is on."""
    day, slot = state.day, state.trial.routes[route]
    if side == BEFORE_TRIP and slot.earlier == NONE and day.fleet[slot.vehicle].left < np.inf:
        return under_way.is_anchor(day, customer)
    return under_way.may_ride(day, day.fleet[slot.vehicle], customer, False)


@inline
def _cost_alone(state: State, customer: int, number: int) -> float:
    """About what a trip to one customer costs, without its truck."""
    day, vehicle = state.day, state.day.fleet[number]
    cost = float(state.data.single_costs[customer, number]) - vehicle.rates.fixed
    if cost < np.inf or vehicle.start == vehicle.end:
        return cost
    # A customer from whom the class cannot reach its end may still have a trip before a reload.
    if not capacity.fits(measures.fill_alone(day, number, customer), vehicle):
        return np.inf
    km = day.km[vehicle.start, customer] + day.km[customer, vehicle.start]
    return float(km * state.data.floors[number].empty)


@inline
def _in_gap(state: State, customer: int, route: int, side: int) -> tuple[float, float]:
    """When a trip on one side of a route would leave, and about what its times add to its cost."""
    day, slot, place = state.day, state.trial.routes[route], state.day.places[customer]
    vehicle, start = day.fleet[slot.vehicle], state.trial.nodes[start_of(state, route)]
    depot, reload, is_last = wide(vehicle.start), vehicle.reload_hours, side == AFTER_TRIP
    ready = max(place.release, slot.trip.earliest_return + reload if is_last else slot.trip.ready)
    if not under_way.is_anchor(day, customer):
        ready = max(ready, vehicle.reopens)
    end = wide(vehicle.end) if is_last else depot
    arrival, _ = drive(day.periods, leg_of(day, vehicle, depot, customer, NO_LOAD), ready)
    leave = windows.extend(arrival, place)
    back, _ = drive(day.periods, leg_of(day, vehicle, customer, end, NO_LOAD), leave)
    hours_out, hours = arrival - ready, arrival - ready + place.service + back - leave
    latest = vehicle.close if is_last else start.times.latest_start - reload
    km = day.km[depot, customer] + day.km[customer, depot]
    is_too_long = hours + reload > slot.trip.spare_hours or km > slot.spare_km
    if is_too_long or back > latest or not windows.fits(arrival, place):
        return np.inf, np.inf
    before = route if is_last else wide(slot.earlier)
    wanted = start.times.start - reload - hours
    if before != NONE:
        wanted = state.trial.routes[before].trip.arrival + reload
    departure = min(max(wanted, place.open - hours_out), place.close - hours_out, latest - hours)
    departure = max(departure, ready)
    standing = departure - wanted if is_last else wanted - departure if before == NONE else 0.0
    late = max(0.0, departure + hours_out - place.close)
    return departure, vehicle.per_hour * (reload + max(0.0, standing)) + place.late * late
