"""The LP relaxation, made tighter by cuts and by fixing what cannot beat the cutoff."""

import math
from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from coldchain_vrp.domain.matrix import Flags, Floats, Ints
from coldchain_vrp.formulation.arcs import BY_KIND, LOADS
from coldchain_vrp.formulation.arrays import Arrays
from coldchain_vrp.formulation.capacity_cuts import capacity_cuts
from coldchain_vrp.formulation.handover_cuts import cap_cuts, load_cuts, time_cuts, zone_cuts
from coldchain_vrp.formulation.params import CUT_LOOP, PROBING, TOLERANCES
from coldchain_vrp.lp.highs import Solver
from coldchain_vrp.lp.program import Ending, Outcome, Rows

Separator = Callable[[Arrays, Floats], Rows]

_NEEDS: dict[Separator, set[str]] = {
    capacity_cuts: {"x"},
    load_cuts: {"load"},
    zone_cuts: {"y"},
    time_cuts: {"delay"},
    cap_cuts: {"elapsed"},
}
"""The variables that each family of cuts needs."""

_ON_ARC = ("x", "age", "elapsed", *(name for name in LOADS if name not in BY_KIND))


class Watch(Protocol):
    """The solve that an LP is part of: it sets the time and the cutoff, and hears of bounds."""

    @property
    def remaining(self) -> float:
        """Seconds left."""

    @property
    def cutoff(self) -> float:
        """Only a solution that costs less is of interest. It never rises."""

    def should_stop(self) -> bool: ...

    def bound(self, value: float) -> None:
        """Hear that no solution still in the model costs less than this. It may be infinite."""

    def rule_out(self) -> None:
        """Hear that solutions which cannot beat the cutoff are being taken out of the model."""

    def repair(self, x: Floats) -> None:
        """See an LP's `x`, which may be mended into a plan."""


def separators_for(arrays: Arrays) -> list[Separator]:
    """The families of cuts that use only these arrays' variables."""
    return [family for family, needs in _NEEDS.items() if needs <= set(arrays.columns)]


def with_dependants(arrays: Arrays, zero: Flags) -> Flags:
    """These columns, and those that must be 0 with them."""
    arcs = (arrays.read("x", zero.astype(float)) > 0) | (arrays.columns["x"] < 0)
    dead = {}
    if "y" in arrays.columns:
        zones = (
            (arrays.read("y", zero.astype(float)) > 0) | (arrays.columns["y"] < 0) | arcs[..., None]
        )
        dead, arcs = dict.fromkeys(("y", "delay"), zones), np.asarray(zones.all(axis=3))
    dead |= dict.fromkeys(_ON_ARC, arcs) | dict.fromkeys(BY_KIND, arcs[..., None])
    return zero | (arrays.vector(**dead) > 0)


