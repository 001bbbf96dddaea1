"""The primal heuristic: diving.

A dive fixes the route with the largest share in the LP, solves again, and goes on until the LP is
whole or cannot beat the incumbent. Later dives pass over that route once, then twice, and so on,
which is limited discrepancy search (Sadykov et al. 2019).

Short routes are first listed in a pool, which makes each step quick. Long ones are too many for
that, and are priced as usual.
"""

import math

import attrs
import numpy as np

from coldchain_vrp.strategies.branch_price.column_generation import NodeLp, generate_columns
from coldchain_vrp.strategies.branch_price.columns import NO_COLUMNS, Columns
from coldchain_vrp.strategies.branch_price.cuts import subset_row_cuts
from coldchain_vrp.strategies.branch_price.master import LpSolution, Master
from coldchain_vrp.strategies.branch_price.node import Node
from coldchain_vrp.strategies.branch_price.params import CUTS, DIVING, TOLERANCE
from coldchain_vrp.strategies.branch_price.tree_state import TreeState


class Diver:
    """Offers plans to the tree. It never changes a node, or the tree's bound."""

    def __init__(self, tree: TreeState, with_cuts: bool) -> None:
        self._tree, self._with_cuts = tree, with_cuts
        self._threshold = DIVING.first_threshold * tree.unit
        """The reduced cost below which the routes could last be listed."""
        self._until = 0.0
        """The work at which the present dives end."""

    def search(self, node: Node, lp: NodeLp) -> None:
        """Dive from a node, for a share of the work so far."""
        tree = self._tree
        work = DIVING.min_work + DIVING.pair_work * node.places**2
        work += DIVING.spent_share * tree.budget.spent
        start = attrs.evolve(node)
        if node.pool is not None or not tree.has_long_routes:
            start.pool = self._pool(node, lp, DIVING.listing_share * work)
            start.routes = node.routes[node.routes.elementary()]
        self._until = tree.budget.spent + work
        others = tree.other_nodes_bound
        tree.other_nodes_bound = min(others, node.bound)  # A dive's bounds hold only for itself.
        try:
            if solution := self._solve(start):
                for discrepancies in range(DIVING.max_discrepancies + 1):
                    self._dive(start, solution, discrepancies)
        finally:
            tree.other_nodes_bound = others

    def _pool(self, node: Node, lp: NodeLp, work: float) -> Columns:
        routes = self._list_routes(lp, work) if node.pool is None else node.pool
        routes = (routes + node.routes[node.routes.elementary()]).cheapest_orders()
        return routes[np.argsort(lp.duals.reduced_costs(routes), kind="stable")[: DIVING.routes]]

    def _list_routes(self, lp: NodeLp, work: float) -> Columns:
        """The routes below a threshold, which rises until they are as many as `work` allows."""
        tree, routes, threshold = self._tree, NO_COLUMNS, self._threshold
        while True:
            found = tree.pricer.routes_within(lp.duals, threshold, tree.tolerance, work + lp.work)
            if found.least == -math.inf:
                self._threshold = threshold / DIVING.threshold_step**2
                return routes
            routes, self._threshold = found.routes, threshold
            is_enough = len(routes) * DIVING.growth > DIVING.routes
            is_slow = (found.work - lp.work) * DIVING.growth > work
            if is_enough or is_slow or threshold >= tree.cutoff - lp.bound:
                return routes
            threshold *= DIVING.threshold_step

    def _dive(self, node: Node, solution: LpSolution, discrepancies: int) -> None:
        """Fix each of the best few routes in turn, and go on from there."""
        order = np.argsort(-solution.shares.round(TOLERANCE.decimals), kind="stable")
        fractional = order[solution.shares[order] < 1 - TOLERANCE.integrality]
        for passed, stops in enumerate(solution.routes[fractional[: discrepancies + 1]].lists()):
            if self._tree.budget.spent > self._until or self._tree.can_prune(node):
                return
            child = node.driving(list(dict.fromkeys(stops)))  # An ng-route may repeat a stop.
            if below := self._solve(child):
                self._dive(child, below, discrepancies - passed)
            first_arc = np.zeros_like(node.allowed)
            first_arc[0, stops[0]] = True
            node = node.without(first_arc)

    def _solve(self, node: Node) -> LpSolution | None:
        """The node's LP, unless it has no better plan. In a pool, it gets a round of cuts."""
        tree = self._tree
        master = Master(node, tree.unit, tree.budget)
        lp = generate_columns(tree, master)
        if lp and node.pool is not None and self._with_cuts:
            routes, shares, limit = (
                lp.solution.routes,
                lp.solution.shares,
                CUTS.max_subset_rows_in_pool,
            )
            master.drop_slack_cuts(lp.solution)
            master.add_cuts(
                subset_row_cuts(routes, shares, node.places, limit, limited_memory=False)
            )
            lp = generate_columns(tree, master)
        if lp and node.pool is not None:
            master.keep_within(lp.duals, tree.cutoff - lp.bound)
        return lp.solution if lp else None
