"""One independent block of the subproblem [27], and the LPs that give its cuts.

Numbers in brackets are the paper's equations.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.formulation.relaxation import Watch
from coldchain_vrp.lp.highs import Solver
from coldchain_vrp.lp.program import Ending, Outcome, Program, Rows, Sparse
from coldchain_vrp.strategies.benders.params import PARETO, TOLERANCES


class Block:
    """Minimise `cost @ u`, for `u >= 0` with `matrix @ u >= rhs(m)`, and = on the `equal` rows."""

    def __init__(self, cost: Floats, rows: Rows, link: Sparse, watch: Watch) -> None:
        """`rows` are over the block's columns, and `link` is the same rows over the master's."""
        self.cost, self._watch = cost, watch
        self.equal = rows.lower == rows.upper
        at_least = np.isfinite(rows.lower)
        turn = sparse.diags_array(np.where(at_least, 1.0, -1.0))
        self.matrix, self.link = sparse.csr_array(turn @ rows.matrix), sparse.csr_array(turn @ link)
        self.constant = np.where(at_least, rows.lower, -rows.upper)

    def rhs(self, point: Floats) -> Floats:
        return np.asarray(self.constant - self.link @ point)

    def solve(self, point: Floats) -> tuple[Outcome, Floats | None]:
        """The outcome at a master point, with its optimal duals or its Farkas ray."""
        outcome = self._run(self._plain, self.rhs(point))
        if outcome.ending == Ending.INFEASIBLE:
            return outcome, self._plain.ray()
        return outcome, outcome.duals

    def highest_duals(self, point: Floats, solution: Floats, core: Floats) -> Floats | None:
        """The Magnanti-Wong problem: the highest cut at `core`, among those tight at `point`.

        Row [35], that the cut be tight, is kept by complementary slackness with `solution`: a
        slack row has no dual, and a positive column no reduced cost. As one dense equation it
        would be infeasible to rounding half the time. What is solved is the dual of that problem.
        """
        rhs, solver = self.rhs(core), self._magnanti_wong
        slack = ~self.equal & (self.matrix @ solution - self.rhs(point) > TOLERANCES.zero)
        lower = np.where(solution > TOLERANCES.zero, -np.inf, 0)
        solver.set_bounds(np.arange(len(solution)), lower, np.inf)
        return self._near_core(solver, np.where(slack, -np.inf, rhs))[0]

    def at_the_edge(self, point: Floats, core: Floats) -> list[Floats]:
        """Go from `core` towards an infeasible `point`, for as long as the block stays feasible.

        Returns the ray that ends the way, and then optimal duals along it.
        """
        start, step = self.rhs(core), self.rhs(point) - self.rhs(core)
        self._line_search.add_columns([-1.0], -step[:, None])
        ray, value = self._near_core(self._line_search, start)
        self._line_search.delete_columns([len(self.cost)])
        if ray is None:
            return []
        return [ray, *self.on_the_way(core - value * (point - core), core, is_boundary=True)]

    def on_the_way(self, point: Floats, core: Floats, is_boundary: bool = False) -> list[Floats]:
        """Optimal duals along the way from `core` to a feasible `point`."""
        shares = (PARETO.boundary_step, *PARETO.steps) if is_boundary else PARETO.steps
        stops = (self.rhs(core + share * (point - core)) for share in shares)
        found = (self._near_core(self._plain, rhs)[0] for rhs in stops)
        return [duals for duals in found if duals is not None]

    def checked(self, duals: Floats, is_ray: bool) -> Floats | None:
        """The duals without their rounding, if they are feasible: only then is their cut true."""
        if duals.shape != self.equal.shape or not np.isfinite(duals).all():
            return None
        if is_ray:
            duals = duals / max(np.abs(duals).max(), TOLERANCES.zero)
        duals = np.where(self.equal, duals, duals.clip(min=0))
        excess = duals @ self.matrix - (0 if is_ray else self.cost)
        return duals if excess.max() <= TOLERANCES.dual else None

    @cached_property
    def _plain(self) -> Solver:
        return self._solver(self.cost)

    @cached_property
    def _magnanti_wong(self) -> Solver:
        return self._solver(self.cost)

    @cached_property
    def _line_search(self) -> Solver:
        return self._solver(0 * self.cost)

    def _solver(self, cost: Floats) -> Solver:
        # Presolve would lose the ray, and the basis from one round to the next.
        return Solver(Program.of(cost, Rows.of(self.matrix)), presolve="off")

    def _near_core(self, solver: Solver, rhs: Floats) -> tuple[Floats | None, float]:
        """Optimal duals and the value. Magnified rounding can make the LP infeasible."""
        for scale in (PARETO.magnification, 1.0):
            outcome = self._run(solver, scale * rhs)
            if outcome.ending != Ending.INFEASIBLE:
                break
        return outcome.duals, outcome.objective / scale

    def _run(self, solver: Solver, rhs: Floats) -> Outcome:
        solver.set_row_bounds(np.arange(len(rhs)), rhs, np.where(self.equal, rhs, np.inf))
        for _ in range(2):  # After a failure, once more without the old basis.
            outcome = solver.solve(
                seconds=self._watch.remaining, should_stop=self._watch.should_stop
            )
            if outcome.ending != Ending.FAILED:
                break
            solver.forget()
        return outcome
