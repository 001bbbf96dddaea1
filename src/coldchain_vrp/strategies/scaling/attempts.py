"""Run a proof on the relaxed day, and start it again whenever the best plan outgrows its scale."""

from collections.abc import Callable
from typing import Any

import attrs

from coldchain_vrp.costing.evaluate import to_trips
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan, Routes
from coldchain_vrp.solving.run import Run, arguments_of
from coldchain_vrp.strategies.scaling.relaxed_day import RelaxedDay, relaxed_day
from coldchain_vrp.strategies.start import warm_start

Prover = Callable[[Instance, Run, float], bool]
"""Proves a day through a run, given about how much its plans cost. True if it got to the end."""

_ON_THE_EDGE = (
    "the proof could not close the gap: a load or an arrival lies on the very edge of its limit, "
    "where rounding decides. Round the figures, or widen the limit a little"
)


def prove_to_scale(instance: Instance, run: Run, prove: Prover) -> None:
    """Offer plans and bounds for the real day. If its figures leave a gap, say which."""
    warnings: tuple[str, ...] = ()
    while not _is_settled(run) and not run.should_stop():
        relaxed = relaxed_day(instance, None if run.best is None else run.best.cost.total)
        if relaxed.warnings:
            run.bound(relaxed.floor)
        attempt = _Attempt.within(run, relaxed)
        finished = prove(relaxed.instance, attempt, relaxed.scale.cost)
        if fault := attempt._ledger.false_bound:
            run._ledger.discredit(*fault)
        warnings = relaxed.warnings or ((_ON_THE_EDGE,) if finished else ())
        if not attempt.is_outgrown:
            break
    if warnings and not _is_settled(run) and not run.should_stop():
        warm_start(instance, run)  # The best plan of the relaxed day may be a poor one, or none.
    for warning in () if _is_settled(run) else warnings:
        run.warn(warning)


def _is_settled(run: Run) -> bool:
    """Whether the answer is proved. A plan that costs nothing is its own proof."""
    if run.best is not None and run.best.cost.total == 0:
        run.bound(0.0)
    return run._ledger.settled


@attrs.frozen(kw_only=True, eq=False)
class _Attempt(Run):
    """A run on the relaxed day, with a ledger of its own. It passes on what holds for `real`."""

    real: Run
    relaxed: RelaxedDay

    @classmethod
    def within(cls, real: Run, relaxed: RelaxedDay) -> "_Attempt":
        # A far-off clock's wider tolerance makes plans a little cheaper here, so aim closer.
        gap = real.gap / 2 if real._ledger.instance.network.local.offset else real.gap
        ledger = real._ledger.for_day(relaxed.instance, gap)
        ledger.raise_bound(0.0)
        attempt = cls(**arguments_of(real) | {"ledger": ledger}, real=real, relaxed=relaxed)
        if real.best is not None:
            attempt.offer(real.best)
        return attempt

    @property
    def is_outgrown(self) -> bool:
        best, relaxed = self.real.best, self.relaxed
        return best is not None and not relaxed.scale.suits(best.cost.total, bool(relaxed.warnings))

    def should_stop(self) -> bool:
        return self._ledger.settled or self.real.should_stop() or self.is_outgrown

    def offer(self, routes: Routes, *, keep_departures: bool = False) -> Plan | None:
        plan = super().offer(routes)
        # On a weakened day, a dearer plan may well be the cheaper one on the real day.
        if plan is not None and (plan is self.best or self.relaxed.warnings):
            trips = to_trips(plan, keep_departures=False)
            if self.real._ledger.accepts(trips):
                self.real.offer(trips)
        return plan

    def bound(self, value: float) -> None:
        if self.relaxed.scale.resolves(value) and not self.is_outgrown:
            super().bound(value)
            self.real.bound(value)

    def infeasible(self, reason: str) -> None:
        super().infeasible(reason)
        self.real.infeasible(reason)

    def report(self, message: str) -> None:
        self.real.report(message)

    def warn(self, message: str) -> None:
        self.real.warn(message)

    def record(self, **details: Any) -> None:
        self.real.record(**details)
