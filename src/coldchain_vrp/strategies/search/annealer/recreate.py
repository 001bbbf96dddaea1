"""SISR's recreate: put the removed customers back one by one, each where it costs least."""

import numpy as np

from coldchain_vrp.kernels.day import FREE
from coldchain_vrp.kernels.jit import expanded, inline, inner, wide
from coldchain_vrp.kernels.rules import measures
from coldchain_vrp.strategies.search.annealer.candidates import candidate_limit, choose_candidate
from coldchain_vrp.strategies.search.annealer.penalties import added_cost, discount, penalised_cost
from coldchain_vrp.strategies.search.annealer.rng import below
from coldchain_vrp.strategies.search.annealer.routes import (
    insert,
    may_open,
    open_route,
    open_trip_beside,
    set_vehicle,
    start_of,
    unlink,
)
from coldchain_vrp.strategies.search.annealer.screening import screen
from coldchain_vrp.strategies.search.annealer.skips import skip
from coldchain_vrp.strategies.search.annealer.solution import NONE
from coldchain_vrp.strategies.search.annealer.state import AFTER_TRIP, ON_TRIP, Candidate, State
from coldchain_vrp.strategies.search.annealer.trips import screen_trips
from coldchain_vrp.strategies.search.annealer.updating import update, update_or_empty
from coldchain_vrp.strategies.search.annealer.visits import show_window
from coldchain_vrp.strategies.search.params import RECREATE


@expanded
def recreate(state: State, max_added: float) -> None:
    """Insert the removed customers, as long as the trial solution adds no more than `max_added`.

    One who is cheaper to leave out is skipped. Any other who fits nowhere stays removed. If the
    current solution has no one absent, the trial is then lost, so the rest are not tried.
    """
    sizes, removed = state.sizes, state.lists.removed
    if sizes.removed <= RECREATE.max_sorted and not state.iteration.is_loading:
        _sort_removed(state)
    left = max_added - added_cost(state)
    for k in range(sizes.removed - 1, -1, -1):
        customer = removed[k]
        sizes.removed -= 1
        removed[k] = removed[sizes.removed]
        price = state.day.places[customer].skip_cost + state.penalties.skip
        added = _insert_cheapest(state, customer, min(left, price))
        if added < np.inf:
            left -= added
        elif price < left:
            skip(state, customer)
            left -= price
        else:
            removed[sizes.removed] = customer
            sizes.removed += 1
            if not sizes.absent:
                return


@inline
def _sort_removed(state: State) -> None:
    """Shuffle, then sort by a random row of keys. The last in the list is put back first."""
    removed, rng, sort_keys = state.lists.removed, state.rng, state.data.sort_keys
    for k in range(1, state.sizes.removed):
        other = below(rng, k + 1)
        removed[k], removed[other] = removed[other], removed[k]
    key = sort_keys[below(rng, len(sort_keys))]
    for k in range(1, state.sizes.removed):
        while k > 0 and key[removed[k - 1]] > key[removed[k]]:
            removed[k - 1], removed[k] = removed[k], removed[k - 1]
            k -= 1


@inner
def _insert_cheapest(state: State, customer: int, limit: float) -> float:
    """Insert a customer, on a new route if that is cheapest, and return what that adds.

    It is infinite, and the customer is not inserted, if all positions cost `limit` or more.
    """
    errors = state.errors
    new_vehicle, limit = _cheapest_alone(state, customer, limit)
    # All routes are screened before one is opened. A discount opens too many for that to be quick.
    try_all = limit == np.inf or (new_vehicle != NONE and not state.penalties.discount)
    try_all |= new_vehicle == NONE and _is_worth_a_truck(state, customer, limit)
    _screen_windows(state, customer, limit + errors.insertion, try_all)
    chosen = choose_candidate(state, customer, limit)
    if chosen == NONE and new_vehicle == NONE:
        return np.inf
    candidate, vehicle = state.lists.candidates[chosen], new_vehicle
    if chosen == NONE:
        after = start_of(state, open_route(state, new_vehicle))
    else:
        after, vehicle = _make_room(state, candidate), wide(candidate.vehicle)
    route = wide(state.trial.nodes[after].route)
    old_vehicle, before = wide(state.trial.routes[route].vehicle), _cost_around(state, route)
    set_vehicle(state, route, vehicle)
    insert(state, customer, after)
    if not update(state, route):  # Screening can be wrong by a rounding, or for another vehicle.
        unlink(state, customer)
        set_vehicle(state, route, old_vehicle)
        update_or_empty(state, route)
        return np.inf
    added = _cost_around(state, route) - before
    if chosen != NONE:
        error = abs(added - candidate.estimate)
        errors.insertion += RECREATE.error_smoothing * (error - errors.insertion)
    return added


@inline
def _cost_around(state: State, route: int) -> float:
    """A penalised cost that takes in all that a change to this route can move."""
    if state.day.has_choices:
        return added_cost(state)
    return penalised_cost(state, state.trial.routes[route])


@expanded
def _screen_windows(state: State, customer: int, limit: float, try_all: bool) -> None:
    """Find a customer's candidates, in each of their windows."""
    state.sizes.candidates = 0
    for window in range(state.day.places[customer].windows):
        show_window(state, customer, window)
        screen(state, customer, candidate_limit(state, limit), try_all)
        screen_trips(state, customer, candidate_limit(state, limit))
    show_window(state, customer, wide(FREE))


@inline
def _make_room(state: State, candidate: Candidate) -> int:
    """The node that a candidate's customer is to follow, which may start a further trip."""
    after, route = wide(candidate.after), wide(state.trial.nodes[candidate.after].route)
    if candidate.side != ON_TRIP:
        route = open_trip_beside(state, route, candidate.side == AFTER_TRIP)
        after = start_of(state, route)
    if state.day.has_choices:
        state.trial.nodes[start_of(state, route)].times.start = candidate.departure
    return after


@inline
def _is_worth_a_truck(state: State, customer: int, limit: float) -> bool:
    """Whether an optional order would get a route of its own, if there were a truck for it."""
    price, least = state.day.places[customer].skip_cost, np.inf
    if price <= limit:
        for cost in state.data.single_costs[customer]:
            least = min(least, cost)
    return least < price


@inline
def _cheapest_alone(state: State, customer: int, limit: float) -> tuple[int, float]:
    """The class for a new route to one customer and its cost; or else NONE and the limit."""
    day, best = state.day, wide(NONE)
    for vehicle in range(len(day.fleet)):
        cost = state.data.single_costs[customer, vehicle]
        if state.penalties.discount:
            cost -= discount(state, vehicle, measures.fill_alone(day, vehicle, customer))
        if cost < limit and may_open(state, vehicle):
            best, limit = vehicle, cost
    return best, limit
