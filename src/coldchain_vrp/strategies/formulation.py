"""The MILP for users: get it, add rows, export it, solve it and read the routes back."""

import os
import re
import threading
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace
from typing import Any

import attrs
import linopy
import numpy as np
import xarray as xr

from coldchain_vrp.costing.evaluate import evaluate, to_trips
from coldchain_vrp.domain.checks import LARGEST, InputError
from coldchain_vrp.domain.fields import Number
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan, Routes, Trip
from coldchain_vrp.domain.result import Progress, Result
from coldchain_vrp.formulation.arrays import Arrays
from coldchain_vrp.formulation.data import dataset_of
from coldchain_vrp.formulation.model import model_of
from coldchain_vrp.formulation.params import TOLERANCES
from coldchain_vrp.formulation.plans import TIMED, trips_of, values_at
from coldchain_vrp.formulation.size import check_model_size, is_small
from coldchain_vrp.formulation.widening import widened
from coldchain_vrp.lp.highs import convert
from coldchain_vrp.solving.features import features_of
from coldchain_vrp.solving.run import Run
from coldchain_vrp.solving.solve import DEFAULT_GAP, broken_start_warning, solve
from coldchain_vrp.strategies.changed_model import ChangedModel
from coldchain_vrp.strategies.child_process import work_in_child
from coldchain_vrp.strategies.milp import MILP_FEATURES
from coldchain_vrp.strategies.monolithic import Monolithic
from coldchain_vrp.strategies.stage import Stage

_REASONS_SHOWN = 3


