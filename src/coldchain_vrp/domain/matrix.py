"""Read-only square matrices over the places, depot first."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, Protocol, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from coldchain_vrp.domain.checks import LARGEST, InputError, to_number
from coldchain_vrp.domain.fields import Number
from coldchain_vrp.domain.labels import Labels, is_table, unpack
from coldchain_vrp.domain.places import Place

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


class _Array(Protocol):
    """A NumPy array, a DataFrame or a DataArray."""

    def __array__(self) -> NDArray[Any]: ...
    def __len__(self) -> int: ...


Matrix: TypeAlias = _Array | Sequence[Sequence[Number] | _Array]
MatrixWithGaps: TypeAlias = _Array | Sequence[Sequence[Number | None] | _Array]


class LabelledArray(np.ndarray[Any, Any]):
    """How a `Traffic` or `Prices` holds a labelled matrix until an instance gives it an order."""

    labels: Labels | None

    def __array_finalize__(self, source: object) -> None:
        # A product keeps the order of the cells and a transpose does not: there is no telling.
        labels = labels_of(source)
        self.labels = labels and attrs.evolve(labels, stale=True)

    def __array_wrap__(self, array: Any, context: Any = None, scalar: bool = False, /) -> Any:
        return array[()] if scalar else super().__array_wrap__(array, context, scalar)

    def __reduce__(self) -> tuple[Any, ...]:
        return _sealed, (np.array(self), self.labels)

    def __deepcopy__(self, memo: object) -> Any:
        return _sealed(np.array(self), self.labels)


def labels_of(matrix: object) -> Labels | None:
    return matrix.labels if isinstance(matrix, LabelledArray) else None


def is_labelled(value: object) -> bool:
    """Whether the order of this matrix may depend on the day's places."""
    return is_table(value) or labels_of(value) is not None


def _same(first: Any, second: Any) -> bool:
    chosen = [None if x is None or x.default else x for x in map(labels_of, (first, second))]
    return chosen[0] == chosen[1] and np.array_equal(first, second)


SAME_VALUES: Any = attrs.cmp_using(eq=_same, require_same_type=False)
"""Lets attrs compare a field that may hold an array."""


def to_matrix(
    value: Any, name: str, null: float | None = None, places: Sequence[Place] | None = None
) -> Floats:
    """A square matrix of figures of 0 or more. A None cell becomes `null`, where that is given.

    A labelled one is put in the order of the `places`. Without them, it keeps its labels.
    """
    cells, labels = unpack(value, name) if is_table(value) else (value, labels_of(value))
    if labels is not None and labels.stale:
        if places is None:
            return _sealed(to_matrix(np.asarray(cells), name, null), labels)
        labels.check_unmoved(places, name)
        labels = None
    if labels is not None:
        return _from_labelled(np.asarray(cells), labels, name, null, places)
    if hasattr(cells, "__array__") and np.asarray(cells).dtype.kind in "iuf":
        return _sealed(_from_array(np.asarray(cells), name, null))
    return _sealed(_from_rows(cells.tolist() if hasattr(cells, "tolist") else cells, name, null))


def to_whole_matrix(value: Any, name: str) -> Ints:
    """As `to_matrix`, for whole numbers."""
    matrix = to_matrix(value, name)
    whole = np.asarray(matrix).astype(np.int64)
    for row, column in np.argwhere(whole != matrix)[:1]:
        cell = cell_name(name, labels_of(matrix), row, column)
        raise InputError(f"{cell} must be a whole number, not {matrix[row, column]}")
    return _sealed(whole, labels_of(matrix))


def cell_name(name: str, labels: Labels | None, row: int, column: int) -> str:
    """How a message names a cell: by its labels, or else by its position."""
    if labels is None or labels.stale:
        return f"{name}[{row}][{column}]"
    return f"{name}[{labels.rows.labels[row]!r}][{labels.columns.labels[column]!r}]"


