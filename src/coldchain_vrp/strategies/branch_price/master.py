"""The restricted master problem of one node: a set-partitioning LP over the routes found so far.

Its rows are the customers, the trucks of each class, all trucks, and then the cuts. Its first
columns are artificial variables, one for each row but the cuts, which keep it feasible. The cost of
each caps its row's dual, and is raised for as long as it is in use. Once a customer's has risen to
the price of leaving the order out, it stays there, and stands for doing so. A node's box is
two more columns for each customer, of 1 and -1, whose costs are its sides.
"""

import math

import attrs
import numpy as np
from scipy import sparse

from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.lp.highs import Ending, Outcome, Program, Rows, Solver
from coldchain_vrp.strategies.branch_price.box import Box
from coldchain_vrp.strategies.branch_price.budget import StopError, WorkBudget
from coldchain_vrp.strategies.branch_price.columns import Columns
from coldchain_vrp.strategies.branch_price.cuts import Cuts
from coldchain_vrp.strategies.branch_price.duals import Duals, subset_row_duals
from coldchain_vrp.strategies.branch_price.node import Node
from coldchain_vrp.strategies.branch_price.params import (
    ARTIFICIAL,
    CUTS,
    MASTER,
    STEP_WORK,
    TOLERANCE,
)

_PRIMAL, _DUAL = 4, 1
"""HiGHS's simplex strategies. The first suits an LP with new columns, and the second new rows."""


@attrs.frozen(eq=False)
class LpSolution:
    """An optimum of the restricted master, in money."""

    value: float
    """Its objective."""
    routes: Columns
    """The routes in use."""
    shares: Floats
    """The value of each one's variable."""
    row_duals: Floats
    """The dual of each row."""
    artificial: Flags
    """Which artificial variables are in use."""
    box_use: Floats
    """By customer, the use of its columns of the box. It is empty if there is no box."""

    @property
    def is_feasible(self) -> bool:
        """Whether the routes and the skips alone keep every row."""
        return not (self.artificial.any() or self.box_use.any())


