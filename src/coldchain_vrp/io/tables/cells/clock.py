"""A time of day in one cell, or a window of two."""

import datetime
import re
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from coldchain_vrp.domain.checks import InputError, check_local
from coldchain_vrp.io.tables.cells.dates import is_date
from coldchain_vrp.io.tables.cells.numbers import readings
from coldchain_vrp.io.tables.cells.text import folded, plain, shown
from coldchain_vrp.io.tables.sheets.grid import Cell
from coldchain_vrp.io.tables.vocabulary.patterns import WORDS
from coldchain_vrp.io.tables.vocabulary.units import Unit


class Time(NamedTuple):
    """Hours on the clock, and the date beside them, if any. Or a `bare` number, in no unit yet."""

    hours: float
    date: str = ""
    bare: bool = False


Window = tuple[Time | None, Time | None]

_HALF = re.compile(rf"({WORDS.am.pattern})|({WORDS.pm.pattern})")
_DATE = re.compile(r"(\d{1,4}[-/.年]\d{1,2}[-/.月]\d{1,4}日?)(?:,? |t|(?<=日))")
_CLOCK = re.compile(r"(\d{1,2}) ?[:h点时] ?(?:([0-5]\d) ?[:分]?(?:([0-5]\d(?:[.,]\d+)?)秒?)?)?")
_LISTING = [WORDS.window_list, *map(re.compile, (" ?, ?", " ?/ ?", r"(?<=\d) (?=\d)"))]
_ZONED = re.compile(
    r"(\d{4}-\d\d-\d\d[t ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?"
    r"(z\b|utc|gmt|\+\d\d(?::?\d\d)?(?!\d)|(?<=:\d\d:\d\d)-\d\d:?\d\d(?![\d:-])|(?<=\.\d{3})-\d\d:\d\d)"
)
"""A date and a time with an offset. After hours and minutes alone, -07:00 is a window's end."""

_NAMED = {"noon": "12:00", "midday": "12:00", "midnight": "0:00"}


def read_time(cell: Cell) -> Time | None:
    """None for `any time`."""
    if isinstance(cell, datetime.date) and cell.year <= 1904:
        # A spreadsheet's calendar starts in 1900 or 1904. Its day 1 holds 24:00 and later.
        hours = _hours(cell.time()) if isinstance(cell, datetime.datetime) else 0
        return Time(hours + 24 * (cell.isoformat()[:10] in ("1900-01-01", "1904-01-02")))
    if isinstance(cell, datetime.datetime):
        return Time(_hours(cell.time()), cell.date().isoformat())
    if isinstance(cell, datetime.time | datetime.timedelta):
        return Time(_hours(cell))
    if isinstance(cell, datetime.date):
        raise InputError(f"{cell} is a date with no time: write a time, such as 05:30")
    if values := readings(cell):
        if min(values.values()) < 0:
            raise InputError(f"{shown(cell)} is below 0: write a time, such as 05:30")
        return Time(min(values.values()), bare=True)
    if WORDS.any_time.fullmatch(text := folded(cell)):
        return None
    if (time := _from_text(text)) is None:
        raise InputError(f"{shown(cell)} is not a time: write the local time, such as 05:30")
    return time


def read_window(cell: Cell) -> Window:
    """`5:30-7:00`, `5 to 7 pm`, `before 7:00` or `any time`."""
    text = folded(cell)
    text = text[1:-1].strip() if text[:1] in "[(" and text[-1:] in "])" else text
    if WORDS.any_time.fullmatch(text):
        return None, None
    both = WORDS.window_start.sub("", text)
    # A comma may be a decimal one, so it is tried last.
    for gap in sorted(WORDS.window_gap.finditer(both), key=lambda gap: gap[0] == ","):
        first, last = both[: gap.start()].strip(), both[gap.end() :].strip()
        if first and last and isinstance(cell, str):
            with suppress(InputError):
                return _pair(first, last)
    with suppress(InputError):
        if match := WORDS.before.fullmatch(text):
            return None, read_time(match["first"] or match["last"])
        if match := WORDS.after.fullmatch(text):
            return read_time(match["first"] or match["last"]), None
    raise InputError(f"{shown(cell)} is not one window: write its two ends, such as 05:30-07:00")


def read_windows(cell: Cell) -> list[Window]:
    """One window, or a list such as `6:00-7:00; 10:00-11:00`."""
    try:
        return [read_window(cell)]
    except InputError:
        for gap in _LISTING:
            if len(items := gap.split(plain(cell))) > 1:
                with suppress(InputError):
                    return [read_window(item) for item in items]
        raise


def is_one_time(cell: Cell) -> bool:
    with suppress(InputError):
        return (
            read_time(_ZONED.sub(r"\1", plain(cell)) if isinstance(cell, str) else cell) is not None
        )
    return False


def is_window(cell: Cell) -> bool:
    with suppress(InputError):
        return bool(read_windows(cell))
    return False


