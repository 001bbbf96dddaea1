"""Branch and Benders cut: one search tree over the master's LP, whose cuts hold at every node."""

import heapq
import math
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.formulation.relaxation import Relaxation, Watch
from coldchain_vrp.lp.program import Ending, Outcome, Rows
from coldchain_vrp.strategies.benders.branching import Brancher, Limits, fractional
from coldchain_vrp.strategies.benders.params import TREE

Separate = Callable[[Floats, bool], Rows]
"""The cuts that a node's solution breaks, given whether its routes are whole. If they are, it
must price them and cut them off."""


class _Node(NamedTuple):
    """No plan within `limits` costs less than `bound`. `number` breaks ties."""

    bound: float
    number: int
    limits: Limits


class Tree:
    """Branches on trucks, skips and arcs. Whole routes are priced, so zones need no branching."""

    def __init__(self, lp: Relaxation, watch: Watch, separate: Separate) -> None:
        self._lp, self._watch, self._separate = lp, watch, separate
        self._columns = np.flatnonzero(lp.arrays.named(["x", "trucks", "skipped"]) & ~lp.zero)
        self._brancher = Brancher(lp, watch, self._columns)
        self._numbers = count()
        self._open: list[_Node] = []

    def search(self, on_node: Callable[[float], None]) -> bool:
        """Go on until the proof is done or the watch stops it. Returns False if an LP failed."""
        program, watch = self._lp.arrays.program, self._watch
        limits = Limits.of(program.lower[self._columns], program.upper[self._columns])
        node: _Node | None = _Node(self._lp.last.bound, next(self._numbers), limits)
        while node is not None and not watch.should_stop():
            outcome = self._cut(node.limits)
            if outcome.ending not in (Ending.OPTIMAL, Ending.INFEASIBLE):
                return outcome.ending == Ending.STOPPED
            children = self._children(node, outcome)
            # Whatever is in no open node has been found not to beat the cutoff.
            watch.rule_out()
            lowest = min((own.bound for own in children + self._open[:1]), default=math.inf)
            watch.bound(lowest)
            on_node(lowest)
            node = self._next(children, lowest)
        return True

    def _cut(self, limits: Limits) -> Outcome:
        """Solve and cut, until the node is pruned or is left with a fractional solution."""
        self._lp.drop_slack(TREE.idle_solves)
        for rounds in count():
            outcome = self._lp.solve_within(self._columns, *limits)
            if outcome.values is None:
                break
            is_whole = not len(fractional(outcome.values[self._columns]))
            if rounds >= TREE.cut_rounds and not is_whole:
                break
            if not len(cuts := self._separate(outcome.values, is_whole)):
                break
            self._lp.add(cuts)
        return outcome

    def _children(self, node: _Node, outcome: Outcome) -> list[_Node]:
        """Fix arcs by their reduced costs, and branch."""
        if outcome.values is None:
            return []
        self._watch.repair(self._lp.arrays.read("x", outcome.values))
        values = outcome.values[self._columns]
        too_dear = self._lp.beyond_cutoff(outcome)[self._columns] & (values < TREE.whole)
        limits = Limits.of(node.limits.lower, np.where(too_dear, 0, node.limits.upper))
        return [
            _Node(max(node.bound, outcome.bound, bound), next(self._numbers), half)
            for bound, half in self._brancher.halves(limits, values, outcome.bound)
            if bound < self._watch.cutoff
        ]

    def _next(self, children: list[_Node], lowest: float) -> _Node | None:
        """A child, whose LP starts hot, while it is near the lowest bound; else the lowest node."""
        cutoff = self._watch.cutoff
        dives = bool(children) and children[-1].bound - lowest <= TREE.dive * (cutoff - lowest)
        for child in children[:-1] if dives else children:
            heapq.heappush(self._open, child)
        if dives:
            return children[-1]
        return heapq.heappop(self._open) if self._open else None
