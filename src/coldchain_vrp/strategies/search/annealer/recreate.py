"""SISR's recreate: put the removed customers back one by one, each where it costs least."""

import numpy as np

from coldchain_vrp.kernels.curves import at_end, lowest, prepend
from coldchain_vrp.kernels.jit import inline, inner, wide
from coldchain_vrp.kernels.legs import leg_of, with_order
from coldchain_vrp.kernels.rules import caps, measures, windows
from coldchain_vrp.strategies.search.annealer.rng import below
from coldchain_vrp.strategies.search.annealer.routes import (
    added_cost,
    discount,
    insert,
    may_open,
    open_route,
    penalised_cost,
    set_vehicle,
    start_of,
    unlink,
    update,
    update_or_empty,
)
from coldchain_vrp.strategies.search.annealer.screening import screen
from coldchain_vrp.strategies.search.annealer.skips import skip
from coldchain_vrp.strategies.search.annealer.solution import END, NONE, load_on
from coldchain_vrp.strategies.search.annealer.spans import list_stops
from coldchain_vrp.strategies.search.annealer.state import Candidate, State
from coldchain_vrp.strategies.search.annealer.thinning import copy_thinned
from coldchain_vrp.strategies.search.params import RECREATE, TIMING


@inline
def recreate(state: State, max_added: float) -> None:
    """Insert the removed customers, as long as the trial solution adds no more than `max_added`.

    One who is cheaper to leave out is skipped. Any other who fits nowhere stays removed. If the
    current solution has no one absent, the trial is then lost, so the rest are not tried.
    """
    sizes, removed = state.sizes, state.lists.removed
    if sizes.removed <= RECREATE.max_sorted and not state.iteration.is_loading:
        _sort_removed(state)
    for k in range(sizes.removed - 1, -1, -1):
        customer = removed[k]
        sizes.removed -= 1
        removed[k] = removed[sizes.removed]
        left = max_added - added_cost(state)
        price = state.day.places[customer].skip_cost + state.penalties.skip
        if _insert_cheapest(state, customer, min(left, price)):
            continue
        if price < left:
            skip(state, customer)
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
def _insert_cheapest(state: State, customer: int, limit: float) -> bool:
    """Insert a customer, on a new route if that is cheapest. False if all cost `limit` or more."""
    errors = state.errors
    new_vehicle, limit = _cheapest_alone(state, customer, limit)
    # All routes are screened before one is opened. A discount opens too many for that to be quick.
    try_all = limit == np.inf or (new_vehicle != NONE and not state.penalties.discount)
    try_all |= new_vehicle == NONE and _is_worth_a_truck(state, customer, limit)
    screen(state, customer, limit + errors.insertion, try_all)
    chosen = _choose(state, customer, limit)
    if chosen == NONE and new_vehicle == NONE:
        return False
    candidate = state.lists.candidates[chosen]
    if chosen == NONE:
        after, vehicle = start_of(state, open_route(state, new_vehicle)), new_vehicle
    else:
        after, vehicle = wide(candidate.after), wide(candidate.vehicle)
    route = wide(state.trial.nodes[after].route)
    before = penalised_cost(state, state.trial.routes[route])
    set_vehicle(state, route, vehicle)
    insert(state, customer, after)
    if not update(state, route):  # Screening can be wrong by a rounding, or for another vehicle.
        unlink(state, customer)
        update_or_empty(state, route)
        return False
    if chosen != NONE:
        error = penalised_cost(state, state.trial.routes[route]) - before - candidate.estimate
        errors.insertion += RECREATE.error_smoothing * (abs(error) - errors.insertion)
    return True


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
            no_sizes, demand = day.sizes[day.fleet[vehicle].start], day.places[customer].demand
            fill = measures.fill_with(day, vehicle, demand, no_sizes, customer)
            cost -= discount(state, vehicle, fill)
        if cost < limit and may_open(state, vehicle):
            best, limit = vehicle, cost
    return best, limit


@inline
def _choose(state: State, customer: int, limit: float) -> int:
    """The best candidate, or NONE if none is under the limit. Close calls are priced exactly."""
    candidates, count, error = (
        state.lists.candidates,
        state.sizes.candidates,
        state.errors.insertion,
    )
    if count == 0:
        return NONE
    second_best = min(limit, candidates[1].estimate) if count > 1 else limit
    is_clear = candidates[0].estimate + RECREATE.error_margin * error < second_best
    if (is_clear or state.data.params.is_static) and _keeps_caps(state, customer, candidates[0]):
        return 0
    chosen, has_curves = NONE, not state.data.params.is_static
    for k in range(count):
        if candidates[k].estimate >= limit + error:
            break
        added, route = candidates[k].estimate, state.trial.nodes[candidates[k].after].route
        if state.trial.routes[route].curve_size < TIMING.approximate_from and has_curves:
            penalty = candidates[k].penalty
            added = _exact_added_cost(state, customer, candidates[k], limit - penalty) + penalty
        elif not _keeps_caps(state, customer, candidates[k]):
            continue
        if added < limit:
            chosen, limit = k, added
    return chosen


@inline
def _keeps_caps(state: State, customer: int, candidate: Candidate) -> bool:
    """Whether a candidate is sure to keep the caps, as it does at its own departure."""
    if not state.day.has_caps:
        return True
    start = start_of(state, wide(state.trial.nodes[candidate.after].route))
    stops = state.lists.stops[: list_stops(state, start, wide(candidate.after), customer)]
    return caps.are_kept(state.day, state.day.fleet[candidate.vehicle], stops, candidate.departure)


@inner
def _exact_added_cost(state: State, customer: int, candidate: Candidate, limit: float) -> float:
    """What a candidate adds to its route's true cost, if under `limit`. The route is not changed.

    The curves are redone from the position back to the start; for another vehicle, from the end.
    """
    day, nodes, curves = state.day, state.trial.nodes, state.trial.curves
    slot, vehicle = state.trial.routes[nodes[candidate.after].route], day.fleet[candidate.vehicle]
    node = wide(candidate.after if candidate.vehicle == slot.vehicle else slot.last)
    destination, load, out = wide(nodes[node].next), load_on(nodes[node]), state.scratch[1]
    curve, size = curves[destination], wide(nodes[destination].curve.size)
    free_row = curves[customer]  # The customer is on no route, and so needs no curve.
    nodes[customer].curve.is_changed = True
    if destination == END:
        curve, size, destination = free_row, at_end(vehicle, free_row), wide(vehicle.end)
    while True:
        is_customer = node == candidate.after and destination != customer
        is_start = not is_customer and node >= len(day.places)
        origin = customer if is_customer else wide(vehicle.start) if is_start else node
        leg = leg_of(day, vehicle, origin, destination, load)
        earliest = windows.earliest_leave(day, vehicle, origin)
        size = prepend(day.periods, leg, day.places[destination], curve, size, earliest, out)
        if is_start or size == 0:
            break
        curve, size = free_row, copy_thinned(out, size, free_row)
        destination, load = origin, with_order(load, day.places[origin])
        if not is_customer:
            node = wide(nodes[node].prev)
    running = slot.cost - vehicle.rates.fixed
    if day.has_caps and size:
        stops = state.lists.stops[: list_stops(state, node, wide(candidate.after), customer)]
        return caps.lowest_within(day, vehicle, stops, out, size, running + limit)[0] - running
    return lowest(out, size)[0] - running
