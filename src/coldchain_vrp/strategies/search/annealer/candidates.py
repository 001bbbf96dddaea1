"""The most promising positions for one customer, and the choice among them."""

import numpy as np

from coldchain_vrp.kernels.curves import at_end, lowest, prepend
from coldchain_vrp.kernels.jit import expanded, inline, wide
from coldchain_vrp.kernels.legs import leg_of, with_order
from coldchain_vrp.kernels.rules import windows
from coldchain_vrp.strategies.search.annealer.solution import END, NONE, load_on
from coldchain_vrp.strategies.search.annealer.spans import keeps_caps, lowest_within_caps
from coldchain_vrp.strategies.search.annealer.state import Candidate, State, without_choices
from coldchain_vrp.strategies.search.annealer.thinning import copy_thinned
from coldchain_vrp.strategies.search.annealer.trucks import cost_with
from coldchain_vrp.strategies.search.params import RECREATE, TIMING


@inline
def add_candidate(state: State, estimate: float, limit: float) -> tuple[int, float]:
    """Make room for a candidate, in order. Returns its number, and the limit for further ones."""
    candidates, sizes = state.lists.candidates, state.sizes
    sizes.candidates = min(sizes.candidates + 1, len(candidates))
    k = sizes.candidates - 1
    while k > 0 and candidates[k - 1].estimate > estimate:
        candidates[k] = candidates[k - 1]
        k -= 1
    candidates[k].estimate = estimate
    return wide(k), candidate_limit(state, limit)


@inline
def candidate_limit(state: State, limit: float) -> float:
    """The estimate that a further candidate must beat."""
    candidates, count = state.lists.candidates, state.sizes.candidates
    if count == len(candidates):
        limit = min(limit, candidates[count - 1].estimate)
    margin = RECREATE.error_margin * state.errors.insertion
    return min(limit, candidates[0].estimate + margin) if count else limit


@expanded
def choose_candidate(state: State, customer: int, limit: float) -> int:
    """The best candidate, or NONE if none is under the limit. Close calls are priced exactly."""
    candidates, count = state.lists.candidates, state.sizes.candidates
    params, error = state.data.params, state.errors.insertion
    if count == 0:
        return NONE
    second_best = min(limit, candidates[1].estimate) if count > 1 else limit
    is_clear = candidates[0].estimate + RECREATE.error_margin * error < second_best
    if (is_clear or params.is_static) and _is_sure(state, customer, candidates[0]):
        return 0
    chosen, has_curves = NONE, not params.is_static
    for k in range(count):
        if candidates[k].estimate >= limit + error:
            break
        added, route = candidates[k].estimate, state.trial.nodes[candidates[k].after].route
        if state.day.has_choices:
            added = cost_with(state, customer, candidates[k]) + candidates[k].penalty
        elif state.trial.routes[route].curve_size < TIMING.approximate_from and has_curves:
            besides = candidates[k].penalty + candidates[k].pickup_cost
            added = _exact_added_cost(state, customer, candidates[k], limit - besides) + besides
        elif not _is_sure(state, customer, candidates[k]):
            continue
        if added < limit:
            chosen, limit = k, added
    return chosen


@inline
def _is_sure(state: State, customer: int, candidate: Candidate) -> bool:
    """Whether a candidate keeps the caps, as far as it need be known before it is inserted."""
    if not state.day.has_caps or state.data.params.is_static:  # Screening is then exact.
        return True
    if state.day.has_choices:
        return state.data.params.leaves_at_once
    vehicle, after = wide(candidate.vehicle), wide(candidate.after)
    return keeps_caps(state, vehicle, after, customer, candidate.departure)


@without_choices(otherwise=np.inf)
def _exact_added_cost(state: State, customer: int, candidate: Candidate, limit: float) -> float:
    """What a candidate adds to its route's curve, if under `limit`. The route is not changed.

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
    running = slot.cost - slot.pickup_cost - vehicle.rates.fixed
    if day.has_caps and size:
        number, after, most = wide(candidate.vehicle), wide(candidate.after), running + limit
        return lowest_within_caps(state, number, after, customer, out[:size], most)[0] - running
    return lowest(out, size)[0] - running
