"""Time and price a route again, after an edit."""

from coldchain_vrp.kernels.jit import expanded, inner, wide
from coldchain_vrp.strategies.search.annealer.loads import note_load
from coldchain_vrp.strategies.search.annealer.routes import close_route, remove, start_of, touch
from coldchain_vrp.strategies.search.annealer.spans import note_spans
from coldchain_vrp.strategies.search.annealer.state import State
from coldchain_vrp.strategies.search.annealer.timing import time_route, time_static_route
from coldchain_vrp.strategies.search.annealer.trucks import settle_truck, update_truck
from coldchain_vrp.strategies.search.params import TIMING


@inner
def update(state: State, route: int) -> bool:
    """Note that a route has changed, and time and price it again. False if it breaks a rule.

    A route with long curves, which are slow to redo, gets a guessed departure until `time_exactly`.
    So does every route on a day with choices.
    """
    if state.day.has_choices:
        return update_truck(state, route)
    slot, params, start = state.trial.routes[route], state.data.params, start_of(state, route)
    touch(state, route)
    if slot.size == 0:
        close_route(state, route)
        return True
    if params.is_static:
        on_time = time_static_route(state.day, state.trial.nodes, slot, start)
    else:
        slot.is_approximate = slot.curve_size >= TIMING.approximate_from
        on_time = time_route(state, slot, start)
    vehicle = state.day.fleet[slot.vehicle]
    if on_time and state.day.has_caps:
        on_time = note_spans(state, slot, start, vehicle.max_hours) or not params.is_static
    slot.spare_km = vehicle.max_km - slot.km
    return note_load(state, route) and on_time and slot.spare_km >= 0


@inner
def update_or_empty(state: State, route: int) -> None:
    """Update a route. While its truck breaks a rule, remove all the customers of a trip.

    Even taking a stop out can break one, where the stop lay on a shortcut.
    """
    while not update(state, route):
        if not state.trial.routes[route].size:
            route = wide(state.iteration.broken_trip)
        while state.trial.routes[route].size:
            remove(state, wide(state.trial.routes[route].last))


@expanded
def time_exactly(state: State) -> None:
    """Give the best departure to each touched route that has a guessed one."""
    for k in range(state.sizes.touched):
        route = state.lists.touched[k]
        slot = state.trial.routes[route]
        if slot.is_approximate and state.day.has_choices:
            settle_truck(state, route)
        elif slot.is_approximate:
            slot.curve_size = 0
            update_or_empty(state, route)
