"""The LP relaxation, made tighter by cuts and by fixing what cannot beat the cutoff."""

import math
from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np
from scipy.ndimage import minimum_filter1d

from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.formulation.arcs import BY_KIND, LOADS
from coldchain_vrp.formulation.arrays import Arrays, Limit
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
    dead |= dict.fromkeys(_ON_ARC, arcs) | dict.fromkeys((*BY_KIND, "grid_weight"), arcs[..., None])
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
        outcome = self._solve_and_keep(seconds)
        self._watch.bound(outcome.bound)
        return outcome.values

    def solve_to_cutoff(self) -> Outcome:
        """Solve a node of a tree. Its bound holds only there, so the watch does not hear of it."""
        return self._solve_and_keep(math.inf, self._past_cutoff)

    def trial(self, limit: Limit, iterations: int) -> tuple[float, float]:
        """A true bound within this limit, and a guess at the optimum, from a few iterations."""
        solver, program, column = self._solver, self.arrays.program, [limit.column]
        with solver.tentatively(iterations):
            solver.set_bounds(column, limit.lower, limit.upper)
            bound = self._solve(math.inf, self._past_cutoff).bound
            guess = max(bound, solver.objective)
            solver.set_bounds(column, program.lower[column], program.upper[column])
        return bound, guess

    def basis(self) -> Flags:
        """Which of the columns, the rows and then the cuts are basic at the last optimum."""
        return self._solver.basis()

    def start_from(self, basic: Flags) -> None:
        self._solver.start_from(basic)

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
        """Fix at 0 the columns of arcs whose reduced costs alone would reach the cutoff."""
        if self.last.reduced_costs is not None:
            rises = _rises(self.arrays, self.last.reduced_costs)
            is_past = self.last.bound + self.arrays.vector(**rises) > self._past_cutoff
            self._fix(is_past & self.arrays.named(rises))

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
            outcome = self._solve(watch.remaining - end, self._past_cutoff)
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

    @property
    def _past_cutoff(self) -> float:
        return self._watch.cutoff + TOLERANCES.fixing * abs(self._watch.cutoff)

    def _solve_and_keep(self, seconds: float, cutoff: float = math.inf) -> Outcome:
        """Solve, afresh if that fails. Keep an optimum, and count how long each cut is slack."""
        outcome = self._solve(seconds, cutoff)
        if outcome.ending == Ending.FAILED:
            self._solver.forget()
            outcome = self._solve(seconds, cutoff)
        if outcome.values is not None:
            self.last = outcome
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


def _rises(arrays: Arrays, reduced_costs: Floats) -> dict[str, Floats]:
    """By variable, the least that a plan which needs each column costs above the LP's optimum."""
    # A column that must be above 0 has its cost in the optimum already. An absent one is no choice.
    reduced = np.append(reduced_costs.clip(min=0) * (arrays.program.lower == 0), np.inf)
    rises = {"x": reduced[arrays.columns["x"]]}
    if "grid_weight" in arrays.columns:
        # A load between two breakpoints needs both, and may put nearly all its weight on either.
        weights = reduced[arrays.columns["grid_weight"]]
        rises["grid_weight"] = rises["x"][..., None] + minimum_filter1d(weights, 3, mode="nearest")
        rises["x"] = rises["grid_weight"].min(axis=3)
    if "y" in arrays.columns:
        rises["y"] = rises["x"][..., None] + reduced[arrays.columns["y"]]
    return rises
