"""A plan in one array, as the search passes it around."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import attrs
import numpy as np

from coldchain_vrp.costing.rules.shifts import trips_of
from coldchain_vrp.domain.checks import LARGEST
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.plan import Plan, Trip
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.kernels.records import Records
from coldchain_vrp.strategies.columns import Column, columns_of
from coldchain_vrp.strategies.search.annealer.solution import Choice, no_choices


class GiantTour(NamedTuple):
    """The routes of a plan, one after another."""

    items: Ints
    """For each truck a delimiter, which is -1 less its vehicle class, and then its customers."""
    cost: float
    """With the price of those whom it skips. Infinite if it leaves out one who must be served."""
    choices: Records[Choice] = Choice.array(0)
    """By customer, on a day with choices. They say where the reloads are."""

    @classmethod
    def of(cls, columns: Iterable[Column], skip_cost: float = 0.0) -> "GiantTour":
        routes = list(columns)
        items = [item for route in routes for item in (-1 - route.vehicle, *route.stops)]
        return cls(np.array(items, np.int64), skip_cost + sum(route.cost for route in routes))

    @classmethod
    def of_plan(cls, instance: Instance, day: Day, plan: Plan) -> "GiantTour":
        """A priced plan, by the instance's place numbers."""
        network, choices = instance.network.local, no_choices(day)
        items = cls.of(columns_of(instance, plan)).items
        for route in plan.routes if day.has_choices else ():
            for departure, stops in trips_of(route):
                for k, stop in enumerate(stops):
                    choice = choices[network.index[stop.id]]
                    choice["departure"], choice["starts_trip"] = departure - network.offset, k == 0
                    choice["window"], choice["takes_break"] = stop.window or 0, stop.takes_break
        return cls(items[(items != 0) & (items <= day.customers)], plan.cost.total, choices)

    @classmethod
    def joined(cls, regions: Iterable["GiantTour"]) -> "GiantTour":
        """The plan made of the plans of its regions."""
        parts = list(regions)
        choices = max((part.choices for part in parts), key=len).copy()
        for part in parts if len(choices) else ():
            customers = part.items[part.items > 0]
            choices[customers] = part.choices[customers]
        items = np.concatenate([part.items for part in parts])
        return cls(items, sum(part.cost for part in parts), choices)

    def routes(self) -> list[Ints]:
        """The array cut before each delimiter."""
        return np.split(self.items, np.flatnonzero(self.items < 0))[1:]

    def with_routes(self, routes: Iterable[Ints]) -> "GiantTour":
        """A plan of only some of its `routes`."""
        return GiantTour(np.concatenate([NO_STOPS, *routes]), np.inf, self.choices)

    def decoded(self, starts: Ints) -> Iterator[tuple[int, list[int]]]:
        """Each truck's class and stops. A reload is at the class's place in `starts`."""
        for route in self.routes():
            vehicle, stops = -1 - int(route[0]), route[1:]
            if len(self.choices):
                reloads = 1 + np.flatnonzero(self.choices["starts_trip"][stops[1:]])
                stops = np.insert(stops, reloads, starts[vehicle])
            yield vehicle, stops.tolist()

    def vehicles(self) -> Ints:
        """The vehicle class of each route."""
        return -1 - self.items[self.items < 0]

    def loads(self, demand: Floats) -> Floats:
        """What each truck delivers, given the demand of each place."""
        return np.add.reduceat(demand[self.items.clip(0)], np.flatnonzero(self.items < 0))

    def fills(self, day: Day) -> Floats:
        """Those tonnes, or what the truck's fullest measure counts as."""
        limits, sizes = day.limits[self.vehicles(),], self.loads(day.sizes)
        counted = np.take_along_axis(sizes, limits["measure"], axis=1) * limits["tonnes"]
        return np.asarray(np.column_stack([self.loads(day.places["demand"]), counted]).max(axis=1))

    def left_out(self, day: Day) -> Ints:
        """The customers who are on no route. Each step asks, and `setdiff1d` would sort."""
        is_left_out = np.arange(day.customers + 1) > 0
        is_left_out[self.items[self.items > 0]] = False
        return np.flatnonzero(is_left_out)

    def renumbered(self, numbers: Ints) -> "GiantTour":
        """The same plan, with `numbers[k]` for stop k."""
        items = np.where(self.items > 0, numbers[self.items.clip(0)], self.items)
        return GiantTour(items, self.cost, self.choices[numbers.argsort()[: len(self.choices)]])

    def trips(self, instance: Instance, is_bare: bool = False) -> list[Trip]:
        """The routes to offer, with their choices. A bare one has only stops and a vehicle."""
        network = instance.network.local
        trips = []
        for vehicle, stops in self.decoded(np.array([shift.start for shift in network.shifts])):
            trip = Trip(
                stops=[network.ids[k] for k in stops], vehicle=instance.vehicles[vehicle].id
            )
            trips.append(trip if is_bare or not len(self.choices) else self._stated(network, trip))
        return trips

    def _stated(self, network: Network, trip: Trip) -> Trip:
        places = [network.index[name] for name in trip.stops]
        own = {place: self.choices[place] for place in places if network.is_customer[place]}
        first, *later = (network.offset + c["departure"] for c in own.values() if c["starts_trip"])
        if max([first, *later]) > LARGEST:  # No time that large can be stated.
            return trip
        return attrs.evolve(
            trip,
            departure=first,
            reload_departures=later,
            windows={network.ids[p]: c["window"] for p, c in own.items() if p in network.windows},
            breaks={network.ids[p]: True for p, c in own.items() if c["takes_break"]},
        )


NO_STOPS: Ints = np.empty(0, np.int64)
NO_PLAN = GiantTour(NO_STOPS, np.inf)
