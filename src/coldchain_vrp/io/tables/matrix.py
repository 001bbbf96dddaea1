"""A matrix in a table, with the places' ids along its top and down its side."""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from coldchain_vrp.domain.checks import InputError, to_number
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.places import Place
from coldchain_vrp.io.tables.clock import duration_hours
from coldchain_vrp.io.tables.grid import Cell, Sheet, filled, letters
from coldchain_vrp.io.tables.numbers import is_blank, marks_shown, plain, read_number, to_label
from coldchain_vrp.io.tables.units import Unit

_NO_ROAD = ("x", "inf", "infinity", "∞", "no road")
_MOST_FAULTS = 100


def read_matrix(
    sheet: Sheet, places: Sequence[Place], unit: Unit, decimal: str | None, timed: bool
) -> Floats:
    """The cells from each place to each, in km or hours: NaN where empty, infinity for no road."""
    top, side = find_labels(sheet, places)
    across = {i: cell for i, cell in enumerate(sheet.rows[top]) if i > side}
    down = {i: sheet.cell(i, side) for i in range(top + 1, len(sheet.rows))}
    columns = _positions(across, places, f"row {top + 1}")
    rows = _positions(down, places, f"column {letters(side)}")
    marks = marks_shown(sheet.cell(row, column) for row in rows[:40] for column in columns[:200])
    usual = None if sheet.separator == ";" or marks else "."
    mark = decimal or (next(iter(marks)) if len(marks) == 1 else usual)
    matrix, faults = np.empty((len(places), len(places))), []
    for i, row in enumerate(rows):
        if filled(sheet.rows[row][len(sheet.rows[top]) :]):
            faults.append(f"row {row + 1}: it has more cells than row {top + 1} has labels")
        cells = [sheet.cell(row, column) for column in columns]
        if mark == "." and (quick := _plain_numbers(cells)) is not None:
            matrix[i] = quick * unit.size.numerator / unit.size.denominator
            continue
        for j, cell in enumerate(cells):
            try:
                matrix[i, j] = _value(cell, unit, mark, decimal is not None, timed)
            except InputError as error:
                faults.append(f"row {row + 1}, column {letters(columns[j])}: {error}")
        if len(faults) > _MOST_FAULTS:
            break
    if faults:
        raise InputError("\n  ".join(faults[:_MOST_FAULTS]))
    return matrix


def find_labels(sheet: Sheet, places: Sequence[Place]) -> tuple[int, int]:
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
        "down its side"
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


def _value(cell: Cell, unit: Unit, mark: str | None, sure: bool, timed: bool) -> float:
    if cell == "":
        return math.nan
    if is_blank(cell) or plain(cell) in _NO_ROAD:
        return math.inf
    if timed and ":" in plain(cell):
        return duration_hours(cell, None)
    return unit.convert(to_number(read_number(cell, mark, sure), "it"))
