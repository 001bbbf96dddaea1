"""One watched solve: all that the strategy said, before the core corrected any of it."""

import math
import threading
import time
import traceback

import attrs

from coldchain_vrp.costing.evaluate import evaluate, to_trips
from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan, Routes
from coldchain_vrp.domain.result import Progress, Result, Status
from coldchain_vrp.solving.run import Run, arguments_of
from coldchain_vrp.solving.solve import solve
from coldchain_vrp.solving.strategy import Strategy, name_of

LONGEST_PAUSE = 300.0
"""The seconds for which a strategy may stop the clock: enough to compile on a slow machine."""

_POLL_SECONDS = 0.02


@attrs.frozen(kw_only=True)
class Limits:
    """When a solve must end. One that is `hurried` need not find a plan or a proof by then."""

    time_limit: float
    iterations: int | None = None
    stop_after: float = math.inf
    hurried: bool = True

    @property
    def due(self) -> float:
        return min(self.time_limit, self.stop_after)


@attrs.frozen
class Case:
    """A solve to watch. The strategy is given `start`, but never sees the `planted` plan.

    Only a strategy that ignores a rule's price ends with a plan that costs over the `ceiling`.
    """

    day: Instance
    limits: Limits
    start: Plan | None = None
    planted: Plan | None = None
    ceiling: float = math.inf


@attrs.define
class Log:
    """What a strategy claimed, and when it ended, by the run's clock."""

    refusals: list[str] = attrs.Factory(list)
    bound: float = -math.inf
    no_plan: str | None = None
    crash: str | None = None
    declined: str | None = None
    ended: float | None = None


@attrs.frozen(kw_only=True)
class Trial:
    """`overstay` is for how many seconds the strategy went on once it should have stopped.

    `paused` is for how many it stopped the clock, and `stalled` whether that was too long.
    """

    case: Case
    result: Result
    log: Log
    overstay: float = -math.inf
    paused: float = 0.0
    stalled: bool = False


def screen(strategy: Strategy, day: Instance) -> Log | None:
    """What the strategy's own `check` raised, or None if it lets the day through."""
    try:
        if callable(check := getattr(strategy, "check", None)):
            check(day)
    except InputError as error:
        return Log(declined=str(error))
    except Exception:
        return Log(crash=traceback.format_exc())
    return None


def watch(
    strategy: Strategy, case: Case, *, seed: int, patience: float, pause: float = LONGEST_PAUSE
) -> Trial:
    """Solve on one thread. A strategy that overstays is waited for, but only `patience` seconds."""
    if (log := screen(strategy, case.day)) is not None:
        return Trial(case=case, result=Result(status=Status.UNKNOWN), log=log)
    limits, stop = case.limits, threading.Event()
    spy = _Spy(strategy, stopped=limits.stop_after == 0)

    def interrupt(progress: Progress) -> None:
        if progress.seconds >= limits.stop_after or spy.paused > pause:
            stop.set()

    interrupt(Progress(seconds=0))
    result = solve(
        case.day,
        spy,
        time_limit=limits.time_limit,
        iterations=limits.iterations,
        seed=seed,
        threads=1,
        start=case.start,
        progress=interrupt,
        stop=stop,
    )
    # From when the stop was due, not when it was sent: a strategy that holds the GIL delays that.
    overstay = max(result.seconds, spy.wait(limits.due + patience, pause)) - limits.due
    paused = spy.paused
    return Trial(
        case=case,
        result=result,
        log=spy.log,
        overstay=overstay,
        paused=paused,
        stalled=paused > pause,
    )


class _Spy:
    """A strategy that hands another one a run which keeps a log, and may be `stopped` already."""

    def __init__(self, strategy: Strategy, stopped: bool) -> None:
        self.name = name_of(strategy)
        self.features = strategy.features
        self.log = Log()
        self._strategy, self._stopped, self._done = strategy, stopped, threading.Event()
        self._run: Run | None = None
        self._zero = 0.0

    @property
    def paused(self) -> float:
        """How far the run's clock has fallen behind the wall's."""
        return 0.0 if self._run is None else time.perf_counter() - self._zero - self._run.elapsed

    def solve(self, instance: Instance, run: Run) -> None:
        self._zero = time.perf_counter() - run.elapsed
        self._run = run
        while self._stopped and not run.should_stop():  # Or a quick one would end before the stop.
            time.sleep(_POLL_SECONDS)
        try:
            self._strategy.solve(instance, _LoggedRun(**arguments_of(run), log=self.log))
        except BaseException:
            self.log.crash = traceback.format_exc()
            raise
        finally:
            self.log.ended = run.elapsed
            self._done.set()

    def wait(self, until: float, pause: float) -> float:
        """When the strategy ended, by the run's clock, or else when the wait did."""
        if self._run is None:  # The core settled the day by itself.
            return 0.0
        while not self._done.wait(_POLL_SECONDS):
            if self._run.elapsed > until or self.paused > pause:
                break
        return self._run.elapsed if self.log.ended is None else self.log.ended


@attrs.frozen(kw_only=True, eq=False)
class _LoggedRun(Run):
    _log: Log

    def offer(self, routes: Routes, *, keep_departures: bool = False) -> Plan | None:
        trips = to_trips(routes, keep_departures)
        plan = super().offer(trips, keep_departures=keep_departures)
        if plan is None and not self._log.refusals:
            self._log.refusals.extend(evaluate(self._ledger.instance, trips).reasons)
        return plan

    def bound(self, value: float) -> None:
        super().bound(value)
        self._log.bound = max(self._log.bound, value)

    def infeasible(self, reason: str) -> None:
        super().infeasible(reason)
        self._log.no_plan = reason
