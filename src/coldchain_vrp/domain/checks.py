"""Convert and check single values, and the error that a wrong one raises."""

import datetime
import difflib
import math
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from numbers import Real
from typing import Any

import attrs
import numpy as np

LARGEST = 1e12
"""No figure may exceed this, so that sums and products of figures stay finite."""

SMALLEST = 1e-9
"""The least value of a figure that others are divided by."""

_MOST_LISTED = 8
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?")


class InputError(ValueError):
    """A value, file or option is wrong. The message says where, and how to mend it."""


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that names the nearest of the known words, or nothing if none is near."""
    choices = {choice.lower(): choice for choice in known}
    near = difflib.get_close_matches(word.lower(), choices, n=1)
    return f"Did you mean {choices[near[0]]!r}?" if near else ""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that names the nearest of the known words, or else lists them."""
    choices = list(known)
    if hint := nearest(word, choices):
        return hint
    if not choices:
        return "There are none."
    return f"Choose from: {', '.join(choices[:20])}{', ...' if len(choices) > 20 else ''}."


def listed(values: Iterable[object]) -> str:
    """The first few values, for a message."""
    every = list(values)
    more = f" and {len(every) - _MOST_LISTED:,} more" if len(every) > _MOST_LISTED else ""
    return ", ".join(map(repr, every[:_MOST_LISTED])) + more


def to_number(value: object, name: str, low: float = 0.0, high: float = LARGEST) -> float:
    """`value` as a finite float within the limits."""
    if isinstance(value, Decimal):
        value = math.nan if value.is_nan() else float(value)  # A signalling NaN has no float.
    if isinstance(value, bool) or not isinstance(value, Real | float):
        raise InputError(f"{name} must be a number, not {value!r}")
    if value != value or value in (math.inf, -math.inf):
        raise InputError(f"{name} must be a finite number, not {value}")
    if value < low:
        least = "above 0" if low == SMALLEST else f"{low:g} or more"
        raise InputError(f"{name} must be {least}, not {value}")
    if not value <= high:
        raise InputError(f"{name} must be at most {high:g}, not {value}")
    return float(value)


def to_whole(value: object, name: str, low: int = 0, high: float = LARGEST) -> int:
    """`value` as a whole number within the limits."""
    checked = to_number(value, name, low, high)
    if not checked.is_integer():
        raise InputError(f"{name} must be a whole number, not {value}")
    return int(checked)


def to_hours(value: object, name: str) -> float:
    """A clock time, given as "HH:MM", "HH:MM:SS", a `time` or decimal hours, in decimal hours."""
    if isinstance(value, datetime.time):
        check_local(value, name)
        return value.hour + value.minute / 60 + (value.second + value.microsecond / 1e6) / 3600
    if not isinstance(value, str):
        return to_number(value, name)
    if match := _CLOCK.fullmatch(value.strip()):
        hours, minutes, seconds = (int(part or 0) for part in match.groups())
        return to_number(hours + minutes / 60 + seconds / 3600, name)
    raise InputError(f'{name} must be "HH:MM", "HH:MM:SS" or a number of hours, not {value!r}')


def check_hours(owner: str, opens: float | None, closes: float | None) -> None:
    """Refuse a window or a shift that ends before it begins."""
    if opens is not None and closes is not None and closes < opens:
        raise InputError(
            f"{owner}: close ({clock(closes)}) is before open ({clock(opens)}). "
            f'Swap them, or write "{clock(closes + 24)}" for the next day'
        )


def check_local(time: datetime.time, name: str) -> None:
    """A day has no time zone, so a time in one cannot be put on the depot's clock."""
    if time.tzinfo is not None:
        raise InputError(
            f"{name} has the time zone {time.tzinfo}: give the time on the depot's clock, "
            "with no tzinfo"
        )


def to_id(value: object, name: str) -> str:
    """An id as text. A whole number stands for its digits."""
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        return str(value)
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{name} must be text that is not empty, not {value!r}")
    return str(value)


def to_text(value: object, name: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{name} must be text, not {value!r}: put it in quotes")
    return str(value)


def to_flag(value: object, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be true or false, not {value!r}")
    return bool(value)


def checked(convert: Callable[[Any, str], Any], optional: bool = False) -> Any:
    """An attrs converter whose errors name the field, and its owner if that has an id."""

    def converter(value: Any, owner: Any, field: Any) -> Any:
        if value is None and optional:
            return None
        try:
            return convert(value, field.name)
        except InputError as error:
            if hasattr(owner, "id"):
                raise InputError(f"{label(owner)}: {error}") from None
            raise

    return attrs.Converter(converter, takes_self=True, takes_field=True)


def number(low: float = 0.0, high: float = LARGEST, optional: bool = False) -> Any:
    """The converter of a field that holds a number within limits."""
    return checked(lambda value, name: to_number(value, name, low, high), optional)


def label(owner: Any) -> str:
    """How a message names something that has an id: `customer '7'`."""
    return f"{type(owner).__name__.lower()} {owner.id!r}"


def clock(hours: float) -> str:
    """Decimal hours as "HH:MM", with seconds where they are not zero."""
    minutes, seconds = divmod(round(hours * 3600), 60)
    text = f"{minutes // 60:02d}:{minutes % 60:02d}"
    return f"{text}:{seconds:02d}" if seconds else text
