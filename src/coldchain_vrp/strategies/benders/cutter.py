"""Ask the subproblem about a master point, and turn its answers into cuts."""

import math
from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.formulation.program import Outcome, Rows
from coldchain_vrp.formulation.relaxation import Watch
from coldchain_vrp.strategies.benders.core_point import CorePoint
from coldchain_vrp.strategies.benders.rules import CutRule, Question
from coldchain_vrp.strategies.benders.split import Split

_TIGHT = 1e-6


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
            outcome, duals = block.solve(point)
            cost += outcome.objective
            if duals is None or (chosen := self._choose(number, point, outcome, duals)) is None:
                continue
            is_ray = outcome.values is None
            kind = "feasibility" if is_ray else "optimality"
            cuts.append((kind, split.cut(number, chosen, is_ray)))
        if cost < math.inf:
            self.core.move_towards(point)
        return Answer(cuts, cost)

    def _choose(self, number: int, point: Floats, outcome: Outcome, duals: Floats) -> Floats | None:
        block, is_ray = self._split.blocks[number], outcome.values is None
        question = Question(
            point=point, duals=duals.copy(), solution=outcome.values, block=block, core=self.core
        )
        picked = self._rule(question)
        chosen = None if picked is None else block.checked(np.asarray(picked, float), is_ray)
        least = 0 if is_ray else outcome.objective - _TIGHT * max(1, abs(outcome.objective))
        if chosen is not None and chosen @ block.rhs(point) > least:
            return chosen
        self.fallbacks += not self._watch.should_stop()
        return block.checked(duals, is_ray)
