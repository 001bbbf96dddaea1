"""The columns of a table that hold numbers: weights, places and service times."""

import datetime
import re
from collections.abc import Mapping

from coldchain_vrp.domain.checks import LARGEST, InputError, to_number
from coldchain_vrp.io.tables.clock import duration_hours
from coldchain_vrp.io.tables.grid import Cell
from coldchain_vrp.io.tables.numbers import marks_shown, plain, read_number, readings, shown
from coldchain_vrp.io.tables.table import OrderTable
from coldchain_vrp.io.tables.units import KM, MINUTES, TONNES, Unit, Units
from coldchain_vrp.io.tables.vocabulary import UNITS

Values = dict[str, dict[int, float]]
"""Each field's values, by row."""

_OURS = {"demand": TONNES, "x": KM, "y": KM, "service_minutes": MINUTES}
_ANGLE = re.compile(
    r"([-+nsew]?) ?(\d+(?:[.,]\d+)?) ?°? ?(?:(\d+(?:[.,]\d+)?) ?['\u2032] ?)?"
    r"(?:(\d+(?:[.,]\d+)?) ?(?:\"|''|\u2032\u2032) ?)?([nsew]?)"
)


def read_measures(table: OrderTable, decimal: str | None) -> Values:
    """In tonnes, km, degrees and minutes. `decimal` is the mark that the settings state."""
    marks = marks_shown(cell for field in _OURS for cell in table.cells(field).values())
    angles = (plain(cell) for field in ("lat", "lon") for cell in table.cells(field).values())
    marks |= {mark for angle in angles for mark in ".," if mark in angle}
    if decimal is None and "," in marks:
        table.notes.append("commas in numbers are read as decimal commas")
    values = {field: _measure(table, field, decimal, marks) for field in _OURS}
    values |= {field: table.read(field, _degrees) for field in ("lat", "lon")}
    for field, order in (("lat_lon", ("lat", "lon")), ("lon_lat", ("lon", "lat"))):
        for row, pair in table.read(field, _pair).items():
            values[order[0]][row], values[order[1]][row] = pair
    return values


def _measure(
    table: OrderTable, field: str, decimal: str | None, marks: set[str]
) -> dict[int, float]:
    if field not in table.columns:
        return {}
    ours, stated = _OURS[field], table.columns[field].unit
    split = {row: _with_unit(cell, UNITS[field]) for row, cell in table.cells(field).items()}
    numbers = [number for number, _ in split.values()]
    own_units = {unit for _, unit in split.values() if unit}
    if stated is None and (own_units or any(map(_is_clock, numbers))):
        table.how[field] = "as each cell says"
    elif stated is None:
        table.how[field] = f"in {ours.name} (assumed: the header gives no unit)"
    mark, sure = (decimal, True) if decimal else _mark(table, field, numbers, marks)

    def parse(cell: Cell) -> float:
        if field == "service_minutes" and _is_clock(cell):
            return duration_hours(cell, stated) * 60
        number, unit = _with_unit(cell, UNITS[field])
        value = read_number(number, mark, sure)
        if value and not (unit or stated) and own_units - {ours}:
            raise InputError(f"{shown(cell)} has no unit, though others in its column do: add it")
        to_number(value, "it", low=-LARGEST if field in ("x", "y") else 0)
        return (unit or stated or ours).convert(value, ours)

    return table.read(field, parse)


def _mark(
    table: OrderTable, field: str, cells: list[Cell], marks: set[str]
) -> tuple[str | None, bool]:
    """The decimal mark for a column's values like `1,200`, and whether it may also mean 1200."""
    if len(own := marks_shown(cells)) == 1:
        (mark,) = own
        group = "." if mark == "," else ","
        return mark, any(group in plain(c) and len(readings(c)) == 1 for c in cells)
    # Among weights like 400 and 850, neither 1.200 nor 1,200 is likely to be a decimal.
    whole = [value for cell in cells if len(v := set(readings(cell).values())) == 1 for value in v]
    if own or len(marks) > 1 or (field == "demand" and max(whole, default=0) >= 50):
        return None, False
    return next(iter(marks), None if table.sheet.separator == ";" else "."), False


def _with_unit(cell: Cell, units: Units) -> tuple[Cell, Unit | None]:
    """`400 kg` as its number and its unit."""
    if isinstance(cell, str) and (match := re.fullmatch(r"(.*\d) ?([^\W\d]+)\.?", plain(cell))):
        return (match[1], units[match[2]]) if match[2] in units else (cell, None)
    return cell, None


def _is_clock(cell: Cell) -> bool:
    return isinstance(cell, datetime.time | datetime.timedelta) or ":" in plain(cell)


def _degrees(cell: Cell) -> float:
    """48.85, 48,85, 48.85 N or 48°51'N. An angle has no thousands, so no mark is in doubt."""
    if values := readings(cell):
        return to_number(min(values.values(), key=abs), "it", low=-LARGEST)
    if not (match := _ANGLE.fullmatch(plain(cell))):
        raise InputError(f"{shown(cell)} is not in degrees: write it like 48.8566")
    degrees, minutes, seconds = (float((p or "0").replace(",", ".")) for p in match.group(2, 3, 4))
    sign = -1 if set(match[1] + match[5]) & set("-sw") else 1
    return sign * (degrees + minutes / 60 + seconds / 3600)


def _pair(cell: Cell) -> tuple[float, float]:
    text = plain(cell).strip("()[] ")
    for separator in (";", ", ", ",", " "):
        if len(parts := text.split(separator)) == 2:
            return _degrees(parts[0].strip()), _degrees(parts[1].strip())
    raise InputError(f"{shown(cell)} is not a pair of degrees: write it like 48.8566, 2.3522")


def values_of(values: Mapping[str, Mapping[int, object]], row: int) -> dict[str, object]:
    """The fields that one row has."""
    return {field: column[row] for field, column in values.items() if row in column}
