"""A priced route by its numbers, as the search and branch-and-price hand it to each other."""

from typing import NamedTuple

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan


class Column(NamedTuple):
    """A route as a column of a set-partitioning problem."""

    stops: tuple[int, ...]
    """The customers' place numbers, in order."""
    vehicle: int
    """An index into the instance's vehicles."""
    cost: float


def columns_of(instance: Instance, plan: Plan) -> list[Column]:
    """The routes of a plan."""
    index, vehicles = instance.network.index, [vehicle.id for vehicle in instance.vehicles]
    return [
        Column(tuple(index[i] for i in route.ids), vehicles.index(route.vehicle), route.cost.total)
        for route in plan.routes
    ]
