"""What the nodes of one tree share: the pricer, the incumbent and the global lower bound."""

import math

import numpy as np

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.plan import Plan, Trip
from coldchain_vrp.kernels.routes import route_costs
from coldchain_vrp.solving.ledger import ROUNDING
from coldchain_vrp.strategies.branch_price.box import Box, near_arcs
from coldchain_vrp.strategies.branch_price.budget import WorkBudget
from coldchain_vrp.strategies.branch_price.columns import NO_COLUMNS, Columns
from coldchain_vrp.strategies.branch_price.cuts import Cuts
from coldchain_vrp.strategies.branch_price.days import cost_ceiling, proof_day, truckloads
from coldchain_vrp.strategies.branch_price.master import LpSolution
from coldchain_vrp.strategies.branch_price.node import Node
from coldchain_vrp.strategies.branch_price.params import (
    BOX,
    GENERATION,
    MASTER,
    TOLERANCE,
)
from coldchain_vrp.strategies.branch_price.pricing import Pricer
from coldchain_vrp.strategies.columns import columns_of
from coldchain_vrp.strategies.no_routes import no_routes_text

_WEIGHTS = "demand", "pickup"


class TreeState:
    """The incumbent is the run's best plan. `cost` is about what a plan of this day costs."""

    def __init__(
        self, instance: Instance, warm_routes: Columns, labels: int, budget: WorkBudget, cost: float
    ) -> None:
        self._instance, self.budget, self.run = instance, budget, budget.run
        self.warm_routes = warm_routes
        """The warm start's routes. They are priced before any labelling, in the first round."""
        self.day = proof_day(instance)
        self.pricer = Pricer(self.day, labels, budget.spend, self.has_long_routes)
        self.other_nodes_bound = math.inf
        """The least bound of all nodes, open or closed, other than the one in hand."""
        self._ceiling = cost_ceiling(self.day)
        fleet, floor = self.day.fleet[self.day.fleet["count"] > 0], self.pricer.floor
        self.truckloads = truckloads(instance)
        """What the capacity cuts are on."""
        orders = self.day.places[1 : len(floor)]
        self._skip_costs = orders["skip_cost"].copy()
        self._tonnes = max(orders[own][self._skip_costs == np.inf].sum() for own in _WEIGHTS)
        """The least that any plan carries."""
        fixed_cost = fleet["rates"]["fixed"].min(initial=self._ceiling)
        self._arrivals_floor = float(np.minimum(floor[:, 1:].min(axis=0), self._skip_costs).sum())
        """The least that any plan pays for its arcs into customers, and its skips."""
        self._route_floor = float(fixed_cost + floor[:, 0].min())
        """The least that each route pays besides: for its truck, and its arc to the end."""
        self.unit = float(self._typical_route_cost(fixed_cost, cost)) / MASTER.route_cost
        """The money in one unit of the master's costs."""
        self.tolerance = TOLERANCE.reduced_cost * self.unit
        """On reduced costs, in money."""

    @property
    def cutoff(self) -> float:
        """Only plans that cost less are of interest."""
        best = self.run.best
        return self._ceiling if best is None else best.cost.total

    def root(self) -> Node:
        """The node of all plans."""
        fleet, customers, best = self.day.fleet, self.day.customers, self.run.best
        capacities = np.sort(np.repeat(fleet["capacity"], fleet["count"]))[::-1]
        fewest = np.isinf(self._skip_costs).any() + capacities.cumsum().searchsorted(self._tonnes)
        most = min(len(capacities), customers)
        allowed = np.isfinite(self.pricer.floor)
        allowed[0, 0] = True
        return Node(
            allowed=allowed,
            skip_costs=self._skip_costs,
            min_trucks=np.append(np.zeros(len(fleet)), min(fewest, most)),
            max_trucks=np.append(fleet["count"], most).astype(np.float64),
            routes=NO_COLUMNS if best is None else Columns.of(columns_of(self._instance, best)),
            cuts=Cuts.none(customers + 1),
            box=self.box_around(None, BOX.first_size) if self.has_long_routes else None,
        )

    def box_around(self, duals: Floats | None, size: float) -> Box:
        """A new box around these duals of the master's rows, or else around low ones."""
        arcs = near_arcs(self.pricer.floor) / self.unit
        arcs = arcs.clip(BOX.min_arc, MASTER.route_cost) * self.unit
        return Box.around(BOX.first_centre * arcs if duals is None else duals, arcs, size)

    @property
    def has_long_routes(self) -> bool:
        """By the incumbent. Duals then swing, cycles abound, and routes are too many to list."""
        best = self.run.best or Plan()
        return (
            self.day.customers - len(best.skipped) >= GENERATION.long_route * len(best.routes) > 0
        )

    def max_routes(self, node: Node) -> float:
        """The most routes that a plan of the node can have, and still beat the incumbent."""
        spare, each = self.cutoff * (1 + TOLERANCE.bound) - self._arrivals_floor, self._route_floor
        affordable = spare // each if 0 < each < math.inf and spare > 0 else math.inf
        return float(max(1.0, min(node.max_trucks[-1], affordable)))

    def limit_trucks(self, node: Node) -> None:
        """Allow only as many trucks as a better plan can pay for, and none too small for that."""
        most = max(self.max_routes(node), node.min_trucks.max())
        capacity = self.day.fleet["capacity"]
        with_largest = capacity + (most - 1) * capacity[self.day.fleet["count"] > 0].max(initial=0)
        too_small = np.append(with_largest < self._tonnes, False)
        node.max_trucks = np.where(too_small, node.min_trucks, node.max_trucks.clip(max=most))

    def raise_bound(self, node: Node, bound: float) -> None:
        """Take a new bound for the node in hand."""
        node.bound = max(node.bound, bound)
        best = self.run.best
        if best and bound > self.cutoff * (1 + ROUNDING) and self._contains(node, best):
            self.run.bound(bound)  # It is false, and the run then drops every bound of this proof.
        self.report_bound(node.bound)

    def report_bound(self, node_bound: float = math.inf) -> None:
        """Tell the run the global lower bound, given that of the node in hand."""
        bound = min(node_bound, self.other_nodes_bound)
        reached = bound >= self.cutoff * (1 - TOLERANCE.bound)
        if reached and self.run.best is None:
            self.run.infeasible(
                f"branch-and-price has proved that {no_routes_text(self._instance)}: "
                "add a truck, or widen a window or a limit"
            )
        elif reached:
            # If the kernels overcharge the incumbent, the run must see a false bound.
            self.run.bound(max(self.cutoff, self._compiled_cost_of_incumbent()))
        elif bound > 0:
            self.run.bound(bound)

    def can_prune(self, node: Node) -> bool:
        """Whether the node has no plan that beats the incumbent by more than the run's gap."""
        gap = 0.0 if self.run.best is None else self.run.gap
        return node.bound >= self.cutoff * (1 - max(gap, TOLERANCE.bound))

    def offer_if_integral(self, solution: LpSolution) -> None:
        integral = solution.is_feasible and solution.shares.min(initial=1) > 1 - TOLERANCE.share
        if integral and solution.value < self.cutoff * (1 - TOLERANCE.improvement):
            self.offer(solution.routes)

    def offer(self, routes: Columns) -> None:
        """Offer a plan. The core chooses its trucks, and may do better than the LP has."""
        ids = self._instance.network.ids
        self.run.offer([Trip(stops=[ids[k] for k in stops]) for stops in routes.lists()])

    def _typical_route_cost(self, fixed_cost: float, plan_cost: float) -> float:
        if self.run.best is not None:
            return plan_cost / max(1, len(self.run.best.routes))
        arcs = self.pricer.floor[np.isfinite(self.pricer.floor)]
        route = fixed_cost + MASTER.route_legs * (float(np.median(arcs)) if len(arcs) else 0.0)
        return min(route, plan_cost) or plan_cost

    def _compiled_cost_of_incumbent(self) -> float:
        best = self.run.best or Plan()
        columns = columns_of(self._instance, best)
        cost = best.skip_cost + sum(
            route_costs(self.day, [c.stops], c.vehicle).item() for c in columns
        )
        return float(min(cost, self._ceiling))

    def _contains(self, node: Node, plan: Plan) -> bool:
        """Whether a plan is among those that the node's bound is for."""
        routes = Columns.of(columns_of(self._instance, plan))
        trucks = np.append(np.bincount(routes.vehicle, minlength=len(self.day.fleet)), len(routes))
        counted = ((node.min_trucks <= trucks) & (trucks <= node.max_trucks)).all()
        skipped = [self._instance.network.index[name] - 1 for name in plan.skipped]
        allowed = routes.within(node.allowed).all() and np.isfinite(node.skip_costs[skipped]).all()
        return bool(node.pool is None and counted and allowed)