def _sealed(matrix: NDArray[Any], labels: Labels | None = None) -> NDArray[Any]:
    matrix.flags.writeable = False
    if labels is None:
        return matrix
    labelled = matrix.view(LabelledArray)
    labelled.labels = labels
    return labelled


def _from_labelled(
    cells: NDArray[Any],
    labels: Labels,
    name: str,
    null: float | None,
    places: Sequence[Place] | None,
) -> Floats:
    rows: Sequence[int] = range(cells.shape[0])
    columns: Sequence[int] = range(cells.shape[1])
    if places is not None:
        rows, columns = labels.positions(places, name)
    cells = cells[np.ix_(np.array(rows, dtype=int), np.array(columns, dtype=int))]
    matrix = _as_floats(cells, null)
    if not (allowed := _is_allowed(matrix, null)).all():
        i, j = np.argwhere(~allowed)[0]
        _refuse(cells[i, j], cell_name(name, labels, rows[i], columns[j]), null)
    return _sealed(matrix, labels if places is None else None)


def _as_floats(cells: NDArray[Any], null: float | None) -> Floats:
    """NaN wherever a cell is no number."""
    if cells.dtype.kind in "iuf":
        return np.ascontiguousarray(cells, dtype=np.float64)

    def as_float(cell: object) -> float:
        with suppress(InputError, ArithmeticError, TypeError, ValueError):
            if null is not None and (cell is None or cell == null == math.inf):
                return null
            return to_number(cell, "")
        return math.nan

    return np.array([as_float(cell) for cell in cells.flat], dtype=float).reshape(cells.shape)


def _refuse(cell: Any, name: str, null: float | None) -> None:
    """pandas makes NaN of a None, but also of a pair that was forgotten, so it is never no road."""
    if str(cell).lower() in ("nan", "<na>", "none"):
        mend = ", or write infinity for no road: .fillna(math.inf)" if null == math.inf else ""
        raise InputError(f"{name} is empty ({cell}): fill it in{mend}")
    to_number(cell, name)


def _is_allowed(matrix: Floats, null: float | None) -> NDArray[np.bool_]:
    allowed = (matrix >= 0) & (matrix <= LARGEST)
    return allowed if null is None else allowed | (matrix == null)


def _from_array(array: NDArray[Any], name: str, null: float | None) -> Floats:
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise InputError(f"{name} must be a square matrix, not one of shape {array.shape}")
    # A read-only array that owns its data cannot change under us, and may be 200 MB.
    frozen = array.flags.owndata and not array.flags.writeable
    matrix = np.array(array, dtype=np.float64, order="C", copy=None if frozen else True)
    if not (allowed := _is_allowed(matrix, null)).all():
        row, column = np.argwhere(~allowed)[0]
        to_number(matrix[row, column], f"{name}[{row}][{column}]")
    return matrix


def _from_rows(rows: Any, name: str, null: float | None) -> Floats:
    if not _is_list(rows):
        raise InputError(f"{name} must be a square matrix: a list of rows, depot first")
    matrix = np.empty((len(rows), len(rows)))
    for i, row in enumerate(rows):
        if not _is_list(row) or len(row) != len(rows):
            found = f"has {len(row)} values" if _is_list(row) else "is not a list"
            raise InputError(
                f"{name}[{i}] {found}, but the matrix has {len(rows)} rows: "
                "give each row one value for each place"
            )
        plain = set(map(type, row)) <= {int, float}
        # The sum catches a NaN, which min and max may pass over.
        if plain and min(row) >= 0 and max(row) <= LARGEST and sum(row) <= LARGEST:
            matrix[i] = row
            continue
        matrix[i] = [
            null if cell is None and null is not None else to_number(cell, f"{name}[{i}][{j}]")
            for j, cell in enumerate(row)
        ]
    return matrix


def _is_list(value: object) -> bool:
    return isinstance(value, Sequence | np.ndarray) and not isinstance(value, str)
