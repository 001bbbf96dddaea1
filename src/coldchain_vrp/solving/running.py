"""Run a strategy under a time limit that it cannot overstay."""

import logging
import math
import threading
import time
from collections.abc import Callable, Mapping
from typing import Self

import attrs

from coldchain_vrp.costing.rules import why_impossible
from coldchain_vrp.costing.rules.fleet import available
from coldchain_vrp.domain.checks import SMALLEST, to_number, to_whole
from coldchain_vrp.domain.fields import Number, Whole
from coldchain_vrp.domain.result import Progress, Result
from coldchain_vrp.solving.clock import Clock
from coldchain_vrp.solving.ledger import Ledger
from coldchain_vrp.solving.registry import as_strategy, find
from coldchain_vrp.solving.run import Run
from coldchain_vrp.solving.strategy import Strategy, configured, name_of

DEFAULT_SECONDS = 10.0

GRACE_SECONDS = 1.2
"""How long a strategy may take to wind up, before the solve returns without it."""

_POLL_SECONDS = 0.1

_MENDING_SHARE = 0.5
"""The share of the time limit that mending a start may take. The strategy then does the rest."""

_LOADING_SHARE, _LOADING_SECONDS = 0.3, 2.0
"""A punctual request counts this much of its pauses: enough to load, but not to compile."""

_FINISHING_SHARE = 0.05
"""The share of its limit that a punctual request keeps for the work after the strategy's."""

_log = logging.getLogger(__name__)


@attrs.frozen(kw_only=True)
class Request:
    """The arguments that `solve` and `replan` share, checked. Its clock starts when it is made."""

    name: str
    strategy: Strategy
    limit: float
    iterations: int | None
    seed: int
    threads: int
    gap: float
    progress: Callable[[Progress], object] | None
    stop: threading.Event | None
    clock: Clock

    @classmethod
    def of(
        cls,
        strategy: object,
        options: Mapping[str, object] | None,
        time_limit: Number | None,
        iterations: Whole | None,
        seed: Whole,
        threads: Whole | None,
        gap: Number,
        progress: Callable[[Progress], object] | None,
        stop: threading.Event | None,
    ) -> Self:
        with (clock := Clock()).paused():
            name, chosen = _choose(strategy, options or {})
            most = cores() if threads is None else to_whole(threads, "threads", 1, 1024)
        return cls(
            name=name,
            strategy=chosen,
            limit=_limit(time_limit, iterations),
            iterations=None if iterations is None else to_whole(iterations, "iterations"),
            seed=to_whole(seed, "seed"),
            threads=most,
            gap=to_number(gap, "gap", high=1),
            progress=progress,
            stop=stop,
            clock=clock,
        )

    def punctual(self) -> Self:
        """The same for a caller who needs the answer within the limit."""
        self.clock.counted = min(_LOADING_SHARE * self.limit, _LOADING_SECONDS)
        return attrs.evolve(self, limit=(1 - _FINISHING_SHARE) * self.limit)

    def must_begin(self) -> bool:
        """Whether there is no more time for the start, or the user has interrupted."""
        is_stopped = self.stop is not None and self.stop.is_set()
        return is_stopped or self.clock.seconds > _MENDING_SHARE * self.limit

    def run(self, ledger: Ledger) -> Result:
        """Let the strategy work on the ledger's day."""
        name, day, done = self.name, ledger.instance, threading.Event()
        run = Run(
            seed=self.seed,
            threads=self.threads,
            iterations=self.iterations,
            ledger=ledger,
            name=name,
            deadline=self.limit,
        )
        _log.info("solving %r, of %d customers, by %s", day.name, len(day.customers), name)
        # In a thread of its own, so that neither a stuck solver nor a plugin holds up the caller.
        arguments = self.strategy, run, ledger, done
        threading.Thread(target=_work, args=arguments, name=name, daemon=True).start()
        try:
            interrupted = _watch(ledger, done, self.limit, self.progress, self.stop)
        finally:
            ledger.halt.set()
        if not done.is_set():
            ledger.details["overran"] = True
            ledger.warnings.append(f"strategy {name!r} did not stop in time, and was left behind")
        return ledger.result(name, interrupted)


def logged(result: Result) -> Result:
    """The result, once its warnings and its outcome are in the log."""
    for warning in result.warnings:
        _log.warning("%s", warning)
    cost = result.cost and result.cost.total
    _log.info("%s after %.2f s, at a cost of %s", result.status, result.seconds, cost)
    return result


def cores() -> int:
    """How many cores this process may use, within its affinity and its container's quota."""
    import loky  # Slow to import, and needless where the user gives the threads.

    return int(loky.cpu_count())


def _choose(strategy: object, options: Mapping[str, object]) -> tuple[str, Strategy]:
    if isinstance(strategy, str):
        return strategy, configured(find(strategy), strategy, options)
    chosen = as_strategy(strategy, "the strategy")
    return name_of(chosen), configured(chosen, name_of(chosen), options)


def _limit(time_limit: Number | None, iterations: Whole | None) -> float:
    if time_limit is None:
        return DEFAULT_SECONDS if iterations is None else math.inf
    return to_number(time_limit, "the time limit", SMALLEST)


def _work(strategy: Strategy, run: Run, ledger: Ledger, done: threading.Event) -> None:
    try:
        if ledger.best is None and (reasons := why_impossible(ledger.instance)):
            ledger.impossible = reasons
        elif not (ledger.instance.customers and available(ledger.instance)):
            run.offer([])  # It is the only plan.
            run.bound(ledger.cost or 0.0)
        else:
            strategy.solve(ledger.instance, run)
    except Exception as error:
        _log.exception("the strategy failed")
        ledger.error = error
    except BaseException as error:  # Such as a plugin's sys.exit(), which a thread would swallow.
        ledger.error = RuntimeError(repr(error))
        ledger.error.__cause__ = error
    finally:
        done.set()


def _watch(
    ledger: Ledger,
    done: threading.Event,
    limit: float,
    progress: Callable[[Progress], object] | None,
    stop: threading.Event | None,
) -> bool:
    """Wait for the strategy, but not much past the limit. Returns whether the user interrupted."""
    give_up, finished = math.inf, False
    while not finished and time.monotonic() < give_up:
        try:
            if stop is not None and stop.is_set():
                raise KeyboardInterrupt
            if ledger.clock.seconds > 1.05 * limit + GRACE_SECONDS:
                break
            finished = done.wait(_POLL_SECONDS)
            if progress is not None:
                progress(ledger.progress())
        except KeyboardInterrupt:
            ledger.halt.set()
            stop, give_up = None, min(give_up, time.monotonic() + GRACE_SECONDS)
    return give_up < math.inf
