"""What a node of the tree branches on: strong branching, among candidates ranked by pseudocosts."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.formulation.relaxation import Relaxation, Watch
from coldchain_vrp.strategies.benders.params import TREE


class Limits(NamedTuple):
    """A node's bounds on the branching columns, in few bytes, since a tree holds many."""

    lower: NDArray[np.uint8]
    upper: NDArray[np.uint8]

    @classmethod
    def of(cls, lower: NDArray[np.generic], upper: NDArray[np.generic]) -> "Limits":
        """No plan has more trucks than customers, and the model takes fewer than 255 of those."""
        return cls(*(np.clip(own, 0, 255).astype(np.uint8) for own in (lower, upper)))

    def split(self, column: int, value: float) -> list["Limits"]:
        """With this column below the value, and above it."""
        upper, lower = self.upper.copy(), self.lower.copy()
        upper[column], lower[column] = math.floor(value), math.ceil(value)
        return [Limits(self.lower, upper), Limits(lower, self.upper)]


def fractional(values: Floats) -> Ints:
    """Which of these values are not whole."""
    return np.flatnonzero(abs(values - values.round()) > TREE.whole)


class Brancher:
    """Remembers by how much the bound rose for a unit move of each column, down and up."""

    def __init__(self, lp: Relaxation, watch: Watch, columns: Ints) -> None:
        self._lp, self._watch, self._columns = lp, watch, columns
        self._is_trucks = lp.arrays.named(["trucks"])[columns]
        self._gains, self._tries = np.zeros((2, 2, len(columns)))

    def halves(self, limits: Limits, values: Floats, bound: float) -> list[tuple[float, Limits]]:
        """The best split of the node just solved, and a true bound on each half."""
        moves = np.array([values % 1, 1 - values % 1])
        most_gain = min(self._watch.cutoff - bound, TREE.most_gain * abs(bound))
        best, best_score = [], -math.inf
        for k in self._candidates(values, moves):
            halves = limits.split(k, values[k])
            trials = [self._lp.trial(self._columns, *half, TREE.iterations) for half in halves]
            bounds, estimates = np.transpose(trials)
            if bounds.max() >= self._watch.cutoff:
                return list(zip(bounds, halves, strict=True))
            gains = (estimates - bound).clip(0, most_gain)
            self._gains[:, k] += gains / moves[:, k]
            self._tries[:, k] += 1
            if (score := float(_score(gains))) > best_score:
                best, best_score = list(zip(bounds, halves, strict=True)), score
        return best

    def _candidates(self, values: Floats, moves: Floats) -> list[int]:
        """The number of trucks goes first, since it moves a whole fixed cost."""
        found = fractional(values)
        if self._is_trucks[found].any():
            found = found[self._is_trucks[found]]
        rates, is_known = self._gains / self._tries.clip(min=1), self._tries[0] > 0
        known, new = found[is_known[found]], found[~is_known[found]]
        known = known[np.argsort(-_score((rates * moves)[:, known]), kind="stable")]
        new = new[np.argsort(-_score(moves[:, new]), kind="stable")]
        kept = max(TREE.candidates // 2, TREE.candidates - len(new))
        return [*known[:kept], *new][: TREE.candidates]


def _score(gains: Floats) -> Floats:
    """The product of the gains down and up, which favours a split that raises both halves."""
    return np.asarray(gains.clip(min=TREE.least_gain).prod(axis=0))
