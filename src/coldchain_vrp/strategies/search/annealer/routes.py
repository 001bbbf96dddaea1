"""Edits to the routes of the trial solution. After any of them, `update` the route."""

from coldchain_vrp.kernels.jit import inline, inner, wide
from coldchain_vrp.kernels.rules import capacity, fleet, measures
from coldchain_vrp.strategies.search.annealer.solution import END, NONE, STALE, RouteSlot
from coldchain_vrp.strategies.search.annealer.spans import note_spans
from coldchain_vrp.strategies.search.annealer.state import State
from coldchain_vrp.strategies.search.annealer.timing import time_route, time_static_route
from coldchain_vrp.strategies.search.params import TIMING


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
        slot.last, place = origin, wide(state.day.fleet[slot.vehicle].end)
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
    """Make the nodes after a route's start its own, and run it between its vehicle's two ends."""
    nodes, slot, start = state.trial.nodes, state.trial.routes[route], start_of(state, route)
    nodes[start].place = state.day.fleet[slot.vehicle].start
    index, slot.size = start, -1
    while index != END:
        node = nodes[index]
        node.route, node.curve.size, slot.size = route, STALE, slot.size + 1
        if index == start or node.next == END:
            link(state, index, wide(node.next))
        index = wide(node.next)


@inline
def set_vehicle(state: State, route: int, vehicle: int) -> None:
    slot = state.trial.routes[route]
    if slot.vehicle != vehicle:
        fleet.release(state.trial.spare, wide(slot.vehicle))
        fleet.take(state.trial.spare, vehicle)
        slot.vehicle = vehicle
        adopt_nodes(state, route)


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
    route = 0
    while state.trial.routes[route].vehicle != NONE:
        route += 1
    state.sizes.slots = max(state.sizes.slots, route + 1)
    state.trial.routes[route].vehicle = vehicle
    state.trial.nodes[start_of(state, route)].place = state.day.fleet[vehicle].start
    fleet.take(state.trial.spare, vehicle)
    return route


@inner
def update(state: State, route: int) -> bool:
    """Note that a route has changed, and time and price it again. False if it breaks a rule.

    A route with long curves, which are slow to redo, gets a guessed departure until `time_exactly`.
    """
    slot, params, start = state.trial.routes[route], state.data.params, start_of(state, route)
    if not slot.is_touched:
        slot.is_touched = True
        state.lists.touched[state.sizes.touched] = route
        state.sizes.touched += 1
    if slot.size == 0:
        fleet.release(state.trial.spare, wide(slot.vehicle))
        slot.vehicle, slot.cost, slot.load, slot.fill, slot.excess = NONE, 0.0, 0.0, 0.0, 0.0
        slot.curve_size, slot.is_approximate = 0, False
        return True
    if params.is_static:
        on_time = time_static_route(state.day, state.trial.nodes, slot, start)
    else:
        slot.is_approximate = slot.curve_size >= TIMING.approximate_from
        on_time = time_route(state, slot, start)
    if on_time and state.day.has_caps:
        on_time = note_spans(state, slot, start) or not params.is_static
    if state.day.limits.shape[1]:
        _add_up_sizes(state, route)
    vehicle = state.day.fleet[slot.vehicle]
    slot.fill = fill_of(state, slot, wide(slot.vehicle), wide(vehicle.start))
    slot.excess = capacity.excess(slot.fill, vehicle)
    return on_time and capacity.fits_within(slot.fill, vehicle, state.penalties.load_factor)


@inner
def _add_up_sizes(state: State, route: int) -> None:
    nodes, slot, sizes = state.trial.nodes, state.trial.routes[route], state.trial.sizes[route]
    for measure in range(len(sizes)):
        sizes[measure] = 0.0
    index = slot.last
    for _ in range(slot.size):
        for measure in range(len(sizes)):
            sizes[measure] += state.day.sizes[index, measure]
        index = nodes[index].prev


@inline
def fill_of(state: State, slot: RouteSlot, vehicle: int, place: int) -> float:
    """A route's fill on some class, with the order of one more place. A depot has none."""
    day = state.day
    tonnes = capacity.extend(slot.load, day.places[place])
    if not day.limits.shape[1]:
        return tonnes
    sizes = state.trial.sizes[state.trial.nodes[slot.last].route]
    return measures.fill_with(day, vehicle, tonnes, sizes, place)


@inner
def update_or_empty(state: State, route: int) -> None:
    """Update a route. If it breaks a rule, remove all its customers.

    Even taking a stop out can break one, where the stop lay on a shortcut.
    """
    while not update(state, route):
        while state.trial.routes[route].size:
            remove(state, wide(state.trial.routes[route].last))


@inline
def time_exactly(state: State) -> None:
    """Give the best departure to each touched route that has a guessed one."""
    for k in range(state.sizes.touched):
        slot = state.trial.routes[state.lists.touched[k]]
        if slot.is_approximate:
            slot.curve_size = 0
            update_or_empty(state, wide(state.lists.touched[k]))


@inline
def penalised_cost(state: State, slot: RouteSlot) -> float:
    """The cost of a route, with its load penalty and less its discount."""
    if slot.size == 0:
        return 0.0
    penalty = state.penalties.load * slot.excess
    return slot.cost + penalty - discount(state, wide(slot.vehicle), slot.fill)


@inline
def discount(state: State, vehicle: int, fill: float) -> float:
    """What is waived, for now, of the fixed cost of a truck with this fill."""
    truck, share = state.day.fleet[vehicle], state.penalties.discount
    return share * truck.rates.fixed * (1 - fill / truck.capacity) if share else 0.0


@inline
def added_cost(state: State) -> float:
    """The penalised cost of the trial solution, less that of the current one."""
    added = state.iteration.skip_cost + state.iteration.skipped * state.penalties.skip
    for k in range(state.sizes.touched):
        route = state.lists.touched[k]
        new, old = state.trial.routes[route], state.current.routes[route]
        added += penalised_cost(state, new) - penalised_cost(state, old)
    return added
