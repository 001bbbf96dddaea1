"""Clarke and Wright's savings heuristic, on the true cost."""

import heapq

import attrs
import numpy as np

import coldchain_vrp as cv

Stops = tuple[int, ...]  # Place numbers: 1 is the first customer.

BROKEN = 1e15  # The price of a route that breaks a rule: any join that mends it saves most.


@attrs.frozen(kw_only=True)
class Savings:
    """Start with a truck for each customer, then keep joining the two routes that save most."""

    features = cv.ALL_FEATURES
    max_customers = 1000

    reverse: bool = attrs.field(default=True, metadata={"help": "Also try routes backwards."})

    def solve(self, instance: cv.Instance, run: cv.Run) -> None:
        with run.paused():  # Loading the compiled pricer does not count against the time limit.
            routes = Routes(instance, self.reverse)
        for place in range(1, len(instance.customers) + 1):
            routes.add((place,), look_for_joins=not run.should_stop())

        trucks = sum(np.inf if v.count is None else v.count for v in instance.vehicles)
        while routes.joins and not run.should_stop():
            extra, first, second, joined = heapq.heappop(routes.joins)
            if extra >= 0 and len(routes.costs) <= trucks:
                break  # Nothing more to save, and the fleet is large enough.
            if first in routes.costs and second in routes.costs:
                del routes.costs[first], routes.costs[second]
                routes.add(joined)

        plan = [[instance.network.ids[place] for place in stops] for stops in routes.costs]
        if cv.evaluate(instance, plan).status == "feasible":
            run.offer(plan)


class Routes:
    """The routes so far with their costs, and a heap of joins by what each would add."""

    def __init__(self, instance: cv.Instance, reverse: bool) -> None:
        self.pricer = cv.RoutePricer(instance)
        self.vehicles = [k for k, vehicle in enumerate(instance.vehicles) if vehicle.count != 0]
        self.directions = (1, -1) if reverse else (1,)
        self.costs: dict[Stops, float] = {}
        self.joins: list[tuple[float, Stops, Stops, Stops]] = []

    def add(self, new: Stops, look_for_joins: bool = True) -> None:
        others = list(self.costs) if look_for_joins else []
        self.costs[new] = self.price([new])[0]
        pairs = [pair for other in others for pair in ((new, other), (other, new))]
        ways = [(i, j) for i in self.directions for j in self.directions]
        joins = {a[::i] + b[::j]: (a, b) for a, b in pairs for i, j in ways}
        for (joined, (a, b)), cost in zip(joins.items(), self.price(list(joins)), strict=True):
            if cost < BROKEN:
                heapq.heappush(self.joins, (cost - self.costs[a] - self.costs[b], a, b, joined))

    def price(self, routes: list[Stops]) -> list[float]:
        """The cost of each route, at its best departure and on its cheapest vehicle."""
        costs = np.min([self.pricer.costs(routes, k) for k in self.vehicles], axis=0)
        return [min(cost, BROKEN) for cost in costs.tolist()]
