"""The core's record of one solve: it checks each offer, keeps the best and sets the status."""

import logging
import math
import threading
import traceback
from typing import Any

import attrs

from coldchain_vrp.costing.evaluate import Evaluator, plan_warnings, to_trips
from coldchain_vrp.costing.rules import broken_rules
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan, Routes, Trip
from coldchain_vrp.domain.result import Progress, Result, Status, relative_gap
from coldchain_vrp.solving.clock import Clock

ROUNDING = 1e-6
"""A bound this far above a plan's cost, relatively, is a solver's rounding. Further is false."""

_log = logging.getLogger(__name__)


class Ledger:
    """What a solve has found so far. Any thread may write to it."""

    def __init__(self, instance: Instance, gap: float, clock: Clock | None = None) -> None:
        self.instance = instance
        self.gap = gap
        self.clock = clock or Clock()
        self.halt = threading.Event()
        self.best: Plan | None = None
        self.draft: Plan | None = None
        """Routes that keep the rules but leave orders out: all that could be kept of a start."""
        self.source: str | None = None
        self.message = ""
        self.details: dict[str, Any] = {}
        self.warnings: list[str] = []
        self.impossible: tuple[str, ...] = ()
        self.error: Exception | None = None
        self._bound: float | None = None
        self._bound_method: str | None = None
        self._fault: tuple[float, float] | None = None
        self._refusal: str | None = None
        self._history: list[Progress] = []
        self._evaluator = Evaluator(instance)
        self._lock = threading.RLock()

    @property
    def cost(self) -> float | None:
        return None if self.best is None else self.best.cost.total

    @property
    def lower_bound(self) -> float | None:
        """The best bound; but none at all once a plan has shown one to be false."""
        with self._lock:
            if self._bound is None or self.false_bound:
                return None
            return self._bound if self.cost is None else min(self._bound, self.cost)

    @property
    def proved(self) -> bool:
        """Whether the bound is within the gap of the best plan."""
        gap = relative_gap(self.cost, self.lower_bound)
        return gap is not None and gap <= self.gap + 1e-9

    @property
    def settled(self) -> bool:
        """Whether the best plan is proved, or it is proved that there is none."""
        return self.proved or (bool(self.impossible) and self.best is None)

    @property
    def false_bound(self) -> tuple[float, float] | None:
        """A bound that a plan undercuts by more than rounding, and that plan's cost."""
        bound, cost = self._bound, self.cost
        if bound is None or cost is None or bound <= cost * (1 + ROUNDING):
            return self._fault
        return bound, cost

    def discredit(self, bound: float, cost: float) -> None:
        """Drop every bound, since one was false on another day that stood for this one."""
        self._fault = bound, cost

    def for_day(self, instance: Instance, gap: float) -> "Ledger":
        """An empty ledger for another day, on the same clock."""
        other = Ledger(instance, gap, self.clock)
        other.halt = self.halt
        return other

    def accepts(self, trips: list[Trip]) -> bool:
        """Whether these trips keep every rule."""
        return not any(broken_rules(self.instance, self._evaluator.plan(trips)))

    def offer(self, routes: Routes, source: str, keep_departures: bool = False) -> Plan | None:
        plan = self._evaluator.plan(to_trips(routes, keep_departures))
        if fault := next(broken_rules(self.instance, plan), None):
            self._refusal = fault
            return None
        with self._lock:
            if self.cost is None or plan.cost.total < self.cost * (1 - 1e-12):
                self.keep(plan, source)
        return plan

    def keep(self, plan: Plan, source: str) -> None:
        """Make a plan the best. The caller holds the lock."""
        self.best, self.source = plan, source
        self._history.append(now := self.progress())
        _log.debug("%s offers a plan that costs %.10g", source, now.cost)

    def raise_bound(self, value: float, method: str | None = None) -> None:
        if math.isnan(value) or value == math.inf:
            raise ValueError(f"a bound must be a finite number, not {value}")
        with self._lock:
            # No cost is negative, so a bound below 0 says nothing.
            if value >= 0 and (self._bound is None or value > self._bound):
                self._bound, self._bound_method = float(value), method
                self._history.append(self.progress())

    def progress(self) -> Progress:
        with self._lock:
            return Progress(
                seconds=self.clock.seconds,
                cost=self.cost,
                lower_bound=self.lower_bound,
                message=self.message,
            )

    def result(self, strategy: str, interrupted: bool) -> Result:
        with self._lock:
            error = None if self.error is None else f"{type(self.error).__name__}: {self.error}"
            status = self._status()
            return Result(
                status=status,
                plan=self.best,
                lower_bound=None if status == Status.INFEASIBLE else self.lower_bound,
                bound_method=self._bound_method,
                instance=self.instance,
                instance_name=self.instance.name,
                strategy=strategy,
                seconds=self.clock.seconds,
                reasons=self._reasons(error, interrupted),
                warnings=self._warnings(strategy, error, interrupted),
                source=self.source,
                interrupted=interrupted,
                error=error,
                traceback=error and "".join(traceback.format_exception(self.error)),
                exception=self.error,
                history=self._true_history(),
                details=dict(self.details),
            )

    def _true_history(self) -> tuple[Progress, ...]:
        """No bound in it is above the last: a later plan can show one to be rounded, or false."""
        last = self.lower_bound
        return tuple(
            point
            if point.lower_bound is None
            else attrs.evolve(point, lower_bound=last and min(point.lower_bound, last))
            for point in self._history
        )

    def _status(self) -> Status:
        if self.best is None:
            return Status.INFEASIBLE if self.impossible else Status.UNKNOWN
        return Status.OPTIMAL if self.proved else Status.FEASIBLE

    def _reasons(self, error: str | None, interrupted: bool) -> tuple[str, ...]:
        if self.best is not None:
            return ()
        if self.impossible:
            return self.impossible
        if error:
            return (f"the strategy failed before it found a plan: {error}",)
        if interrupted:
            return ("interrupted before a plan was found",)
        missed = (
            "no plan was found, though one may exist: allow more time, or try an exact strategy"
        )
        return (missed, *([f"in the last offer, {self._refusal}"] if self._refusal else []))

    def _warnings(self, strategy: str, error: str | None, interrupted: bool) -> tuple[str, ...]:
        warnings = list(self.warnings)
        if interrupted:
            warnings.append("the solve was interrupted, so this is only the best found so far")
        if error:
            warnings.append(f"strategy {strategy!r} failed: {error}")
        if fault := self.false_bound:
            warnings.append(
                f"strategy {strategy!r} gave the false bound {fault[0]:.10g}, above a plan "
                f"that costs {fault[1]:.10g}; its bounds are ignored"
            )
        if self.best is not None and self.impossible:
            warnings.append(f"strategy {strategy!r} falsely claimed that there is no plan")
        return (*warnings, *(plan_warnings(self.best) if self.best else ()))
