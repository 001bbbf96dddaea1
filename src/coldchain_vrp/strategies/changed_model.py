"""Solve a model that a user has changed. Its rows must stand, so only money is scaled."""

import math

import attrs
import numpy as np

from coldchain_vrp.costing.evaluate import evaluate, to_trips
from coldchain_vrp.costing.units import money_unit
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.plan import Plan
from coldchain_vrp.formulation.arrays import Arrays
from coldchain_vrp.formulation.branch_and_cut import branch, solve_whole
from coldchain_vrp.formulation.params import ROOT, TOLERANCES
from coldchain_vrp.formulation.plans import TIMED, trips_of, values_at
from coldchain_vrp.formulation.relaxation import Relaxation
from coldchain_vrp.lp.highs import RefusalError
from coldchain_vrp.solving.ledger import ROUNDING
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.scaling.relaxed_day import relaxed_day, unscaled_warnings
from coldchain_vrp.strategies.scaling.scale import DEAREST, Scale


@attrs.frozen(eq=False)
class ChangedModel:
    """The work of `Formulation.solve`. It pickles, so that a child process can do it."""

    arrays: Arrays
    has_our_rows: bool
    """Whether the model's own rows and bounds are all unchanged, so that its cuts are true."""
    is_cost: bool
    """Whether the objective is still the cost of the plan."""
    start: Plan | None

    def __call__(self, instance: Instance, run: Run) -> None:
        if not self.is_cost:
            run.record(objective=None, bound=None)
        referee = _Referee(self, instance, run)
        try:
            self._solve(referee)
            while referee.is_outgrown and not run.should_stop():
                referee.rescale()
                self._solve(referee)
        except RefusalError:
            run.warn("HiGHS refused the model: its figures are too far apart")
        if not run._ledger.settled:
            for warning in referee.warnings:
                run.warn(warning)

    def _solve(self, referee: "_Referee") -> None:
        arrays = referee.scaled_arrays
        if self.start is not None:
            self._try_start(self.start, arrays, referee)
        if self.has_our_rows and referee.is_trusted:
            lp = Relaxation(arrays, referee)
            lp.solve()
            lp.tighten(ROOT.cut_share * referee.remaining)
            arrays = lp.tightened()
        probing = self.has_our_rows and referee.is_trusted
        if not solve_whole(arrays, referee, probing, has_good_plan=False):
            referee.run.warn("HiGHS failed: is the model unbounded?")

    def _try_start(self, start: Plan, arrays: Arrays, referee: "_Referee") -> None:
        """Only HiGHS can tell whether the user's rows allow these routes, and at what times."""
        values = values_at(arrays.data, referee.instance.network, start)
        unused = arrays.vector(x=1 - values["x"].values, skipped=1 - values["skipped"].values)
        referee.is_whole_model = False
        branch(arrays.with_zeros(unused > 0), referee, referee.gap)
        referee.is_whole_model = True
        if referee.objective is None and not referee.should_stop():
            referee.run.warn("the start breaks a row of the model, and was set aside")


