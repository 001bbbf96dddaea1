"""The choice of one day, where the rows have several."""

import datetime
import re
import shlex

from coldchain_vrp.domain.checks import InputError, listed
from coldchain_vrp.io.tables.cells.clock import is_clock
from coldchain_vrp.io.tables.cells.dates import Day, days_in
from coldchain_vrp.io.tables.cells.text import folded
from coldchain_vrp.io.tables.steps.table import Table
from coldchain_vrp.io.tables.vocabulary.fields import WINDOW_FIELDS
from coldchain_vrp.io.tables.vocabulary.patterns import WORDS


def rows_of_other_days(table: Table, wanted: str | None, night_ends: float) -> set[int]:
    """Several days with none `wanted` are refused. A night shift ends at the hour `night_ends`."""
    days = {
        row: days_in(cell)
        for row, cell in table.cells("date").items()
        if not WORDS.every_day.fullmatch(folded(cell))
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


def warn_of_times_in_dates(table: Table) -> None:
    """Where no column gives a window, the times beside the dates may be meant as one."""
    times = set(filter(is_clock, set(table.cells("date").values())))
    if len(times) > 1 and not table.fields(*WINDOW_FIELDS):
        column = table.columns["date"]
        table.warnings.append(
            f"{column} has times of day, which are not read. "
            f"If windows close then: {table.choosing('close', column.index)}"
        )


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
