"""The one adapter for highspy: quiet, interruptible, and careful about limits and bounds.

    solver = Solver(Program.of(costs, Rows.of(matrix, 1, 1), upper=1, integer=True))
    outcome = solver.solve(seconds=run.remaining, should_stop=run.should_stop)

An LP stops within an iteration. A MIP does not listen during its presolve or its first LP, so a
large one belongs in a child process: see `strategies.child_process`.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.lp.program import Ending, Outcome, Program, Rows, spread

__all__ = ["Ending", "Outcome", "Program", "Rows", "Solver", "convert"]

Setting = bool | int | float | str

_STATUS: Any = highspy.HighsModelStatus
_CALLBACK = highspy.cb.HighsCallbackType
_ENDINGS = {
    _STATUS.kOptimal: Ending.OPTIMAL,
    _STATUS.kInfeasible: Ending.INFEASIBLE,
    _STATUS.kObjectiveBound: Ending.INFEASIBLE,
    _STATUS.kUnbounded: Ending.UNBOUNDED,
    _STATUS.kTimeLimit: Ending.STOPPED,
    _STATUS.kIterationLimit: Ending.STOPPED,
    _STATUS.kSolutionLimit: Ending.STOPPED,
    _STATUS.kObjectiveTarget: Ending.STOPPED,
    _STATUS.kInterrupt: Ending.STOPPED,
    _STATUS.kHighsInterrupt: Ending.STOPPED,
}


class RefusalError(ValueError):
    """HiGHS will not take a program, an option or a change."""


class Solver:
    """A program held in HiGHS, on one thread. An LP that is changed restarts from its last basis.

    `options` are HiGHS's own, such as `presolve="off"`. A misspelt one is an error.
    """

    def __init__(self, program: Program, **options: Setting) -> None:
        self._highs: Any = highspy._core._Highs()
        self.configure(output_flag=False, threads=1)
        self.configure(**options)
        self._integer = program.integer.copy()
        rows = program.rows
        _check(
            self._highs.passModel(
                *(len(program.cost), len(rows), rows.matrix.nnz),
                *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0),
                *(program.cost, program.lower, program.upper, rows.lower, rows.upper),
                *_packed(rows.matrix),
                program.integer.astype(np.int32),
            ),
            "the program",
        )

    @property
    def shape(self) -> tuple[int, int]:
        """How many rows and columns there are."""
        return self._highs.getNumRow(), self._highs.getNumCol()

    @property
    def objective(self) -> float:
        """The objective where the last solve ended. Unless that was optimal, it is no bound."""
        return float(self._highs.getObjectiveValue())

    def configure(self, **options: Setting) -> None:
        """Set options of HiGHS."""
        for name, value in options.items():
            _check(self._highs.setOptionValue(name, value), f"the option {name} = {value!r}")

    def add_rows(self, rows: Rows) -> None:
        packed = _packed(rows.matrix)
        status = self._highs.addRows(len(rows), rows.lower, rows.upper, rows.matrix.nnz, *packed)
        _check(status, "the new rows")

    def add_columns(
        self, cost: ArrayLike, matrix: Any, lower: ArrayLike = 0.0, upper: ArrayLike = math.inf
    ) -> None:
        """Add continuous columns. `matrix`, dense or sparse, has a row for each of ours."""
        columns = sparse.csc_array(matrix, dtype=np.float64)
        size = columns.shape[1]
        figures = (spread(values, size) for values in (cost, lower, upper))
        _check(self._highs.addCols(size, *figures, columns.nnz, *_packed(columns)), "the columns")
        self._integer = np.append(self._integer, np.zeros(size, dtype=bool))

    def delete_rows(self, rows: ArrayLike) -> None:
        """Delete rows by number. Later ones move up."""
        chosen = np.unique(_numbers(rows))
        _check(self._highs.deleteRows(len(chosen), chosen), "the rows to delete")

    def delete_columns(self, columns: ArrayLike) -> None:
        """Delete columns by number. Later ones move up."""
        chosen = np.unique(_numbers(columns))
        _check(self._highs.deleteCols(len(chosen), chosen), "the columns to delete")
        self._integer = np.delete(self._integer, chosen)

    def set_costs(self, columns: ArrayLike, cost: ArrayLike) -> None:
        _change(self._highs.changeColsCost, columns, cost)

    def set_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        _change(self._highs.changeColsBounds, columns, lower, upper)

    def set_row_bounds(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        _change(self._highs.changeRowsBounds, rows, lower, upper)

    def forget(self) -> None:
        """Drop the basis, so that the next solve starts afresh."""
        self._highs.clearSolver()

    def basis(self) -> Flags:
        """After an optimal LP, which of the columns, and then of the rows, are basic."""
        (rows, columns), basic = self.shape, self._highs.getBasicVariables()[1]
        return np.isin(np.arange(columns + rows), np.where(basic < 0, columns - 1 - basic, basic))

    def start_from(self, basic: Flags) -> None:
        """Start the next LP near such a basis. HiGHS mends one that is singular or incomplete."""
        kinds, basis = highspy.HighsBasisStatus, highspy.HighsBasis()
        statuses = [kinds.kBasic if own else kinds.kNonbasic for own in basic.tolist()]
        basis.col_status, basis.row_status = statuses[: self.shape[1]], statuses[self.shape[1] :]
        basis.alien = True
        _check(self._highs.setBasis(basis), "the basis")

    @contextmanager
    def tentatively(self, iterations: int) -> Iterator[None]:
        """Within this, an LP stops after so many iterations. Afterwards the basis is as it was."""
        basis = self._highs.getBasis()
        # Steepest-edge weights take longer to set up than a few iterations do, so use Devex.
        self.configure(simplex_iteration_limit=iterations, simplex_dual_edge_weight_strategy=1)
        try:
            yield
        finally:
            self.configure(simplex_iteration_limit=highspy.kHighsIInf)
            self.configure(simplex_dual_edge_weight_strategy=-1)
            if basis.valid:
                self._highs.setBasis(basis)

    def ray(self) -> Floats | None:
        """After an infeasible LP, a Farkas ray: a weight for each row, signed as duals are."""
        _, found, ray = self._highs.getDualRay()
        return np.asarray(ray) if found else None

    def solve(
        self,
        *,
        seconds: float = math.inf,
        should_stop: Callable[[], bool] | None = None,
        gap: float = 0.0,
        cutoff: float = math.inf,
        start: Floats | None = None,
        on_solution: Callable[[Floats], object] | None = None,
        on_bound: Callable[[float], object] | None = None,
    ) -> Outcome:
        """Solve for at most `seconds`, or until `should_stop()`.

        It may give up on solutions that are not below `cutoff`. The rest is for a MIP: it ends at
        the relative `gap`, and calls back with each better solution and each better bound. An error
        in a callback stops the solve, and is raised from here.
        """
        if seconds <= 0 or (should_stop is not None and should_stop()):
            return Outcome(Ending.STOPPED)
        if self.shape[1] == 0:
            return self._without_columns()
        highs, mip = self._highs, bool(self._integer.any())
        # An LP's limit counts every run of this object; a MIP's, only the present one.
        self.configure(time_limit=float(seconds + (0 if mip else highs.getRunTime())))
        self.configure(objective_bound=float(cutoff))
        self.configure(mip_rel_gap=float(gap), mip_abs_gap=1e-9)
        if start is not None:
            highs.setSolution(len(start), _numbers(range(len(start))), spread(start, len(start)))
        self._run(_Listener(should_stop, on_solution, on_bound, cutoff), mip)
        ending = _ENDINGS.get(highs.getModelStatus(), Ending.FAILED)
        return self._mip_outcome(ending, cutoff) if mip else self._lp_outcome(ending, cutoff)

    def _run(self, listener: "_Listener", mip: bool) -> None:
        highs = self._highs
        kinds = listener.kinds(mip)
        highs.setCallback(listener, None)
        for kind in kinds:
            highs.startCallback(kind)
        try:
            failed = highs.run() == highspy.HighsStatus.kError
            if failed and highs.getModelStatus() == _STATUS.kNotset:
                # Other code on this thread has used HiGHS with another number of threads.
                highspy.Highs.resetGlobalScheduler(True)
                highs.run()
        finally:
            for kind in kinds:
                highs.stopCallback(kind)
        if listener.error is not None:
            raise listener.error

    def _without_columns(self) -> Outcome:
        """HiGHS calls such a program empty, whatever its rows demand."""
        lp = self._highs.getLp()
        if max(lp.row_lower_, default=0) > 0 or min(lp.row_upper_, default=0) < 0:
            return Outcome(Ending.INFEASIBLE, math.inf)
        return Outcome(Ending.OPTIMAL, 0.0, 0.0, np.empty(0), np.zeros(self.shape[0]), np.empty(0))

    def _lp_outcome(self, ending: Ending, cutoff: float) -> Outcome:
        if ending != Ending.OPTIMAL:
            return Outcome(ending, cutoff if ending == Ending.INFEASIBLE else -math.inf)
        value, found = self._highs.getObjectiveValue(), self._highs.getSolution()
        vectors = map(np.array, (found.col_value, found.row_dual, found.col_dual))
        return Outcome(ending, value, value, *vectors)

    def _mip_outcome(self, ending: Ending, cutoff: float) -> Outcome:
        if ending in (Ending.FAILED, Ending.UNBOUNDED):
            return Outcome(ending)
        info = self._highs.getInfo()
        bound = cutoff if ending == Ending.INFEASIBLE else _true_bound(info.mip_dual_bound, cutoff)
        if info.primal_solution_status != int(highspy.kSolutionStatusFeasible):
            return Outcome(ending, bound)
        values = np.array(self._highs.getSolution().col_value)
        return Outcome(ending, bound, info.objective_function_value, values)


def convert(source: Path, target: Path) -> None:
    """Rewrite a model's file in the format of another extension."""
    highs: Any = highspy._core._Highs()
    highs.setOptionValue("output_flag", False)
    _check(highs.readModel(str(source)), "to read the model")
    _check(highs.writeModel(str(target)), "to write the model")