def may_be_time(cell: Cell) -> bool:
    """Whether it is a time or a window, or a slip for one."""
    return bool(re.match(r"\W?\d", plain(cell))) or is_one_time(cell) or is_window(cell)


def on_local_clock(cell: Cell, zone: str | None) -> Cell:
    """A cell with each time that states its offset from UTC moved into this time zone."""

    def local(moment: datetime.datetime) -> datetime.datetime:
        try:
            return moment.astimezone(ZoneInfo(zone or "")).replace(tzinfo=None)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            fault = f"{zone!r} is none that is known" if zone else "the settings give none"
            raise InputError(
                f"{shown(cell)} has a time zone, and {fault}: name the depot's, as with "
                "--set table.time_zone=Europe/London"
            ) from None

    def rewritten(match: re.Match[str]) -> str:
        offset = "+00:00" if match[2].isalpha() else match[2]
        try:
            moment = datetime.datetime.fromisoformat(match[1].upper() + offset)
        except ValueError:
            return match[0]
        return local(moment).isoformat(" ", "seconds")

    if isinstance(cell, datetime.datetime):
        return local(cell) if cell.tzinfo and zone else cell
    return _ZONED.sub(rewritten, text) if _ZONED.search(text := plain(cell)) else cell


def duration_hours(cell: Cell, unit: Unit | None) -> float:
    """A length of time that is written like a clock."""
    if isinstance(cell, datetime.time | datetime.timedelta):
        return _hours(cell)
    text = plain(cell)
    if unit and unit.size < 1 and text.count(":") == 1:
        raise InputError(f"{shown(cell)} may be h:mm or m:ss: write a number of {unit.name}")
    if not (match := _CLOCK.fullmatch(text)):
        raise InputError(f"{shown(cell)} is not a length of time: write minutes, such as 10")
    return _sum(*match.groups())


def to_the_second(hours: float) -> float:
    """A spreadsheet keeps a time as a share of the day, which is seldom exact."""
    minutes, seconds = divmod(round(hours * 3600), 60)
    return minutes // 60 + minutes % 60 / 60 + seconds / 3600


def _hours(cell: datetime.time | datetime.timedelta) -> float:
    if isinstance(cell, datetime.timedelta):
        if cell < datetime.timedelta():
            raise InputError(f"{cell} is below 0: write a time, such as 05:30")
        return to_the_second(cell.total_seconds() / 3600)
    check_local(cell, str(cell))
    return to_the_second(_sum(cell.hour, cell.minute, cell.second + cell.microsecond / 1e6))


def _sum(*parts: object) -> float:
    hours, minutes, seconds = (float(str(part or 0).replace(",", ".")) for part in parts)
    return hours + minutes / 60 + seconds / 3600


def _from_text(text: str) -> Time | None:
    date = _DATE.match(text)
    text, next_day = WORDS.next_day.subn("", text[date.end() :] if date else text)
    half = _HALF.search(text)
    text = _HALF.sub("", text).strip()
    text = _NAMED.get(text.removeprefix("12 "), text).replace("点半", ":30")
    text, o_clock = WORDS.o_clock.subn("", text)
    if half or o_clock:  # Beside am, pm or Uhr, 5 and 5.30 are on the clock too.
        text = re.sub(r"^(\d+)(?:\.(\d\d))?$", r"\1:\2", text)
    if not (match := _CLOCK.fullmatch(text)) or (hours := _sum(*match.groups())) >= 48:
        return None
    if half and half[1] and hours >= 13:
        return None
    if half and hours < 13:
        night = half[0] == "晚上" and hours >= 12
        hours = _sum(
            int(match[1]) % 12 + (24 if night else 12 if half[2] else 0), *match.group(2, 3)
        )
    return Time(hours + (24 if next_day and hours < 24 else 0), date[1] if date else "")


def _pair(first: str, last: str) -> Window:
    """In `5-7 pm` and in `下午5:00-7:00`, the one half of the day may hold for both ends."""
    opens, closes = read_time(first), read_time(last)
    halves = _HALF.search(first), _HALF.search(last)
    if opens and closes and halves[1] and not halves[0] and opens.hours < 13:
        opens = _nearest(first, lambda time: (closes.hours - time.hours) % 24) or opens
    elif opens and closes and halves[0] and not halves[1] and closes.hours < 13:
        start = opens.hours
        return opens, _nearest(last, lambda time: (time.hours - start) % 24) or closes
    return opens, closes


def _nearest(text: str, length: Callable[[Time], float]) -> Time | None:
    return min(
        filter(None, (_from_text(f"{text} am"), _from_text(f"{text} pm"))), key=length, default=None
    )


def is_clock(cell: Cell) -> bool:
    """Whether it plainly tells a time of day."""
    if isinstance(cell, datetime.time | datetime.timedelta):
        return True
    return bool(WORDS.clock.search(folded(cell))) and not is_date(cell)