class Master:
    """Keeps the node's `routes` and `cuts` in step with HiGHS, where costs are in `unit`s."""

    def __init__(self, node: Node, unit: float, budget: WorkBudget) -> None:
        self.node, self.unit = node, unit
        self._budget, self._customers = budget, node.places - 1
        self._base = self._customers + len(node.min_trucks)
        """The rows before the cuts. Each has an artificial variable."""
        if node.pool is not None:
            node.pool, node.box = node.pool[node.admits(node.pool)], None
        self._first_route = self._base + (2 * self._customers if node.box else 0)
        """The columns before the routes."""
        self.artificial_costs = np.full(
            self._base, ARTIFICIAL.initial_routes * MASTER.route_cost * unit
        )
        node.routes = node.routes[node.admits(node.routes)]
        self._known = set(node.routes.keys())
        matrix = sparse.hstack([self._slacks(), self._columns(node.routes)])
        costs = np.append(self._slack_costs(node), node.routes.cost) / unit
        program = Program.of(costs, Rows.of(matrix, *self._bounds()))
        self._solver, self._method = Solver(program, presolve="off"), _DUAL

    def solve(self) -> LpSolution:
        outcome = self._run()
        assert outcome.values is not None
        assert outcome.duals is not None
        slacks, box, shares = np.split(outcome.values, [self._base, self._first_route])
        used, artificial = np.flatnonzero(shares > TOLERANCE.share), slacks > TOLERANCE.share
        artificial[: self._customers] &= (
            self.artificial_costs[: self._customers] < self.node.skip_costs
        )
        box_use = np.where(box > TOLERANCE.share, box, 0.0).reshape(2, -1).sum(axis=0)
        value, duals = outcome.objective * self.unit, outcome.duals * self.unit
        return LpSolution(value, self.node.routes[used], shares[used], duals, artificial, box_use)

    def duals_of(self, row_duals: Floats) -> Duals:
        """Any duals of the rows, optimal or not, for pricing. One of the wrong sign counts as 0."""
        node, (lower, upper) = self.node, self._bounds()
        sides = np.where(row_duals > 0, lower, upper)
        duals, sides = (np.where(np.isinf(sides), 0.0, each) for each in (row_duals, sides))
        visits, trucks, cuts = np.split(duals, [self._customers, self._base])
        # A capacity cut's dual goes on the arcs into its set. Not by `@`, which may start threads.
        sets = node.cuts.member[cuts > 0]
        arcs = -np.append(0.0, visits) - np.einsum("ci,cj->ij", ~sets * cuts[cuts > 0, None], sets)
        subset_rows = node.cuts[cuts < 0]
        # A skip is priced here, as a column that is used once if its reduced cost is negative.
        skips = node.skip_costs - visits - (sets[:, 1:] * cuts[cuts > 0, None]).sum(axis=0)
        return Duals(
            objective=float(duals @ sides + skips.clip(max=0).sum()),
            trucks=np.where(node.usable_classes, -trucks[:-1] - trucks[-1], np.inf),
            arcs=np.where(node.allowed, arcs, np.inf),
            cuts=subset_row_duals(subset_rows.member, subset_rows.memory, -cuts[cuts < 0]),
        )

    def add_routes(self, routes: Columns) -> int:
        """Add those that are new. Returns how many."""
        keys = routes.keys()
        routes = routes[np.array([key not in self._known for key in keys], bool)]
        if len(routes):
            self._known.update(keys)
            self._solver.add_columns(routes.cost / self.unit, self._columns(routes))
            self.node.routes += routes
            self._method = _PRIMAL
        return len(routes)

    def keep_routes(self, kept: Flags) -> None:
        self._solver.delete_columns(self._first_route + np.flatnonzero(~kept))
        self._known.difference_update(self.node.routes[~kept].keys())
        self.node.routes = self.node.routes[kept]

    def keep_within(self, duals: Duals, gap: float) -> None:
        """In a node with a pool, drop the routes whose reduced cost rules them out."""
        node = self.node
        assert node.pool is not None
        node.pool = node.pool[duals.reduced_costs(node.pool) < gap]
        self.keep_routes(node.routes.elementary() & (duals.reduced_costs(node.routes) < gap))

    def add_cuts(self, cuts: Cuts) -> None:
        matrix = np.hstack([self._slacks_in(cuts), cuts.coefficients(self.node.routes).T])
        self._solver.add_rows(Rows.of(matrix, cuts.lower, cuts.upper))
        self.node.cuts += cuts

    def drop_slack_cuts(self, solution: LpSolution) -> None:
        cuts = self.node.cuts
        use = (solution.shares[:, None] * cuts.coefficients(solution.routes)).sum(axis=0)
        slack = np.minimum(use - cuts.lower, cuts.upper - use) > CUTS.max_slack
        self._solver.delete_rows(self._base + np.flatnonzero(slack))
        self.node.cuts = cuts[~slack]

    def move_box(self, solution: LpSolution) -> None:
        """Put the box, if there is one, around the LP's duals."""
        if box := self.node.box:
            self._set_box(box.moved(solution.row_duals[: self._customers], solution.box_use > 0))

    def reset_box(self, solution: LpSolution, size: float) -> None:
        """Likewise, and give it one size throughout."""
        if box := self.node.box:
            self._set_box(Box.around(solution.row_duals, box.arc, size))

    def raise_artificial_costs(self, solution: LpSolution) -> None:
        """Make those in use dearer; once they cost several routes, make all much dearer."""
        costs, in_use = self.artificial_costs, solution.artificial
        if costs[in_use].min() > ARTIFICIAL.infeasible_routes * MASTER.route_cost * self.unit:
            self.artificial_costs = np.full(self._base, ARTIFICIAL.infeasible_growth * costs.max())
        else:
            self.artificial_costs = costs * np.where(in_use, ARTIFICIAL.growth, 1)
        self._set_slack_costs(self.node)
        self._method = _PRIMAL

    def estimate(self, child: Node) -> float:
        """For strong branching: the LP's value under a child's limits, with no new routes."""
        forbidden = self._first_route + np.flatnonzero(~child.admits(self.node.routes))
        fleet = np.arange(self._customers, self._base)
        self._solver.set_bounds(forbidden, 0, 0)
        self._solver.set_row_bounds(fleet, child.min_trucks, child.max_trucks)
        self._set_slack_costs(child)
        value = self._run().objective * self.unit
        self._set_slack_costs(self.node)
        self._solver.set_bounds(forbidden, 0, math.inf)
        self._solver.set_row_bounds(fleet, self.node.min_trucks, self.node.max_trucks)
        return value

    def integer_program(self, routes: Columns, cutoff: float) -> Program:
        """The same rows over binary variables: these routes, then the skips below `cutoff`."""
        skips = np.flatnonzero(self.node.skip_costs < cutoff)
        matrix = sparse.hstack([self._columns(routes), self._slacks()[:, skips]])
        costs = np.append(routes.cost, self.node.skip_costs[skips]) / self.unit
        return Program.of(costs, Rows.of(matrix, *self._bounds()), upper=1, integer=True)

    def _set_box(self, box: Box) -> None:
        self.node.box, self._method = box, _PRIMAL
        self._set_slack_costs(self.node)

    def _run(self) -> Outcome:
        """The LP always has an optimum, so any other ending is the clock or numerical trouble."""
        for method in (self._method, _DUAL, _PRIMAL):
            self._solver.configure(simplex_strategy=method)
            rows, columns = self._solver.shape
            run = self._budget.run
            ask = run.should_stop if rows * columns > MASTER.interruptible_size else None
            outcome = self._solver.solve(seconds=run.remaining, should_stop=ask)
            self._budget.spend(STEP_WORK.lp + STEP_WORK.lp_size * rows**2 * columns)
            if outcome.ending == Ending.OPTIMAL:
                self._method = _DUAL
                return outcome
            self._solver.forget()
        raise StopError("the proof ended early: HiGHS could not solve an LP")

    def _bounds(self) -> tuple[Floats, Floats]:
        node, once = self.node, np.ones(self._customers)
        lower = np.concatenate([once, node.min_trucks, node.cuts.lower])
        return lower, np.concatenate([once, node.max_trucks, node.cuts.upper])

    def _columns(self, routes: Columns) -> sparse.csc_array:
        fleet = routes.vehicle[:, None] == np.arange(len(self.node.min_trucks))
        fleet[:, -1] = True
        parts = [routes.visits(self.node.places)[:, 1:], fleet, self.node.cuts.coefficients(routes)]
        return sparse.csr_array(np.hstack(parts, dtype=np.float32)).T

    def _slacks(self) -> sparse.csc_array:
        """The first columns: the artificial variables or skips, and then the box's."""
        sides = np.eye(self._base, (self._first_route - self._base) // 2)
        rows = np.hstack([np.eye(self._base), sides, -sides])
        return sparse.csc_array(np.vstack([rows, self._slacks_in(self.node.cuts)]))

    def _slack_costs(self, node: Node) -> Floats:
        skips = np.append(node.skip_costs, np.full(len(node.min_trucks), np.inf))
        costs = self.artificial_costs.clip(max=skips)
        if (box := self.node.box) is None:
            return costs
        # A lower side above the cap from the artificial variable would leave the LP unbounded.
        lower = np.minimum(box.centre, costs[: self._customers]) - box.radius
        return np.concatenate([costs, box.centre + box.radius, -lower])

    def _set_slack_costs(self, node: Node) -> None:
        self._solver.set_costs(np.arange(self._first_route), self._slack_costs(node) / self.unit)

    def _slacks_in(self, cuts: Cuts) -> Floats:
        """A customer's enters capacity cuts as its own truck would, so a skip breaks none."""
        rows = np.zeros((len(cuts), self._first_route))
        rows[:, : self._customers] = cuts.member[:, 1:] & (cuts.trucks > 0)[:, None]
        return rows
