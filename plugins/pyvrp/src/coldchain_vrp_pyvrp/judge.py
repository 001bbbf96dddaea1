"""What PyVRP's solutions really cost, and the offer of each one that is the best so far."""

import math
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

import pyvrp

import coldchain_vrp as cv


class Priced(NamedTuple):
    """Place numbers in order, and an index into the instance's vehicles."""

    cost: float
    stops: tuple[int, ...]
    vehicle: int


class Judge:
    def __init__(self, instance: cv.Instance, run: cv.Run, pricer: cv.RoutePricer) -> None:
        self._instance, self._run, self._pricer = instance, run, pricer
        self._fleet = [k for k, vehicle in enumerate(instance.vehicles) if vehicle.count != 0]
        self._either_way = lru_cache(maxsize=100_000)(self._cheaper_way)
        self._best: list[Priced] = []
        self.cost = math.inf if run.best is None else run.best.cost.total

    def price(self, solution: pyvrp.Solution) -> float:
        """The true cost, with each route driven its cheaper way. Infinite if it breaks a rule."""
        routes = self._routes(solution)
        cost = sum(route.cost for route in routes)
        if not solution.is_complete():
            return math.inf
        if cost < self.cost * (1 - 1e-7):
            self.cost, self._best = cost, routes
        return cost

    def rescue(self, solution: pyvrp.Solution) -> None:
        """Cut each route that fails in traffic into ones that do not, if there are trucks."""
        routes = [part for route in self._routes(solution) for part in self._cut(route)]
        cost, used = sum(route.cost for route in routes), Counter(r.vehicle for r in routes)
        counts = [math.inf if v.count is None else v.count for v in self._instance.vehicles]
        if solution.is_complete() and cost < self.cost and all(used[k] <= counts[k] for k in used):
            self.cost, self._best = cost, routes

    def offer(self) -> None:
        """Offer the best plan, if it is new. The core gives each route its cheapest vehicle."""
        ids, routes, self._best = self._instance.network.ids, self._best, []
        if routes:
            self._run.offer([[ids[place] for place in route.stops] for route in routes])

    def solution(self, plan: cv.Plan, data: pyvrp.ProblemData) -> pyvrp.Solution:
        """A plan in PyVRP's terms."""
        index, kinds = self._instance.network.index, [kind.name for kind in data.vehicle_types()]
        routes = [
            pyvrp.Route(data, [index[stop] - 1 for stop in route.ids], kinds.index(route.vehicle))
            for route in plan.routes
        ]
        return pyvrp.Solution(data, routes)

    def _routes(self, solution: pyvrp.Solution) -> list[Priced]:
        return [
            self._either_way(
                tuple([visit.idx + 1 for visit in route][1:-1]), self._fleet[route.vehicle_type()]
            )
            for route in solution.routes()
        ]

    def _cheaper_way(self, stops: tuple[int, ...], vehicle: int) -> Priced:
        there, back = self._pricer.costs([stops, stops[::-1]], vehicle).tolist()
        return (
            Priced(there, stops, vehicle) if there <= back else Priced(back, stops[::-1], vehicle)
        )

    def _cut(self, route: Priced) -> list[Priced]:
        """The longest start of the route that keeps the rules, then likewise the rest."""
        _, stops, vehicle = route
        parts = []
        while stops:
            costs = self._pricer.costs([stops[: k + 1] for k in range(len(stops))], vehicle)
            size = 1 + max((k for k, cost in enumerate(costs) if cost < math.inf), default=0)
            parts.append(self._either_way(stops[:size], vehicle))
            stops = stops[size:]
        return parts if route.cost == math.inf else [route]