class Formulation:
    """The MILP of an instance, to read, add to, export and solve.

    Args:
        instance: The day to model.
        single_trucks: List each truck in the `vehicle` dimension, as the paper does, in place of
            each class.

    Attributes:
        instance: The day.
        data: The dataset that the model is built from, in hours, km, tonnes and the day's money.
        model: The linopy model, in the same units.

    Raises:
        InputError: The day has no customers, is too large for the MILP, or has several windows,
            reloads or breaks.
    """

    def __init__(self, instance: Instance, *, single_trucks: bool = False) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"a formulation needs an Instance, not {type(instance).__name__}")
        if not instance.customers:
            raise InputError("a day with no customers has no model: its plan is empty")
        if lacking := features_of(instance) - MILP_FEATURES:
            raise InputError(
                f"the MILP does not support {', '.join(sorted(lacking))}, which this instance "
                "needs: use strategy 'search'"
            )
        check_model_size(instance, single_trucks)
        self.instance = instance
        self.data: xr.Dataset = dataset_of(instance, single_trucks)
        self.model: linopy.Model = model_of(self.data)
        self._built = _snapshot(self.model)
        self._single_trucks = single_trucks

    def write(self, path: str | os.PathLike[str]) -> None:
        """Export the model, with the rows that have been added.

        Names hold the ids where all are plain letters and digits, and are numbered otherwise.

        Args:
            path: The file to write, whose name ends in `.lp` or `.mps`.

        Raises:
            InputError: The name has another ending, or the file cannot be written.
        """
        target = Path(path)
        if target.suffix not in (".lp", ".mps"):
            raise InputError(f"{target}: a model is written as .lp or .mps, not {target.suffix!r}")
        # linopy puts ids into the names as they are, and readers choke on a sign or an accent.
        ids = [name for names in self.data.coords.values() for name in names.values.astype(str)]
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
        """The value of each variable at a plan, at which the objective is the plan's cost.

        Args:
            routes: The plan, in any form that `evaluate` takes.

        Raises:
            InputError: The plan breaks a rule.
        """
        result = evaluate(self.instance, routes)
        if result.plan is None or result.reasons:
            reasons = "; ".join(result.reasons[:_REASONS_SHOWN])
            raise InputError(f"the plan breaks a rule: {reasons}")
        values = values_at(self.data, self.instance.network, result.plan)
        return values[[name for name in self.model.variables if name in values]]

    def routes(self) -> list[Trip]:
        """The routes, with vehicles and departures, after linopy's own `model.solve()`.

        An order that is on none of them is left out.

        Raises:
            InputError: The model holds no integer solution.
        """
        if self.model.status == "ok":
            x, y, delay = (np.nan_to_num(self.model.variables[n].solution.values) for n in TIMED)
            # At a time limit with no solution, linopy says "ok" and gives zeros.
            skips = "skipped" in self.model.variables and self.model.solution["skipped"].max() > 0.5
            if (x.max() > 0.5 or skips) and np.abs(x - x.round()).max() < TOLERANCES.integer:
                return trips_of(self.data, self.instance, x, y, delay)
        ending = self.model.termination_condition or "not solved yet"
        raise InputError(f"the model holds no whole solution ({ending}): see model.solve()")

    def solve(
        self,
        *,
        time_limit: Number | None = None,
        gap: Number = DEFAULT_GAP,
        start: Routes | None = None,
        progress: Callable[[Progress], object] | None = None,
        stop: threading.Event | None = None,
    ) -> Result:
        """Solve the model as it now stands with HiGHS and root cuts, and price the plan.

        Status and bound are those of this model, added rows included. If the objective has been
        changed there is no `lower_bound`, and `details` has its `objective` and `bound`.

        Args:
            time_limit: Seconds. By default there is no limit.
            gap: A plan is `optimal` once the bound is within this share of its cost.
            start: A plan to start from. One that breaks a rule or a row is set aside, with a
                warning.
            progress: Called about ten times a second and at the end, in the caller's thread.
            stop: Set it to end the solve early, as Ctrl-C does.

        Raises:
            InputError: An argument is wrong, or the model is not a linear one to be minimised.
        """
        self._check_is_linear()
        first = None if start is None else evaluate(self.instance, to_trips(start, False))
        result = solve(
            self.instance,
            Stage("formulation", lambda run: self._work(run, first)),
            time_limit=LARGEST if time_limit is None else time_limit,
            threads=1,
            gap=gap,
            progress=progress,
            stop=stop,
        )
        cost = None if result.cost is None else result.cost.total
        details = {"objective": cost, "bound": result.lower_bound, **result.details}
        # With an objective of the user's own, the best plan need not be the cheapest.
        return attrs.evolve(result, plan=details.pop("plan", result.plan), details=details)

    def _check_is_linear(self) -> None:
        model = self.model
        special = len(model.variables.sos) + len(model.semi_continuous)
        indicators = any(rows.is_indicator for _, rows in model.constraints.items())
        if special or indicators or not model.is_linear or model.objective.sense != "min":
            raise InputError(
                "solve() minimises a linear objective over linear rows: "
                "for any other model, use model.solve() and then routes()"
            )

    def _work(self, run: Run, first: Result | None) -> None:
        start: Plan | None = None if first is None or first.reasons else first.plan
        if first is not None and start is None:
            run.warn(broken_start_warning(first.reasons))
        then, now = self._built, _snapshot(self.model)
        has_our_rows = _has_rows_of(now, then)
        is_cost = np.array_equal(np.trim_zeros(now.c, "b"), np.trim_zeros(then.c, "b"))
        if has_our_rows and is_cost and (len(now.b), len(now.c)) == then.A.shape:
            # Nothing of the user's is in it, so the model may be built again to a better scale.
            if start is not None:
                attrs.evolve(run, name="start").offer(start)
            Monolithic(warm_start=False, single_trucks=self._single_trucks).solve(
                self.instance, run
            )
            return
        arrays = (widened if has_our_rows else Arrays.whole)(self.data, self.model, now)
        work = ChangedModel(arrays.without_zeros(), has_our_rows, is_cost, start)
        if is_small(self.instance, self._single_trucks):
            work(self.instance, run)
        else:
            work_in_child(work, self.instance, run)


def _snapshot(model: linopy.Model) -> Any:
    """The model's matrices as they are now. linopy makes some only when they are first read."""
    matrices, names = model.matrices, "A b c clabels lb sense ub vlabels vtypes"
    return SimpleNamespace(**{name: getattr(matrices, name) for name in names.split()})


def _has_rows_of(now: Any, then: Any) -> bool:
    """Whether linopy's matrices have only been added to, so that the model's cuts are true."""
    rows, columns = then.A.shape
    return bool(
        now.A is not None
        and np.array_equal(now.clabels[:rows], then.clabels)
        and np.array_equal(now.vlabels[:columns], then.vlabels)
        and (now.A[:rows, :columns] != then.A).nnz == now.A[:rows, columns:].nnz == 0
        and np.array_equal(now.lb[:columns], then.lb)
        and np.array_equal(now.ub[:columns], then.ub)
        and np.array_equal(now.vtypes[:columns], then.vtypes)
        and np.array_equal(now.b[:rows], then.b)
        and np.array_equal(now.sense[:rows], then.sense)
    )
