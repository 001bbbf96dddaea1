"""Edits to the routes of the trial solution. After any of them, `update` the route."""

import numpy as np

from coldchain_vrp.kernels.day import FREE
from coldchain_vrp.kernels.jit import inline, inner, wide
from coldchain_vrp.kernels.rules import fleet
from coldchain_vrp.strategies.search.annealer.solution import END, NONE, STALE
from coldchain_vrp.strategies.search.annealer.state import State


@inline
def start_of(state: State, route: int) -> int:
    """The node at which a route starts."""
    return len(state.day.places) + route


@inline
def link(state: State, origin: int, destination: int) -> None:
    """Make one node, or END, follow another."""
    node, place = state.trial.nodes[origin], destination
    if destination == END:
        slot = state.trial.routes[node.route]
        slot.last, place = origin, wide(slot.end)
    else:
        state.trial.nodes[destination].prev = origin
    node.next, node.next_place = destination, place
    node.leg.km, node.curve.size = state.day.km[node.place, place], STALE


@inline
def insert(state: State, customer: int, after: int) -> None:
    node = state.trial.nodes[after]
    state.trial.nodes[customer].route = node.route
    state.trial.routes[node.route].size += 1
    link(state, customer, wide(node.next))
    link(state, after, customer)
    if state.day.has_choices:
        choice = state.trial.choices[customer]
        choice.window, choice.takes_break = FREE, False


@inline
def unlink(state: State, customer: int) -> None:
    """Take a customer out of their route."""
    node = state.trial.nodes[customer]
    link(state, wide(node.prev), wide(node.next))
    state.trial.routes[node.route].size -= 1
    node.route = NONE


@inline
def remove(state: State, customer: int) -> None:
    """Take a customer out of their route, and list them to be put back."""
    unlink(state, customer)
    state.lists.removed[state.sizes.removed] = customer
    state.sizes.removed += 1


@inner
def adopt_nodes(state: State, route: int) -> None:
    """Make the nodes after a route's start its own, and give it its vehicle's ends and hours."""
    nodes, slot, start = state.trial.nodes, state.trial.routes[route], start_of(state, route)
    vehicle = state.day.fleet[slot.vehicle]
    nodes[start].place, slot.open, slot.close = vehicle.start, vehicle.open, vehicle.close
    slot.end = vehicle.end if slot.later == NONE else vehicle.start
    index, slot.size = start, -1
    while index != END:
        node = nodes[index]
        node.route, node.curve.size, slot.size = route, STALE, slot.size + 1
        if index == start or node.next == END:
            link(state, index, wide(node.next))
        index = wide(node.next)


@inline
def touch(state: State, route: int) -> None:
    """Note that this iteration has changed a route."""
    slot = state.trial.routes[route]
    if not slot.is_touched:
        slot.is_touched = True
        state.lists.touched[state.sizes.touched] = route
        state.sizes.touched += 1


@inline
def first_trip(state: State, route: int) -> int:
    """The first route of the same truck."""
    while state.trial.routes[route].earlier != NONE:
        route = wide(state.trial.routes[route].earlier)
    return route


@inline
def set_vehicle(state: State, route: int, vehicle: int) -> None:
    """Give a route's truck another class."""
    slot = state.trial.routes[route]
    if slot.vehicle != vehicle:
        fleet.release(state.trial.spare, wide(slot.vehicle))
        fleet.take(state.trial.spare, vehicle)
        hand_over(state, first_trip(state, route), vehicle)


@inner
def hand_over(state: State, route: int, vehicle: int) -> None:
    """Put a trip, and those after it, on a class."""
    while route != NONE:
        state.trial.routes[route].vehicle = vehicle
        adopt_nodes(state, route)
        route = wide(state.trial.routes[route].later)


@inline
def may_open(state: State, vehicle: int) -> bool:
    """Whether a route may be opened. Withheld trucks may only take the place of others."""
    spare = 0
    for count in state.trial.spare:
        spare += count
    return fleet.fits(state.trial.spare, vehicle) and spare > state.penalties.withheld_trucks


@inline
def open_route(state: State, vehicle: int) -> int:
    """Give a spare truck an empty route, and return that."""
    fleet.take(state.trial.spare, vehicle)
    return _open_trip(state, vehicle, wide(NONE), wide(NONE))


@inline
def open_trip_beside(state: State, route: int, is_later: bool) -> int:
    """An empty trip on a route's truck, straight after that or straight before it."""
    slot = state.trial.routes[route]
    earlier, later = (route, wide(slot.later)) if is_later else (wide(slot.earlier), route)
    return _open_trip(state, wide(slot.vehicle), earlier, later)


@inner
def _open_trip(state: State, vehicle: int, earlier: int, later: int) -> int:
    """An empty route between two trips of one truck, either of which may be NONE."""
    routes, route = state.trial.routes, 0
    while routes[route].vehicle != NONE:
        route += 1
    state.sizes.slots, slot = max(state.sizes.slots, route + 1), routes[route]
    slot.vehicle, slot.trip.arrival, slot.departures.first = vehicle, -np.inf, -np.inf
    state.trial.nodes[start_of(state, route)].times.start = np.inf
    chain(state, earlier, route)
    chain(state, route, later)
    adopt_nodes(state, route)
    return route


@inline
def chain(state: State, earlier: int, later: int) -> None:
    """Make one trip follow another on a truck. Either may be NONE."""
    if earlier != NONE:
        state.trial.routes[earlier].later = later
    if later != NONE:
        state.trial.routes[later].earlier = earlier


@inline
def close_route(state: State, route: int) -> None:
    """Free the slot of a route with no customers, and its truck if that has no other trip."""
    slot = state.trial.routes[route]
    if slot.earlier == NONE and slot.later == NONE:
        fleet.release(state.trial.spare, wide(slot.vehicle))
    chain(state, wide(slot.earlier), wide(slot.later))
    slot.vehicle, slot.cost, slot.load, slot.fill, slot.excess = NONE, 0.0, 0.0, 0.0, 0.0
    slot.curve_size, slot.is_approximate = 0, False
