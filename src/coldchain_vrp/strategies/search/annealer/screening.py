"""Find the few most promising positions for a customer, at constant work for each.

A position is first tested against floors on its cost, and only then estimated.
"""

from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.kernels.day import Day, Place, Vehicle
from coldchain_vrp.kernels.floors import KmFloor
from coldchain_vrp.kernels.jit import inline, inner, wide
from coldchain_vrp.kernels.legs import drive, leg_over, uniform_load, with_order
from coldchain_vrp.kernels.rules import under_way, windows
from coldchain_vrp.strategies.search.annealer.candidates import add_candidate
from coldchain_vrp.strategies.search.annealer.loads import added_pickup_cost
from coldchain_vrp.strategies.search.annealer.rng import uniform
from coldchain_vrp.strategies.search.annealer.routes import start_of
from coldchain_vrp.strategies.search.annealer.solution import (
    END,
    NONE,
    Node,
    RouteSlot,
    load_on,
)
from coldchain_vrp.strategies.search.annealer.spans import departure_with
from coldchain_vrp.strategies.search.annealer.state import LAST_NUMBER, ON_TRIP, State
from coldchain_vrp.strategies.search.annealer.timing import slack_cost
from coldchain_vrp.strategies.search.annealer.vehicles import plan_loading
from coldchain_vrp.strategies.search.params import RECREATE


class _Customer(NamedTuple):
    """The customer being screened. Read from the state, it would be read anew at each node."""

    number: int
    km_in: Floats
    """From each place."""
    km_out: Floats
    """To each place."""
    screening: int
    """The number of this screening."""


@inner
def screen(state: State, number: int, limit: float, try_all: bool) -> None:
    """Add to the candidates a customer's positions whose estimate is under `limit`.

    Only those beside near customers, and at the two ends of their routes, are looked at. With
    `try_all`, so is every other if none of those will do.
    """
    iteration, near = state.iteration, state.data.neighbours[number]
    iteration.screening = (iteration.screening + 1) & LAST_NUMBER
    customer, nodes, routes = _customer(state, number), state.trial.nodes, state.trial.routes
    for k in range(min(RECREATE.screened_neighbours, len(near))):
        node = nodes[near[k]]
        if node.route == NONE:
            continue
        slot = routes[node.route]
        is_new_route = slot.loading.screening != customer.screening
        if not _may_load(state, customer, slot, limit):
            continue
        limit = _screen_position(state, customer, slot, node, limit)
        limit = _screen_position(state, customer, slot, nodes[node.prev], limit)
        if is_new_route:
            start = nodes[start_of(state, wide(node.route))]
            limit = _screen_position(state, customer, slot, start, limit)
            limit = _screen_position(state, customer, slot, nodes[slot.last], limit)
    if try_all and not state.sizes.candidates and len(near) > RECREATE.screened_neighbours:
        _screen_all(state, number, limit)


@inner
def _screen_all(state: State, number: int, limit: float) -> None:
    customer, nodes = _customer(state, number), state.trial.nodes
    for route in range(state.sizes.slots):
        slot, after = state.trial.routes[route], start_of(state, route)
        if slot.size and _may_load(state, customer, slot, limit):
            while after != END:
                limit = _screen_position(state, customer, slot, nodes[after], limit)
                after = wide(nodes[after].next)


@inline
def _customer(state: State, number: int) -> _Customer:
    screening = state.iteration.screening
    return _Customer(number, state.data.km_into[number], state.day.km[number], screening)


@inline
def _may_load(state: State, customer: _Customer, slot: RouteSlot, limit: float) -> bool:
    """Whether a route can take the customer's load for less than `limit`, at any position."""
    loading = slot.loading
    if loading.screening != customer.screening:
        loading.screening = customer.screening
        planned = plan_loading(state, slot, customer.number, wide(NONE))
        loading.vehicle, loading.added_cost, loading.penalty = planned
    return loading.added_cost <= 0 or loading.added_cost < limit


@inline
def _screen_position(
    state: State, customer: _Customer, slot: RouteSlot, node: Node, limit: float
) -> float:
    """List the position after a node if it is promising. Returns the limit for further ones."""
    place, times = state.day.places[customer.number], node.times
    is_too_late = (not windows.fits(times.earliest_start, place)) | (
        place.earliest > times.latest_end
    )
    if (node.screening == customer.screening) | is_too_late:
        return limit
    vehicle, floor = state.day.fleet[slot.vehicle], state.data.floors[slot.vehicle]
    km_in, km_out = customer.km_in[node.place], customer.km_out[node.next_place]
    elsewhere = slot.loading.added_cost + place.demand * node.leg.carry - node.leg.cost
    least = vehicle.rates.service * place.service + _driving_floor(
        floor, place, node, km_in, km_out
    )
    if elsewhere + least < limit and not state.data.params.is_static:
        least += _window_floor(floor, place, node, km_in, km_out)
        elsewhere += place.closed_loss * node.leg.closed_hours
        elsewhere += place.open_loss * node.leg.open_hours
    node.screening = customer.screening
    if not elsewhere + least < limit:
        return limit
    return _estimate_position(state, customer.number, slot, node, elsewhere, limit)


