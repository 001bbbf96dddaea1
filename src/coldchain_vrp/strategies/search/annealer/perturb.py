"""Moves between ruin and recreate, which inserting customers one by one would seldom make."""

import numpy as np

from coldchain_vrp.kernels.jit import expanded, inline, inner, wide
from coldchain_vrp.kernels.legs import NO_LOAD, drive, leg_of
from coldchain_vrp.kernels.rules import capacity, measures, windows
from coldchain_vrp.strategies.search.annealer.rng import below, uniform
from coldchain_vrp.strategies.search.annealer.routes import (
    adopt_nodes,
    chain,
    first_trip,
    hand_over,
    insert,
    link,
    may_open,
    open_route,
    open_trip_beside,
    start_of,
    touch,
    unlink,
)
from coldchain_vrp.strategies.search.annealer.solution import END, NONE, Node
from coldchain_vrp.strategies.search.annealer.state import State, with_choices
from coldchain_vrp.strategies.search.annealer.updating import update, update_or_empty
from coldchain_vrp.strategies.search.params import CHOICE, PERTURB

_MOMENT = 1e-9
"""Hours added to each wait, so that chance still decides among customers at one address."""


@inner
def perturb(state: State, first_gap: int, second_gap: int) -> bool:
    """Perhaps make one move, at the gaps that the ruin left. False if it breaks a rule."""
    params, draw = state.data.params, uniform(state.rng)
    vehicle = below(state.rng, len(state.day.fleet))
    open_rate = PERTURB.open_rate_if_absent if state.sizes.absent else params.open_rate
    if draw < open_rate:
        if not may_open(state, vehicle):
            return True
        if draw < open_rate / 2 or not _is_routed(state, first_gap) or _is_end(state, first_gap):
            _open_by_walking(state, vehicle)
            return True
        return _swap_tails(state, first_gap, start_of(state, open_route(state, vehicle)))
    if draw > 1 - params.blind_rate:
        return _insert_blindly(state)
    if not _is_routed(state, first_gap):
        return True
    truck = state.day.fleet[state.trial.routes[state.trial.nodes[first_gap].route].vehicle]
    if truck.reloads and uniform(state.rng) < CHOICE.trip_move_rate:
        return _move_trips(state, first_gap)
    if draw < open_rate + PERTURB.reversal_rate:
        return _reverse(state, first_gap)
    may_swap = draw < open_rate + PERTURB.reversal_rate + PERTURB.tail_swap_rate
    if may_swap and _is_routed(state, second_gap):
        one, other = state.trial.nodes[first_gap], state.trial.nodes[second_gap]
        if _tail_fits(state, one, other) and _tail_fits(state, other, one):
            return _swap_tails(state, first_gap, second_gap)
    return True


@inline
def _is_routed(state: State, node: int) -> bool:
    """Whether there is such a node, on a route that still has customers."""
    route = NONE if node == NONE else state.trial.nodes[node].route
    return route != NONE and state.trial.routes[route].size > 0


@inline
def _is_end(state: State, node: int) -> bool:
    """Whether a node is the start of its route, or the last."""
    return node >= len(state.day.places) or state.trial.nodes[node].next == END


@expanded
def _insert_blindly(state: State) -> bool:
    """Put a removed customer beside a random neighbour, whatever the screening would say.

    Screening assumes that a route keeps its times. It so misses a position that pays only once the
    whole route moves to another part of the day.
    """
    sizes, rng, removed = state.sizes, state.rng, state.lists.removed
    choices = min(PERTURB.blind_neighbours, state.data.neighbours.shape[1])
    if sizes.removed == 0 or choices == 0:
        return True
    k = below(rng, wide(sizes.removed))
    customer = removed[k]
    neighbour = state.data.neighbours[customer, below(rng, choices)]
    node = state.trial.nodes[neighbour]
    if node.route == NONE:
        return True
    sizes.removed -= 1
    removed[k] = removed[sizes.removed]
    insert(state, customer, wide(node.prev) if below(rng, wide(2)) else neighbour)
    return update(state, wide(node.route))


@inline
def _tail_fits(state: State, front: Node, back: Node) -> bool:
    """Whether the route up to `front` could go on with the stops after `back`."""
    day, slot = state.day, state.trial.routes[front.route]
    vehicle = day.fleet[slot.vehicle]
    leg = leg_of(day, vehicle, front.place, back.next_place, NO_LOAD)
    arrival, _ = drive(day.periods, leg, front.times.earliest_start)
    load = slot.load - front.leg.load + back.leg.load
    has_room = capacity.fits_within(load, vehicle, state.penalties.load_factor)
    return has_room and arrival <= back.times.latest_end


