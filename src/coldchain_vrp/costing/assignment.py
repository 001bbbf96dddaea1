"""Share a limited fleet among routes."""

import numpy as np

from coldchain_vrp.costing.rules.fleet import overused, trucks_of
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Route


def assign_vehicles(instance: Instance, choices: list[list[Route]]) -> list[Route]:
    """One of each list of routes, at the least cost. As few as possible go over the counts."""
    cheapest = [min(routes, key=lambda route: route.cost.total) for routes in choices]
    if not overused(instance, cheapest):
        return cheapest

    from scipy.optimize import linear_sum_assignment  # Slow to import, and seldom needed.

    count = len(choices)
    trucks = np.array(
        [vehicle.id for vehicle in instance.vehicles for _ in range(trucks_of(vehicle, count))],
        dtype=object,
    )
    # After the trucks, each route has a column of its own, for going over the counts.
    penalty = 1 + sum(route.cost.total for routes in choices for route in routes)
    costs = np.full((count, len(trucks) + count), np.inf)
    for row, routes in enumerate(choices):
        costs[row, len(trucks) + row] = penalty + cheapest[row].cost.total
        for route in routes:
            costs[row, : len(trucks)][trucks == route.vehicle] = route.cost.total
    _, columns = linear_sum_assignment(costs)
    return [
        next(r for r in routes if r.vehicle == trucks[column]) if column < len(trucks) else fallback
        for routes, column, fallback in zip(choices, columns, cheapest, strict=True)
    ]
