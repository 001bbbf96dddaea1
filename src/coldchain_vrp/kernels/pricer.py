"""The public pricer: compiled, and checked against what rounding and the tolerance can do."""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from coldchain_vrp.costing.route import price_route
from coldchain_vrp.costing.rules import route_faults
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.domain.tolerance import EVALUATOR
from coldchain_vrp.kernels.batch import Batch, batch_of
from coldchain_vrp.kernels.choices import choose_all
from coldchain_vrp.kernels.conversion import day_of
from coldchain_vrp.kernels.day import Day, Vehicle
from coldchain_vrp.kernels.jit import inline, kernel, wide
from coldchain_vrp.kernels.legs import NO_LOAD, drive, leg_of, with_order
from coldchain_vrp.kernels.routes import price
from coldchain_vrp.kernels.rules import windows

_AGREEMENT = 3e-7
"""Two workings of a cost that differ by no more than this share agree."""

_NOISE = 4e-15
"""The share of a clock time by which a kernel and the evaluator may round it apart."""


class RoutePricer:
    """The evaluator's cost of routes with their best departures, windows and breaks, compiled.

    Stops are place numbers, 1 to n in the order of `instance.customers`, and a vehicle is an index
    into `instance.vehicles`. The number of its start depot, between two stops, is a reload.
    A route that breaks a rule costs infinity; an empty one, nothing.
    The first pricer of a process loads the kernel, or compiles it, so a strategy makes its own
    inside `with run.paused():`. Threads may share one.

    Where rounding could move a cost by over 1e-6, as a price of billions or a closed road can, the
    route is left to the plain evaluator, which is far slower. So is one whose choices are
    too many to try, or whose trips are tied together by `max_hours` or breaks.

    Args:
        instance: The day whose routes are to be priced.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance, self._network = instance, instance.network.local
        self._day = day_of(instance, EVALUATOR)
        self._strict = day_of(instance, EVALUATOR, is_strict=True)
        self._least_sure = _NOISE * self._network.horizon * _dearest_hour(self._day) / _AGREEMENT
        self.costs([])

    def cost(self, stops: Sequence[int], vehicle: int = 0) -> float:
        """The cost of one route, in the day's currency.

        Args:
            stops: The customers' place numbers, in order.
            vehicle: An index into `instance.vehicles`.
        """
        return float(self._price([stops], vehicle).costs[0])

    def costs(self, routes: Iterable[Sequence[int]], vehicle: int = 0) -> Floats:
        """The cost of each route. One call for many is much faster than a call for each.

        Args:
            routes: For each, the customers' place numbers in order.
            vehicle: An index into `instance.vehicles`.
        """
        return self._price(list(routes), vehicle).costs

    def departure(self, stops: Sequence[int], vehicle: int = 0) -> float:
        """When a route best leaves the depot, in hours on the clock; infinity if it breaks a rule.

        Args:
            stops: The customers' place numbers, in order.
            vehicle: An index into `instance.vehicles`.
        """
        return float(self._price([stops], vehicle).departures[0]) + self._network.offset

    def _price(self, routes: list[Sequence[int]], vehicle: int) -> Batch:
        batch = batch_of(self._day, routes, vehicle)
        if self._price_compiled(batch):
            for k in np.flatnonzero(np.isnan(batch.costs)):
                batch.costs[k], batch.departures[k] = self._evaluate(routes[k], vehicle)
        return batch

    def _price_compiled(self, batch: Batch) -> bool:
        """Whether any cost is left to the evaluator. Each of those is NaN."""
        day, closures, costs = self._day, self._network.has_closures, batch.costs
        if not day.has_choices:
            return _price_all(day, self._strict, self._least_sure, closures, batch) > 0
        choose_all(day, batch, only_exact=True)
        costs[(np.diff(batch.ends) > 0) & (closures | (costs > 0) & (costs < self._least_sure))] = (
            np.nan
        )
        return True

    def _evaluate(self, stops: Sequence[int], vehicle: int) -> tuple[float, float]:
        route = price_route(self._instance, stops, self._instance.vehicles[vehicle])
        if any(route_faults(self._instance, route)):
            return math.inf, math.inf
        return route.cost.total, route.departure - self._network.offset


def quick_pricer(instance: Instance) -> Callable[[list[list[int]], int], Floats]:
    """Like `RoutePricer.costs`, but of very many choices it takes the best that a kernel finds."""
    day = day_of(instance, EVALUATOR)
    if not day.has_choices:
        return RoutePricer(instance).costs

    def costs(routes: list[list[int]], vehicle: int) -> Floats:
        choose_all(day, batch := batch_of(day, routes, vehicle), only_exact=False)
        return batch.costs

    return costs


def _dearest_hour(day: Day) -> float:
    """The most that an hour can cost one truck."""
    rates = day.fleet["rates"]
    demand, losses = day.places["demand"], day.places["closed_loss"]
    per_tonne = np.divide(losses, demand, out=np.zeros(len(demand)), where=demand > 0).max()
    loss = np.minimum(day.fleet["capacity"] * per_tonne, losses.sum())
    drag = rates["drag"] * day.periods["cube"].max() * day.arcs["factor"].max() ** 3
    hourly = sum(rates[name] for name in ("driving", "closed", "waiting"))
    return float((hourly + drag + loss).max() + day.places["late"].max())


@kernel
def _price_all(day: Day, strict: Day, least_sure: float, has_closures: bool, batch: Batch) -> int:
    """Price the batch, and return how many costs are left to the evaluator. Each of those is NaN.

    `strict` is the day with no tolerance on time. A cost under `least_sure` may be all rounding.
    """
    vehicle, unsure = day.fleet[batch.vehicle], 0
    for route in range(len(batch.costs)):
        stops = batch.stops[batch.ends[route] : batch.ends[route + 1]]
        cost, departure, latest = price(day, batch.vehicle, stops, batch.scratch)
        sure = cost == 0 or cost >= least_sure
        if departure == latest:
            # This departure uses the tolerance up, and the evaluator's does not.
            lenient = cost
            cost, departure, _ = price(strict, batch.vehicle, stops, batch.scratch)
            sure &= _agree(lenient, cost)
        sure &= not (has_closures and (day.has_caps or day.has_pickups))
        if has_closures and sure and len(stops) and cost < np.inf:
            for noise in (-_NOISE, _NOISE):
                sure &= _agree(cost, _driven(day, vehicle, stops, departure, noise))
        batch.costs[route], batch.departures[route] = cost if sure else np.nan, departure
        unsure += not sure
    return unsure


@inline
def _driven(day: Day, vehicle: Vehicle, stops: Ints, time: float, noise: float) -> float:
    """The cost of a route from a departure, with each time of leaving off by the share `noise`."""
    cost, origin = vehicle.rates.fixed, wide(vehicle.start)
    for k in range(len(stops) + 1):
        destination, load = stops[k] if k < len(stops) else wide(vehicle.end), NO_LOAD
        for stop in stops[k:]:
            load = with_order(load, day.places[stop])
        place, leg = day.places[destination], leg_of(day, vehicle, origin, destination, load)
        arrival, driving = drive(day.periods, leg, time * (1 + noise))
        if not windows.fits(arrival, place):
            return np.inf
        cost += driving + windows.penalty(arrival, place, leg)
        origin, time = destination, windows.extend(arrival, place)
    return cost if time <= vehicle.close else np.inf


@inline
def _agree(cost: float, other: float) -> bool:
    return abs(other - cost) <= _AGREEMENT * cost
