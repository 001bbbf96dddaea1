"""The columns of a table that hold numbers: weights, counts, prices, places and lengths of time."""

import datetime
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from coldchain_vrp.domain.checks import LARGEST, InputError, to_number
from coldchain_vrp.io.tables.cells.clock import duration_hours
from coldchain_vrp.io.tables.cells.numbers import marks_shown, read_number, readings
from coldchain_vrp.io.tables.cells.text import plain, shown
from coldchain_vrp.io.tables.cells.words import is_any
from coldchain_vrp.io.tables.sheets.grid import Cell
from coldchain_vrp.io.tables.steps.table import Table
from coldchain_vrp.io.tables.vocabulary.units import (
    DURATION,
    HOURS,
    KM,
    LENGTH,
    MINUTES,
    TONNES,
    WEIGHT,
    Unit,
    Units,
)

Values = defaultdict[str, dict[int, float]]
"""Each field's values, by row. A field with no column has none."""

_COUNT = Unit("", Fraction(1))
_CURRENCY = re.compile(r"^[$€£¥] ?| ?([$€£¥元]|eur|gbp|usd)$")
_ANGLE = re.compile(
    r"([-+nsew]?) ?(\d+(?:[.,]\d+)?) ?°? ?(?:(\d+(?:[.,]\d+)?) ?['\u2032] ?)?"
    r"(?:(\d+(?:[.,]\d+)?) ?(?:\"|''|\u2032\u2032) ?)?([nsew]?)"
)


def read_measures(table: Table, fields: list[str], decimal: str | None) -> Values:
    """Each in the unit of its key. `decimal` is the mark that the settings state."""
    marks = marks_shown(cell for field in fields for cell in table.cells(field).values())
    angles = (plain(cell) for field in ("lat", "lon") for cell in table.cells(field).values())
    marks |= {mark for angle in angles for mark in ".," if mark in angle}
    if decimal is None and "," in marks:
        table.notes.append("commas in numbers are read as decimal commas")
    return defaultdict(dict, {field: _measure(table, field, decimal, marks) for field in fields})


def read_places(table: Table) -> dict[str, dict[int, float]]:
    """`lat` and `lon`, in degrees."""
    values = {field: table.read(field, _degrees) for field in ("lat", "lon")}
    for field, order in (("lat_lon", ("lat", "lon")), ("lon_lat", ("lon", "lat"))):
        for row, pair in table.read(field, _pair).items():
            values[order[0]][row], values[order[1]][row] = pair
    return values


def units_in(table: Table, field: str) -> Iterator[Unit]:
    """The unit of each cell that has its own."""
    units = table.vocabulary.units_of(field)
    worded = (cell for cell in table.cells(field).values() if not readings(cell))
    return filter(None, (_with_unit(cell, units)[1] for cell in worded))


def _our_unit(field: str, units: Units) -> Unit:
    if units is DURATION:
        return MINUTES if field.endswith("minutes") else HOURS
    if units is WEIGHT:
        return WEIGHT["kg"] if field.endswith("curb_kg") else TONNES
    return KM if units is LENGTH else _COUNT


def _assumed_unit(table: Table, field: str, ours: Unit) -> Unit:
    """A weight with no unit is in that of the table's main weight."""
    main = (table.columns[own].unit for own in table.fields("demand", "capacity"))
    return next(main, None) or ours if ours is TONNES else ours


def _measure(table: Table, field: str, decimal: str | None, marks: set[str]) -> dict[int, float]:
    units, stated = table.vocabulary.units_of(field), table.columns[field].unit
    ours, own_units = _our_unit(field, units), set(units_in(table, field))
    assumed = _assumed_unit(table, field, ours)
    numbers = [_with_unit(cell, units)[0] for cell in set(table.cells(field).values())]
    if stated is None and (own_units or any(map(_has_colon, numbers))):
        table.how[field] = "as each cell says"
    elif stated is None and units:
        table.how[field] = f"in {assumed.name} (assumed: the header gives no unit)"
    mark, sure = (decimal, True) if decimal else _mark(table, field, numbers, marks)

    def parse(cell: Cell) -> float | None:
        if units is DURATION and _has_colon(cell):
            return HOURS.convert(duration_hours(cell, stated), ours)
        if field.startswith(("count", "max_", "limits")) and is_any(cell):
            return None
        number, unit = _with_unit(cell, units)
        value = read_number(number, mark, sure, table.key)
        if value and not (unit or stated) and own_units - {assumed}:
            raise InputError(f"{shown(cell)} has no unit, though others in its column do: add it")
        to_number(value, "it", low=-LARGEST if field in ("x", "y") else 0)
        return (unit or stated or assumed).convert(value, ours)

    return {row: value for row, value in table.read(field, parse).items() if value is not None}


def _mark(table: Table, field: str, cells: list[Cell], marks: set[str]) -> tuple[str | None, bool]:
    """The decimal mark for a column's values like `1,200`, and whether it may also mean 1200."""
    if len(own := marks_shown(cells)) == 1:
        (mark,) = own
        group = "." if mark == "," else ","
        return mark, any(group in plain(c) and len(readings(c)) == 1 for c in cells)
    # Among weights like 400 and 850, neither 1.200 nor 1,200 is likely to be a decimal.
    whole = [value for cell in cells if len(v := set(readings(cell).values())) == 1 for value in v]
    is_large = field not in ("x", "y", "service_minutes") and max(whole, default=0) >= 50
    if own or len(marks) > 1 or is_large:
        return None, False
    return next(iter(marks), None if table.sheet.separator == ";" else "."), False


def _with_unit(cell: Cell, units: Units) -> tuple[Cell, Unit | None]:
    """`400 kg` as its number and its unit. A price may have its currency beside it."""
    if isinstance(cell, str) and not units:
        return _CURRENCY.sub("", plain(cell)), None
    if isinstance(cell, str) and (match := re.fullmatch(r"(.*\d) ?([^\W\d]+)\.?", plain(cell))):
        return (match[1], units[match[2]]) if match[2] in units else (cell, None)
    return cell, None


def _has_colon(cell: Cell) -> bool:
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


def values_of(values: Mapping[str, Mapping[int, object]], row: int) -> dict[str, Any]:
    """The fields that one row has."""
    return {field: column[row] for field, column in values.items() if row in column}
