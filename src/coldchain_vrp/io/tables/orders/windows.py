"""The windows of a table's orders, settled against the depot's hours."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from coldchain_vrp.domain.checks import InputError, clock
from coldchain_vrp.io.tables.cells.clock import Time
from coldchain_vrp.io.tables.cells.dates import days_in
from coldchain_vrp.io.tables.steps.table import Table, row_list
from coldchain_vrp.io.tables.steps.times import Span, Spans
from coldchain_vrp.io.tables.steps.wishes import setting

_LONGEST_SHIFT = 16
"""The hours that a depot with no close is taken to work, only to tell which day a time is on."""


class Hours(NamedTuple):
    open: float
    close: float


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
    return dict(keys) | {"release": _release_hours(table, spans, releases, depot)}


def _release_hours(
    table: Table, spans: Spans, releases: Mapping[int, Time], depot: Hours
) -> dict[int, float]:
    """Goods that were released on an earlier day are ready, unless the day starts on that one."""
    hours = {}
    for row in filter(releases.__contains__, table.rows):
        time, ends = releases[row], (end for span in spans.get(row, ()) for end in span.values())
        due = days_in(table.cell(row, "date") or next((end.date for end in ends), ""))[0].dates
        ready = days_in(time.date)[0].dates
        if not (due and ready and min(due) > min(ready) and not due & ready and depot.close <= 24):
            hours[row] = time.hours + 24 * (time.hours + 24 <= depot.close)
    table.warn(
        (row for row, own in hours.items() if own >= depot.close),
        "release",
        "the goods are taken to be ready only after the day's end. If they are ready already: "
        + setting("columns.release", "false"),
    )
    return hours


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
