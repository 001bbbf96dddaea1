"""Try to do without a truck.

Annealing seldom empties the last route that can be emptied: until its last customer has gone,
each step only adds cost. So take the truck away, and search as for a fleet that is too tight.
"""

from collections.abc import Callable

import numpy as np

from coldchain_vrp.domain.checks import SMALLEST
from coldchain_vrp.strategies.search.cooling import Step
from coldchain_vrp.strategies.search.params import FLEET
from coldchain_vrp.strategies.search.worker import Worker


def minimise_fleet(
    worker: Worker, iterations: int, leg_cost: float, seconds_left: Callable[[], float]
) -> int:
    """Drop trucks for as long as the plan gets cheaper. Returns the iterations done."""
    done = 0

    def anneal_until_feasible(step: Step, most: int = iterations, below: float = np.inf) -> bool:
        """Whether, within `most` iterations, the plan keeps every rule at a cost under `below`."""
        nonlocal done
        end = min(iterations, done + most)
        while worker.state.totals["overloaded"] or worker.current.cost >= below:
            if done >= end or seconds_left() <= 0:
                return False
            done += worker.anneal(min(FLEET.batch, end - done), step, leg_cost, seconds_left)
        return True

    def drop(route: int) -> bool:
        """Whether the plan is cheaper without this route's truck. If not, it is put back."""
        state, before, trucks = worker.state, worker.current, worker.trucks
        plan_cost, penalty = (
            state.totals["cost"] + state.totals["cost_elsewhere"],
            state.penalties["load"],
        )
        routes = before.routes()
        skipped = worker.skipped
        unrouted = np.append(skipped, routes.pop(route)[1:])
        worker.load(
            before.with_routes(routes), unrouted, trucks, plan_cost, trucks.sum() - len(routes)
        )
        recovery = FLEET.recovery_iterations * int(state.sizes["customers"])
        gained = anneal_until_feasible(Step(FLEET.packing_temperature, allow_overload=True))
        gained = gained and anneal_until_feasible(
            Step(FLEET.recovery_temperature), recovery, before.cost
        )
        if gained:
            worker.load(worker.current, worker.skipped, trucks, plan_cost)
        else:
            worker.load(before, skipped, trucks, plan_cost)
        state.penalties["load"] = penalty  # Packing drove it to its highest.
        return gained

    is_worth_trying = _route_to_drop(worker, leg_cost) is not None
    gained = is_worth_trying and anneal_until_feasible(Step(FLEET.repair_temperature))
    while gained and done < iterations and (route := _route_to_drop(worker, leg_cost)) is not None:
        gained = drop(route)
    return done


def _route_to_drop(worker: Worker, leg_cost: float) -> int | None:
    """The route with the least fill for its fixed cost, if it is worth dropping and could be."""
    day, plan = worker.state.day, worker.current
    if plan.cost == np.inf or len(plan.vehicles()) < 2:
        return None
    fixed, loads = day.fleet["rates"]["fixed"][plan.vehicles()], plan.loads(day.places["demand"])
    capacities = day.fleet["capacity"] * (1 + day.fleet["reloads"])
    room = np.sort(np.repeat(capacities, worker.trucks))[::-1][: len(loads) - 1].sum()
    route = int((plan.fills(day) / np.maximum(fixed, SMALLEST)).argmin())
    worth = fixed[route] > max(FLEET.min_legs_saved * leg_cost, FLEET.min_share_saved * plan.cost)
    return route if worth and room >= loads.sum() else None
