"""The routes and spare trucks that might take one more order."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from coldchain_vrp.costing.route import price_route
from coldchain_vrp.costing.rules.fleet import shift_of, trucks_of
from coldchain_vrp.costing.rules.registry import route_faults
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.plan import Route
from coldchain_vrp.domain.remainder import under_way

PLAIN_LEGS = 3000
"""The legs that the plain evaluator may price in all: a few tenths of a second."""

_CHOOSING = 5
"""A leg counts as this many, on a route with windows, breaks or reloads to choose."""


class Host(NamedTuple):
    """A route that might take an order. A spare truck has no number and no stops."""

    number: int | None
    stops: list[int]
    vehicle: Vehicle
    cost: float = 0.0
    replaces: Vehicle | None = None
    """The route's own class, where `vehicle` is a spare one that takes its place."""
    further_trip: int | None = None
    """The only position to try, where `stops` has one more reload for a trip of the order's own."""

    @property
    def where(self) -> str:
        truck = f"a spare {self.vehicle.id!r}"
        if self.number is None:
            return f"on {truck}"
        route = f"route {self.number}" + (f" with {truck}" if self.replaces else "")
        return f"on {route}" if self.further_trip is None else f"on a further trip of {route}"

    def has_choices(self, network: Network, orders: Iterable[int]) -> bool:
        """Whether more than a departure is to be chosen. A cheaper choice may then be missed."""
        has_windows = not network.windows.keys().isdisjoint([*orders, *self.stops])
        has_reloads = not network.is_customer[self.stops].all()
        return has_windows or has_reloads or self.vehicle.breaks is not None

    def work(self, network: Network, orders: Iterable[int]) -> int:
        """The legs that pricing it with one of the orders counts as."""
        return (len(self.stops) + 2) * (_CHOOSING if self.has_choices(network, orders) else 1)

    def with_order(self, order: int, position: int) -> list[int]:
        return [*self.stops[:position], order, *self.stops[position:]]


def spare_classes(instance: Instance, routes: Iterable[Route]) -> list[Vehicle]:
    """The classes that have a truck left."""
    used = Counter(route.vehicle for route in routes)
    return [v for v in instance.vehicles if trucks_of(v, used[v.id] + 1) > used[v.id]]


def further_trips(instance: Instance, host: Host) -> Iterator[Host]:
    """The route with an empty trip before each of its own and after the last, if it may reload."""
    depot, stops = shift_of(instance, host.vehicle).start, host.stops
    if stops.count(depot) < host.vehicle.max_reloads:
        first = [] if under_way(instance, host.vehicle) else [0]
        for at in [*first, *(k + 1 for k, place in enumerate(stops) if place == depot)]:
            yield host._replace(stops=[*stops[:at], depot, *stops[at:]], further_trip=at)
        yield host._replace(stops=[*stops, depot], further_trip=len(stops) + 1)


def plain_costs(
    instance: Instance, routes: list[list[int]], vehicles: list[Vehicle]
) -> list[float]:
    """The cost of each route on its class. Infinite where it breaks a rule."""
    priced = (price_route(instance, *pair) for pair in zip(routes, vehicles, strict=True))
    return [math.inf if any(route_faults(instance, r)) else r.cost.total for r in priced]
