"""The rules that a plan must keep, and the words for each one broken."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan, Route
from coldchain_vrp.domain.tolerance import tolerance, tolerated


def broken_rules(instance: Instance, plan: Plan) -> Iterator[str]:
    """A sentence for each rule that the plan breaks."""
    visits = Counter(stop.id for route in plan.routes for stop in route.stops)
    for customer in instance.customers:
        if visits[customer.id] == 0:
            yield f"customer {customer.id!r} is not served"
        elif visits[customer.id] > 1:
            yield f"customer {customer.id!r} is served {visits[customer.id]} times"
    used = Counter(route.vehicle for route in plan.routes)
    for vehicle in instance.vehicles:
        if vehicle.count is not None and used[vehicle.id] > vehicle.count:
            yield (
                f"{used[vehicle.id]} trucks of class {vehicle.id!r} are used, "
                f"but the fleet has {vehicle.count}"
            )
    for number, route in enumerate(plan.routes, start=1):
        for fault in route_faults(instance, route):
            yield f"route {number} {fault}"


def plan_warnings(plan: Plan) -> tuple[str, ...]:
    """What a reader of the plan's cost should know."""
    if plan.cost.quality - plan.exact_quality <= 0.01 * plan.cost.total:
        return ()
    return (
        f"the linear loss of quality ({plan.cost.quality:.2f}) overstates the exponential one "
        f"({plan.exact_quality:.2f}) by more than 1% of the total: these goods spoil too fast "
        "for the linearisation to be close",
    )


def route_faults(instance: Instance, route: Route) -> Iterator[str]:
    """The end of a sentence for each rule that one route breaks by itself."""
    network, when = instance.network, instance.time_text
    capacity = next(v.capacity for v in instance.vehicles if v.id == route.vehicle)
    if route.load > tolerated(capacity):
        yield f"carries {route.load:.10g} t, over the capacity {capacity:g} t of {route.vehicle!r}"
    if route.departure < network.open[0] - tolerance(network.open[0]):
        opens = when(network.open[0])
        yield f"leaves at {when(route.departure)}, before the depot opens at {opens}"
    places = [network.index[stop.id] for stop in route.stops]
    for i, j in pairwise([0, *places, 0]):
        if network.km[i, j] == np.inf:
            yield (
                f"drives from {network.ids[i]!r} to {network.ids[j]!r}, where there is no road "
                "(priced as 0 km)"
            )
    for place, stop in zip(places, route.stops, strict=True):
        if stop.arrival > tolerated(network.deadline[place]):
            yield (
                f"reaches customer {stop.id!r} at {when(stop.arrival)}, "
                f"after its hard window closes at {when(network.close[place])}"
            )
    if route.return_time > tolerated(network.close[0]):
        yield (
            f"returns at {when(route.return_time)}, "
            f"after the depot closes at {when(network.close[0])}"
        )
