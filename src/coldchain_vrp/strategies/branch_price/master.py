"""The master of one node: an LP over the routes found so far.

Its rows are the customers, the trucks of each class, all trucks, and then the cuts. Its first
columns are stand-ins, one for each row but the cuts, which keep it feasible. The cost of
each caps its row's dual, and is raised for as long as it is in use.
"""

import math
from typing import Any

import attrs
import numpy as np
from scipy import sparse

from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.lp.highs import Ending, Outcome, Program, Rows, Solver
from coldchain_vrp.strategies.branch_price.cuts import Cuts
from coldchain_vrp.strategies.branch_price.duals import Duals, tolls_of
from coldchain_vrp.strategies.branch_price.effort import Effort, StopError
from coldchain_vrp.strategies.branch_price.node import Node
from coldchain_vrp.strategies.branch_price.routes import Routes

ZERO = 1e-6
"""A share of a route that is only rounding."""

ROUTE = 1000
"""What a typical route costs, in units. That makes the tolerances suit any currency."""

_PRIMAL, _DUAL = 4, 1  # HiGHS's simplex strategies: after new columns, and after new rows.


@attrs.frozen(eq=False)
class Solution:
    """The routes in use with their shares. `short` marks the stand-ins in use."""

    value: float
    routes: Routes
    shares: Floats
    duals: Floats
    short: Flags

    @property
    def real(self) -> bool:
        return not self.short.any()


