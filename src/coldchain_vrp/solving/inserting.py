"""Put orders into a plan one by one, each where it costs least."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from coldchain_vrp.costing.insertion import screen
from coldchain_vrp.costing.route import price_route
from coldchain_vrp.costing.rules import route_faults
from coldchain_vrp.costing.rules.fleet import row_of, vehicle_of
from coldchain_vrp.costing.schedule import places_of
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.plan import Route
from coldchain_vrp.domain.result import Progress
from coldchain_vrp.solving.hosts import PLAIN_LEGS, Host, further_trips, plain_costs, spare_classes
from coldchain_vrp.solving.running import Request

_LEGS_AN_ORDER = 20_000
"""The legs that are priced for each order. On a day of a few hundred, that is every position."""

_Pricer = Callable[[list[list[int]], Vehicle], Sequence[float]]


class _Screened(NamedTuple):
    host: Host
    work: int
    guesses: Floats
    """By order and position: see `Screening`."""


def insert_cheapest(
    instance: Instance, routes: list[Route], orders: list[str], request: Request
) -> list[Route]:
    """The routes with each order in turn, unless it fits nowhere or is cheaper to leave out."""
    if not orders:
        return routes
    inserter = _Inserter(instance, routes, orders)
    price = _pricer(instance, inserter.work(), request)
    for row in range(len(orders)):
        if request.must_begin():
            break
        inserter.insert(row, price)
    return inserter.routes


class _Inserter:
    """A host's `number` is its position in `routes`."""

    def __init__(self, instance: Instance, routes: list[Route], orders: list[str]) -> None:
        self._instance, self.routes = instance, list(routes)
        self._orders = np.array([instance.network.index[name] for name in orders])
        self._hosts = [self._hosts_of(number) for number in range(len(routes))]
        self._spare = {
            v.id: self._screened(Host(None, [], v)) for v in spare_classes(instance, routes)
        }

    def work(self) -> int:
        """About how many legs are to be priced in all."""
        now = sum(each.work * int(np.isfinite(each.guesses).sum()) for each in self._open())
        return now + len(self._orders) ** 3

    def insert(self, row: int, price: _Pricer) -> None:
        instance, order = self._instance, self._orders.item(row)
        tries = [
            (cost - host.cost, host, stops)
            for host, positions in self._likeliest(row)
            for routes in [[host.with_order(order, position) for position in positions]]
            for stops, cost in zip(routes, price(routes, host.vehicle), strict=True)
        ]
        for added, host, stops in sorted(tries, key=lambda each: each[0]):
            if not added < instance.network.skip_cost[order]:
                return
            route = price_route(instance, stops, host.vehicle)
            if not any(route_faults(instance, route)):
                number = len(self.routes) if host.number is None else host.number
                self.routes[number : number + 1] = [route]
                self._hosts[number : number + 1] = [self._hosts_of(number)]
                return

    def _open(self) -> list[_Screened]:
        spare = [self._spare[v.id] for v in spare_classes(self._instance, self.routes)]
        return [*spare, *(each for hosts in self._hosts for each in hosts)]

    def _likeliest(self, row: int) -> Iterator[tuple[Host, list[int]]]:
        """The hosts and their positions that are worth pricing. Spare trucks always are."""
        if not (hosts := self._open()):
            return
        sizes = [each.guesses.shape[1] for each in hosts]
        guesses = np.concatenate([each.guesses[row] for each in hosts])
        owners, starts = np.repeat(range(len(hosts)), sizes), np.cumsum([0, *sizes])
        is_route = np.array([each.host.number is not None for each in hosts])[owners]
        ranked = np.lexsort([guesses, is_route])
        ranked = ranked[np.isfinite(guesses[ranked])]
        work = np.array([each.work for each in hosts])[owners[ranked]].cumsum()
        chosen = ranked[: 1 + work.searchsorted(_LEGS_AN_ORDER)]
        for owner in np.unique(owners[chosen]).tolist():
            yield hosts[owner].host, (chosen[owners[chosen] == owner] - starts[owner]).tolist()

    def _hosts_of(self, number: int) -> list[_Screened]:
        instance, route = self._instance, self.routes[number]
        stops, vehicle = places_of(instance.network, route), vehicle_of(instance, route)
        host = Host(number, stops, vehicle, route.cost.total)
        return [self._screened(each) for each in (host, *further_trips(instance, host))]

    def _screened(self, host: Host) -> _Screened:
        instance, orders = self._instance, self._orders
        screening = screen(instance, host.stops, host.vehicle, orders, host.further_trip)
        work = host.work(instance.network, orders.tolist())
        return _Screened(host, work, screening.guesses.astype(float))


def _pricer(instance: Instance, work: int, request: Request) -> _Pricer:
    """The plain evaluator for a little work, and else the search's kernel."""
    if work <= PLAIN_LEGS:
        return lambda routes, vehicle: plain_costs(instance, routes, [vehicle] * len(routes))

    def report(message: str) -> None:
        if request.progress is not None:
            request.progress(Progress(seconds=request.clock.seconds, message=message))

    with request.clock.paused():
        from coldchain_vrp.kernels.conversion import day_of  # numba is slow to import.
        from coldchain_vrp.kernels.jit import announcing
        from coldchain_vrp.kernels.routes import route_costs

        with announcing(report):
            route_costs(day := day_of(instance), [], 0)
    return lambda routes, vehicle: route_costs(day, routes, row_of(instance, vehicle)).tolist()