class _Referee:
    """Passes on each solution that the evaluator accepts, and each bound that can be trusted."""

    def __init__(self, model: ChangedModel, instance: Instance, run: Run) -> None:
        self.instance, self.run, self.gap = instance, run, TOLERANCES.gap_share * run.gap
        self.objective: float | None = None
        """The user's objective at the best solution."""
        self.is_whole_model = True
        """False while the routes are fixed to the start's, when a bound says nothing."""
        self._model, self._scale_warnings = model, unscaled_warnings(instance)
        prices = np.abs(model.arrays.program.cost)
        typical = float(np.median(prices[prices > 0])) if prices.any() else 1.0
        guess = relaxed_day(instance, None).scale if model.is_cost else Scale(typical, True)
        self._use(guess)

    def rescale(self) -> None:
        self._use(Scale(abs(self.objective or self._scale.cost), is_guess=False))

    def _use(self, scale: Scale) -> None:
        """Count money in a unit that suits this scale, and start the proof afresh."""
        arrays, most = self._model.arrays, DEAREST * scale.cost
        prices = arrays.program.cost
        # A lower price on a variable that is never negative only lowers the bound.
        capped = np.where(arrays.program.lower >= 0, prices.clip(max=most), prices)
        self._scale, self._unit = scale, money_unit(scale.cost)
        self.scaled_arrays = arrays.with_cost(capped / self._unit)
        self.is_trusted = not self._scale_warnings and np.abs(capped).max(initial=0) <= most
        self.warnings = self._scale_warnings or _dear_warnings(arrays, most)
        self._least = self._ruled_out = self._mistimed = math.inf
        self._bound = -math.inf

    @property
    def is_outgrown(self) -> bool:
        """Whether the best solution is too far from the cost for which money was scaled."""
        weakened = bool(self.warnings) and not self._scale_warnings
        return self.objective is not None and not self._scale.suits(self.objective, weakened)

    @property
    def remaining(self) -> float:
        return self.run.remaining

    @property
    def cutoff(self) -> float:
        return self._least - self.gap * abs(self._least) if self._least < math.inf else math.inf

    def should_stop(self) -> bool:
        return self.run.should_stop() or self.is_outgrown or self._is_solved

    def rule_out(self) -> None:
        self._ruled_out = self.cutoff

    def repair(self, x: Floats) -> None:
        """A mended plan might break the user's rows, so none is made."""

    def offer(self, arrays: Arrays, values: Floats) -> None:
        timed = (arrays.read(name, values) for name in TIMED)
        trips = trips_of(arrays.data, self.instance, *timed)
        priced, value = evaluate(self.instance, trips), float(arrays.program.cost @ values)
        if priced.plan is None or priced.reasons:
            # These routes will be cut off, though another departure may keep their caps.
            if not evaluate(self.instance, to_trips(trips, keep_departures=False)).reasons:
                self._mistimed = min(self._mistimed, value)
            return
        self._least = min(self._least, value)
        objective = priced.plan.cost.total
        if not self._model.is_cost:
            whole = self._model.arrays
            figures = {name: arrays.read(name, values) for name in whole.columns}
            objective = float(whole.program.cost @ whole.vector(**figures))
        if self.objective is None or objective < self.objective:
            self.objective = objective
            self.run.offer(priced.plan, keep_departures=True)
            if not self._model.is_cost:
                self.run.record(plan=priced.plan, objective=objective)
            elif objective == 0:
                self.run.bound(0.0)

    def bound(self, value: float) -> None:
        value = min(value, self._ruled_out, self._mistimed)
        if not self.is_whole_model or value <= self._bound:
            return
        self._bound = value
        if self.is_trusted and not self.is_outgrown:
            self._publish(value * self._unit)

    def _publish(self, bound: float) -> None:
        if bound == math.inf:
            self.run.infeasible("no plan keeps every row")
        elif not self._model.is_cost:
            if self._scale.resolves(bound) or self._is_solved:
                self.run.record(bound=bound)
        elif self._scale.resolves(bound):
            # HiGHS's optimum may rely on its tolerances, and so be a rounding cheaper than the
            # evaluator's price. A bound that misses a proof only by that much counts as one.
            proof = (self.objective or math.inf) * (1 - self.gap)
            self.run.bound(proof if 0 < proof - bound <= ROUNDING * bound else bound)

    @property
    def _is_solved(self) -> bool:
        rounding = TOLERANCES.solved * max(1.0, abs(self._least)) if self._least < math.inf else 0.0
        return self._bound >= self.cutoff - rounding


def _dear_warnings(arrays: Arrays, most: float) -> tuple[str, ...]:
    prices = {name: np.abs(arrays.read(name, arrays.program.cost)).max() for name in arrays.columns}
    name = max(prices, key=lambda name: prices[name])
    if prices[name] <= most:
        return ()
    return (
        f"the objective has a price of {prices[name]:g} on `{name}`, too high beside the cost of a "
        "plan for a full proof: for no road use a null distance, and for no lateness `hard`",
    )
