"""Which row and column of a DataFrame or a DataArray belongs to each place."""

import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from coldchain_vrp.domain.checks import InputError, listed
from coldchain_vrp.domain.places import Place

_ORIGINS = ("origin", "origins", "from", "source", "sources")
_DESTINATIONS = ("destination", "destinations", "to", "target", "targets")
_BY_POSITION = "To read it by position, depot first, give its .to_numpy()"
_BY_NUMBER = "To read the numbers as ids, give its .rename(index=str, columns=str)"

Label = str | int


@attrs.frozen
class Axis:
    """The labels along one side. They are `default` if nobody chose them, as in a RangeIndex."""

    labels: tuple[Label, ...]
    default: bool = False

    @property
    def counts(self) -> bool:
        """Whether the labels are 0, 1, 2 and so on, as numbers or as text."""
        return all(str(label) == str(i) for i, label in enumerate(self.labels))


@attrs.frozen
class Labels:
    """The labels of a matrix. They are `stale` on an array that was only computed from it."""

    rows: Axis
    columns: Axis
    stale: bool = False

    @property
    def default(self) -> bool:
        return self.rows.default and self.columns.default

    def positions(self, places: Sequence[Place], name: str) -> tuple[list[int], list[int]]:
        """The row and the column of each place."""
        in_order = list(range(len(places)))
        if self._by_position(places, name):
            return in_order, in_order
        # pandas may itself turn ids that happen to run 0, 1, 2 into a RangeIndex.
        alike = set(map(str, self.rows.labels)) == set(map(str, self.columns.labels))
        if self.rows.default != self.columns.default and not alike:
            self._check_one_side(places, name)
            return in_order, in_order
        rows = _find(self.rows, places, name, "row")
        return rows, _find(self.columns, places, name, "column")

    def check_unmoved(self, places: Sequence[Place], name: str) -> None:
        """Stale labels can be dropped only if they would have left each cell where it is."""
        in_order = list(range(len(places)))
        if not self.default and self.positions(places, name) != (in_order, in_order):
            raise InputError(
                f"{name} was computed from a labelled matrix that is not in the day's order, and "
                "has lost the labels: compute it from the DataFrame or DataArray itself"
            )

    def _by_position(self, places: Sequence[Place], name: str) -> bool:
        """Whether the labels merely count the places. Refuses those that may also be ids."""
        if not (self.rows.counts and self.columns.counts):
            return False
        shape = len(self.rows.labels), len(self.columns.labels)
        fits = shape == (len(places), len(places))
        numbers = set(map(str, self.rows.labels))
        moved = any(place.id in numbers and place.id != str(i) for i, place in enumerate(places))
        if not self.default:
            return fits and not moved
        could_be_ids = all(place.id in numbers for place in places)
        if not fits:
            raise InputError(
                f"{name} has {shape[0]} rows and {shape[1]} columns, but needs {len(places)}: one "
                "for the depot, then one for each customer. Or label them with the places' ids"
                + (f". {_BY_NUMBER}" if could_be_ids else "")
            )
        if could_be_ids and moved:
            raise InputError(
                f"{name} is numbered 0 to {len(places) - 1}, and so are the places, but in another "
                f"order: {listed(place.id for place in places)}. {_BY_NUMBER}. {_BY_POSITION}"
            )
        return True

    def _check_one_side(self, places: Sequence[Place], name: str) -> None:
        """The side with no labels is in the day's order or in the other side's: they must agree."""
        sides = {"row": self.rows, "column": self.columns}
        bare, named = ("row", "column") if self.rows.default else ("column", "row")
        found = _find(sides[named], places, name, named)
        if not found == list(range(len(self.rows.labels))) == list(range(len(self.columns.labels))):
            raise InputError(
                f"{name} has labels for its {named}s but none for its {bare}s, so their order is "
                f"in doubt: label both with the places' ids. {_BY_POSITION}"
            )


def is_table(value: object) -> bool:
    """Whether this is a DataFrame or a DataArray."""
    return _is_a(value, "pandas", "DataFrame") or _is_a(value, "xarray", "DataArray")