@inner
def _estimate_position(
    state: State, customer: int, slot: RouteSlot, node: Node, elsewhere: float, limit: float
) -> float:
    """List a position if its estimate is under the limit. `elsewhere` is all but its two legs."""
    day, data = state.day, state.data
    km_in, km_out = data.km_into[customer, node.place], day.km[customer, node.next_place]
    vehicle, is_static = day.fleet[slot.vehicle], data.params.is_static
    estimate = elsewhere + _detour_cost(day, vehicle, customer, node, km_in, km_out, is_static)
    if not (estimate < limit and uniform(state.rng) >= RECREATE.blink_rate):
        return limit
    is_start = node.place == vehicle.start
    after = start_of(state, wide(node.route)) if is_start else wide(node.place)
    if km_in + km_out - node.leg.km > slot.spare_km:
        return limit
    if day.has_choices and not under_way.may_ride(day, vehicle, customer, slot.earlier == NONE):
        return limit
    driver, penalty = wide(slot.loading.vehicle), slot.loading.penalty
    departure, pickup_cost = 0.0, 0.0
    if day.has_pickups:
        driver, loading_cost, penalty = plan_loading(state, slot, customer, after)
        pickup_cost = added_pickup_cost(state, slot, customer, after)
        estimate += loading_cost - slot.loading.added_cost + pickup_cost
    if day.has_caps and estimate < limit:
        departure, lateness = departure_with(state, slot, after, customer)
        estimate += lateness
    if not (departure < np.inf and estimate < limit):
        return limit
    new, limit = add_candidate(state, estimate, limit)
    candidate = state.lists.candidates[new]
    candidate.after, candidate.side, candidate.vehicle = after, ON_TRIP, driver
    candidate.departure, candidate.penalty, candidate.pickup_cost = departure, penalty, pickup_cost
    return limit


@inline
def _driving_floor(floor: KmFloor, place: Place, node: Node, km_in: float, km_out: float) -> float:
    """A floor on the driving costs of the two legs that would replace a node's."""
    per_km = floor.empty + floor.per_tonne * node.leg.load
    rate_in = per_km + floor.closed + floor.per_tonne * place.demand
    return km_in * rate_in + km_out * (per_km + (floor.closed if node.next != END else 0.0))


@inline
def _window_floor(floor: KmFloor, place: Place, node: Node, km_in: float, km_out: float) -> float:
    """A floor on the waiting and lateness of those two legs. Infinite if a hard rule must break."""
    slack = node.slack
    arrival = node.times.earliest_start + km_in * floor.fastest
    end = windows.extend(arrival, place) + km_out * floor.fastest
    least = place.late * max(0.0, arrival - place.close)
    least += slack.late_price * max(0.0, end - slack.last_end)
    least += slack.waiting_price * max(0.0, place.open - slack.last_start - km_in * floor.slowest)
    return least if windows.fits(arrival, place) & (end <= node.times.latest_end) else np.inf


@inline
def _detour_cost(
    day: Day,
    vehicle: Vehicle,
    customer: int,
    node: Node,
    km_in: float,
    km_out: float,
    is_static: bool,
) -> float:
    """The cost of the two legs that would replace a node's. Infinite if a hard rule would break.

    Windows are tested exactly. So is the cost on a static day; otherwise it leaves out how the
    rest of the route would move through the traffic.
    """
    place, times = day.places[customer], node.times
    load = uniform_load(vehicle, node.leg.load) if is_static else load_on(node)
    leg_in = leg_over(day, vehicle, node.place, customer, with_order(load, place), km_in)
    first_arrival, cost_in = drive(day.periods, leg_in, times.earliest_start)
    if not windows.fits(first_arrival, place):
        return np.inf
    leg_out = leg_over(day, vehicle, customer, node.next_place, load, km_out)
    first_end, cost_out = drive(day.periods, leg_out, windows.extend(first_arrival, place))
    if first_end > times.latest_end:
        return np.inf
    if is_static:
        return cost_in + cost_out
    # Price the legs at the route's present times, moved only as far as the window asks.
    arrival, cost_in = drive(day.periods, leg_in, times.start)
    leave = windows.extend(max(min(arrival, place.close), first_arrival), place)
    end, cost_out = drive(day.periods, leg_out, leave)
    last_arrival = node.slack.last_start + arrival - times.start
    missed = node.slack.waiting_price * max(0.0, place.open - last_arrival)
    missed += place.late * max(0.0, first_arrival - place.close)
    last_leave = windows.extend(max(min(last_arrival, place.close), first_arrival), place)
    missed += slack_cost(node.slack, first_end, last_leave + end - leave)
    return cost_in + cost_out + missed
