"""Time and price all the trips of a truck together, on a day with choices.

While an iteration lasts, a truck keeps its departures, windows and breaks as far as it can. They
are chosen anew at its end, if the trial solution may be accepted.
"""

import numpy as np

from coldchain_vrp.kernels.chooser import choose
from coldchain_vrp.kernels.curves import is_lower
from coldchain_vrp.kernels.jit import expanded, inline, inner, wide
from coldchain_vrp.strategies.search.annealer.loads import note_load
from coldchain_vrp.strategies.search.annealer.rng import uniform
from coldchain_vrp.strategies.search.annealer.routes import (
    close_route,
    first_trip,
    link,
    start_of,
    touch,
)
from coldchain_vrp.strategies.search.annealer.solution import END, NONE
from coldchain_vrp.strategies.search.annealer.spans import note_spans
from coldchain_vrp.strategies.search.annealer.state import ON_TRIP, Candidate, State, with_choices
from coldchain_vrp.strategies.search.annealer.timing import (
    drive_forward,
    find_slack,
    guess_departure,
)
from coldchain_vrp.strategies.search.annealer.visits import (
    adopt_choices,
    list_visits,
    set_free,
    show_choices,
)
from coldchain_vrp.strategies.search.params import CHOICE


@with_choices(otherwise=False)
def update_truck(state: State, route: int) -> bool:
    """`update`, for a route and the other trips of its truck."""
    routes = state.trial.routes
    if routes[route].vehicle == NONE:  # It was emptied along with another trip of its truck.
        return True
    first = state.iteration.broken_trip = _drop_empty_trips(state, first_trip(state, route))
    if first == NONE:
        return True
    vehicle, size = (
        wide(routes[first].vehicle),
        _list_truck(state, route if routes[route].size else first),
    )
    cost = _quick_cost(state, vehicle, size)
    if cost == np.inf:
        set_free(state, size, np.inf, False, False)
        cost = choose(state.chooser, vehicle, size, _width(state))
    if cost == np.inf:
        cost = _best_cost(state, vehicle, size)
    if cost == np.inf:
        return False
    adopt_choices(state, first, size)
    routes[first].is_approximate = not state.data.params.leaves_at_once
    return _note_trips(state, first, cost)


@with_choices()
def settle_truck(state: State, first: int) -> None:
    """Choose a truck's departures anew, and then its breaks. On a small day, choose all at once."""
    slot, truck = state.trial.routes[first], state.day.fleet[state.trial.routes[first].vehicle]
    vehicle, size, least = wide(slot.vehicle), _list_truck(state, first), slot.cost
    is_small, hours = state.day.customers <= CHOICE.small_day, np.inf
    if is_small:
        cost = _best_cost(state, vehicle, size)
    else:
        if uniform(state.rng) > CHOICE.whole_day_rate:
            hours = CHOICE.near_share * (state.day.last_change - truck.open)
        set_free(state, size, hours, False, False)
        cost = choose(state.chooser, vehicle, size, _width(state))
    least = _keep_if_no_dearer(state, first, size, cost, least)
    if truck.break_hours and not is_small:
        set_free(state, _list_truck(state, first), 0.0, True, False)
        cost = choose(state.chooser, vehicle, size, wide(CHOICE.quick_width))
        least = _keep_if_no_dearer(state, first, size, cost, least)
    slot.is_approximate = False
    _note_trips(state, first, least)


@with_choices(otherwise=np.inf)
def cost_with(state: State, customer: int, candidate: Candidate) -> float:
    """What a candidate adds to its truck's true cost, near its present times."""
    vehicle, after = wide(candidate.vehicle), wide(candidate.after)
    size = list_visits(state, vehicle, after, customer, wide(candidate.side), candidate.departure)
    first = first_trip(state, wide(state.trial.nodes[after].route))
    return _quick_cost(state, vehicle, size) - state.trial.routes[first].cost


@inline
def _list_truck(state: State, route: int) -> int:
    start, vehicle = start_of(state, route), wide(state.trial.routes[route].vehicle)
    departure = state.trial.nodes[start].times.start
    return list_visits(state, vehicle, start, wide(NONE), wide(ON_TRIP), departure)


