"""The core point of Magnanti and Wong."""

from functools import cached_property

import attrs
import numpy as np

from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.formulation.relaxation import Watch
from coldchain_vrp.lp.highs import Solver
from coldchain_vrp.strategies.benders.params import PARETO
from coldchain_vrp.strategies.benders.split import Split


class CorePoint:
    """A relative-interior point of the whole model's LP relaxation, in the master's variables."""

    def __init__(self, split: Split, watch: Watch) -> None:
        self._split, self._watch = split, watch
        self._share = 1.0
        self._moved: Floats | float = 0.0
        self._zero = np.zeros(split.whole.size, dtype=bool)

    def narrow(self, zero: Flags) -> None:
        """Start again without these master columns: a cut need not be high where they are used."""
        self._zero[self._split.own] = zero[: self._split.own.sum()]
        self._share, self._moved = 1.0, 0.0
        vars(self).pop("_first", None)

    def __call__(self) -> Floats | None:
        if self._first is None:
            return None
        share = max(self._share, PARETO.least_weight)
        weight = (1 - share) / (1 - self._share) if self._share < 1 else 0.0
        return share * self._first + weight * self._moved

    def move_towards(self, point: Floats) -> None:
        """Move halfway. The subproblem must be feasible there, or `highest_duals` is unbounded."""
        self._share, self._moved = self._share / 2, (self._moved + point) / 2

    @cached_property
    def _first(self) -> Floats | None:
        """With no objective and no crossover, the interior point method ends well inside."""
        program, watch = self._split.whole.with_zeros(self._zero).program.relaxed(), self._watch
        no_objective = attrs.evolve(program, cost=0 * program.cost)
        solver = Solver(no_objective, solver="ipm", run_crossover="off", presolve="off")
        seconds = PARETO.core_share * watch.remaining
        values = solver.solve(seconds=seconds, should_stop=watch.should_stop).values
        return None if values is None else values[self._split.own].clip(min=0)
