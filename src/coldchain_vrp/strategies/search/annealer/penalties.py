"""What the search takes a solution to cost: its true cost, with penalties and less discounts."""

from coldchain_vrp.kernels.jit import inline, wide
from coldchain_vrp.strategies.search.annealer.solution import RouteSlot
from coldchain_vrp.strategies.search.annealer.state import State


@inline
def penalised_cost(state: State, slot: RouteSlot) -> float:
    """The cost of a route, with its load penalty and less its discount."""
    if slot.size == 0:
        return 0.0
    penalty = state.penalties.load * slot.excess
    return slot.cost + penalty - discount(state, wide(slot.vehicle), slot.fill)


@inline
def discount(state: State, vehicle: int, fill: float) -> float:
    """What is waived, for now, of the fixed cost of a truck with this fill."""
    truck, share = state.day.fleet[vehicle], state.penalties.discount
    has_one_load = share > 0 and truck.reloads == 0
    return share * truck.rates.fixed * (1 - fill / truck.capacity) if has_one_load else 0.0


@inline
def added_cost(state: State) -> float:
    """The penalised cost of the trial solution, less that of the current one."""
    added = state.iteration.skip_cost + state.iteration.skipped * state.penalties.skip
    for k in range(state.sizes.touched):
        route = state.lists.touched[k]
        new, old = state.trial.routes[route], state.current.routes[route]
        added += penalised_cost(state, new) - penalised_cost(state, old)
    return added