class _Listener:
    """HiGHS's callback. It keeps an error for later, since HiGHS would swallow it."""

    def __init__(
        self,
        should_stop: Callable[[], bool] | None,
        on_solution: Callable[[Floats], object] | None,
        on_bound: Callable[[float], object] | None,
        cutoff: float,
    ) -> None:
        self.error: BaseException | None = None
        self._should_stop, self._on_solution, self._on_bound = should_stop, on_solution, on_bound
        self._cutoff, self._bound = cutoff, -math.inf

    def kinds(self, mip: bool) -> list[Any]:
        if mip:
            return [_CALLBACK.kCallbackMipInterrupt, _CALLBACK.kCallbackMipImprovingSolution]
        if self._should_stop is None:
            return []
        return [_CALLBACK.kCallbackSimplexInterrupt, _CALLBACK.kCallbackIpmInterrupt]

    def __call__(self, kind: int, _message: str, state: Any, reply: Any, _data: object) -> None:
        found = int(kind) == int(_CALLBACK.kCallbackMipImprovingSolution)
        stop = False
        try:
            if found and self._on_solution is not None:
                self._on_solution(np.array(state.mip_solution))
            if self._on_bound is not None and int(kind) == int(_CALLBACK.kCallbackMipInterrupt):
                bound = _true_bound(state.mip_dual_bound, self._cutoff)
                if bound > self._bound:
                    self._bound = bound
                    self._on_bound(bound)
            stop = self._should_stop is not None and self._should_stop()
        except BaseException as error:
            self.error = self.error or error
        if not found:
            reply.user_interrupt = stop or self.error is not None


def _true_bound(bound: float, cutoff: float) -> float:
    """HiGHS's bound holds only for the solutions that the cutoff leaves."""
    bound = min(bound, cutoff)
    return bound if math.isfinite(bound) else -math.inf


def _change(method: Callable[..., Any], which: ArrayLike, *figures: ArrayLike) -> None:
    chosen = _numbers(which)
    size = len(chosen)
    _check(method(size, chosen, *(spread(values, size) for values in figures)), "the change")


def _numbers(values: ArrayLike) -> NDArray[np.int32]:
    return np.ascontiguousarray(values, dtype=np.int32)


def _packed(matrix: Any) -> tuple[NDArray[np.int32], NDArray[np.int32], Floats]:
    return _numbers(matrix.indptr), _numbers(matrix.indices), np.asarray(matrix.data, np.float64)


def _check(status: object, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise RefusalError(f"HiGHS refused {what}")
