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

    It should draw its random numbers from `seed`, use at most `threads`, and end a search after
    `iterations`, where that is not None. Its methods may be called from any thread.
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
        """The best bound so far."""
        return self._ledger.lower_bound

    def should_stop(self) -> bool:
        """Whether time is up, the user has interrupted, or the answer is proved."""
        return self._ledger.halt.is_set() or self.remaining == 0 or self._ledger.settled

    def offer(self, routes: Routes, *, keep_departures: bool = False) -> Plan | None:
        """Propose a whole plan. Returns it priced, or None if it breaks a rule.

        The core chooses any vehicles that are not given, and the best departures. With
        `keep_departures`, each `Trip` or `Route` that states a departure leaves then.
        """
        return self._ledger.offer(routes, self._name, keep_departures)

    def bound(self, value: float) -> None:
        """State that no plan costs less than `value`."""
        self._ledger.raise_bound(value)

    def infeasible(self, reason: str) -> None:
        """State that there is no plan at all. Only a proof may say so."""
        self._ledger.impossible = (reason,)

    def report(self, message: str) -> None:
        """Say what the strategy is doing, for the live progress."""
        self._ledger.message = message

    def warn(self, message: str) -> None:
        """Add to the result's `warnings`."""
        self._ledger.warnings.append(message)

    def record(self, **details: Any) -> None:
        """Put figures that JSON can hold in the result's `details`."""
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
