"""The MILP for users: get it, add rows, export it, solve it and read the routes back."""

import math
import os
import re
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import linopy
import numpy as np
import xarray as xr

from coldchain_vrp.costing.evaluate import evaluate
from coldchain_vrp.domain.checks import SMALLEST, InputError, to_number
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.plan import Plan, Routes, Trip
from coldchain_vrp.domain.result import Result, Status
from coldchain_vrp.formulation.arrays import Arrays
from coldchain_vrp.formulation.branch_and_cut import solve_whole
from coldchain_vrp.formulation.data import dataset_of
from coldchain_vrp.formulation.highs import convert
from coldchain_vrp.formulation.model import model_of
from coldchain_vrp.formulation.plans import trips_of, values_at
from coldchain_vrp.formulation.relaxation import Relaxation
from coldchain_vrp.formulation.size import check_model_size

_TIMED = ("x", "y", "delay")


class Formulation:
    """The MILP of an instance. `model` is a linopy model, and `data` the dataset it is built from.

    With `single_trucks`, the `vehicle` dimension lists each truck, as the paper's does, in place of
    each class.

    Raises:
        InputError: The day has no customers, or is too large for the MILP.
    """

    def __init__(self, instance: Instance, *, single_trucks: bool = False) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"a formulation needs an Instance, not {type(instance).__name__}")
        if not instance.customers:
            raise InputError("a day with no customers has no model: its plan is empty")
        check_model_size(instance, single_trucks)
        self.instance = instance
        self.data: xr.Dataset = dataset_of(instance, single_trucks)
        self.model: linopy.Model = model_of(self.data)
        self._built: Any = self.model.matrices
        self._cost = self._prices()

    def write(self, path: str | os.PathLike[str]) -> None:
        """Export the model as an `.lp` or `.mps` file, with the rows that have been added."""
        target = Path(path)
        if target.suffix not in (".lp", ".mps"):
            raise InputError(f"{target}: a model is written as .lp or .mps, not {target.suffix!r}")
        # linopy puts ids into the names as they are, and readers choke on a sign or an accent.
        ids = (*self.data["origin"].values, *self.data["vehicle"].values)
        named = all(re.fullmatch(r"[A-Za-z0-9_.#]{1,40}", name) for name in ids)
        try:
            with TemporaryDirectory(dir=target.parent) as folder:
                draft = Path(folder) / "model.lp"
                self.model.to_file(draft, progress=False, explicit_coordinate_names=named)
                if target.suffix == ".mps":  # linopy's own writer prints HiGHS's banner.
                    convert(draft, draft.with_suffix(".mps"))
                draft.with_suffix(target.suffix).replace(target)
        except OSError as error:
            raise InputError(f"{target} cannot be written: {error.strerror}") from None

    def values(self, routes: Routes) -> xr.Dataset:
        """The value of each variable at a plan, at which the objective is the plan's cost."""
        result = evaluate(self.instance, routes)
        if result.plan is None or result.reasons:
            raise InputError(f"the plan breaks a rule: {'; '.join(result.reasons[:3])}")
        values = values_at(self.data, self.instance.network, result.plan)
        return values[[name for name in self.model.variables if name in values]]

    def routes(self) -> list[Trip]:
        """The routes, with vehicles and departures, after linopy's own `model.solve()`."""
        if self.model.status == "ok":
            x, y, delay = (np.nan_to_num(self.model.variables[n].solution.values) for n in _TIMED)
            # At a time limit with no solution, linopy says "ok" and gives zeros.
            if x.max() > 0.5 and np.abs(x - x.round()).max() < 1e-3:
                return trips_of(self.data, self.instance.network, x, y, delay)
        ending = self.model.termination_condition or "not solved yet"
        raise InputError(f"the model holds no whole solution ({ending}): see model.solve()")

    def solve(self, *, time_limit: float | None = None, gap: float = 1e-4) -> Result:
        """Solve the model as it now stands with HiGHS and root cuts, and price the plan.

        Status and bound are those of this model, added rows included. If the objective has been
        changed there is no `lower_bound`, and `details` has its `objective` and `bound`.
        Ctrl-C gives the best plan so far.
        """
        seconds = math.inf if time_limit is None else to_number(time_limit, "time_limit", SMALLEST)
        referee = _Referee(self.instance, seconds, to_number(gap, "gap", high=1))
        model = self.model
        special = len(model.variables.sos) + len(model.semi_continuous)
        indicators = any(rows.is_indicator for _, rows in model.constraints.items())
        if special or indicators or not model.is_linear or model.objective.sense != "min":
            raise InputError(
                "solve() minimises a linear objective over linear rows: "
                "for any other model, use model.solve() and then routes()"
            )
        arrays, same_rows = Arrays.of(self.data, model), self._rows_stand()
        try:
            if same_rows:
                lp = Relaxation(arrays, referee)
                lp.solve()
                lp.tighten(0.3 * seconds)
                arrays = lp.tightened()
            referee.failed = not solve_whole(arrays, referee, same_rows, has_good_plan=False)
        except KeyboardInterrupt:
            referee.interrupted = True
        return referee.result(np.array_equal(self._prices(), self._cost))

    def _rows_stand(self) -> bool:
        """Whether rows have only been added, so that our cuts are still true."""
        then, now = self._built, self.model.matrices
        rows, columns = then.A.shape
        return bool(
            now.A is not None
            and np.array_equal(now.clabels[:rows], then.clabels)
            and np.array_equal(now.vlabels[:columns], then.vlabels)
            and (now.A[:rows, :columns] != then.A).nnz == now.A[:rows, columns:].nnz == 0
            and np.array_equal(now.lb[:columns], then.lb)
            and np.array_equal(now.ub[:columns], then.ub)
            and np.array_equal(now.b[:rows], then.b)
            and np.array_equal(now.sense[:rows], then.sense)
        )

    def _prices(self) -> Floats:
        return np.trim_zeros(self.model.matrices.c, "b")


