"""What the nodes of one proof share, and the books of its lower bound."""

import math

import numpy as np

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.plan import Plan, Trip
from coldchain_vrp.kernels.routes import route_costs
from coldchain_vrp.solving.ledger import ROUNDING
from coldchain_vrp.strategies.branch_price.cuts import Cuts
from coldchain_vrp.strategies.branch_price.effort import Effort
from coldchain_vrp.strategies.branch_price.graph import dearest_plan, tight_day
from coldchain_vrp.strategies.branch_price.master import ROUTE, ZERO, Solution
from coldchain_vrp.strategies.branch_price.node import Node
from coldchain_vrp.strategies.branch_price.pricing import Pricer
from coldchain_vrp.strategies.branch_price.routes import NO_ROUTES, Routes
from coldchain_vrp.strategies.columns import columns_of

_LONG_ROUTE = 9  # Stops.

_ROUNDING = 1e-7
"""A bound this close to the best plan's cost, relatively, has reached it."""


class Proof:
    """`elsewhere` is the least bound of the nodes other than the one in hand, open or closed."""

    def __init__(
        self, instance: Instance, seeds: Routes, labels: int, effort: Effort, cost: float
    ) -> None:
        self.instance, self.seeds, self.effort, self.run = instance, seeds, effort, effort.run
        self.day = day = tight_day(instance)
        self.pricer = Pricer(day, labels, effort.spend)
        self.elsewhere = math.inf
        self.ceiling = dearest_plan(day)
        fleet = day.fleet[day.fleet["count"] > 0]
        self.capacity = float(fleet["capacity"].max())
        floor = self.pricer.floor
        self._arrivals = float(floor[:, 1:].min(axis=0).sum())
        self._truck = float(fleet["fixed"].min() + floor[:, 0].min())
        legs = floor[np.isfinite(floor)]
        route = fleet["fixed"].min() + 4 * (np.median(legs) if len(legs) else 0.0)
        if self.run.best is not None:
            route = cost / len(self.run.best.routes)
        self.unit = float(min(route, cost) or cost) / ROUTE
        self.tolerance = 1e-6 * self.unit

    @property
    def cutoff(self) -> float:
        """Only plans that cost less are of interest."""
        best = self.run.best
        return self.ceiling if best is None else best.cost.total

    def root(self) -> Node:
        """The node of all plans."""
        fleet, places, best = self.day.fleet, len(self.day.places), self.run.best
        room = np.sort(np.repeat(fleet["capacity"], fleet["count"]))[::-1]
        fewest = 1 + np.searchsorted(room.cumsum(), self.day.places["demand"].sum())
        allowed = np.isfinite(self.pricer.floor)
        allowed[0, 0] = True
        return Node(
            allowed=allowed,
            fewest=np.append(np.zeros(len(fleet)), min(fewest, len(room), places - 1)),
            most=np.append(fleet["count"], min(len(room), places - 1)).astype(np.float64),
            routes=NO_ROUTES if best is None else Routes.of(columns_of(self.instance, best)),
            cuts=Cuts.none(places),
        )

    def stand_ins(self, at_root: bool) -> Floats:
        """What the master's stand-ins cost at first.

        With long routes, a few fix all the duals but loosely, and wild duals make pricing slow. So
        there a customer's starts at about the cost of a leg to a near neighbour.
        """
        floor, best, size = self.pricer.floor, self.run.best, len(self.instance.customers)
        costs = np.full(size + len(self.day.fleet) + 1, 2.0 * ROUTE * self.unit)
        if at_root and best is not None and size >= _LONG_ROUTE * len(best.routes):
            near = (np.sort(floor, axis=0)[2] + np.sort(floor, axis=1)[:, 2])[1:] / 2
            costs[:size] = near.clip(5 * self.unit, costs[0])
        return costs

    def most_trucks(self, node: Node) -> float:
        """The most routes in a plan of interest. Each pays for a truck and for its way home."""
        spare = self.cutoff * (1 + _ROUNDING) - self._arrivals
        affordable = spare // self._truck if 0 < self._truck < math.inf and spare > 0 else math.inf
        return float(max(1.0, min(node.most[-1], affordable)))

    def limit_trucks(self, node: Node) -> None:
        """Allow only as many trucks as a better plan can pay for, and none too small for that."""
        most = max(self.most_trucks(node), node.fewest.max())
        capacity = self.day.fleet["capacity"]
        too_small = capacity + (most - 1) * self.capacity < self.day.places["demand"].sum()
        node.most = np.where(np.append(too_small, False), node.fewest, node.most.clip(max=most))

    def raise_bound(self, node: Node, bound: float) -> None:
        node.bound = max(node.bound, bound)
        best = self.run.best
        if best and bound > self.cutoff * (1 + ROUNDING) and self._holds(node, best):
            self.run.bound(bound)  # It is false, and the run then drops every bound of this proof.
        self.publish(node.bound)

    def publish(self, bound: float = math.inf) -> None:
        """Tell the run the least of this bound and those elsewhere."""
        bound = min(bound, self.elsewhere)
        reached = bound >= self.cutoff * (1 - _ROUNDING)
        if reached and self.run.best is None:
            self.run.infeasible(
                "branch-and-price has proved that no routes serve every customer within the "
                "fleet, the hard windows and the depot's hours: add a truck, or widen a window"
            )
        elif reached:
            self.run.bound(max(self.cutoff, self._own_price()))
        elif bound > 0:
            self.run.bound(bound)

    def _own_price(self) -> float:
        """What pricing charges for the best plan. If more than its cost, the run must see that."""
        columns = columns_of(self.instance, self.run.best or Plan())
        price = sum(route_costs(self.day, [c.stops], c.vehicle).item() for c in columns)
        return float(min(price, self.ceiling))

    def _holds(self, node: Node, plan: Plan) -> bool:
        """Whether a plan is among those that the node's bound is for."""
        routes = Routes.of(columns_of(self.instance, plan))
        trucks = np.append(np.bincount(routes.vehicle, minlength=len(self.day.fleet)), len(routes))
        counted = ((node.fewest <= trucks) & (trucks <= node.most)).all()
        return bool(node.pool is None and counted and routes.within(node.allowed).all())

    def settles(self, node: Node) -> bool:
        """Whether the node holds no plan that is better by more than the run's gap."""
        gap = 0.0 if self.run.best is None else self.run.gap
        return node.bound >= self.cutoff * (1 - max(gap, _ROUNDING))

    def offer_if_whole(self, solution: Solution) -> None:
        whole = solution.real and solution.shares.min() > 1 - ZERO
        if whole and solution.value < self.cutoff * (1 - 1e-10):
            self.offer(solution.routes)

    def offer(self, routes: Routes) -> None:
        """Offer a plan. The core chooses its trucks, and may do better than the LP has."""
        ids = self.instance.network.ids
        self.run.offer([Trip(stops=[ids[k] for k in stops]) for stops in routes.lists()])
