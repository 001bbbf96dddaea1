"""The day of each row, as a date or a weekday, and the choice of one."""

import datetime
import re
import shlex
from contextlib import suppress
from typing import NamedTuple

from coldchain_vrp.domain.checks import InputError, listed
from coldchain_vrp.io.tables.grid import Cell
from coldchain_vrp.io.tables.headers import WINDOW_FIELDS
from coldchain_vrp.io.tables.numbers import to_label
from coldchain_vrp.io.tables.table import Table
from coldchain_vrp.io.tables.words import ANY, folded, parts, weekday_named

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
        label = written[0] if written and others else first.isoformat()
        return [Day(label, dates, None if others else first.weekday())]
    ends = [weekday_named(word) for word in re.split(r" ?- ?| to ", text)]
    if len(ends) == 2 and ends[0] is not None and ends[1] is not None:
        weekdays = [(ends[0] + step) % 7 for step in range((ends[1] - ends[0]) % 7 + 1)]
    else:
        named = [weekday_named(word) for part in parts(cell) for word in part.split()]
        weekdays = [] if None in named else [day for day in named if day is not None]
    names = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
    return [Day(names[day], weekday=day) for day in weekdays] or [Day(to_label(cell))]


def is_day(cell: Cell) -> bool:
    """Whether it is plainly a date or a weekday. A bare number is not."""
    day = days_in(cell)[0]
    return not folded(cell).isdigit() and (bool(day.dates) or day.weekday is not None)


def is_date(cell: Cell) -> bool:
    """Whether it is a day with no time."""
    if isinstance(cell, datetime.date) and cell.year < _FIRST_DAY.year + 10:
        return False
    return is_day(cell) and not re.search(
        r"\d[:h]\d|\d ?[ap]m", folded(cell).removesuffix(" 00:00:00")
    )


def rows_of_other_days(table: Table, wanted: str | None, night_ends: float) -> set[int]:
    """Several days with none `wanted` are refused. A night shift ends at the hour `night_ends`."""
    days = {
        row: days_in(cell)
        for row, cell in table.cells("date").items()
        if not re.fullmatch(f"{ANY.pattern}|daily|every ?day", folded(cell))
    }
    where = str(table.columns.get("date", "the windows"))
    if wanted is None:
        _check_one_day(table, days, where, night_ends)
        return set()
    if not table.rows:
        return set()
    if not (days := days or _days_of_windows(table, night_ends)):
        raise InputError(
            f"no column gives a day, so {wanted!r} cannot be chosen: name one with "
            "--set columns.date=HEADER, or choose a sheet with --set table.sheet=NAME"
        )
    asked, every = days_in(wanted)[0], _every(days)
    found = [day for day in every if day.matches(asked)]
    found = [day for day in found if day.label == asked.label] or found
    if not found or sum(bool(day.dates) for day in found) > 1:
        what = "may be more than one of its days" if found else "is none of its days"
        raise InputError(f"{where}: {wanted!r} {what}. {_choice(found or every)}")
    blank = [row for row in table.rows if row not in days and row not in table.cells("date")]
    table.warn(blank, "date", f"there is no day, so this is planned for {found[0].label} too")
    return {row for row, own in days.items() if not set(own) & set(found)}


def _check_one_day(table: Table, days: dict[int, list[Day]], where: str, night_ends: float) -> None:
    every = _every(days)
    if len(every) < 2 or any(
        all(any(map(d.matches, own)) for own in days.values()) for d in every if len(d.dates) < 2
    ):
        return
    first, second = every[0].dates, every[1].dates
    is_overnight = len(every) == 2 and any(abs((a - b).days) == 1 for a in first for b in second)
    if night_ends > 0 and is_overnight:
        table.warnings.append(
            f"{where} has two dates, which are planned as one night. If they are not: "
            + _choice(every)
        )
    else:
        raise InputError(
            f"{where} has {len(every)} days, and a plan is for one. {_choice(every)}. "
            "If it is not the day to deliver on: --set columns.date=false"
        )


def _every(days: dict[int, list[Day]]) -> list[Day]:
    return list(dict.fromkeys(day for own in days.values() for day in own))


def _choice(days: list[Day]) -> str:
    return (
        f"Which day: {listed(day.label for day in days)}? Choose as with "
        f"--day {shlex.quote(days[0].label)} (in the settings, table.day)"
    )


def _days_of_windows(table: Table, night_ends: float) -> dict[int, list[Day]]:
    """By the date before each row's first time. The small hours belong to the night before."""
    days: dict[int, list[Day]] = {}
    for field in table.fields(*WINDOW_FIELDS):
        for row, cell in table.cells(field).items():
            if row not in days and (day := days_in(cell)[0]).dates:
                clock = re.search(r"(\d\d?):(\d\d)", folded(cell))
                is_early = clock and int(clock[1]) + int(clock[2]) / 60 < night_ends
                before = is_early and len(day.dates) == 1
                days[row] = days_in(min(day.dates) - datetime.timedelta(1)) if before else [day]
    return days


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
