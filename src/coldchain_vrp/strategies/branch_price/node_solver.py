"""The work on one node: price, fix arcs, enumerate routes and cut, until it is pruned or split."""

import math

import numpy as np

from coldchain_vrp.lp.highs import Solver
from coldchain_vrp.strategies.branch_price.branching import strong_branch, truck_branches
from coldchain_vrp.strategies.branch_price.column_generation import NodeLp, generate_columns
from coldchain_vrp.strategies.branch_price.columns import NO_COLUMNS, Columns
from coldchain_vrp.strategies.branch_price.cuts import Cuts, capacity_cuts, subset_row_cuts
from coldchain_vrp.strategies.branch_price.master import Master
from coldchain_vrp.strategies.branch_price.ng_sets import forbid_cycles, ng_feasible
from coldchain_vrp.strategies.branch_price.node import Node
from coldchain_vrp.strategies.branch_price.params import (
    BRANCHING,
    CUTS,
    ENUMERATION,
    HEURISTIC,
    MIP_OPTIONS,
    STEP_WORK,
    TOLERANCE,
)
from coldchain_vrp.strategies.branch_price.strategy import BranchAndPrice
from coldchain_vrp.strategies.branch_price.tree_state import TreeState


class NodeSolver:
    """Solves one node after another."""

    def __init__(self, tree: TreeState, options: BranchAndPrice) -> None:
        self._tree, self._options = tree, options
        self.nodes = 0
        """How many it has begun."""
        self._failed_gap = math.inf
        """The narrowest gap in which the routes were too many to enumerate."""

    def solve(self, node: Node) -> tuple[Node, ...]:
        """Raise the node's bound in rounds of cuts. Returns its children, or none if it is done."""
        tree = self._tree
        self.nodes += 1
        master = Master(node, tree.unit, tree.artificial_costs(self.nodes == 1), tree.budget)
        master.keep_routes(ng_feasible(tree.pricer.ng, node.routes))
        tailing_rounds, bound, gap_at_fixing = 0, -math.inf, math.inf
        heuristic_due = self.nodes.bit_count() == 1  # At nodes 1, 2, 4, 8 and so on.
        while lp := generate_columns(tree, master):
            tree.warm_routes = NO_COLUMNS
            gain, bound = lp.bound - bound, lp.bound
            gap_closed = gain / min(tree.cutoff - bound, BRANCHING.max_gap * max(bound, tree.unit))
            is_slow = gap_closed < BRANCHING.slow_round
            if heuristic_due and (tree.run.best is None or is_slow):
                # A run in the first round, for want of any plan, does not count as the node's.
                heuristic_due = tree.run.best is None and gain == math.inf
                self._restricted_master_heuristic(master, lp)
            if tree.can_prune(node):
                break
            gap = tree.cutoff - bound
            if node.pool is None and gap < ENUMERATION.refix_gap * gap_at_fixing:
                gap_at_fixing = gap
                self._fix_arcs_and_enumerate(master, lp, gap)
            if node.pool is not None and self._solve_pool(master, lp, gap):
                break
            if is_slow and (branches := truck_branches(node, lp.solution)):
                return branches[0]
            tailing_rounds += gap_closed < BRANCHING.tailing_off
            if tailing_rounds >= BRANCHING.tailing_rounds or not self._tighten(master, lp):
                if heuristic_due:
                    self._restricted_master_heuristic(master, lp)
                return self._branch(master, lp)
        return ()

    def _fix_arcs_and_enumerate(self, master: Master, lp: NodeLp, gap: float) -> None:
        """Forbid the arcs that no route within the gap drives, then try to list those routes."""
        tree, node = self._tree, master.node
        work = ENUMERATION.min_work + ENUMERATION.pricings * lp.work
        work += ENUMERATION.spent_share * min(tree.budget.spent, ENUMERATION.max_spent)
        fixing = tree.pricer.arcs_within(lp.duals, gap, tree.tolerance, work)
        if fixing.least == -math.inf:
            return
        fixing.used_arcs[0, 0] = True
        node.allowed = node.allowed & fixing.used_arcs
        master.keep_routes(node.routes.within(node.allowed))
        is_narrower = gap < ENUMERATION.retry_gap * self._failed_gap
        if (
            self._options.enumeration
            and is_narrower
            and ENUMERATION.work_ratio * fixing.work < work
        ):
            duals = master.duals_of(lp.solution.row_duals)  # Without the arcs just forbidden.
            found = tree.pricer.routes_within(duals, gap, tree.tolerance, work)
            if found.least == -math.inf:
                self._failed_gap = gap
            else:
                node.pool = found.routes.cheapest_orders()

    def _solve_pool(self, master: Master, lp: NodeLp, gap: float) -> bool:
        """Drop the routes outside the gap, and solve the MIP if few are left. True if pruned."""
        node, reduced_costs = master.node, lp.duals.reduced_costs
        assert node.pool is not None
        node.pool = node.pool[reduced_costs(node.pool) < gap]
        master.keep_routes(node.routes.elementary() & (reduced_costs(node.routes) < gap))
        if len(node.pool) <= ENUMERATION.max_mip_columns:
            self._tree.raise_bound(node, self._solve_mip(master, node.pool))
        return self._tree.can_prune(node)

    def _tighten(self, master: Master, lp: NodeLp) -> bool:
        """Grow the ng-sets and add cuts. Returns whether the LP's solution is cut off."""
        node, ng = master.node, self._tree.pricer.ng
        master.drop_slack_cuts(lp.solution)
        grown = node.pool is None and forbid_cycles(ng, lp.solution.routes)
        if grown:
            master.keep_routes(ng_feasible(ng, node.routes))
        if not self._options.cuts:
            return grown
        cuts = self._separate(node, lp)
        master.add_cuts(cuts)
        return grown or len(cuts) > 0

    def _separate(self, node: Node, lp: NodeLp) -> Cuts:
        """Capacity cuts; and subset-row cuts, where pricing can bear them."""
        routes, shares, places = lp.solution.routes, lp.solution.shares, node.places
        flows, cuts = routes.flows(shares, places), Cuts.none(places)
        for amounts, capacity in self._tree.truckloads:
            cuts += capacity_cuts(flows, amounts, capacity)
        if node.pool is not None:
            limit = CUTS.max_subset_rows_in_pool
            cuts += subset_row_cuts(routes, shares, places, limit, limited_memory=False)
        elif len(cuts) < CUTS.few_capacity and lp.work < CUTS.slow_pricing:
            limit = CUTS.max_subset_rows + places // CUTS.places_per_subset_row
            cuts += subset_row_cuts(routes, shares, places, limit, limited_memory=True)
        return cuts

    def _branch(self, master: Master, lp: NodeLp) -> tuple[Node, ...]:
        tree = self._tree
        if tree.can_prune(master.node):
            return ()
        children = strong_branch(master, lp.solution, tree.cutoff)
        if not children:
            # Whole flows on the arcs are a plan, even if the LP shares its routes among classes.
            routes = lp.solution.routes[lp.solution.shares > TOLERANCE.whole_flow_share]
            tree.offer(routes[np.unique(routes.stops[:, 0], return_index=True)[1]])
        return children

    def _restricted_master_heuristic(self, master: Master, lp: NodeLp) -> None:
        """Look for a better plan by a MIP over the routes of least reduced cost."""
        tree, node, routes = self._tree, master.node, master.node.pool
        if routes is None:
            gap = min(tree.cutoff - lp.bound, HEURISTIC.max_reduced_cost * tree.unit)
            found = tree.pricer.routes_within(lp.duals, gap, tree.tolerance, HEURISTIC.work)
            routes = (node.routes[node.routes.elementary()] + found.routes).cheapest_orders()
        elif len(routes) < HEURISTIC.min_pool:
            return
        limit = HEURISTIC.columns + HEURISTIC.columns_per_place * node.places
        best = np.argsort(lp.duals.reduced_costs(routes), kind="stable")[:limit]
        self._solve_mip(master, routes[best])

    def _solve_mip(self, master: Master, routes: Columns) -> float:
        """Offer the best plan made of these routes. Returns a bound on all such plans."""
        tree, run = self._tree, self._tree.run
        routes = routes[routes.cost < tree.cutoff]  # Dearer ones would spoil HiGHS's scaling.
        solver = Solver(master.integer_program(routes, tree.cutoff), **MIP_OPTIONS)
        cutoff = tree.cutoff / tree.unit
        outcome = solver.solve(seconds=run.remaining, should_stop=run.should_stop, cutoff=cutoff)
        if outcome.values is not None:
            tree.offer(routes[outcome.values[: len(routes)] > 0.5])
        tree.budget.spend(STEP_WORK.mip_size * len(routes) * solver.shape[0])
        return outcome.bound * tree.unit
