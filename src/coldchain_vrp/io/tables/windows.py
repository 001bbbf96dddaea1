"""The time windows of a table, settled against the depot's hours."""

import math
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from coldchain_vrp.domain.checks import InputError, clock
from coldchain_vrp.io.tables.clock import Time, read_time, read_window, to_the_second
from coldchain_vrp.io.tables.measures import Values
from coldchain_vrp.io.tables.table import OrderTable, row_list
from coldchain_vrp.io.tables.units import CLOCK, Unit

Times = dict[str, dict[int, Time]]
"""The `open` and the `close` times, by row."""

_LONGEST_SHIFT = 16
"""The hours that a depot with no close is taken to work, only to tell which day a time is on."""


class Hours(NamedTuple):
    open: float
    close: float


def read_times(table: OrderTable) -> Times:
    """The times as on the clock, with bare numbers turned into hours."""
    windows = table.read("window", read_window)
    times: Times = {}
    for side, end in enumerate(("open", "close")):
        found = {row: pair[side] for row, pair in windows.items()} | table.read(end, read_time)
        times[end] = {row: time for row, time in found.items() if time is not None}
    bare = [time.hours for column in times.values() for time in column.values() if time.bare]
    for end, column in times.items():
        if rows := [row for row, time in column.items() if time.bare]:
            _convert(table, _field(table, end), column, rows, bare)
    return times


def settle(table: OrderTable, times: Times, opens: float, closes: float | None) -> Values:
    """The times as hours from the midnight before the depot opens."""
    depot = Hours(opens, opens + _LONGEST_SHIFT if closes is None else closes)
    values: Values = {"open": {}, "close": {}}
    moved, dates = [], {}
    for row in table.rows:
        ends = {end: column[row] for end, column in times.items() if row in column}
        try:
            hours = _settled(ends, depot) if ends else {}
        except InputError as error:
            table.fault(row, _field(table, "close"), str(error))
            continue
        for end, time in ends.items():
            values[end][row] = hours[end]
            if time.date and hours[end] > 0:
                dates[row, end] = (hours[end] // 24, time.date)
        if any(hours[end] != time.hours for end, time in ends.items()):
            moved.append(row)
    if moved:
        table.notes.append(f"{row_list(moved)}: the window is taken to reach or pass midnight")
    _check_dates(table, dates)
    return values


def _field(table: OrderTable, end: str) -> str:
    return end if end in table.columns else "window"


def _convert(
    table: OrderTable, field: str, column: dict[int, Time], rows: list[int], bare: list[float]
) -> None:
    """Turn a column's bare numbers into hours, by its unit or by what all such numbers suggest."""
    stated = table.columns[field].unit
    unit = stated or _likely_unit(table, field, bare)
    if stated is None:
        said = {"day": "spreadsheet times", "h": "decimal hours", "hhmm": "0530 for 05:30"}
        table.how[field] = f"with numbers as {said[unit.name]} (assumed: the header gives no unit)"
    wrong = {}
    for row in rows:
        number = column.pop(row).hours
        hours = _CONVERTERS.get(unit.name, unit.convert)(number)
        if hours < 48 or (stated and hours < math.inf and unit.name != "h"):
            column[row] = Time(hours, str(int(number)) if unit.name == "day" and number > 2 else "")
        else:
            wrong[row] = number
    mend = f"or state the unit in the header or as columns.{field}.unit (h, min, s, hhmm or h.mm)"
    for row, number in wrong.items():
        table.fault(row, field, f"{number:g} is not a time of day: write it like 05:30, {mend}")
    if stated is None and unit.name == "h" and _look_like_minutes(bare):
        for row in (row for row in rows if row in column and column[row].hours % 1):
            hours = column[row].hours
            table.fault(
                row,
                field,
                f"{hours:.2f} is ambiguous: it may be {clock(_dotted(hours))} or {clock(hours)}. "
                f"Write one of those, {mend}",
            )


def _likely_unit(table: OrderTable, field: str, bare: list[float]) -> Unit:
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


def _settled(ends: dict[str, Time], depot: Hours) -> dict[str, float]:
    """Of the days that a window could be on, the one that best meets the depot's hours."""
    first, last = ends.get("open") or ends["close"], ends.get("close") or ends["open"]
    start, end = first.hours, last.hours
    shifts = [0, 24] if depot.close > 24 else [0]
    if end == 0 and "close" in ends and (start > 0 or "open" not in ends):
        end = 24
    elif end == start == 0 and len(ends) == 2 and depot.open > 0:
        end = 24  # 00:00-00:00 is the whole day.
    elif end <= start and first.date and last.date and first.date != last.date:
        end, shifts = end + 24, [0, -24]
    elif end < start:
        _check_overnight(start, end, depot)
        end, shifts = end + 24, [0, -24]
    if start == 0 and end >= 23.98 and depot.close > 24:
        return {"open": 0.0, "close": max(end, depot.close)}  # All day, on both days.
    shift = max(shifts, key=lambda s: min(end + s, depot.close) - max(start + s, depot.open))
    return {"open": max(0.0, start + shift), "close": end + shift}


def _check_overnight(start: float, end: float, depot: Hours) -> None:
    """A close before its open is on the next day, unless the two are more likely swapped."""
    length = end + 24 - start
    inside = depot.open <= end and start <= min(depot.close, 24)
    if (
        length < 0
        or length > (_LONGEST_SHIFT if depot.close > 24 else 12)
        or (inside and depot.close <= 24)
    ):
        raise InputError(
            f"the window closes ({clock(end)}) before it opens ({clock(start)}): swap them, "
            f"use the 24-hour clock, or write {clock(end + 24)} for the next day"
        )


def _check_dates(table: OrderTable, dates: dict[tuple[int, str], tuple[float, str]]) -> None:
    """Times that fall on one day of the plan must not carry different dates."""
    usual = {day: date for (day, date), _ in reversed(Counter(dates.values()).most_common())}
    for (row, end), (day, date) in dates.items():
        if date != usual[day]:
            message = f"its date is {date}, where others have {usual[day]}: plan one day at a time"
            table.fault(row, _field(table, end), message)
