"""SISR's ruin: remove strings of customers from neighbouring routes."""

from coldchain_vrp.kernels.jit import inline, inner, wide
from coldchain_vrp.kernels.rules.under_way import is_anchor
from coldchain_vrp.strategies.search.annealer.rng import below, uniform
from coldchain_vrp.strategies.search.annealer.routes import remove, start_of
from coldchain_vrp.strategies.search.annealer.skips import recall_skipped
from coldchain_vrp.strategies.search.annealer.solution import NONE
from coldchain_vrp.strategies.search.annealer.state import LAST_NUMBER, State
from coldchain_vrp.strategies.search.annealer.updating import update_or_empty
from coldchain_vrp.strategies.search.params import PENALTY, RUIN


@inner
def ruin(state: State) -> tuple[int, int]:
    """Remove some customers. Returns the nodes before the first two gaps left, or NONE."""
    sizes, rng, neighbours = state.sizes, state.rng, state.data.neighbours
    _begin_iteration(state)
    mean_route = (sizes.customers - state.totals.skipped) / max(1, state.totals.routes)
    max_length = min(RUIN.max_string_length, max(RUIN.min_max_string_length, mean_route))
    # By SISR's equation 6, this many strings remove the wanted number of customers on average.
    max_strings = 4 * state.data.params.mean_removed / (1 + max_length) - 1
    strings = 1 + int(uniform(rng) * max(RUIN.min_max_strings, max_strings))
    seed, first_gap, second_gap = _draw_seed(state), wide(NONE), wide(NONE)
    is_spared = sizes.absent > 0 and uniform(rng) < RUIN.spare_rate_if_absent
    for k in range(-1, -1 if is_spared else neighbours.shape[1]):
        customer = neighbours[seed, k] if k >= 0 else seed
        route = wide(state.trial.nodes[customer].route)
        if route == NONE or state.trial.routes[route].ruin == state.iteration.ruin:
            continue
        size, state.trial.routes[route].ruin = state.trial.routes[route].size, state.iteration.ruin
        length = 1 + int(uniform(rng) * min(size, max_length))
        may_empty = first_gap == NONE and size <= RUIN.max_whole_route
        if may_empty and uniform(rng) < RUIN.whole_route_rate:
            length = size
        gap = _remove_string(state, customer, route, min(length, size))
        update_or_empty(state, route)
        if first_gap == NONE:
            first_gap = gap
        elif second_gap == NONE:
            second_gap = gap
        strings -= 1
        if strings == 0:
            break
    if state.data.params.has_skips:
        recall_skipped(state, seed)
    return first_gap, second_gap


@inline
def _begin_iteration(state: State) -> None:
    """The absent customers count as removed. Trucks that are overloaded may stay so."""
    sizes, penalties = state.sizes, state.penalties
    may_overload = penalties.allow_overload or state.totals.overloaded > 0
    penalties.load_factor = PENALTY.max_load_factor if may_overload else 1.0
    sizes.removed, state.iteration.ruin = sizes.absent, state.iteration.ruin % LAST_NUMBER + 1
    for k in range(sizes.absent):
        state.lists.removed[k] = state.lists.absent[k]


@inline
def _draw_seed(state: State) -> int:
    """The customer around whom strings are removed."""
    sizes, rng, iteration = state.sizes, state.rng, state.iteration
    iteration.cursor = (iteration.cursor + 1) % sizes.customers
    position = (iteration.cursor + below(rng, RUIN.seed_window)) % sizes.customers
    if sizes.absent and uniform(rng) < RUIN.absent_seed_rate:
        return wide(state.lists.absent[below(rng, wide(sizes.absent))])
    return wide(state.lists.customers[position])


@inline
def _remove_string(state: State, customer: int, route: int, length: int) -> int:
    """Remove `length` stops around a customer. Returns the node before them.

    A split string is longer, and keeps a run of stops in its midst. An anchor stays, since it has
    no other place to go.
    """
    rng, nodes, size, kept = state.rng, state.trial.nodes, state.trial.routes[route].size, 0
    if 1 < length < size and uniform(rng) < RUIN.split_rate:
        kept = 1
        while length + kept < size and uniform(rng) >= RUIN.split_depth:
            kept += 1
    position, node = 0, start_of(state, route)
    while nodes[node].next != customer:
        position, node = position + 1, wide(nodes[node].next)
    span = length + kept
    lowest, highest = max(0, position - span + 1), min(position, size - span)
    for _ in range(position - lowest - below(rng, highest - lowest + 1)):
        node = wide(nodes[node].prev)
    gap, keep_from = node, 1 + below(rng, length - 1)
    for k in range(span):
        if keep_from <= k < keep_from + kept or is_anchor(state.day, wide(nodes[node].next)):
            node = wide(nodes[node].next)
        else:
            remove(state, wide(nodes[node].next))
    return gap