@inner
def _quick_cost(state: State, vehicle: int, size: int) -> float:
    """The cost of the listed visits as they are, or else with other breaks."""
    cost = choose(state.chooser, vehicle, size, wide(CHOICE.quick_width))
    if cost == np.inf and state.day.fleet[vehicle].break_hours:
        set_free(state, size, 0.0, True, False)
        cost = choose(state.chooser, vehicle, size, wide(CHOICE.quick_width))
    return cost


@expanded
def _best_cost(state: State, vehicle: int, size: int) -> float:
    set_free(state, size, np.inf, True, True)
    return choose(state.chooser, vehicle, size, _width(state))


@inline
def _width(state: State) -> int:
    return wide(CHOICE.small_width if state.day.customers <= CHOICE.small_day else CHOICE.width)


@inline
def _keep_if_no_dearer(state: State, first: int, size: int, cost: float, least: float) -> float:
    if is_lower(least, cost):
        return least
    adopt_choices(state, first, size)
    return cost


@inline
def _drop_empty_trips(state: State, route: int) -> int:
    """Touch a truck's trips, and close the empty ones. Returns the first that is left, or NONE."""
    routes, first = state.trial.routes, wide(NONE)
    while route != NONE:
        touch(state, route)
        later, routes[route].is_approximate = wide(routes[route].later), False
        if routes[route].size == 0:
            close_route(state, route)
        elif first == NONE:
            first = route
        route = later
    return first


@inner
def _note_trips(state: State, first: int, cost: float) -> bool:
    """Note all that screening needs of a truck's trips, as chosen. False if one is too full."""
    nodes, routes = state.trial.nodes, state.trial.routes
    vehicle, route, trips = state.day.fleet[routes[first].vehicle], first, 1
    while routes[route].later != NONE:
        route, trips = wide(routes[route].later), trips + 1
    close = vehicle.close
    while route != NONE:
        slot, start = routes[route], start_of(state, route)
        slot.end, slot.close = vehicle.end if slot.later == NONE else vehicle.start, close
        link(state, wide(slot.last), wide(END))
        show_choices(state, route)
        guess_departure(state.day, nodes, slot, start)
        close = min(nodes[start].times.latest_start, vehicle.last_departure) - vehicle.reload_hours
        route = wide(slot.earlier)
    route, last, ready, km, hours = first, first, vehicle.open, 0.0, -vehicle.reload_hours
    while route != NONE:
        slot = routes[route]
        hours += vehicle.reload_hours + _drive_trip(state, route, ready)
        ready = max(slot.trip.earliest_return + vehicle.reload_hours, vehicle.reopens)
        route, last, km = wide(slot.later), route, km + slot.km
    route, on_time, has_room = last, np.inf, True
    while route != NONE:
        slot, start = routes[route], start_of(state, route)
        slot.spare_km, slot.trip.spare_hours = vehicle.max_km - km, vehicle.max_hours - hours
        slot.trip.spare_reloads = vehicle.reloads + 1 - trips
        find_slack(state.day, nodes, slot, start, state.data.params.max_waiting_price, on_time)
        on_time = nodes[start].slack.last_end - nodes[start].leg.hours - vehicle.reload_hours
        note_spans(state, slot, start, slot.trip.spare_hours + slot.trip.hours)
        has_room &= note_load(state, route)
        slot.cost, route = cost if route == first else 0.0, wide(slot.earlier)
    return has_room


@inline
def _drive_trip(state: State, route: int, ready: float) -> float:
    """Drive a trip from its chosen departure. Returns its hours, if it never had to wait."""
    day, nodes, slot = state.day, state.trial.nodes, state.trial.routes[route]
    start, index = start_of(state, route), wide(slot.last)
    slot.trip.ready, slot.open = ready, ready
    for _ in range(slot.size):
        slot.open, index = max(slot.open, day.places[index].release), wide(nodes[index].prev)
    drive_forward(day, nodes, slot, start, nodes[start].times.start)
    last, index, hours = nodes[slot.last], start, 0.0
    slot.trip.arrival = last.times.start + last.leg.hours
    slot.trip.earliest_return = last.times.earliest_start + last.leg.hours
    while index != END:
        node = nodes[index]
        hours, index = hours + day.places[node.place].service + node.leg.hours, wide(node.next)
    slot.trip.hours = hours
    return hours
