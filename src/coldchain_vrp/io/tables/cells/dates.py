"""A date or weekdays in one cell."""

import datetime
import re
from contextlib import suppress
from typing import NamedTuple

from coldchain_vrp.io.tables.cells.text import folded, parts, to_label
from coldchain_vrp.io.tables.cells.words import weekday_named
from coldchain_vrp.io.tables.sheets.grid import Cell

_DATE = re.compile(r"(?<![\d:.])(\d{1,4})([-/.年])(\d{1,2})(?:\2|月)(\d{1,4})(?![\d:])")
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_WORDED = re.compile(
    rf"(?:(\d\d?)\w{{0,2}}[ -])?({'|'.join(_MONTHS)})\w*[ -]"
    r"(?:(\d\d?)\w{0,2},? )?(\d\d(?:\d\d)?)\b"
)
_FIRST_DAY = datetime.date(1899, 12, 30)
_SERIALS = range(30_000, 70_000)
"""A spreadsheet counts days from `_FIRST_DAY`. These are the years 1982 to 2091."""


class Day(NamedTuple):
    """`label` is how to ask for it. 02/03/2026 has two `dates`, and Monday has none."""

    label: str
    dates: frozenset[datetime.date] = frozenset()
    weekday: int | None = None

    def matches(self, other: "Day") -> bool:
        if self.label.casefold() == other.label.casefold():
            return True
        if self.dates and other.dates:
            return bool(self.dates & other.dates)
        return self.weekday is not None and self.weekday == other.weekday


def days_in(cell: Cell) -> list[Day]:
    """Several for a list of weekdays, or a range such as Mon-Fri."""
    text = folded(cell)
    if dates := _dates(text):
        first, *others = sorted(dates)
        written = _DATE.search(text)
        label = written[0] if written and (others or "/" in written[0]) else first.isoformat()
        return [Day(label, dates, None if others else first.weekday())]
    ends = [weekday_named(word) for word in re.split(r" ?- ?| to ", text)]
    if len(ends) == 2 and ends[0] is not None and ends[1] is not None:
        weekdays = [(ends[0] + step) % 7 for step in range((ends[1] - ends[0]) % 7 + 1)]
    else:
        named = [
            weekday_named(word)
            for part in parts(cell)
            for word in part.replace(" feira", "").split()
        ]
        weekdays = [] if None in named else [day for day in named if day is not None]
    names = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
    return [Day(names[day], weekday=day) for day in weekdays] or [Day(to_label(cell))]


def is_day(cell: Cell) -> bool:
    """Whether it is plainly a date or a weekday. A spreadsheet's count of days is not."""
    day, is_serial = days_in(cell)[0], re.fullmatch(r"\d{5}", folded(cell))
    return not is_serial and (bool(day.dates) or day.weekday is not None)


def is_date(cell: Cell) -> bool:
    """Whether it is a day with no time."""
    if isinstance(cell, datetime.date) and cell.year < _FIRST_DAY.year + 10:
        return False
    return is_day(cell) and not re.search(
        r"\d[:h]\d|\d ?[ap]m", folded(cell).removesuffix(" 00:00:00")
    )


def _dates(text: str) -> frozenset[datetime.date]:
    """Each date that the text could mean."""
    orders: list[tuple[int, ...]] = []
    if match := _DATE.search(text):
        a, b, c = (int(part) for part in match.group(1, 3, 4))
        orders = [(a, b, c)] if len(match[1]) == 4 else [(c, b, a), (c, a, b)]
        orders = orders[:1] if match[2] == "." else orders
    elif (match := _WORDED.search(text)) and (day := match[1] or match[3]):
        orders = [(int(match[4]), _MONTHS.index(match[2]) + 1, int(day))]
    elif re.fullmatch(r"20\d{6}", text):
        orders = [(int(text[:4]), int(text[4:6]), int(text[6:]))]
    elif (match := re.fullmatch(r"(\d{5})([.,]\d+)?", text)) and int(match[1]) in _SERIALS:
        return frozenset([_FIRST_DAY + datetime.timedelta(int(match[1]))])
    dates = set()
    for year, month, number in orders:
        with suppress(ValueError):
            dates.add(datetime.date(year + 2000 * (year < 100), month, number))
    return frozenset(dates)
