"""The time and iterations of a search, as one budget that runs from 0 to 1."""

import math

from coldchain_vrp.domain.checks import SMALLEST
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.search.params import WORKER


class Budget:
    """Under an iteration cap alone, nothing here reads the clock: the search is reproducible."""

    def __init__(self, run: Run) -> None:
        self.capped = run.iterations is not None
        """Whether there is a cap on iterations."""
        self.done = 0
        """The iterations so far, of all threads."""
        self.reserve = 0.0
        """Seconds kept back for the last offer."""
        self._run, self._began, self._seconds = run, run.elapsed, run.remaining
        self._head_start = WORKER.clock_head_start if self.capped else 0.0

    @property
    def used(self) -> float:
        """The share that is gone, by the count or by the clock, whichever is more."""
        by_count = 0.0
        if self._run.iterations is not None:
            by_count = self.done / self._run.iterations if self._run.iterations else 1.0
        by_clock = (self._run.elapsed - self._began) / self._usable
        return max(by_count, (by_clock - self._head_start) / (1 - self._head_start))

    @property
    def spent(self) -> bool:
        return self.used >= 1 or self._run.should_stop()

    @property
    def iterations(self) -> float:
        """How many the whole budget holds: the cap, or a forecast. Infinite before any."""
        if self._run.iterations is not None:
            return max(1, self._run.iterations)
        return self.done / self.used if self.done and self.used else math.inf

    def iterations_until(self, mark: float) -> float:
        """How many more may be run before the budget reaches `mark`."""
        cap = self._run.iterations
        return math.inf if cap is None else max(0, math.ceil(min(1.0, mark) * cap) - self.done)

    def seconds_until(self, mark: float) -> float:
        """How long until the clock reaches `mark`. It is 0 once the run should stop."""
        if self._run.should_stop():
            return 0.0
        share = self._head_start + (1 - self._head_start) * mark
        return self._began + share * self._usable - self._run.elapsed

    @property
    def _usable(self) -> float:
        return max(self._seconds - self.reserve, self._seconds / 2, SMALLEST)
