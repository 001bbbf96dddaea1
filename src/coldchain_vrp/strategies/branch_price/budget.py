"""When the proof must end."""

from collections.abc import Callable

from coldchain_vrp.solving.run import Run


class StopError(Exception):
    """The proof ends here, with the bound that it has. A message is for the user."""


class WorkBudget:
    """A deterministic clock: a count of estimated work, in units of about a microsecond.

    Decisions that rest on it are the same on every machine. `is_exhausted` is asked with the work
    so far, and may end the proof before the run does.
    """

    def __init__(self, run: Run, is_exhausted: Callable[[float], bool] = lambda _: False) -> None:
        self.run, self.spent, self._is_exhausted = run, 0.0, is_exhausted

    def spend(self, work: float) -> None:
        """Count work that was done. Raises `StopError` if no more may be."""
        self.spent += work
        if self.run.should_stop() or self._is_exhausted(self.spent):
            raise StopError