class Master:
    """Keeps the node's `routes` and `cuts` in step with HiGHS, where costs are in `unit`s."""

    def __init__(self, node: Node, unit: float, stand_ins: Floats, effort: Effort) -> None:
        self.node, self.unit, self.stand_ins, self._effort = node, unit, stand_ins, effort
        self._places = len(node.allowed)
        self._base = self._places - 1 + len(node.fewest)
        node.routes = node.routes[node.routes.within(node.allowed)]
        self._known = set(node.routes.keys())
        first = np.vstack([np.eye(self._base), self._stand_ins(node.cuts)])
        matrix = sparse.hstack([sparse.csc_array(first), self._columns(node.routes)])
        costs = np.append(stand_ins, node.routes.cost) / unit
        program = Program.of(costs, Rows.of(matrix, *self._bounds()))
        self._solver, self._method = Solver(program, presolve="off"), _DUAL

    def solve(self) -> Solution:
        outcome = self._run()
        assert outcome.values is not None
        assert outcome.duals is not None
        shares = outcome.values[self._base :]
        used = np.flatnonzero(shares > ZERO)
        short = outcome.values[: self._base] > ZERO
        value, duals = outcome.objective * self.unit, outcome.duals * self.unit
        return Solution(value, self.node.routes[used], shares[used], duals, short)

    def prices(self, duals: Floats) -> Duals:
        """Prices from any duals, optimal or not. A dual of the wrong sign counts as 0."""
        node, (lower, upper) = self.node, self._bounds()
        sides = np.where(duals > 0, lower, upper)
        duals, sides = np.where(np.isinf(sides), 0.0, duals), np.where(np.isinf(sides), 0.0, sides)
        visits, trucks, cuts = np.split(duals, [self._places - 1, self._base])
        sets = node.cuts.member[cuts > 0]
        # Not `@`, which may start threads.
        arcs = -np.append(0.0, visits) - np.einsum("ci,cj->ij", ~sets * cuts[cuts > 0, None], sets)
        tolled = node.cuts[cuts < 0]
        return Duals(
            constant=float(duals @ sides),
            trucks=np.where(node.classes, -trucks[:-1] - trucks[-1], np.inf),
            arcs=np.where(node.allowed, arcs, np.inf),
            tolls=tolls_of(tolled.member, tolled.memory, -cuts[cuts < 0]),
        )

    def add_routes(self, routes: Routes) -> int:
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
        self._solver.delete_columns(self._base + np.flatnonzero(~kept))
        self._known.difference_update(self.node.routes[~kept].keys())
        self.node.routes = self.node.routes[kept]

    def add_cuts(self, cuts: Cuts) -> None:
        matrix = np.hstack([self._stand_ins(cuts), cuts.counts(self.node.routes).T])
        self._solver.add_rows(Rows.of(matrix, cuts.lower, cuts.upper))
        self.node.cuts += cuts

    def drop_slack_cuts(self, solution: Solution) -> None:
        cuts = self.node.cuts
        use = (solution.shares[:, None] * cuts.counts(solution.routes)).sum(axis=0)
        slack = np.minimum(use - cuts.lower, cuts.upper - use) > 0.01
        self._solver.delete_rows(self._base + np.flatnonzero(slack))
        self.node.cuts = cuts[~slack]

    def raise_stand_ins(self, solution: Solution) -> None:
        """Make those in use dearer; once they cost several routes, make all much dearer."""
        if self.stand_ins[solution.short].min() > 4 * ROUTE * self.unit:
            self.stand_ins = np.full(self._base, 8 * self.stand_ins.max())
        else:
            self.stand_ins = self.stand_ins * np.where(solution.short, 2, 1)
        self._solver.set_costs(np.arange(self._base), self.stand_ins / self.unit)
        self._method = _PRIMAL

    def trial(self, child: Node) -> float:
        """The LP's value under a child's rules, with no new routes: a guess at its bound."""
        barred = self._base + np.flatnonzero(~self.node.routes.within(child.allowed))
        fleet = np.arange(self._places - 1, self._base)
        self._solver.set_bounds(barred, 0, 0)
        self._solver.set_row_bounds(fleet, child.fewest, child.most)
        value = self._run().objective * self.unit
        self._solver.set_bounds(barred, 0, math.inf)
        self._solver.set_row_bounds(fleet, self.node.fewest, self.node.most)
        return value

    def integer_program(self, routes: Routes) -> Program:
        """Choose among these routes, whole, under the same rows and with no stand-ins."""
        rows = Rows.of(self._columns(routes), *self._bounds())
        return Program.of(routes.cost / self.unit, rows, upper=1, integer=True)

    def _run(self) -> Outcome:
        """The LP always has an optimum, so any other ending is the clock or numerical trouble."""
        for method in (self._method, _DUAL, _PRIMAL):
            self._solver.configure(simplex_strategy=method)
            rows, columns = self._solver.shape
            run = self._effort.run
            # Asking at each iteration is dear, and a small LP is over at once.
            ask = run.should_stop if rows * columns > 1e6 else None
            outcome = self._solver.solve(seconds=run.remaining, should_stop=ask)
            self._effort.spend(1000 + 2e-4 * rows**2 * columns)
            if outcome.ending == Ending.OPTIMAL:
                self._method = _DUAL
                return outcome
            self._solver.forget()
        raise StopError("the proof ended early: HiGHS could not solve an LP")

    def _bounds(self) -> tuple[Floats, Floats]:
        node, once = self.node, np.ones(self._places - 1)
        lower = np.concatenate([once, node.fewest, node.cuts.lower])
        return lower, np.concatenate([once, node.most, node.cuts.upper])

    def _columns(self, routes: Routes) -> Any:
        fleet = routes.vehicle[:, None] == np.arange(len(self.node.fewest))
        fleet[:, -1] = True
        parts = [routes.visits(self._places)[:, 1:], fleet, self.node.cuts.counts(routes)]
        return sparse.csr_array(np.hstack(parts, dtype=np.float32)).T

    def _stand_ins(self, cuts: Cuts) -> Floats:
        """A customer's stand-in enters each capacity cut as a truck of its own would."""
        rows = np.zeros((len(cuts), self._base))
        rows[:, : self._places - 1] = cuts.member[:, 1:] & (cuts.trucks > 0)[:, None]
        return rows
