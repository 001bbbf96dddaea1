"""The columns of a table that hold times of day."""

import datetime
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from coldchain_vrp.domain.checks import InputError, clock
from coldchain_vrp.io.tables.cells.clock import (
    Time,
    is_one_time,
    is_window,
    on_local_clock,
    read_time,
    read_windows,
    to_the_second,
)
from coldchain_vrp.io.tables.cells.text import shown
from coldchain_vrp.io.tables.sheets.grid import Cell
from coldchain_vrp.io.tables.steps.table import Table
from coldchain_vrp.io.tables.steps.wishes import setting
from coldchain_vrp.io.tables.vocabulary.fields import WINDOW_FIELDS, family
from coldchain_vrp.io.tables.vocabulary.units import CLOCK, Unit

Span = dict[str, Time]
"""The `open` and the `close` of one window. Either may be missing."""

Spans = dict[int, list[Span]]
"""The windows of each row that has any."""


class _Slot(NamedTuple):
    """Where a time belongs. `window` tells a row's windows apart."""

    row: int
    window: str
    end: str


def read_times(table: Table, zone: str | None = None) -> tuple[Spans, dict[int, Time]]:
    """The windows and the release times, as on the clock, with bare numbers turned into hours."""
    found = {f: dict(_times(table, f, zone)) for f in table.fields(*WINDOW_FIELDS, "release")}
    bare = [time.hours for column in found.values() for time in column.values() if time.bare]
    windows: dict[int, dict[str, Span]] = defaultdict(lambda: defaultdict(dict))
    for field, column in found.items():
        if slots := [slot for slot, time in column.items() if time.bare]:
            _convert(table, field, column, slots, bare)
        for slot, time in column.items() if field != "release" else ():
            windows[slot.row][slot.window][slot.end] = time
    spans = {row: [own[name] for name in sorted(own)] for row, own in windows.items()}
    return spans, {slot.row: time for slot, time in found.get("release", {}).items()}


def shift_hours(span: Span) -> dict[str, float]:
    """The hours of a depot or a truck. A close that is not after the open is on the next day."""
    hours = {end: time.hours for end, time in span.items()}
    if "close" in hours and hours["close"] <= hours.get("open", 0):
        hours["close"] += 24
    return hours


def _times(table: Table, field: str, zone: str | None) -> Iterator[tuple[_Slot, Time]]:
    kind, cells = family(field), table.cells(field).values()
    number = field.removeprefix(kind)
    stamps = [cell for own in table.fields(*WINDOW_FIELDS) for cell in table.cells(own).values()]
    is_stamped = any(isinstance(cell, datetime.datetime) for cell in stamps)

    def parse(cell: Cell) -> list[dict[str, Time | None]]:
        if is_stamped and type(cell) is datetime.date:  # A spreadsheet's midnight.
            cell = datetime.datetime.combine(cell, datetime.time())
        cell = on_local_clock(cell, zone)
        if kind != "window":
            return [{kind: read_time(cell)}]
        if is_one_time(cell) and not is_window(cell):
            mend = table.choosing(f"close{number}", table.columns[field].index)
            raise InputError(
                f"{shown(cell)} is not one window: write its two ends, such as 05:30-07:00. "
                f"If it is the latest time: {mend}"
            )
        return [{"open": opens, "close": closes} for opens, closes in read_windows(cell)]

    zones = {str(cell.tzinfo) for cell in cells if isinstance(cell, datetime.datetime) and not zone}
    offsets = (re.search(r"z$|utc|\+\d\d", str(cell).lower()) for cell in cells)
    is_headed_utc = re.search("UTC|GMT", table.columns[field].header.upper())
    if "UTC" in zones or (is_headed_utc and not any(offsets)):
        table.warnings.append(
            f"{table.columns[field]} is in UTC, but is read as the depot's own clock: convert it"
        )
    for row, found in table.read(field, parse).items():
        for i, ends in enumerate(found):
            yield from ((_Slot(row, f"{number or 1}.{i}", e), t) for e, t in ends.items() if t)


def _convert(
    table: Table, field: str, column: dict[_Slot, Time], slots: list[_Slot], bare: list[float]
) -> None:
    """Turn a column's bare numbers into hours, by its unit or by what all such numbers suggest."""
    stated = table.columns[field].unit
    unit = stated or _likely_unit(table, field, bare)
    if stated is None:
        said = {"day": "spreadsheet times", "h": "decimal hours", "hhmm": "0530 for 05:30"}
        table.how[field] = f"with numbers as {said[unit.name]} (assumed: the header gives no unit)"
    path = f"{table.vocabulary.key}.{field}.unit"
    is_doubtful = stated is None and unit.name == "h" and _look_like_minutes(bare)
    for slot in slots:
        number = column.pop(slot).hours
        hours = _CONVERTERS.get(unit.name, unit.convert)(number)
        if is_doubtful and hours % 1 and hours < 48:
            message = (
                f"{hours:.2f} is ambiguous: it may be {clock(_dotted(hours))} or {clock(hours)}. "
                f"Write one of those, or give {setting(path, 'h.mm')} or {setting(path, 'h')}"
            )
        elif hours < 48 or (stated and hours < math.inf and unit.name != "h"):
            column[slot] = Time(
                hours, str(int(number)) if unit.name == "day" and number > 2 else ""
            )
            continue
        else:
            message = (
                f"{number:g} is not a time of day: write it like 05:30, or give its unit (h, min, "
                f"s, hhmm or h.mm) in the header or as {setting(path, 'UNIT')}"
            )
        table.fault(slot.row, field, message)


def _likely_unit(table: Table, field: str, bare: list[float]) -> Unit:
    shares = [n for n in bare if n < 2 or 30_000 < n < 70_000]  # The latter have a date in them.
    if len(shares) == len(bare) and any(number % 1 for number in bare):
        return CLOCK["day"]
    texts = (str(cell) for end in (field, "open") for cell in table.cells(end).values())
    if any(len(text) >= 4 and text[0] == "0" and text[:4].isdigit() for text in texts):
        return CLOCK["hhmm"]
    return CLOCK["h"]


def _look_like_minutes(numbers: list[float]) -> bool:
    """Whether 5.30 and 6.45 are likelier than 5.3 and 6.45 hours. 5.5 and 6.25 are hours."""
    parts = {round(number % 1 * 100, 6) for number in numbers}
    return parts <= set(range(0, 60, 5)) and not parts <= {0, 25, 50}


def _packed(number: float) -> float:
    hours, minutes = divmod(round(number, 6), 100)
    return hours + minutes / 60 if minutes < 60 and minutes.is_integer() else math.inf


def _dotted(number: float) -> float:
    return _packed(number * 100)


_CONVERTERS: dict[str, Callable[[float], float]] = {
    "hhmm": _packed,
    "h.mm": _dotted,
    "day": lambda number: to_the_second(24 * (number if number < 2 else number % 1)),
}