def unpack(value: Any, name: str) -> tuple[NDArray[Any], Labels | None]:
    """The cells of a DataFrame or a DataArray, with a row for each origin, and their labels."""
    if is_frame := _is_a(value, "pandas", "DataFrame"):
        names = value.index.name, value.columns.name
        axes = [_frame_axis(value.index), _frame_axis(value.columns)]
    elif value.ndim == 2:
        names, axes = value.dims, [_array_axis(value, dim, name) for dim in value.dims]
    else:
        raise InputError(f"{name} must have two dimensions, not {value.dims}")
    cells: NDArray[Any] = value.to_numpy()
    if str(names[0]).lower() in _DESTINATIONS or str(names[1]).lower() in _ORIGINS:
        cells, axes = cells.T, axes[::-1]
    if not is_frame and axes[0].default and axes[1].default:
        return cells, None  # With no coordinates, a DataArray shows no numbers to be taken for ids.
    return cells, Labels(axes[0], axes[1])


def _is_a(value: object, module: str, kind: str) -> bool:
    """Without importing the module, which is slow. Whoever made such a value has imported it."""
    return isinstance(value, getattr(sys.modules.get(module), kind, ()))


def _frame_axis(index: Any) -> Axis:
    axis = _axis(index)
    return attrs.evolve(axis, default=_is_a(index, "pandas", "RangeIndex") and axis.counts)


def _array_axis(array: Any, dim: str, name: str) -> Axis:
    """The dimension's own coordinate, or else the only one along it that could hold ids."""
    along = [k for k, c in array.coords.items() if c.dims == (dim,) and c.dtype.kind != "f"]
    keys = [dim] if dim in array.coords else along
    if len(keys) > 1:
        raise InputError(
            f"{name} has the coordinates {listed(keys)} along {dim!r}: "
            "choose the one that holds the ids with .set_index()"
        )
    if keys:
        return _axis(array.coords[keys[0]].to_numpy())
    return Axis(tuple(range(array.sizes[dim])), default=True)


def _axis(labels: Any) -> Axis:
    return Axis(tuple(map(_label, labels.tolist())))


def _label(value: object) -> Label:
    """A column of whole numbers that once had a gap holds 7.0 for 7."""
    if isinstance(value, int | np.integer) or (isinstance(value, float) and value.is_integer()):
        return int(value)
    return str(value)


def _find(axis: Axis, places: Sequence[Place], name: str, side: str) -> list[int]:
    """Where each place is along the axis: all by their ids, or else all by their names."""
    texts = [str(label) for label in axis.labels]
    position = {text: i for i, text in enumerate(texts)}
    by_id = [_as_labelled(place.id, position, axis) for place in places]
    by_name = [place.name or own for place, own in zip(places, by_id, strict=True)]
    wanted = min(by_id, by_name, key=lambda keys: sum(key not in position for key in keys))
    if missing := [key for key in wanted if key not in position]:
        raise InputError(
            f"{name} has no {side} for {listed(missing)}. Its {side}s are {listed(axis.labels)}: "
            f"label them with the places' ids. {_BY_POSITION}"
        )
    if twice := sorted(_repeated(texts) & set(wanted)):
        raise InputError(f"{name} has more than one {side} for {listed(twice)}: keep one of each")
    if shared := sorted(_repeated(wanted)):
        raise InputError(
            f"{name} has one {side} {listed(shared)} for several places: "
            "label it with the places' ids, as text"
        )
    return [position[key] for key in wanted]


def _as_labelled(own: str, position: dict[str, int], axis: Axis) -> str:
    """An id such as 007 has lost its zeros among labels that were read as numbers."""
    if own in position or not own.isdecimal():
        return own
    bare = own.lstrip("0") or "0"
    return bare if bare in position and isinstance(axis.labels[position[bare]], int) else own


def _repeated(keys: Iterable[str]) -> set[str]:
    return {key for key, times in Counter(keys).items() if times > 1}
