"""Plans as the search passes them around."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.domain.plan import Plan, Trip


class Column(NamedTuple):
    """A route by its place numbers and its index into the vehicles."""

    stops: tuple[int, ...]
    vehicle: int
    cost: float


class Tour(NamedTuple):
    """A plan in one array: for each route, -1 - its vehicle, then its stops."""

    items: Ints
    cost: float

    def routes(self) -> list[Ints]:
        """The array cut into its routes."""
        return np.split(self.items, np.flatnonzero(self.items < 0))[1:]

    def decoded(self) -> list[tuple[int, list[int]]]:
        """The vehicle and the stops of each route."""
        return [(-1 - int(route[0]), route[1:].tolist()) for route in self.routes()]

    def vehicles(self) -> Ints:
        """The vehicle of each route."""
        return -1 - self.items[self.items < 0]

    def loads(self, demand: Floats) -> Floats:
        """What each route carries, given the demand of each place."""
        return np.add.reduceat(demand[self.items.clip(0)], np.flatnonzero(self.items < 0))

    def renumbered(self, numbers: Ints) -> "Tour":
        """The same plan, with `numbers[k]` for stop k."""
        return Tour(np.where(self.items > 0, numbers[self.items.clip(0)], self.items), self.cost)

    def trips(self, instance: Instance) -> list[Trip]:
        ids = instance.network.ids
        return [
            Trip(stops=[ids[k] for k in stops], vehicle=instance.vehicles[vehicle].id)
            for vehicle, stops in self.decoded()
        ]


NO_TOUR = Tour(np.empty(0, np.int64), np.inf)


def joined(tours: Iterable[Tour]) -> Tour:
    """The plan made of the plans of its regions."""
    parts = list(tours)
    return Tour(np.concatenate([part.items for part in parts]), sum(part.cost for part in parts))


def tour_of(columns: Iterable[Column]) -> Tour:
    routes = list(columns)
    items = [item for route in routes for item in (-1 - route.vehicle, *route.stops)]
    return Tour(np.array(items, np.int64), sum(route.cost for route in routes))


def columns_of(instance: Instance, plan: Plan) -> list[Column]:
    index, vehicles = instance.network.index, [vehicle.id for vehicle in instance.vehicles]
    return [
        Column(tuple(index[i] for i in route.ids), vehicles.index(route.vehicle), route.cost.total)
        for route in plan.routes
    ]
