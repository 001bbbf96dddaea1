"""What a node of the tree branches on: strong branching, among candidates ranked by pseudocosts."""

import math

import numpy as np

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.formulation.arcs import by_vehicle
from coldchain_vrp.formulation.arrays import Arrays, Limit
from coldchain_vrp.formulation.relaxation import Relaxation, Watch
from coldchain_vrp.strategies.benders.params import TREE


def fractional(arrays: Arrays, values: Floats) -> Ints:
    """The columns to branch on: arcs and skips, but trucks first, which move a whole fixed cost."""
    is_part = abs(values - values.round()) > TREE.whole
    trucks = np.flatnonzero(is_part & arrays.named(["trucks"]))
    return trucks if len(trucks) else np.flatnonzero(is_part & arrays.named(["x", "skipped"]))


class Brancher:
    """Remembers by how much the bound rose for a unit move of each column, down and up."""

    def __init__(self, master: Arrays, watch: Watch) -> None:
        self._watch = watch
        self._gains, self._tries = np.zeros((2, master.size)), np.zeros(master.size)
        # Until a column is tried, a longer leg is taken to matter more.
        legs = by_vehicle(master.data, "km")
        self._priors = master.vector(x=legs) + 1.0

    def halves(self, lp: Relaxation, kept: Ints, values: Floats) -> list[tuple[float, Limit]]:
        """The best split of a solved node, with a true bound on each half.

        `kept` has the master's column for each of the node's. The limits are on the master's.
        """
        bound, cutoff, program = lp.last.bound, self._watch.cutoff, lp.arrays.program
        moves, found = np.array([values % 1, 1 - values % 1]), fractional(lp.arrays, values)
        best, best_score = [], -math.inf
        for k in found[self._candidates(kept[found], moves[:, found])]:
            down = Limit(k, program.lower[k], math.floor(values[k]))
            up = Limit(k, math.ceil(values[k]), program.upper[k])
            bounds, guesses = np.transpose([lp.trial(own, TREE.iterations) for own in (down, up)])
            limits = (own._replace(column=kept[k]) for own in (down, up))
            halves = list(zip(bounds, limits, strict=True))
            if bounds.max() >= cutoff:
                return halves
            gains = (guesses - bound).clip(0, max(0.0, cutoff - bound))
            self._gains[:, kept[k]] += gains / moves[:, k]
            self._tries[kept[k]] += 1
            if (score := float(_score(gains))) > best_score:
                best, best_score = halves, score
        return best

    def _candidates(self, columns: Ints, moves: Floats) -> Ints:
        """Which of these to try: the best by pseudocosts, and the best of those with none yet."""
        tries = self._tries[columns]
        rates = np.where(
            tries > 0, self._gains[:, columns] / tries.clip(min=1), self._priors[columns]
        )
        ranked = np.argsort(-_score(rates * moves), kind="stable")
        known, new = ranked[tries[ranked] > 0], ranked[tries[ranked] == 0]
        most_known = max(TREE.candidates // 2, TREE.candidates - len(new))
        return np.append(known[:most_known], new)[: TREE.candidates]


def _score(gains: Floats) -> Floats:
    """The product of the gains down and up, which favours a split that raises both halves."""
    return np.asarray(gains.clip(min=TREE.least_gain).prod(axis=0))
