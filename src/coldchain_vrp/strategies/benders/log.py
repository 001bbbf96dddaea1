"""What a Benders solve tells of itself, in the result's `details`."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from coldchain_vrp.solving.run import Run

_EVERY_SECONDS = 0.5
"""LP rounds are many, and each record copies the history, so they are recorded only this often."""


class Log:
    """Rounds, cuts by kind, seconds by part, and the bounds after each round."""

    def __init__(self, run: Run) -> None:
        self.cuts: Counter[str] = Counter(optimality=0, feasibility=0)
        self.dropped = self.fallbacks = self._nodes = 0
        self._run, self._recorded = run, run.elapsed
        self._rounds = {"lp": 0, "integer": 0}
        self._seconds = {"root": 0.0, "master": 0.0, "subproblem": 0.0}
        self._part: str | None = None
        self._since = run.elapsed
        self._history: list[dict[str, object]] = []
        self.record()

    @contextmanager
    def timing(self, part: str) -> Iterator[None]:
        """Count the block's time to this part, and not to the part that it lies within."""
        outer = self._part
        self._switch(part)
        try:
            yield
        finally:
            self._switch(outer)

    def round(self, phase: str, master: float | None) -> None:
        """Note a solved master, and its own bound."""
        run = self._run
        self._rounds[phase] += 1
        self._history.append(
            {
                "phase": phase,
                "seconds": run.elapsed,
                "master": master,
                "lower_bound": run.lower_bound,
                "cost": None if run.best is None else run.best.cost.total,
            }
        )
        if phase == "integer" or run.elapsed > self._recorded + _EVERY_SECONDS:
            run.report(f"{phase} round {self._rounds[phase]}, {self.cuts.total()} cuts")
            self.record()

    def node(self, bound: float) -> None:
        """Note a solved node of the tree. Each doubling of the nodes counts as a round."""
        self._nodes += 1
        if bound == math.inf or self._nodes.bit_count() == 1:
            self.round("integer", bound if math.isfinite(bound) else None)
        elif self._run.elapsed > self._recorded + _EVERY_SECONDS:
            self._run.report(f"node {self._nodes}, {self.cuts.total()} cuts")
            self.record()

    def record(self) -> None:
        self._switch(self._part)
        self._recorded = self._run.elapsed
        self._run.record(
            rounds=dict(self._rounds),
            nodes=self._nodes,
            cuts=dict(self.cuts),
            dropped_cuts=self.dropped,
            fallbacks=self.fallbacks,
            seconds=dict(self._seconds),
            history=list(self._history),
        )

    def _switch(self, part: str | None) -> None:
        now = self._run.elapsed
        if self._part is not None:
            self._seconds[self._part] += now - self._since
        self._part, self._since = part, now