class Relaxation:
    """An LP with its cuts. `last` is its latest optimum, and `zero` the columns fixed at 0."""

    def __init__(self, arrays: Arrays, watch: Watch) -> None:
        self.arrays, self._watch = arrays, watch
        self.cuts = arrays.rows([], 0.0)
        self.zero = np.zeros(arrays.size, dtype=bool)
        self.last = Outcome(Ending.STOPPED)
        self._idle = np.zeros(0, dtype=int)
        self._solver = Solver(arrays.program.relaxed())

    def solve(self, seconds: float = math.inf) -> Floats | None:
        """The optimum, whose bound goes to the watch; or None if there is none to be had."""
        outcome = self._solve_and_age(seconds)
        self._watch.bound(outcome.bound)
        if outcome.values is not None:
            self.last = outcome
        return outcome.values

    def solve_within(self, columns: Ints, lower: ArrayLike, upper: ArrayLike) -> Outcome:
        """Solve a node of a tree, up to the cutoff. These limits stay until they are set again."""
        self._solver.set_bounds(columns, lower, upper)
        cutoff = self._watch.cutoff
        return self._solve_and_age(math.inf, cutoff + _margin(cutoff))

    def trial(
        self, columns: Ints, lower: ArrayLike, upper: ArrayLike, iterations: int
    ) -> tuple[float, float]:
        """A true bound on such a node and a guess at its optimum, from a few simplex iterations."""
        self._solver.set_bounds(columns, lower, upper)
        cutoff = self._watch.cutoff
        with self._solver.tentatively(iterations):
            bound = self._solve(math.inf, cutoff + _margin(cutoff)).bound
            return bound, max(bound, self._solver.objective)

    def add(self, cuts: Rows) -> None:
        self._solver.add_rows(cuts)
        self.cuts = Rows.stack([self.cuts, cuts])
        self._idle = np.append(self._idle, np.zeros(len(cuts), dtype=int))

    def drop_slack(self, rounds: int) -> int:
        """Drop the cuts that have been slack for this many solves. Returns how many."""
        idle = self._idle >= rounds
        self._solver.delete_rows(len(self.arrays.program.rows) + np.flatnonzero(idle))
        self.cuts, self._idle = self.cuts.take(~idle), self._idle[~idle]
        return int(idle.sum())

    def tighten(self, seconds: float, families: Sequence[Separator] | None = None) -> None:
        """Add cuts to a solved LP, until they stop paying or the seconds are spent."""
        watch, bounds, values = self._watch, [self.last.bound], self.last.values
        end = watch.remaining - seconds if seconds < math.inf else -math.inf
        tails_off = CUT_LOOP.tailing_off.applies_to
        while values is not None and not watch.should_stop() and not tails_off(bounds):
            found = [
                family(self.arrays, values) for family in families or separators_for(self.arrays)
            ]
            if not sum(map(len, found)):
                break
            self.drop_slack(CUT_LOOP.idle_rounds)
            self.add(Rows.stack(found))
            values = self.solve(watch.remaining - end)
            bounds.append(self.last.bound)
        self.drop_slack(1)
        if self.last.values is not None:
            watch.repair(self.arrays.read("x", self.last.values))

    def fix(self) -> None:
        """Fix at 0 the arcs and zones whose reduced cost alone would reach the cutoff."""
        self._fix(self.beyond_cutoff(self.last))

    def beyond_cutoff(self, outcome: Outcome) -> Flags:
        """The arcs and zones that, raised from 0, would take this optimum past the cutoff."""
        arrays, cutoff = self.arrays, self._watch.cutoff
        if outcome.reduced_costs is None:
            return np.zeros(arrays.size, dtype=bool)
        # An arc also needs one of its zones, and a whole weight on its breakpoints of load.
        reduced = np.append(outcome.reduced_costs.clip(min=0), np.inf)
        rise = {"x": reduced[arrays.columns["x"]]}
        if "load_weight" in arrays.columns:
            rise["x"] += reduced[arrays.columns["load_weight"]].min(axis=3)
        if "y" in arrays.columns:
            rise["y"] = rise["x"][..., None] + reduced[arrays.columns["y"]]
            rise["x"] = rise["y"].min(axis=3)
        bounds = outcome.bound + arrays.vector(**rise)
        return (bounds > cutoff + _margin(cutoff)) & arrays.named(["x", "y"])

    def probe(self, name: str, seconds: float) -> None:
        """Fix at 0 each binary of this name with which the LP reaches the cutoff."""
        watch, reduced, fixed = self._watch, self.last.reduced_costs, 0
        if reduced is None or watch.cutoff == math.inf:
            return
        end = watch.remaining - seconds if seconds < math.inf else -math.inf
        columns = np.flatnonzero(self.arrays.named([name]) & ~self.zero)
        undecided = ~self.zero
        # Highest reduced cost first: those fix most often, and each fix raises the later bounds.
        for tried, column in enumerate(columns[np.argsort(-reduced[columns], kind="stable")]):
            allowed = PROBING.free_tries + PROBING.tries_per_fix * fixed
            if watch.should_stop() or watch.remaining < end or tried > allowed:
                break
            if not undecided[column]:
                continue
            self._solver.set_bounds([column], 1, 1)
            outcome = self._solve(watch.remaining - end, watch.cutoff + _margin(watch.cutoff))
            self._solver.set_bounds([column], 0, 1)
            if outcome.bound > watch.cutoff:
                self._fix(np.arange(self.arrays.size) == column)
                fixed += 1
            elif outcome.values is not None:
                # A binary that is 1 in this solution is below the cutoff too, so it needs no probe.
                undecided &= outcome.values < 1 - TOLERANCES.zero
                watch.repair(self.arrays.read("x", outcome.values))

    def tightened(self) -> Arrays:
        """The arrays with the cuts added, and the fixed columns removed."""
        return self.arrays.with_rows(self.cuts).without(self.zero)

    def _solve_and_age(self, seconds: float, cutoff: float = math.inf) -> Outcome:
        """Solve, afresh if that fails, and count for how long each cut has been slack."""
        outcome = self._solve(seconds, cutoff)
        if outcome.ending == Ending.FAILED:
            self._solver.forget()
            outcome = self._solve(seconds, cutoff)
        if outcome.values is not None:
            is_slack = self.cuts.slack(outcome.values) > TOLERANCES.zero
            self._idle = np.where(is_slack, self._idle + 1, 0)
        return outcome

    def _solve(self, seconds: float, cutoff: float = math.inf) -> Outcome:
        watch = self._watch
        seconds = min(seconds, watch.remaining)
        return self._solver.solve(seconds=seconds, should_stop=watch.should_stop, cutoff=cutoff)

    def _fix(self, zero: Flags) -> None:
        new = with_dependants(self.arrays, self.zero | zero) & ~self.zero
        if new.any():
            self._watch.rule_out()
        self._solver.set_bounds(np.flatnonzero(new), 0, 0)
        self.zero |= new


def _margin(cutoff: float) -> float:
    return TOLERANCES.fixing * abs(cutoff)
