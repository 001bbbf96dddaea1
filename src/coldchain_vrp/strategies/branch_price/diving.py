"""The primal heuristic: diving.

A dive fixes the route with the largest share in the LP, solves again, and goes on until the LP is
whole or cannot beat the incumbent. It then backtracks, and passes over such a route a few times at
most, which is limited discrepancy search (Sadykov et al. 2019).

Short routes are first listed in a pool, which makes each step quick. Long ones are too many for
that, and are priced as usual.
"""

import math
from typing import NamedTuple

import attrs
import numpy as np

from coldchain_vrp.strategies.branch_price.column_generation import NodeLp, generate_columns
from coldchain_vrp.strategies.branch_price.columns import NO_COLUMNS, Columns
from coldchain_vrp.strategies.branch_price.cuts import subset_row_cuts
from coldchain_vrp.strategies.branch_price.master import LpSolution, Master
from coldchain_vrp.strategies.branch_price.node import Node
from coldchain_vrp.strategies.branch_price.params import BOX, CUTS, DIVING, TOLERANCE
from coldchain_vrp.strategies.branch_price.tree_state import TreeState


class _Origin(NamedTuple):
    """The node of the tree from which a dive began."""

    node: Node
    lp: NodeLp


class Diver:
    """Offers plans to the tree. It never changes a node, or the tree's bound."""

    def __init__(self, tree: TreeState, with_cuts: bool) -> None:
        self._tree, self._with_cuts = tree, with_cuts
        self._threshold = DIVING.first_threshold * tree.unit
        """The reduced cost below which the routes could last be listed."""
        self._least_work = DIVING.cubic_work * tree.day.customers**3
        self._due = 0.0 if tree.run.best is None else self._least_work
        """The work from which it is time to dive. Before that, the bound gains more from it."""

    def improves(self, node: Node, lp: NodeLp) -> bool:
        """Dive from a node if that is due, and tell whether it has found a better plan."""
        tree, cutoff, others = self._tree, self._tree.cutoff, self._tree.other_nodes_bound
        if tree.budget.spent < self._due or (
            node.pool is not None and len(node.pool) < DIVING.routes
        ):
            return False
        tree.other_nodes_bound = min(others, node.bound)  # A dive's bounds hold only for itself.
        with tree.budget.at_most(self._work):
            start = attrs.evolve(node)
            if node.pool is not None:
                _set_pool(start, node.pool, lp)
            elif not tree.has_long_routes:
                routes, self._threshold = self._list_routes(lp)
                _set_pool(start, routes, lp)
            if solution := self._solve(start):
                self._dive(start, solution, _Origin(node, lp), DIVING.max_discrepancies)
        tree.other_nodes_bound, self._due = others, DIVING.interval * tree.budget.spent
        return tree.cutoff < cutoff

    @property
    def _work(self) -> float:
        """What the dives from one node may take."""
        return DIVING.min_work + self._least_work + DIVING.spent_share * self._tree.budget.spent

    def _list_routes(self, lp: NodeLp) -> tuple[Columns, float]:
        """The routes below a threshold, which rises while the work allows; and the next to try."""
        tree, routes, threshold = self._tree, NO_COLUMNS, self._threshold
        work = DIVING.listing_share * self._work
        while True:
            found = tree.pricer.routes_within(lp.duals, threshold, tree.tolerance, work + lp.work)
            if found.least == -math.inf:
                return routes, threshold / DIVING.threshold_step
            routes = found.routes
            is_enough = len(routes) * DIVING.growth > DIVING.routes
            is_slow = (found.work - lp.work) * DIVING.growth > work
            if is_enough or is_slow or threshold >= tree.cutoff - lp.bound:
                return routes, threshold
            threshold *= DIVING.threshold_step

    def _dive(self, node: Node, solution: LpSolution, origin: _Origin, discrepancies: int) -> None:
        """Fix each of the best few routes in turn, and go on from there."""
        tree = self._tree
        order = np.argsort(-solution.shares.round(TOLERANCE.decimals), kind="stable")
        fractional = order[solution.shares[order] < 1 - TOLERANCE.integrality]
        for passed, stops in enumerate(solution.routes[fractional[: discrepancies + 1]].lists()):
            if tree.can_prune(node):
                return
            child = node.driving(list(dict.fromkeys(stops)))  # An ng-route may repeat a stop.
            below = self._solve(child)
            is_partial = child.pool is not None and origin.node.pool is None
            is_promising = tree.run.best and tree.cutoff - solution.value > self._threshold
            if below is None and is_partial and is_promising:
                below = self._solve_with_new_pool(child, origin)
            if below:
                self._dive(child, below, origin, discrepancies - passed)
            first_arc = np.zeros_like(node.allowed)
            first_arc[0, stops[0]] = True
            node = node.without(first_arc)

    def _solve_with_new_pool(self, node: Node, origin: _Origin) -> LpSolution | None:
        """A dead end may only lack a route that is not in the pool, so price and list them anew.

        The dive's own cuts are dropped: they have no limited memory, and would slow pricing.
        """
        tree = self._tree
        node.pool, node.cuts, node.bound = None, origin.node.cuts, origin.node.bound
        node.box = tree.box_around(origin.lp.solution.row_duals, BOX.wide_size)
        if (lp := generate_columns(tree, Master(node, tree.unit, tree.budget))) is None:
            return None
        _set_pool(node, self._list_routes(lp)[0], lp)
        return self._solve(node)

    def _solve(self, node: Node) -> LpSolution | None:
        """The node's LP, unless it has no better plan. In a pool, it gets a round of cuts."""
        tree = self._tree
        master = Master(node, tree.unit, tree.budget)
        lp = generate_columns(tree, master)
        if lp and node.pool is not None and self._with_cuts:
            master.drop_slack_cuts(lp.solution)
            master.add_cuts(
                subset_row_cuts(
                    lp.solution.routes,
                    lp.solution.shares,
                    node.places,
                    CUTS.max_subset_rows_in_pool,
                    limited_memory=False,
                )
            )
            lp = generate_columns(tree, master)
        if lp and node.pool is not None:
            master.keep_within(lp.duals, tree.cutoff - lp.bound)
        return lp.solution if lp else None


def _set_pool(node: Node, routes: Columns, lp: NodeLp) -> None:
    """Confine a node to the best of these routes and of its own elementary ones."""
    node.routes = node.routes[node.routes.elementary()]
    routes = (routes + node.routes).cheapest_orders()
    node.pool = routes[np.argsort(lp.duals.reduced_costs(routes), kind="stable")[: DIVING.routes]]
