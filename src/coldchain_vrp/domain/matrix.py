"""Read-only square matrices over the places, depot first."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from coldchain_vrp.domain.checks import LARGEST, InputError, to_number

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

SAME_VALUES: Any = attrs.cmp_using(eq=np.array_equal, require_same_type=False)
"""Lets attrs compare a field that may hold an array."""


def to_matrix(value: Any, name: str, null: float | None = None) -> Floats:
    """A square matrix of figures of 0 or more. A None cell becomes `null`, where that is given."""
    if hasattr(value, "__array__") and np.asarray(value).dtype.kind in "iuf":
        matrix = _from_array(np.asarray(value), name, null)
    else:
        matrix = _from_rows(value.tolist() if hasattr(value, "tolist") else value, name, null)
    matrix.flags.writeable = False
    return matrix


def _from_array(array: NDArray[Any], name: str, null: float | None) -> Floats:
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise InputError(f"{name} must be a square matrix, not one of shape {array.shape}")
    # A read-only array that owns its data cannot change under us, and may be 200 MB.
    frozen = array.flags.owndata and not array.flags.writeable
    matrix = np.array(array, dtype=np.float64, order="C", copy=None if frozen else True)
    fine = (matrix >= 0) & (matrix <= LARGEST)
    if null is not None:
        fine |= matrix == null
    if not fine.all():
        row, column = np.argwhere(~fine)[0]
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
