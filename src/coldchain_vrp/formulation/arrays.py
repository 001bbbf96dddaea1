"""A linopy model as a program for HiGHS, which remembers what each column stands for."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import attrs
import numpy as np
import xarray as xr
from scipy import sparse

from coldchain_vrp.domain.matrix import Flags, Floats, Ints
from coldchain_vrp.lp.program import Program, Rows, spread

if TYPE_CHECKING:
    import linopy


class Limit(NamedTuple):
    """New bounds on one column."""

    column: int
    lower: float
    upper: float


@attrs.frozen(eq=False)
class Arrays:
    """`columns[name]` has the shape of that variable, and holds -1 where it is absent or 0."""

    data: xr.Dataset
    program: Program
    columns: Mapping[str, Ints]

    @classmethod
    def of(cls, data: xr.Dataset, model: "linopy.Model") -> "Arrays":
        """The model, less the columns that are fixed at 0."""
        return cls.whole(data, model, model.matrices).without_zeros()

    @classmethod
    def whole(cls, data: xr.Dataset, model: "linopy.Model", matrices: Any) -> "Arrays":
        """Every row and column of the model's `matrices`, which linopy is slow to make."""
        rows = Rows.of(
            matrices.A,
            np.where(matrices.sense == "<", -np.inf, matrices.b),
            np.where(matrices.sense == ">", np.inf, matrices.b),
        )
        program = Program(matrices.c, matrices.lb, matrices.ub, matrices.vtypes != "C", rows)
        place = np.full(matrices.vlabels.max() + 2, -1)
        place[matrices.vlabels] = np.arange(len(matrices.vlabels))
        columns = {name: place[model.variables[name].labels.values] for name in model.variables}
        return cls(data, program, columns)

    @property
    def size(self) -> int:
        return len(self.program.cost)

    def named(self, names: Iterable[str]) -> Flags:
        """Which columns belong to these variables."""
        chosen = np.zeros(self.size + 1, dtype=bool)
        for name in set(names) & set(self.columns):
            chosen[self.columns[name]] = True
        return chosen[:-1]

    def read(self, name: str, values: Floats) -> Floats:
        """One variable's part of a vector over the columns."""
        return np.append(values[: self.size], 0.0)[self.columns[name]]

    def vector(self, **figures: Any) -> Floats:
        """The reverse of `read`: a vector over the columns, from an array for each variable.

        A variable that this model lacks is passed over.
        """
        vector = np.zeros(self.size + 1)
        for name in figures.keys() & self.columns.keys():
            vector[self.columns[name]] = figures[name]
        return vector[:-1]

    def rows(self, terms: Sequence[tuple[Ints, Any]], upper: Any) -> Rows:
        """Rows `weights @ values[columns] <= upper`, from pairs of columns and weights."""
        if not terms:
            return Rows.of(sparse.csr_array((0, self.size)))
        columns = np.concatenate([columns.ravel() for columns, _ in terms])
        weights = np.concatenate([np.broadcast_to(w, c.shape).ravel() for c, w in terms])
        rows = np.repeat(np.arange(len(terms)), [columns.size for columns, _ in terms])
        real = (columns >= 0) & (weights != 0)
        entries = (weights[real], (rows[real], columns[real]))
        return Rows.of(sparse.coo_array(entries, shape=(len(terms), self.size)), upper=upper)

    def with_rows(self, rows: Rows) -> Self:
        return self._changed(rows=Rows.stack([self.program.rows, rows]))

    def with_columns(
        self, name: str, present: Flags, *, cost: float = 0.0, lower: Any = 0.0, upper: Any = np.inf
    ) -> "Arrays":
        """The same with a further continuous variable where it is `present`, in no row yet."""
        program, count = self.program, int(present.sum())
        wider = Program(
            np.append(program.cost, spread(cost, count)),
            np.append(program.lower, spread(lower, count)),
            np.append(program.upper, spread(upper, count)),
            np.append(program.integer, np.zeros(count, dtype=bool)),
            program.rows.widened(np.arange(self.size), self.size + count),
        )
        columns = np.full(present.shape, -1)
        columns[present] = self.size + np.arange(count)
        return Arrays(self.data, wider, {**self.columns, name: columns})

    def with_cost(self, cost: Floats) -> Self:
        return self._changed(cost=cost)

    def with_limits(self, limits: Iterable[Limit]) -> Self:
        lower, upper = self.program.lower.copy(), self.program.upper.copy()
        for limit in limits:
            lower[limit.column], upper[limit.column] = limit.lower, limit.upper
        return self._changed(lower=lower, upper=upper)

    def with_zeros(self, zero: Flags) -> Self:
        """The same with these columns fixed at 0, but still in their places."""
        return self._changed(upper=np.where(zero, 0.0, self.program.upper))

    def only(self, names: Iterable[str]) -> "Arrays":
        """The relaxation that keeps these variables, and the rows that use no other."""
        kept = set(names)
        others, rows = ~self.named(kept), self.program.rows
        part = self._changed(rows=rows.take(abs(rows.matrix) @ others == 0)).without(others)
        return attrs.evolve(part, columns={n: c for n, c in part.columns.items() if n in kept})

    def without_zeros(self) -> "Arrays":
        """The same without the columns that are fixed at 0."""
        return self.without((self.program.lower == 0) & (self.program.upper == 0))

    def without(self, zero: Flags, keep_rows: bool = False) -> "Arrays":
        """The same with these columns fixed at 0 and removed, and by default the empty rows."""
        program, kept = self.program, ~zero
        rows = attrs.evolve(program.rows, matrix=program.rows.matrix[:, kept])
        needed = (np.diff(rows.matrix.indptr) > 0) | (rows.lower > 0) | (rows.upper < 0) | keep_rows
        figures = (program.cost, program.lower, program.upper)
        cost, lower, upper = (figure[kept] for figure in figures)
        place = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1)
        return Arrays(
            self.data,
            Program(cost, lower, upper, program.integer[kept], rows.take(needed)),
            {name: place[columns] for name, columns in self.columns.items()},
        )

    def _changed(self, **parts: Any) -> Self:
        return attrs.evolve(self, program=attrs.evolve(self.program, **parts))
