"""The time windows of a table, settled against the depot's hours."""

import datetime
import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from coldchain_vrp.domain.checks import InputError, clock
from coldchain_vrp.io.tables.clock import (
    Time,
    is_one_time,
    is_window,
    on_local_clock,
    read_time,
    read_windows,
    to_the_second,
)
from coldchain_vrp.io.tables.days import days_in
from coldchain_vrp.io.tables.grid import Cell
from coldchain_vrp.io.tables.headers import WINDOW_FIELDS, family
from coldchain_vrp.io.tables.numbers import shown
from coldchain_vrp.io.tables.table import Table, row_list
from coldchain_vrp.io.tables.units import CLOCK, Unit
from coldchain_vrp.io.tables.wishes import setting

Span = dict[str, Time]
"""The `open` and the `close` of one window. Either may be missing."""

Spans = dict[int, list[Span]]
"""The windows of each row that has any."""

_LONGEST_SHIFT = 16
"""The hours that a depot with no close is taken to work, only to tell which day a time is on."""


class Hours(NamedTuple):
    open: float
    close: float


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


def settle(
    table: Table, spans: Spans, releases: Mapping[int, Time], opens: float, closes: float | None
) -> dict[str, Mapping[int, object]]:
    """The keys of each row's times, in hours from the midnight before the depot opens."""
    depot = Hours(opens, opens + _LONGEST_SHIFT if closes is None else closes)
    keys: dict[str, dict[int, object]] = defaultdict(dict)
    field = (table.fields("close") or table.fields("window") or ["open"])[0]
    moved, outside, dates = [], [], dict[tuple[int, float], str]()
    for row in filter(spans.__contains__, table.rows):
        try:
            settled = [_settled(span, depot, closes is not None) for span in spans[row]]
        except InputError as error:
            table.fault(row, field, str(error))
            continue
        for span, hours in zip(spans[row], settled, strict=True):
            moved += [row] * any(hours[end] != time.hours for end, time in span.items())
            dates |= {(row, hours[e] // 24): t.date for e, t in span.items() if t.date and hours[e]}
        for key, value in _as_keys(settled, depot).items():
            keys[key][row] = value
        if all(_misses(hours, opens, closes) for hours in settled):
            outside.append(row)
    if moved:
        table.notes.append(f"{row_list(set(moved))}: the window is taken to reach or pass midnight")
    table.warn(outside, field, f"the window lies outside the depot's hours, {_text(opens, closes)}")
    _check_dates(table, field, dates)
    for row, time in releases.items():
        keys["release"][row] = time.hours + 24 * (time.hours + 24 <= depot.close)
    return dict(keys)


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
    has_own = any(re.search(r"z$|utc|\+\d\d", str(cell).lower()) for cell in cells)
    if "UTC" in zones or (
        re.search("UTC|GMT", table.columns[field].header.upper()) and not has_own
    ):
        table.warnings.append(
            f"{table.columns[field]} is in UTC, but is read as the depot's own clock: convert it"
        )
    for row, found in table.read(field, parse).items():
        for i, ends in enumerate(found):
            yield from ((_Slot(row, f"{number or 1}.{i}", e), t) for e, t in ends.items() if t)


def _as_keys(windows: list[dict[str, float]], depot: Hours) -> Mapping[str, object]:
    """Several windows go in order, with any that overlap joined."""
    if len(windows) == 1:
        return windows[0]
    pairs = [
        [
            own.get("open", min(depot.open, *own.values())),
            own.get("close", max(depot.close, *own.values())),
        ]
        for own in windows
    ]
    joined: list[list[float]] = []
    for opens, closes in sorted(pairs):
        if joined and opens <= joined[-1][1]:
            joined[-1][1] = max(joined[-1][1], closes)
        else:
            joined.append([opens, closes])
    return {"windows": joined} if len(joined) > 1 else {"open": joined[0][0], "close": joined[0][1]}


def _misses(window: Mapping[str, float], opens: float, closes: float | None) -> bool:
    is_after = closes is not None and window.get("open", 0) >= closes
    return is_after or window.get("close", math.inf) <= opens


def _text(opens: float, closes: float | None) -> str:
    return f"from {clock(opens)} on" if closes is None else f"{clock(opens)} to {clock(closes)}"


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


def _settled(ends: Span, depot: Hours, closes: bool) -> dict[str, float]:
    """Of the days that a window could be on, the one that best meets the depot's hours.

    `closes` is whether the depot's close is a real one.
    """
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
        _check_overnight(start, end, depot, closes)
        end, shifts = end + 24, [0, -24] if end > depot.open else [0]
    if start == 0 and end >= 23.98 and depot.close > 24:
        start, end, shifts = 0, max(end, depot.close), [0]  # All day, on both days.
    shift = max(shifts, key=lambda s: min(end + s, depot.close) - max(start + s, depot.open))
    hours = {"open": max(0.0, start + shift), "close": end + shift}
    return {key: hours[key] for key in ends}


def _check_overnight(start: float, end: float, depot: Hours, closes: bool) -> None:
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
    if closes and end <= depot.open and start >= depot.close:
        raise InputError(
            f"{clock(start)}-{clock(end)} lies outside the depot's hours, {_text(*depot)}: change "
            f"the window, or keep the depot open, as with {setting('depot.close', clock(end + 26))}"
        )


def _check_dates(table: Table, field: str, dates: Mapping[tuple[int, float], str]) -> None:
    """Times that fall on one day of the plan must not carry different dates."""
    counts = Counter((day, date) for (_, day), date in dates.items())
    usual = {day: date for (day, date), _ in reversed(counts.most_common())}
    for (row, day), date in dates.items():
        if date != usual[day]:
            message = (
                f"its date is {date}, where others have {usual[day]}: plan one day at a time, as "
                f"with --day {days_in(usual[min(usual)])[0].label}"
            )
            table.fault(row, field, message)
