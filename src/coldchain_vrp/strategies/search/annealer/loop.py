"""The loop of simulated annealing."""

import math

import numpy as np

from coldchain_vrp.kernels.jit import expanded, inline, kernel, wide
from coldchain_vrp.kernels.reference import by_reference
from coldchain_vrp.strategies.search.annealer.commit import commit_or_undo, note_best, write_tour
from coldchain_vrp.strategies.search.annealer.penalties import added_cost
from coldchain_vrp.strategies.search.annealer.perturb import perturb
from coldchain_vrp.strategies.search.annealer.recreate import recreate
from coldchain_vrp.strategies.search.annealer.rng import uniform
from coldchain_vrp.strategies.search.annealer.routes import (
    insert,
    open_route,
    open_trip_beside,
    start_of,
)
from coldchain_vrp.strategies.search.annealer.ruin import ruin
from coldchain_vrp.strategies.search.annealer.solution import END, NONE
from coldchain_vrp.strategies.search.annealer.state import State
from coldchain_vrp.strategies.search.annealer.updating import time_exactly, update_or_empty
from coldchain_vrp.strategies.search.annealer.vehicles import reassign_vehicles
from coldchain_vrp.strategies.search.params import PENALTY, PERTURB, RECREATE, TIMING


@kernel
def anneal(arguments: State, iterations: int, temperature: float) -> None:
    """Run the iterations, and write the current solution to the state's giant tour."""
    state = by_reference(arguments)
    sizes, rng, iteration = state.sizes, state.rng, state.iteration
    is_mixed_fleet = len(state.day.fleet) > 1
    for _ in range(iterations):
        if iteration.is_loading:
            threshold, accepted = np.inf, True
            _read_tour(state)
        else:
            # The most that the trial solution may add to the cost, and still be accepted.
            threshold = -temperature * math.log(1 - uniform(rng))
            first_gap, second_gap = ruin(state)
            if is_mixed_fleet and uniform(rng) < PERTURB.reassign_rate:
                reassign_vehicles(state)
            accepted = perturb(state, first_gap, second_gap)
        if accepted:
            may_abort = not sizes.absent and uniform(rng) < RECREATE.early_abort_rate
            recreate(state, threshold + _departure_margin(state) if may_abort else np.inf)
            if is_mixed_fleet and (sizes.absent or not sizes.removed):
                reassign_vehicles(state)
            accepted = _settle_departures(state, threshold) and _accept(state, threshold)
        commit_or_undo(state, accepted or iteration.is_loading)
        _update_load_penalty(state)
        note_best(state)
        iteration.is_loading = False
    sizes.tour = write_tour(state, state.lists.tour, state.lists.choices)


@expanded
def _read_tour(state: State) -> None:
    """Build the routes of the giant tour. The removed customers are absent until inserted."""
    sizes, tour, route = state.sizes, state.lists.tour, wide(NONE)
    state.penalties.load_factor, choices = PENALTY.max_load_factor, state.lists.choices
    for k in range(sizes.tour):
        if tour[k] < 0:
            route = open_route(state, -1 - tour[k])
            continue
        if state.day.has_choices and tour[k - 1] > 0 and choices[tour[k]].starts_trip:
            route = open_trip_beside(state, route, True)
        insert(state, tour[k], wide(state.trial.routes[route].last))
        if state.day.has_choices:
            state.trial.choices[tour[k]] = choices[tour[k]]
            state.trial.nodes[start_of(state, route)].times.start = choices[tour[k]].departure
        if k + 1 == sizes.tour or tour[k + 1] < 0:
            update_or_empty(state, route)
    sizes.absent, state.penalties.load_factor = sizes.removed, 1.0
    for k in range(sizes.removed):
        state.lists.absent[k] = state.lists.removed[k]


@inline
def _departure_margin(state: State) -> float:
    """The most that giving routes their best departures, in place of guesses, is likely to save."""
    return RECREATE.error_margin * state.errors.departure


@expanded
def _settle_departures(state: State, threshold: float) -> bool:
    """Give the best departure to each route that has a guessed one.

    That is slow, so this returns False instead if the trial solution is not worth it: it has the
    routes of the current one, leaves a customer out, or is too dear for departures to save.
    """
    sizes, touched, has_guess, is_same = state.sizes, state.lists.touched, False, True
    for k in range(sizes.touched):
        has_guess |= state.trial.routes[touched[k]].is_approximate
    if not has_guess:
        return True
    for k in range(sizes.touched):
        is_same = is_same and _is_unchanged(state, wide(touched[k]))
    before = added_cost(state)
    too_dear = before > threshold + _departure_margin(state)
    if not sizes.absent and (
        is_same or sizes.removed or (too_dear and uniform(state.rng) > TIMING.gain_sampling_rate)
    ):
        return False
    time_exactly(state)
    if not sizes.removed:
        gain = abs(before - added_cost(state))
        state.errors.departure += TIMING.gain_smoothing * (gain - state.errors.departure)
    return True


@inline
def _is_unchanged(state: State, route: int) -> bool:
    """Whether a route has the same stops and vehicle in the trial and the current solution."""
    trial, current, node = state.trial, state.current, start_of(state, route)
    while node != END and trial.nodes[node].next == current.nodes[node].next:
        node = wide(trial.nodes[node].next)
    new, old = trial.routes[route], current.routes[route]
    return node == END and new.vehicle == old.vehicle and new.later == old.later


@inline
def _accept(state: State, threshold: float) -> bool:
    """Whether the trial solution becomes the current one.

    Serving everyone comes before cost. Until a solution does, SISR's rule holds: one is better if
    it leaves out fewer customers, or those who have been left out less often.
    """
    sizes, lists = state.sizes, state.lists
    if sizes.absent:
        added_absences = 0.0
        for k in range(sizes.removed):
            added_absences += lists.absences[lists.removed[k]]
        for k in range(sizes.absent):
            added_absences -= lists.absences[lists.absent[k]]
        for k in range(sizes.removed):
            lists.absences[lists.removed[k]] += 1
        if added_absences != 0 or sizes.removed != sizes.absent:
            return added_absences < 0 or sizes.removed < sizes.absent
    elif sizes.removed:
        return False
    return added_cost(state) < threshold


@inline
def _update_load_penalty(state: State) -> None:
    """Raise the penalty while a truck is overloaded, and lower it while one could be but is not."""
    penalties, params = state.penalties, state.data.params
    if state.totals.overloaded:
        penalties.load *= PENALTY.increase
    elif penalties.allow_overload:
        penalties.load *= 1 - PENALTY.decrease
    lowest, highest = PENALTY.min_factor * params.first_load_penalty, params.max_load_penalty
    penalties.load = highest if state.sizes.absent else min(max(penalties.load, lowest), highest)
