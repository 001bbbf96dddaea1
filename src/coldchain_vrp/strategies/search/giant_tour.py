"""A plan in one array, as the search passes it around."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.domain.plan import Trip
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.strategies.columns import Column


class GiantTour(NamedTuple):
    """The routes of a plan, one after another."""

    items: Ints
    """For each route a delimiter, which is -1 less its vehicle class, and then its stops."""
    cost: float
    """With the price of those whom it skips. Infinite if it leaves out one who must be served."""

    @classmethod
    def of(cls, columns: Iterable[Column], skip_cost: float = 0.0) -> "GiantTour":
        routes = list(columns)
        items = [item for route in routes for item in (-1 - route.vehicle, *route.stops)]
        return cls(np.array(items, np.int64), skip_cost + sum(route.cost for route in routes))

    @classmethod
    def joined(cls, regions: Iterable["GiantTour"]) -> "GiantTour":
        """The plan made of the plans of its regions."""
        parts = list(regions)
        return cls(np.concatenate([part.items for part in parts]), sum(part.cost for part in parts))

    def routes(self) -> list[Ints]:
        """The array cut before each delimiter."""
        return np.split(self.items, np.flatnonzero(self.items < 0))[1:]

    def decoded(self) -> list[tuple[int, list[int]]]:
        """The vehicle class and the stops of each route."""
        return [(-1 - int(route[0]), route[1:].tolist()) for route in self.routes()]

    def vehicles(self) -> Ints:
        """The vehicle class of each route."""
        return -1 - self.items[self.items < 0]

    def loads(self, demand: Floats) -> Floats:
        """What each route carries, given the demand of each place."""
        return np.add.reduceat(demand[self.items.clip(0)], np.flatnonzero(self.items < 0))

    def fills(self, day: Day) -> Floats:
        """Each route's tonnes, or what its fullest measure counts as."""
        limits, sizes = day.limits[self.vehicles(),], self.loads(day.sizes)
        counted = np.take_along_axis(sizes, limits["measure"], axis=1) * limits["tonnes"]
        return np.asarray(np.column_stack([self.loads(day.places["demand"]), counted]).max(axis=1))

    def left_out(self, day: Day) -> Ints:
        """The customers who are on no route."""
        return np.setdiff1d(np.arange(1, day.customers + 1), self.items)

    def renumbered(self, numbers: Ints) -> "GiantTour":
        """The same plan, with `numbers[k]` for stop k."""
        items = np.where(self.items > 0, numbers[self.items.clip(0)], self.items)
        return GiantTour(items, self.cost)

    def trips(self, instance: Instance) -> list[Trip]:
        ids = instance.network.ids
        return [
            Trip(stops=[ids[k] for k in stops], vehicle=instance.vehicles[vehicle].id)
            for vehicle, stops in self.decoded()
        ]


NO_STOPS: Ints = np.empty(0, np.int64)
NO_PLAN = GiantTour(NO_STOPS, np.inf)
