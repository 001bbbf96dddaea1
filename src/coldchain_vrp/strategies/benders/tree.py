"""Branch and Benders cut: one search tree over the master's LP.

Reduced costs rule out most columns within a few levels, so each node has an LP of its own, with
only the columns that are left and the cuts that were tight at its parent. It starts from the
parent's basis.
"""

import heapq
import math
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.formulation.arrays import Limit
from coldchain_vrp.formulation.relaxation import Relaxation, Watch
from coldchain_vrp.lp.program import Ending, Outcome, Rows
from coldchain_vrp.strategies.benders.branching import Brancher, fractional
from coldchain_vrp.strategies.benders.params import TREE

Separate = Callable[[Floats, bool], Rows]
"""The cuts that a node's solution breaks, given whether its routes are whole. If they are, it
must price them and cut them off."""


class _Node(NamedTuple):
    """No plan within `limits` costs less than `bound`. `number` breaks ties.

    `zero` has a bit for each of the master's columns that is ruled out here. `basis` has one for
    each of the others, and then for each row and cut, that was basic at the parent.
    """

    bound: float
    number: int
    limits: tuple[Limit, ...]
    zero: NDArray[np.uint8]
    cuts: Rows
    basis: NDArray[np.uint8] | None = None


class Tree:
    """Branches on trucks, skips and arcs. Whole routes are priced, so zones need no branching."""

    def __init__(self, root: Relaxation, watch: Watch, separate: Separate) -> None:
        self._master, self._watch, self._separate = root.arrays, watch, separate
        self._brancher, self._numbers = Brancher(root.arrays, watch), count(1)
        self._open = [_Node(root.last.bound, 0, (), np.packbits(root.zero), root.cuts)]

    def search(self, on_node: Callable[[float], None]) -> bool:
        """Go on until the proof is done or the watch stops it. Returns False if an LP failed."""
        watch, children = self._watch, list[_Node]()
        while (children or self._open) and not watch.should_stop():
            node = self._next(children)
            lp, kept = self._lp_of(node)
            outcome = self._cut(lp, kept)
            if outcome.ending not in (Ending.OPTIMAL, Ending.INFEASIBLE):
                return outcome.ending == Ending.STOPPED
            children = [] if outcome.values is None else self._children(node, lp, kept)
            # Whatever is in no open node has been found not to beat the cutoff.
            watch.rule_out()
            lowest = min((own.bound for own in children + self._open[:1]), default=math.inf)
            watch.bound(lowest)
            on_node(lowest)
        return True

    def _next(self, children: list[_Node]) -> _Node:
        """The node with the lowest bound; but until there is a plan, a dive for one."""
        dives = bool(children) and self._watch.cutoff == math.inf
        for child in children[:-1] if dives else children:
            heapq.heappush(self._open, child)
        return children[-1] if dives else heapq.heappop(self._open)

    def _lp_of(self, node: _Node) -> tuple[Relaxation, Ints]:
        """The node's LP, and the master's column for each of its own."""
        zero = np.unpackbits(node.zero, count=self._master.size) > 0
        arrays = self._master.with_limits(node.limits).without(zero, keep_rows=True)
        lp, kept = Relaxation(arrays, self._watch), np.flatnonzero(~zero)
        lp.add(node.cuts.narrowed(kept))
        if node.basis is not None:
            size = arrays.size + len(arrays.program.rows) + len(node.cuts)
            lp.start_from(np.unpackbits(node.basis, count=size) > 0)
        return lp, kept

    def _cut(self, lp: Relaxation, kept: Ints) -> Outcome:
        """Solve and cut, until the node is pruned or is left with a fractional solution."""
        for rounds in count():
            outcome = lp.solve_to_cutoff()
            if outcome.values is None:
                break
            is_whole = not len(fractional(lp.arrays, outcome.values))
            if rounds >= TREE.cut_rounds and not is_whole:
                break
            values = np.zeros(self._master.size)
            values[kept] = outcome.values
            if not len(cuts := self._separate(values, is_whole)):
                break
            lp.add(cuts.narrowed(kept))
        return outcome

    def _children(self, node: _Node, lp: Relaxation, kept: Ints) -> list[_Node]:
        """Fix columns by their reduced costs, and branch."""
        values, size = lp.last.values, self._master.size
        assert values is not None
        self._watch.repair(lp.arrays.read("x", values))
        basic = lp.basis()
        halves = self._brancher.halves(lp, kept, values)
        lp.fix()
        is_tight = ~basic[len(basic) - len(lp.cuts) :]
        stays = np.concatenate([~lp.zero, np.ones(len(lp.arrays.program.rows), bool), is_tight])
        child = node._replace(
            zero=np.packbits(np.isin(np.arange(size), kept[~lp.zero], invert=True)),
            cuts=lp.cuts.take(is_tight).widened(kept, size),
            basis=np.packbits(basic[stays]),
        )
        return [
            child._replace(
                bound=max(node.bound, lp.last.bound, bound),
                number=next(self._numbers),
                limits=(*node.limits, limit),
            )
            for bound, limit in halves
            if max(bound, lp.last.bound) < self._watch.cutoff
        ]
