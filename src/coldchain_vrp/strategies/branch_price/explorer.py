"""The work on one node: price, tighten, list the routes that are left, and close or split it."""

import math

import numpy as np

from coldchain_vrp.lp.highs import Solver
from coldchain_vrp.strategies.branch_price.branching import on_trucks, split
from coldchain_vrp.strategies.branch_price.columns import Relaxation, relax
from coldchain_vrp.strategies.branch_price.cuts import capacity_cuts, subset_cuts
from coldchain_vrp.strategies.branch_price.master import Master
from coldchain_vrp.strategies.branch_price.neighbours import forbid_cycles, obeying
from coldchain_vrp.strategies.branch_price.node import Node
from coldchain_vrp.strategies.branch_price.proof import Proof
from coldchain_vrp.strategies.branch_price.routes import NO_ROUTES, Routes
from coldchain_vrp.strategies.branch_price.strategy import BranchAndPrice

_MIP_ROUTES = 300  # HiGHS is faster than more cuts and branching up to about this many.
_SMALL_POOL = 20_000  # Branching finds plans fast enough among so few routes.
_PROMISING = 50  # A reduced cost, in the master's units.
_LEAST_WORK = 6e5  # For an attempt to list routes. It gets more as the proof goes on.
_SLOW_PRICING = 1e6  # Work at which more subset-row cuts would cost more than branching.

_SLOWING, _STALLED = 0.15, 0.03
"""Shares of the gap that a round of cuts closes. Below the first, a fraction of a truck is the
better thing to rule out. After three rounds below the second, any branch is.
"""