class _Referee:
    """Keeps the solution with the least objective among those that the evaluator accepts."""

    def __init__(self, instance: Instance, seconds: float, gap: float) -> None:
        self.gap, self.interrupted, self.failed = gap, False, False
        self._instance, self._began, self._seconds = instance, time.monotonic(), seconds
        self._plan: Plan | None = None
        self._objective, self._bound = math.inf, -math.inf

    @property
    def remaining(self) -> float:
        return max(0.0, self._seconds - (time.monotonic() - self._began))

    @property
    def cutoff(self) -> float:
        return self._objective - self.gap * abs(self._objective) if self._plan else math.inf

    def should_stop(self) -> bool:
        return self.remaining == 0 or self._settled

    def bound(self, value: float) -> None:
        self._bound = max(self._bound, min(value, self.cutoff))

    def repair(self, x: Floats) -> None:
        """A mended plan might break the user's rows, so none is made."""

    def offer(self, arrays: Arrays, values: Floats) -> None:
        objective = float(arrays.program.cost @ values)
        timed = (arrays.read(name, values) for name in _TIMED)
        priced = evaluate(self._instance, trips_of(arrays.data, self._instance.network, *timed))
        if objective < self._objective and not priced.reasons:
            self._plan, self._objective = priced.plan, objective

    def result(self, is_cost: bool) -> Result:
        plan, bounded = self._plan, math.isfinite(self._bound)
        if plan is None:
            status = Status.INFEASIBLE if self._settled else Status.UNKNOWN
            why = "no plan keeps every row" if self._settled else "no plan was found in the time"
        else:
            status, why = Status.OPTIMAL if self._settled and is_cost else Status.FEASIBLE, ""
        cost = math.inf if plan is None else plan.cost.total
        return Result(
            status=status,
            plan=plan,
            lower_bound=min(self._bound, cost) if bounded and is_cost else None,
            instance=self._instance,
            instance_name=self._instance.name,
            strategy="formulation",
            seconds=time.monotonic() - self._began,
            reasons=(why,) if why else (),
            warnings=("HiGHS failed: is the model unbounded?",) if self.failed else (),
            interrupted=self.interrupted,
            details={
                "objective": None if plan is None else self._objective,
                "bound": self._bound if bounded else None,
            },
        )

    @property
    def _settled(self) -> bool:
        return self._bound >= self.cutoff - (
            1e-9 * max(1, abs(self._objective)) if self._plan else 0
        )
