"""Optional orders. One who is on no route, and not removed, is skipped at their price."""

from coldchain_vrp.kernels.jit import inline
from coldchain_vrp.strategies.search.annealer.rng import below, uniform
from coldchain_vrp.strategies.search.annealer.solution import NONE
from coldchain_vrp.strategies.search.annealer.state import State, with_rules
from coldchain_vrp.strategies.search.params import SKIP


@inline
def skip(state: State, customer: int) -> None:
    """Leave out a customer who is no longer listed as removed."""
    state.iteration.skip_cost += state.day.places[customer].skip_cost
    state.iteration.skipped += 1


@with_rules()
def recall_skipped(state: State, seed: int) -> None:
    """List as removed some skipped customers near the seed, or near those whom the ruin removed."""
    sizes, rng, neighbours = state.sizes, state.rng, state.data.neighbours
    _recall(state, seed)
    choices = min(SKIP.neighbours, neighbours.shape[1])
    for _ in range(int(2 * SKIP.draws * uniform(rng)) if choices else 0):
        k = sizes.absent + below(rng, sizes.removed - sizes.absent + 1)
        near = state.lists.removed[k] if k < sizes.removed else seed
        _recall(state, neighbours[near, int(choices * uniform(rng) ** 2)])


@inline
def _recall(state: State, customer: int) -> None:
    sizes, removed = state.sizes, state.lists.removed
    if state.current.nodes[customer].route != NONE or not state.lists.is_own[customer]:
        return
    for k in range(sizes.removed):
        if removed[k] == customer:
            return
    removed[sizes.removed] = customer
    sizes.removed += 1
    state.iteration.skip_cost -= state.day.places[customer].skip_cost
    state.iteration.skipped -= 1
