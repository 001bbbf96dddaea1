"""A matrix in a table, with the places' ids along its top and down its side."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.checks import InputError, to_number
from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.domain.places import Place
from coldchain_vrp.io.tables.cells.clock import duration_hours
from coldchain_vrp.io.tables.cells.numbers import marks_shown, read_number
from coldchain_vrp.io.tables.cells.text import is_blank, plain, to_label
from coldchain_vrp.io.tables.sheets.grid import Cell, Sheet, filled
from coldchain_vrp.io.tables.sheets.letters import letters
from coldchain_vrp.io.tables.steps.table import Fault, refuse

_NO_ROAD = ("x", "inf", "infinity", "∞", "no road")
_MOST_FAULTS = 1000


class Frame(NamedTuple):
    """The row and the column of each place, and the cell where the labels meet, if it has any."""

    rows: list[int]
    columns: list[int]
    corner: tuple[int, int] | None


class Figures(NamedTuple):
    """As written: NaN where empty, infinity for no road. Those like 0:25 are `in_hours`."""

    values: Floats
    in_hours: Flags


def find_frame(sheet: Sheet, places: Sequence[Place]) -> Frame:
    """By the labels. A bare square of the right size runs in the order of the places."""
    if square := _square(sheet, len(places)):
        return square
    top, side = _find_labels(sheet, places)
    across = {i: cell for i, cell in enumerate(sheet.rows[top]) if i > side}
    down = {i: sheet.cell(i, side) for i in range(top + 1, len(sheet.rows))}
    columns = _positions(across, places, f"row {top + 1}")
    return Frame(_positions(down, places, f"column {letters(side)}"), columns, (top, side))


def read_matrix(sheet: Sheet, frame: Frame, key: str, decimal: str | None) -> Figures:
    """The cells from each place to each. `key` is `distances` or `durations`."""
    rows, columns, corner = frame
    marks = marks_shown(sheet.cell(row, column) for row in rows[:40] for column in columns[:200])
    usual = None if sheet.separator == ";" or marks else "."
    mark = decimal or (next(iter(marks)) if len(marks) == 1 else usual)
    values, in_hours, faults = np.empty((len(rows),) * 2), np.zeros((len(rows),) * 2, bool), []
    for i, row in enumerate(rows):
        if corner and filled(sheet.rows[row][len(sheet.rows[corner[0]]) :]):
            faults.append(Fault(row, "", f"it has more cells than row {corner[0] + 1} has labels"))
        cells = [sheet.cell(row, column) for column in columns]
        if mark == "." and (quick := _plain_numbers(cells)) is not None:
            values[i] = quick
            continue
        for j, cell in enumerate(cells):
            try:
                in_hours[i, j] = is_clock = key == "durations" and ":" in plain(cell)
                values[i, j] = (
                    duration_hours(cell, None)
                    if is_clock
                    else _value(cell, mark, decimal is not None, key)
                )
            except InputError as error:
                faults.append(Fault(row, f"column {letters(columns[j])}", str(error)))
        if len(faults) > _MOST_FAULTS:
            break
    refuse(faults)
    return Figures(values, in_hours)


def _square(sheet: Sheet, size: int) -> Frame | None:
    """Exactly `size` rows and columns, with 0 from each to itself."""
    rows = [row for row, cells in enumerate(sheet.rows) if filled(cells)]
    if len(rows) != size:
        return None
    left = next(i for i, cell in enumerate(sheet.rows[rows[0]]) if cell != "")
    columns = list(range(left, left + size))
    is_square = not any(filled(sheet.rows[row][left + size :]) for row in rows)
    diagonal = (sheet.cell(row, column) for row, column in zip(rows, columns, strict=True))
    is_zero = all(cell in ("-", "x") or re.fullmatch("[0.,:]+", plain(cell)) for cell in diagonal)
    return Frame(rows, columns, None) if is_square and is_zero else None


def _find_labels(sheet: Sheet, places: Sequence[Place]) -> tuple[int, int]:
    """The row and the column that hold the labels: the first to name most of the places."""
    known = {_loose(label) for place in places for label in (place.id, place.name) if label}

    def named(cells: list[Cell]) -> int:
        return len(known & {_loose(to_label(cell)) for cell in cells if cell != ""})

    # The first that is good enough, since a row of distances may happen to look like ids.
    enough = max(min(2, len(places)), len(places) / 2)
    top = next((i for i, cells in enumerate(sheet.rows[:40]) if named(cells) >= enough), None)
    if top is not None:
        for side in range(min(40, len(sheet.rows[top]))):
            if named([sheet.cell(row, side) for row in range(top + 1, len(sheet.rows))]) >= enough:
                return top, side
    ids = ", ".join(repr(place.id) for place in places[:3])
    raise InputError(
        f"a matrix needs the ids of the depot and the orders ({ids}, ...) along its top and "
        f"down its side, or else to be a bare square of {len(places)} rows, with a diagonal of 0"
    )


def _loose(label: str) -> str:
    """A spreadsheet may have dropped an id's leading zeros."""
    return plain(label).lstrip("0")


def _positions(cells: dict[int, Cell], places: Sequence[Place], where: str) -> list[int]:
    """Where each place is among the labels: by its id, or else its name."""
    labels = {i: to_label(cell) for i, cell in cells.items() if cell != ""}
    exact = {label: i for i, label in labels.items()}
    loose = {_loose(label): i for i, label in labels.items()}
    counts = Counter(labels.values())
    found, missing = [], []
    for place in places:
        near = (loose.get(_loose(label)) for label in (place.id, place.name) if label)
        position = exact.get(place.id, next((i for i in near if i is not None), None))
        if position is None:
            missing.append(repr(place.id))
        elif counts[labels[position]] > 1:
            raise InputError(f"{where} has the label {labels[position]!r} twice: keep one")
        else:
            found.append(position)
    if missing:
        more = ", ..." if len(missing) > 20 else ""
        raise InputError(f"{where} has no label for {', '.join(missing[:20])}{more}: add each")
    return found


def _plain_numbers(cells: list[Cell]) -> Floats | None:
    """The quick way for a row, since a large day has millions of cells."""
    with suppress(ValueError, TypeError):
        values = np.array(cells, dtype=float)
        if (values >= 0).all():
            return values
    return None


def _value(cell: Cell, mark: str | None, sure: bool, key: str) -> float:
    if cell == "":
        return math.nan
    if is_blank(cell) or plain(cell) in _NO_ROAD:
        return math.inf
    return to_number(read_number(cell, mark, sure, key), "it", high=math.inf)
