"""The work on one node: price, fix arcs, enumerate routes and cut, until it is pruned or split."""

import math

import attrs
import numpy as np

from coldchain_vrp.lp.highs import Solver
from coldchain_vrp.strategies.branch_price.branching import strong_branch, truck_branches
from coldchain_vrp.strategies.branch_price.column_generation import NodeLp, generate_columns
from coldchain_vrp.strategies.branch_price.columns import NO_COLUMNS, Columns
from coldchain_vrp.strategies.branch_price.cuts import Cuts, capacity_cuts, subset_row_cuts
from coldchain_vrp.strategies.branch_price.diving import Diver
from coldchain_vrp.strategies.branch_price.master import Master
from coldchain_vrp.strategies.branch_price.ng_sets import forbid_cycles, ng_feasible
from coldchain_vrp.strategies.branch_price.node import Node
from coldchain_vrp.strategies.branch_price.params import (
    BOX,
    BRANCHING,
    CUTS,
    ENUMERATION,
    MIP_OPTIONS,
    STEP_WORK,
    TOLERANCE,
)
from coldchain_vrp.strategies.branch_price.strategy import BranchAndPrice
from coldchain_vrp.strategies.branch_price.tree_state import TreeState


class NodeSolver:
    """Solves one node after another."""

    def __init__(self, tree: TreeState, options: BranchAndPrice) -> None:
        self._tree, self._options, self._diver = tree, options, Diver(tree, options.cuts)
        self.nodes = 0
        """How many it has begun."""
        self._failed_gap = math.inf
        """The narrowest gap in which the routes were too many to enumerate."""

    def solve(self, node: Node, next_bound: float) -> tuple[Node, ...]:
        """Raise the node's bound in rounds of cuts. Returns its children, or none if it is done.

        Once it is well ahead of `next_bound`, that of the next node, it returns itself, to wait.
        """
        tree = self._tree
        self.nodes += 1
        master = Master(node, tree.unit, tree.budget)
        master.keep_routes(ng_feasible(tree.pricer.ng, node.routes))
        tailing_rounds, bound = 0, -math.inf
        while lp := generate_columns(tree, master):
            tree.warm_routes = NO_COLUMNS
            master.reset_box(lp.solution, BOX.first_size if tree.has_long_routes else BOX.wide_size)
            if tree.run.best is None:
                self._diver.improves(node, lp)
            gain, bound = lp.bound - bound, lp.bound
            gap, scale = tree.cutoff - bound, max(bound, tree.unit)
            is_slow = gain < BRANCHING.slow_round * min(gap, BRANCHING.max_gap * scale)
            if node.pool is None and bound - next_bound > BRANCHING.head_start * gap > 0:
                return (node,)
            # With no plan the gap rules out little, and the next round's dive may well find one.
            if tree.can_prune(node) or ((tree.run.best or is_slow) and self._reduce(master, lp)):
                break
            if is_slow and (branches := truck_branches(node, lp.solution)):
                box = tree.box_around(lp.solution.row_duals, BOX.wide_size)
                return tuple(attrs.evolve(child, box=box) for child in branches[0])
            is_tailing = gain < min(BRANCHING.tailing_off * gap, BRANCHING.good_gain * scale)
            tailing_rounds += is_tailing
            may_cut = tailing_rounds < BRANCHING.tailing_rounds
            if is_tailing and self._diver.improves(node, lp):
                tailing_rounds = 0
            elif not (may_cut and self._tighten(master, lp, is_slow)):
                return (node,) if self._diver.improves(node, lp) else self._branch(master, lp)
        return ()

    def _reduce(self, master: Master, lp: NodeLp) -> bool:
        """Rule out arcs and routes by the gap, and solve a small pool's MIP. True if pruned."""
        tree, node = self._tree, master.node
        gap = tree.cutoff - lp.bound
        if node.pool is None and gap < ENUMERATION.refix_gap * node.fixing_gap:
            node.fixing_gap = gap
            self._fix_arcs_and_enumerate(master, lp, gap)
        if node.pool is not None:
            master.keep_within(lp.duals, gap)
            if len(node.pool) <= ENUMERATION.max_mip_columns:
                tree.raise_bound(node, self._solve_mip(master, node.pool))
        return tree.can_prune(node)

    def _fix_arcs_and_enumerate(self, master: Master, lp: NodeLp, gap: float) -> None:
        """Forbid the arcs that no route within the gap drives, then try to list those routes."""
        tree, node = self._tree, master.node
        work = ENUMERATION.min_work + ENUMERATION.pricings * lp.work
        fixing = tree.pricer.arcs_within(lp.duals, gap, tree.tolerance, work)
        if fixing.least == -math.inf:
            node.fixing_gap *= ENUMERATION.failed_gap
            return
        fixing.used_arcs[0, 0] = True
        node.allowed = node.allowed & fixing.used_arcs
        master.keep_routes(node.routes.within(node.allowed))
        work += ENUMERATION.spent_share * min(tree.budget.spent, ENUMERATION.max_spent)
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

    def _tighten(self, master: Master, lp: NodeLp, is_slow: bool) -> bool:
        """Grow the ng-sets and add cuts. Returns whether the LP's solution is cut off."""
        node, ng = master.node, self._tree.pricer.ng
        master.drop_slack_cuts(lp.solution)
        grown = node.pool is None and forbid_cycles(ng, lp.solution.routes)
        if grown:
            master.keep_routes(ng_feasible(ng, node.routes))
        if not self._options.cuts:
            return grown
        cuts = self._separate(node, lp, is_slow)
        master.add_cuts(cuts)
        return grown or len(cuts) > 0

    def _separate(self, node: Node, lp: NodeLp, is_slow: bool) -> Cuts:
        """Capacity cuts; and subset-row cuts, where pricing can bear them."""
        routes, shares, places = lp.solution.routes, lp.solution.shares, node.places
        flows, cuts = routes.flows(shares, places), Cuts.none(places)
        for amounts, capacity in self._tree.truckloads:
            cuts += capacity_cuts(flows, amounts, capacity)
        if node.pool is not None:
            limit = CUTS.max_subset_rows_in_pool
            cuts += subset_row_cuts(routes, shares, places, limit, limited_memory=False)
        elif (is_slow or len(cuts) < CUTS.few_capacity) and lp.work < CUTS.slow_pricing:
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
