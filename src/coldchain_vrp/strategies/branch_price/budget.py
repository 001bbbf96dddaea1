"""When the proof must end."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from coldchain_vrp.solving.run import Run


class StopError(Exception):
    """The proof ends here, with the bound that it has. A message is for the user."""


class _OverrunError(Exception):
    """A block has had all the work that `WorkBudget.at_most` allows it."""


class WorkBudget:
    """A deterministic clock: a count of estimated work, in units of about a microsecond.

    Decisions that rest on it are the same on every machine. `is_exhausted` is asked with the work
    so far, and may end the proof before the run does.
    """

    def __init__(self, run: Run, is_exhausted: Callable[[float], bool] = lambda _: False) -> None:
        self.run, self.spent, self._is_exhausted = run, 0.0, is_exhausted
        self._until = math.inf

    @contextmanager
    def at_most(self, work: float) -> Iterator[None]:
        """Leave the block once it has taken this much work."""
        self._until = self.spent + work
        try:
            with suppress(_OverrunError):
                yield
        finally:
            self._until = math.inf

    def spend(self, work: float) -> None:
        """Count work that was done. Raises `StopError` if no more may be."""
        self.spent += work
        if self.run.should_stop() or self._is_exhausted(self.spent):
            raise StopError
        if self.spent > self._until:
            raise _OverrunError
