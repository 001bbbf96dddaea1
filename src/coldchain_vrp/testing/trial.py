"""One watched solve: all that the strategy said, before the core corrected any of it."""

import math
import threading
import traceback
from typing import Any

import attrs

from coldchain_vrp.costing.evaluate import evaluate, to_trips
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan, Routes
from coldchain_vrp.domain.result import Progress, Result
from coldchain_vrp.solving.run import Run
from coldchain_vrp.solving.solve import solve
from coldchain_vrp.solving.strategy import Strategy


@attrs.define
class Log:
    """What a strategy claimed, and when it ended, by the run's clock."""

    refusals: list[str] = attrs.Factory(list)
    bound: float = -math.inf
    no_plan: str | None = None
    crash: str | None = None
    ended: float | None = None


@attrs.frozen(kw_only=True)
class Trial:
    """`overstay` is for how many seconds the strategy went on once it should have stopped."""

    instance: Instance
    result: Result
    log: Log
    overstay: float


def watch(
    strategy: Strategy,
    instance: Instance,
    *,
    time_limit: float,
    grace: float,
    stop_after: float = math.inf,
    **arguments: Any,
) -> Trial:
    """Solve on one thread. A strategy that overstays is waited for, but only `grace` seconds."""
    spy, stop, due = _Spy(strategy), threading.Event(), time_limit

    def interrupt(progress: Progress) -> None:
        nonlocal due
        if progress.seconds >= stop_after and not stop.is_set():
            due = progress.seconds
            stop.set()

    result = solve(
        instance, spy, time_limit=time_limit, threads=1, progress=interrupt, stop=stop, **arguments
    )
    ended = result.seconds
    if spy.run is not None:
        while not spy.done.wait(0.02) and spy.run.elapsed <= due + grace:
            pass
        ended = spy.run.elapsed if spy.log.ended is None else spy.log.ended
    return Trial(instance=instance, result=result, log=spy.log, overstay=ended - due)


class _Spy:
    """A strategy that hands another one a run which keeps a log."""

    def __init__(self, strategy: Strategy) -> None:
        self.name = getattr(strategy, "name", type(strategy).__name__)
        self.features = strategy.features
        self.log, self.done = Log(), threading.Event()
        self.run: Run | None = None
        self._strategy = strategy

    def solve(self, instance: Instance, run: Run) -> None:
        self.run = run
        state = {str(field.alias): getattr(run, field.name) for field in attrs.fields(Run)}
        try:
            self._strategy.solve(instance, _LoggedRun(**state, log=self.log))
        except BaseException:
            self.log.crash = traceback.format_exc()
            raise
        finally:
            self.log.ended = run.elapsed
            self.done.set()


@attrs.frozen(kw_only=True, eq=False)
class _LoggedRun(Run):
    _log: Log

    def offer(self, routes: Routes) -> Plan | None:
        trips = to_trips(routes, keep_departures=False)
        plan = super().offer(trips)
        if plan is None and not self._log.refusals:
            self._log.refusals.extend(evaluate(self._ledger.instance, trips).reasons)
        return plan

    def bound(self, value: float) -> None:
        super().bound(value)
        self._log.bound = max(self._log.bound, value)

    def infeasible(self, reason: str) -> None:
        super().infeasible(reason)
        self._log.no_plan = reason
