"""When the proof must end."""

from collections.abc import Callable

from coldchain_vrp.solving.run import Run


class StopError(Exception):
    """The proof ends here, with the bound that it has. A message is for the user."""


class Effort:
    """A count of work, in units near a microsecond. Unlike the clock, it is the same each time.

    `is_enough` is asked with the work so far, and may end the proof before the run does.
    """

    def __init__(self, run: Run, is_enough: Callable[[float], bool] = lambda _: False) -> None:
        self.run, self.spent, self._is_enough = run, 0.0, is_enough

    def spend(self, work: float) -> None:
        """Count work that was done. Raises `StopError` if no more may be."""
        self.spent += work
        if self.run.should_stop() or self._is_enough(self.spent):
            raise StopError
