"""Ask the subproblem about a master point, and turn its answers into cuts."""

from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.formulation.relaxation import Watch
from coldchain_vrp.lp.program import Outcome, Rows
from coldchain_vrp.strategies.benders.core_point import CorePoint
from coldchain_vrp.strategies.benders.params import TOLERANCES
from coldchain_vrp.strategies.benders.rules import CutRule, Question
from coldchain_vrp.strategies.benders.split import Split
from coldchain_vrp.strategies.benders.subproblem import Block


class Answer(NamedTuple):
    """Cuts with their kinds, and the whole cost at the point: infinite where it is infeasible."""

    cuts: list[tuple[str, Rows]]
    cost: float


class Cutter:
    """Makes a cut for each block by the rule, and counts where the rule failed."""

    def __init__(self, split: Split, rule: CutRule, watch: Watch) -> None:
        self.core = CorePoint(split, watch)
        self.fallbacks = 0
        self._split, self._rule, self._watch = split, rule, watch

    def at(self, point: Floats) -> Answer:
        split, cuts = self._split, []
        cost = float(split.master.program.cost[: len(point)] @ point)
        for number, block in enumerate(split.blocks):
            outcome, classic = block.solve(point)
            cost += outcome.objective
            for duals, is_ray in (
                [] if classic is None else self._ask(block, point, outcome, classic)
            ):
                if duals is not None:
                    kind = "feasibility" if is_ray else "optimality"
                    cuts.append((kind, split.cut(number, duals, is_ray)))
        return Answer(cuts, cost)

    def _ask(
        self, block: Block, point: Floats, outcome: Outcome, classic: Floats
    ) -> list[tuple[Floats | None, bool]]:
        """The rule's duals, or None where their cut would be false; and whether each is a ray."""
        is_ray = outcome.values is None
        question = Question(
            point=point, duals=classic.copy(), solution=outcome.values, block=block, core=self.core
        )
        picked = [np.asarray(duals, dtype=float) for duals in self._rule(question)]
        first = block.checked(picked[0], is_ray) if picked else None
        rounding = TOLERANCES.tight * max(1, abs(outcome.objective))
        least = 0 if is_ray else outcome.objective - rounding
        if first is None or first @ block.rhs(point) <= least:
            self.fallbacks += not self._watch.should_stop()
            first = block.checked(classic, is_ray)
        return [(first, is_ray), *((block.checked(duals, False), False) for duals in picked[1:])]