@inner
def _swap_tails(state: State, first: int, second: int) -> bool:
    """2-opt*: the routes of two nodes exchange the stops after them. False if a rule breaks."""
    one, other = state.trial.nodes[first], state.trial.nodes[second]
    routes, tail = (wide(one.route), wide(other.route)), wide(one.next)
    link(state, first, wide(other.next))
    link(state, second, tail)
    for route in routes:
        adopt_nodes(state, route)
        touch(state, route)
    return update(state, routes[0]) & update(state, routes[1])


@with_choices(otherwise=True)
def _move_trips(state: State, gap: int) -> bool:
    """Reload at a gap; or move its trip beside a random one, or swap them, or all that follows."""
    rng, routes, route = state.rng, state.trial.routes, wide(state.trial.nodes[gap].route)
    other, move, start = (
        below(rng, wide(state.sizes.slots)),
        below(rng, wide(4)),
        start_of(state, route),
    )
    if move == 0:
        if routes[route].trip.spare_reloads <= 0 or _is_end(state, gap):
            return True
        return _swap_tails(state, gap, start_of(state, open_trip_beside(state, route, True)))
    if other == route or routes[other].size == 0:
        return True
    if move == 1 and routes[other].trip.spare_reloads > 0:
        other = open_trip_beside(state, other, uniform(rng) < 0.5)
    elif move == 2 and first_trip(state, route) != first_trip(state, other):
        own_rest, other_rest = wide(routes[route].later), wide(routes[other].later)
        for earlier, later in ((route, other_rest), (other, own_rest)):
            chain(state, earlier, later)
            hand_over(state, earlier, wide(routes[earlier].vehicle))
    return _swap_tails(state, start, start_of(state, other))


@expanded
def _reverse(state: State, gap: int) -> bool:
    """2-opt: turn round the whole route, or a part that starts or ends at the gap."""
    nodes, route = state.trial.nodes, wide(state.trial.nodes[gap].route)
    before, last = start_of(state, route), wide(state.trial.routes[route].last)
    if uniform(state.rng) < PERTURB.partial_reversal_rate and not _is_end(state, gap):
        other, is_past_gap = before, False
        for _ in range(below(state.rng, state.trial.routes[route].size + 1)):
            other, is_past_gap = wide(nodes[other].next), is_past_gap or other == gap
        before, last = (gap, other) if is_past_gap else (other, gap)
    while before != last and nodes[before].next != last:
        moved = wide(nodes[before].next)
        unlink(state, moved)
        insert(state, moved, last)
    return update(state, route)


@expanded
def _open_by_walking(state: State, vehicle_index: int) -> None:
    """Open a route by walking from a vehicle's start through some removed customers.

    This also reaches customers who can be served only together, for want of a direct road. Those
    walked through move to the back of the list, and the route keeps as many as let it return.
    """
    day, sizes, removed = state.day, state.sizes, state.lists.removed
    vehicle, is_single = day.fleet[vehicle_index], uniform(state.rng) < PERTURB.single_stop_rate
    wanted = 1 if is_single else 1 + below(state.rng, wide(sizes.removed))
    here, time, load, walked, kept = wide(vehicle.start), vehicle.open, 0.0, 0, 0
    while kept < wanted:
        k, time = _next_step(state, vehicle_index, here, time, load, sizes.removed - walked)
        if k == NONE:
            break
        walked, here = walked + 1, removed[k]
        removed[k], removed[sizes.removed - walked] = removed[sizes.removed - walked], here
        load = capacity.extend(load, day.places[here])
        leg_back = leg_of(day, vehicle, here, wide(vehicle.end), NO_LOAD)
        if drive(day.periods, leg_back, time)[0] <= vehicle.close:
            kept = walked
    if kept:
        route = open_route(state, vehicle_index)
        for _ in range(kept):
            sizes.removed -= 1
            insert(state, removed[sizes.removed], wide(state.trial.routes[route].last))
        update_or_empty(state, route)


@inline
def _next_step(
    state: State, number: int, here: int, time: float, load: float, choices: int
) -> tuple[int, float]:
    """Draw one of the first removed customers who can come next, likely one who can start soon.

    Returns their position in the list, or NONE, and the time of leaving them. Of the sizes aboard,
    only the last customer's are counted.
    """
    day, chosen, leave, least = state.day, wide(NONE), time, np.inf
    vehicle, sizes = day.fleet[number], day.sizes[here]
    for k in range(choices):
        customer = state.lists.removed[k]
        place = day.places[customer]
        arrival, _ = drive(day.periods, leg_of(day, vehicle, here, customer, NO_LOAD), time)
        # The first customer is drawn evenly, since a truck waits at its start for nothing.
        wait = (
            1.0 if here == vehicle.start else windows.service_start(arrival, place) - time + _MOMENT
        )
        score = wait * uniform(state.rng)
        fill = measures.fill_with(day, number, capacity.extend(load, place), sizes, customer)
        if score < least and capacity.fits(fill, vehicle) and windows.fits(arrival, place):
            chosen, leave, least = k, windows.extend(arrival, place), score
    return chosen, leave