_MIP_OPTIONS: dict[str, bool | int | str] = {
    "presolve": "off",
    "mip_max_nodes": 100,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Explorer:
    """Carries from node to node what it has learnt about which steps pay."""

    def __init__(self, proof: Proof, options: BranchAndPrice) -> None:
        self.proof, self.options = proof, options
        self.nodes = 0
        self._too_wide = math.inf
        """The narrowest gap in which the routes were too many to list."""

    def explore(self, node: Node) -> tuple[Node, ...]:
        """Raise the node's bound. Returns its children, or none if it needs no more work."""
        proof = self.proof
        self.nodes += 1
        master = Master(node, proof.unit, proof.stand_ins(self.nodes == 1), proof.effort)
        master.keep_routes(obeying(proof.pricer.memory, node.routes))
        poor, last, fixed_at = 0, -math.inf, math.inf
        combine = self.nodes.bit_count() == 1  # At nodes 1, 2, 4, 8 and so on.
        while relaxation := relax(proof, master):
            proof.seeds = NO_ROUTES
            rise, last = relaxation.bound - last, relaxation.bound
            headway = rise / min(proof.cutoff - last, 0.03 * max(last, proof.unit))
            if combine and (proof.run.best is None or headway < _SLOWING):
                combine = proof.run.best is None and rise == math.inf
                self._combine(master, relaxation)
            if proof.settles(node):
                break
            gap = proof.cutoff - relaxation.bound
            if node.pool is None and gap < 0.75 * fixed_at:
                fixed_at = gap
                self._narrow(master, relaxation, gap)
            if node.pool is not None and self._close_by_pool(master, relaxation, gap):
                break
            if headway < _SLOWING and (pairs := on_trucks(node, relaxation.solution)):
                return pairs[0]
            poor += headway < _STALLED
            if poor > 2 or not self._tighten(master, relaxation):
                return self._branch(master, relaxation, combine)
        return ()

    def _narrow(self, master: Master, relaxation: Relaxation, gap: float) -> None:
        """Forbid the arcs that no route within the gap drives, then try to list those routes."""
        proof, node, prices = self.proof, master.node, relaxation.prices
        work = _LEAST_WORK + 5 * relaxation.work + 0.3 * min(proof.effort.spent, 4e7)
        found = proof.pricer.arcs_within(prices, gap, proof.tolerance, work)
        if found.least == -math.inf:
            return
        found.used[0, 0] = True
        node.allowed = node.allowed & found.used
        master.keep_routes(node.routes.within(node.allowed))
        if self.options.enumeration and gap < 0.8 * self._too_wide and 15 * found.work < work:
            prices = master.prices(relaxation.solution.duals)
            found = proof.pricer.routes_within(prices, gap, proof.tolerance, work)
            if found.least == -math.inf:
                self._too_wide = gap
            else:
                node.pool = found.routes.cheapest_orders()

    def _close_by_pool(self, master: Master, relaxation: Relaxation, gap: float) -> bool:
        """Thin the pool out, and solve it if it is small. Returns whether that settled the node."""
        proof, node, prices = self.proof, master.node, relaxation.prices
        assert node.pool is not None
        node.pool = node.pool[prices.reduced(node.pool) < gap]
        master.keep_routes(node.routes.elementary() & (prices.reduced(node.routes) < gap))
        if len(node.pool) <= _MIP_ROUTES:
            proof.raise_bound(node, self._solve_whole(master, node.pool))
        return proof.settles(node)

    def _tighten(self, master: Master, relaxation: Relaxation) -> bool:
        """Forbid cycles and add cuts. Returns whether the LP's solution is ruled out."""
        proof, node, solution = self.proof, master.node, relaxation.solution
        places, memory = len(node.allowed), proof.pricer.memory
        master.drop_slack_cuts(solution)
        grown = node.pool is None and forbid_cycles(memory, solution.routes)
        if grown:
            master.keep_routes(obeying(memory, node.routes))
        if not self.options.cuts:
            return grown
        flows = solution.routes.flows(solution.shares, places)
        cuts = capacity_cuts(flows, proof.day.places["demand"], proof.capacity, 30)
        listed = node.pool is not None
        if listed or (len(cuts) < 5 and relaxation.work < _SLOW_PRICING):
            most = 50 if listed else 10 + places // 4
            cuts += subset_cuts(solution.routes, solution.shares, places, most, not listed)
        master.add_cuts(cuts)
        return grown or len(cuts) > 0

    def _branch(self, master: Master, relaxation: Relaxation, combine: bool) -> tuple[Node, ...]:
        proof, node = self.proof, master.node
        if combine:
            self._combine(master, relaxation)
        if proof.settles(node):
            return ()
        children = split(master, relaxation.solution, proof.cutoff)
        if not children:
            # Whole arcs are a plan, even if the LP shares its routes among classes.
            routes = relaxation.solution.routes[relaxation.solution.shares > 1e-3]
            proof.offer(routes[np.unique(routes.stops[:, 0], return_index=True)[1]])
        return children

    def _combine(self, master: Master, relaxation: Relaxation) -> None:
        """Look for a better plan among the most promising routes."""
        proof, node, prices = self.proof, master.node, relaxation.prices
        routes = node.pool
        if routes is None:
            reach = min(proof.cutoff - relaxation.bound, _PROMISING * proof.unit)
            near = proof.pricer.routes_within(prices, reach, proof.tolerance, _LEAST_WORK / 3)
            routes = (node.routes[node.routes.elementary()] + near.routes).cheapest_orders()
        elif len(routes) < _SMALL_POOL:
            return
        best = np.argsort(prices.reduced(routes), kind="stable")[: 200 + 5 * len(node.allowed)]
        self._solve_whole(master, routes[best])

    def _solve_whole(self, master: Master, routes: Routes) -> float:
        """Offer the best plan made of these routes. Returns a bound on all such plans."""
        proof, run = self.proof, self.proof.run
        routes = routes[routes.cost < proof.cutoff]  # The dearer ones would only blunt HiGHS.
        solver = Solver(master.integer_program(routes), **_MIP_OPTIONS)
        cutoff = proof.cutoff / proof.unit
        outcome = solver.solve(seconds=run.remaining, should_stop=run.should_stop, cutoff=cutoff)
        if outcome.values is not None:
            proof.offer(routes[outcome.values > 0.5])
        proof.effort.spend(len(routes) * solver.shape[0] * 10)
        return outcome.bound * proof.unit
