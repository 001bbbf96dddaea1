"""A linear or mixed-integer program as plain arrays, and what solving it gives."""

import math
from collections.abc import Sequence
from enum import StrEnum
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from coldchain_vrp.domain.matrix import Flags, Floats

Sparse = Any
"""A `scipy.sparse` array."""


def spread(values: ArrayLike, size: int) -> Floats:
    """A new array of this size, from an array or from one number."""
    return np.array(np.broadcast_to(values, size), dtype=np.float64)


@attrs.frozen(eq=False)
class Rows:
    """`lower <= matrix @ values <= upper`."""

    matrix: Sparse
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, matrix: Any, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf) -> Self:
        """Rows from a dense or sparse matrix. A bound may be one number for all."""
        rows = sparse.csr_array(matrix, dtype=np.float64)
        return cls(rows, spread(lower, rows.shape[0]), spread(upper, rows.shape[0]))

    @classmethod
    def stack(cls, parts: Sequence["Rows"]) -> Self:
        """One below the other. There must be at least one part."""
        return cls(
            sparse.vstack([part.matrix for part in parts], format="csr"),
            np.concatenate([part.lower for part in parts]),
            np.concatenate([part.upper for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.lower)

    def take(self, chosen: NDArray[Any]) -> "Rows":
        """Some of the rows, by number or by mask."""
        return Rows(self.matrix[chosen], self.lower[chosen], self.upper[chosen])

    def widened(self, places: NDArray[Any], size: int) -> "Rows":
        """The same rows over `size` columns, among which ours are at `places`."""
        entries = (self.matrix.data, places[self.matrix.indices], self.matrix.indptr)
        return attrs.evolve(self, matrix=sparse.csr_array(entries, shape=(len(self), size)))

    def narrowed(self, places: NDArray[Any]) -> "Rows":
        """The same rows over only the columns at `places`, the others being 0."""
        return attrs.evolve(self, matrix=self.matrix[:, places])

    def slack(self, values: Floats) -> Floats:
        """How far each row is from its nearer bound. Negative where it is broken."""
        activity = self.matrix @ values
        return np.asarray(np.minimum(activity - self.lower, self.upper - activity))


@attrs.frozen(eq=False)
class Program:
    """Minimise `cost @ values`, within the columns' bounds and the rows."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    rows: Rows

    @classmethod
    def of(
        cls,
        cost: ArrayLike,
        rows: Rows,
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        integer: ArrayLike = False,
    ) -> Self:
        """A program in which any property of the columns may be one value for all."""
        size = rows.matrix.shape[1]
        whole = spread(integer, size).astype(bool)
        return cls(spread(cost, size), spread(lower, size), spread(upper, size), whole, rows)

    def relaxed(self) -> "Program":
        """The same with no column integer."""
        return attrs.evolve(self, integer=np.zeros_like(self.integer))


class Ending(StrEnum):
    """Why a solve ended."""

    OPTIMAL = "optimal"
    """Solved: a MIP, to within the gap."""
    INFEASIBLE = "infeasible"
    """There is no solution, or none below the cutoff."""
    UNBOUNDED = "unbounded"
    STOPPED = "stopped"
    """By the time limit, a limit in the options, or on request."""
    FAILED = "failed"
    """Numerical trouble. Nothing is known."""


@attrs.frozen(eq=False)
class Outcome:
    """What a solve found. No solution costs less than `bound`, however the solve ended.

    `values` is a feasible solution that costs `objective`, or None. Only an LP that is `optimal`
    has `duals` (one a row) and `reduced_costs`, which are `cost - duals @ matrix`.
    """

    ending: Ending
    bound: float = -math.inf
    objective: float = math.inf
    values: Floats | None = None
    duals: Floats | None = None
    reduced_costs: Floats | None = None
