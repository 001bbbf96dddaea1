"""A truck's trips as the visits of `kernels.chooser`, and its choices read back."""

import numpy as np

from coldchain_vrp.kernels.day import FREE
from coldchain_vrp.kernels.jit import inline, inner, wide
from coldchain_vrp.kernels.legs import is_customer
from coldchain_vrp.kernels.visits import Visit
from coldchain_vrp.strategies.search.annealer.routes import first_trip, start_of
from coldchain_vrp.strategies.search.annealer.solution import END, NONE
from coldchain_vrp.strategies.search.annealer.state import (
    AFTER_TRIP,
    BEFORE_TRIP,
    ON_TRIP,
    State,
    with_choices,
)


@inner
def list_visits(
    state: State, vehicle: int, after: int, customer: int, side: int, departure: float
) -> int:
    """List the truck of the node `after`, with its present choices. Returns the number of visits.

    One more customer may follow that node, or have a trip on one `side` of its own. That trip
    leaves at `departure`, and the trips before it move up to make room.
    """
    nodes, routes, truck = state.trial.nodes, state.trial.routes, state.day.fleet[vehicle]
    own = wide(nodes[after].route)
    before = own if side == AFTER_TRIP else wide(routes[own].earlier)
    advance = (
        0.0 if before == NONE else routes[before].trip.arrival + truck.reload_hours - departure
    )
    route, size = first_trip(state, own), 0
    while route != NONE:
        index, slot = start_of(state, route), routes[route]
        time = nodes[index].times.start
        if route == own and side != AFTER_TRIP:
            advance, time = 0.0, departure if side == ON_TRIP else time
        if route == own and side == BEFORE_TRIP:
            size = _add_stop(
                state, _add_depot(state, size, wide(truck.start), departure), customer, False
            )
        time = max(slot.departures.first, time - advance) if advance > 0 else time
        size = _add_depot(state, size, wide(truck.start), time)
        while index != END:
            if index == after and side == ON_TRIP and customer != NONE:
                size = _add_stop(state, size, customer, False)
            index = wide(nodes[index].next)
            if index != END:
                size = _add_stop(state, size, index, True)
        if route == own and side == AFTER_TRIP:
            size = _add_stop(
                state, _add_depot(state, size, wide(truck.start), departure), customer, False
            )
            advance = 0.0
        route = wide(slot.later)
    return _add_depot(state, size, wide(truck.end), np.inf)


@inline
def _add_depot(state: State, size: int, place: int, departure: float) -> int:
    visit = state.chooser.visits[size]
    visit.place, visit.low, visit.high = place, departure, departure
    if departure == np.inf or state.data.params.leaves_at_once:
        _widen(state, visit, np.inf)
    return size + 1


@inline
def _add_stop(state: State, size: int, customer: int, is_routed: bool) -> int:
    visit, choice = state.chooser.visits[size], state.trial.choices[customer]
    visit.place, visit.window = customer, choice.window if is_routed else FREE
    visit.takes_break = is_routed and choice.takes_break
    return size + 1


@inline
def _widen(state: State, visit: Visit, hours: float) -> None:
    if state.data.params.leaves_at_once:
        visit.low = visit.high = -np.inf
    elif hours == np.inf:
        visit.low, visit.high = -np.inf, state.day.last_change
    else:
        visit.low, visit.high = visit.low - hours, min(visit.high + hours, state.day.last_change)


@inner
def set_free(state: State, size: int, hours: float, breaks: bool, windows: bool) -> None:
    """Let each listed trip leave this much sooner or later, and perhaps the rest be chosen anew."""
    for visit in state.chooser.visits[:size]:
        if not is_customer(state.day, wide(visit.place)):
            if hours:
                _widen(state, visit, hours)
            continue
        visit.takes_break = FREE if breaks else visit.takes_break
        visit.window = FREE if windows else visit.window


@inner
def adopt_choices(state: State, route: int, size: int) -> None:
    """Keep what has been chosen for the visits of the truck whose first trip this is."""
    visits, departure = state.chooser.visits, 0.0
    for k in range(size - 1):
        visit = visits[k]
        if is_customer(state.day, wide(visit.place)):
            choice = state.trial.choices[visit.place]
            choice.window, choice.takes_break = visit.window, visit.takes_break != 0
            choice.departure = departure
            choice.starts_trip = not is_customer(state.day, wide(visits[k - 1].place))
        else:
            departure = state.trial.nodes[start_of(state, route)].times.start = visit.departure
            route = wide(state.trial.routes[route].later)


@inline
def _show_choice(state: State, customer: int, window: int, break_hours: float) -> None:
    """Give a customer's place one window, and a break as part of its service, for the screening."""
    place, given = state.day.places[customer], state.chooser.day.places[customer]
    own = state.day.windows[wide(given.first_window) + window]
    place.open, place.close, place.deadline = own.open, own.close, own.deadline
    place.service = given.service + break_hours
    place.earliest = max(given.earliest, own.open + given.service)


@with_choices()
def show_window(state: State, customer: int, window: int) -> None:
    """Show the screening one window of a customer who is on no route, or for FREE, them all."""
    if window == FREE:
        state.day.places[customer] = state.chooser.day.places[customer]
    else:
        _show_choice(state, customer, window, 0.0)


@with_choices()
def show_choices(state: State, route: int) -> None:
    """Show the screening what is chosen for each customer of a route of the trial solution."""
    slot = state.trial.routes[route]
    index = wide(slot.last)
    for _ in range(slot.size):
        choice = state.trial.choices[index]
        hours = state.day.fleet[slot.vehicle].break_hours * choice.takes_break
        _show_choice(state, index, wide(choice.window), hours)
        index = wide(state.trial.nodes[index].prev)
