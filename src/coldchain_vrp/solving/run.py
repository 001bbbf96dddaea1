"""A strategy's only link to the core."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import attrs

from coldchain_vrp.domain.plan import Plan, Routes
from coldchain_vrp.solving.ledger import Ledger
from coldchain_vrp.solving.strategy import Strategy, check_fit, name_of


@attrs.frozen(kw_only=True, eq=False)
class Run:
    """Through this a strategy offers plans and bounds, reports progress and asks whether to stop.

    `solve` makes it. Its methods may be called from any thread.

    Attributes:
        seed: What the strategy should draw its random numbers from.
        threads: The most that it may use.
        iterations: After how many it should end a search, or None for no cap.
    """

    seed: int
    threads: int
    iterations: int | None
    _ledger: Ledger
    _name: str
    _deadline: float

    @property
    def gap(self) -> float:
        """The relative gap at which a plan counts as optimal."""
        return self._ledger.gap

    @property
    def elapsed(self) -> float:
        """Seconds since the solve began."""
        return self._ledger.clock.seconds

    @property
    def remaining(self) -> float:
        """Seconds left. Infinite without a time limit."""
        return max(0.0, self._deadline - self.elapsed)

    @property
    def best(self) -> Plan | None:
        """The best plan so far. At first it is the user's start, if there is one."""
        return self._ledger.best

    @property
    def lower_bound(self) -> float | None:
        """The best bound so far, in the day's currency, or None."""
        return self._ledger.lower_bound

    def should_stop(self) -> bool:
        """Whether time is up, the user has interrupted, or the answer is proved."""
        return self._ledger.halt.is_set() or self.remaining == 0 or self._ledger.settled

    def offer(self, routes: Routes, *, keep_departures: bool = False) -> Plan | None:
        """Propose a whole plan. Returns it priced, or None if it breaks a rule.

        Args:
            routes: Lists of customer ids, `Trip`s, `Route`s or a `Plan`. The core chooses any
                vehicles that are not given.
            keep_departures: Whether each `Trip` or `Route` that states a departure leaves then.
                Otherwise the core chooses the best.
        """
        return self._ledger.offer(routes, self._name, keep_departures)

    def bound(self, value: float) -> None:
        """State that no plan costs less than `value`. The result credits it to this strategy.

        Args:
            value: A lower bound on the total, in the day's currency.
        """
        self._ledger.raise_bound(value, self._name)

    def infeasible(self, reason: str) -> None:
        """State that there is no plan at all. Only a proof may say so.

        Args:
            reason: Why not, for the result's `reasons`.
        """
        self._ledger.impossible = (reason,)

    def report(self, message: str) -> None:
        """Say what the strategy is doing, for the live progress.

        Args:
            message: A short line, which replaces the last.
        """
        self._ledger.message = message

    def warn(self, message: str) -> None:
        """Add to the result's `warnings`.

        Args:
            message: What the user should know.
        """
        self._ledger.warnings.append(message)

    def record(self, **details: Any) -> None:
        """Put figures that JSON can hold in the result's `details`.

        Args:
            **details: The figures, by name. A name that is given again is replaced.
        """
        self._ledger.details.update(details)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stop the clock, for work that is done once and not for each instance: compiling."""
        with self._ledger.clock.paused():
            yield

    def delegate(
        self,
        strategy: Strategy,
        *,
        seconds: float = math.inf,
        iterations: int | None = None,
        threads: int | None = None,
    ) -> None:
        """Let another strategy work on this run. The user's own limits still hold.

        Args:
            strategy: The other strategy, as an object.
            seconds: The most that it may take, from now.
            iterations: A cap on its search, or None for this run's.
            threads: The most that it may use, or None for this run's.

        Raises:
            InputError: The strategy cannot take this instance.
        """
        check_fit(strategy, name_of(strategy), self._ledger.instance)
        caps = [cap for cap in (iterations, self.iterations) if cap is not None]
        part = attrs.evolve(
            self,
            name=name_of(strategy),
            deadline=min(self._deadline, self.elapsed + float(seconds)),
            iterations=min(caps, default=None),
            threads=min(threads or self.threads, self.threads),
        )
        strategy.solve(self._ledger.instance, part)


def arguments_of(run: Run) -> dict[str, Any]:
    """What a run was made from, for a subclass that stands in for it."""
    return {str(field.alias): getattr(run, field.name) for field in attrs.fields(Run)}


def draft_of(run: Run) -> Plan | None:
    """See `Ledger.draft`."""
    return run._ledger.draft
