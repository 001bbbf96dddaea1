"""Fields that convert and check their value, and the error that they raise."""

import difflib
import math
import re
from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any

import attrs
import numpy as np

LARGEST = 1e12
"""No figure may exceed this, so that sums and products of figures stay finite."""

SMALLEST = 1e-9
"""The least value of a figure that others are divided by."""

_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?")


class InputError(ValueError):
    """A value, file or option is wrong. The message says where, and how to mend it."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that names the nearest of the known words, or else lists them."""
    choices = list(known)
    if near := difflib.get_close_matches(word.lower(), choices, n=1):
        return f"Did you mean {near[0]!r}?"
    if not choices:
        return "There are none."
    return f"Choose from: {', '.join(choices[:20])}{', ...' if len(choices) > 20 else ''}."


def to_number(value: object, name: str, low: float = 0.0, high: float = LARGEST) -> float:
    """`value` as a finite float within the limits."""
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
    """A clock time, given as "HH:MM", "HH:MM:SS" or decimal hours, in decimal hours."""
    if not isinstance(value, str):
        return to_number(value, name)
    if match := _CLOCK.fullmatch(value.strip()):
        hours, minutes, seconds = (int(part or 0) for part in match.groups())
        return to_number(hours + minutes / 60 + seconds / 3600, name)
    raise InputError(f'{name} must be "HH:MM", "HH:MM:SS" or a number of hours, not {value!r}')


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


def one_of(kind: type) -> Any:
    """The converter of a field that holds one value of a class."""
    return checked(lambda value, name: _instance_of(kind, value, name))


def tuple_of(kind: type) -> Any:
    """The converter of a field that holds any number of values of a class."""

    def convert(values: Any, name: str) -> tuple[Any, ...]:
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"{name} must be a list of {kind.__name__}, not {values!r}")
        return tuple(_instance_of(kind, value, f"each of {name}") for value in values)

    return checked(convert)


def label(owner: Any) -> str:
    """How a message names something that has an id: `customer '7'`."""
    return f"{type(owner).__name__.lower()} {owner.id!r}"


def clock(hours: float) -> str:
    """Decimal hours as "HH:MM", with seconds where they are not zero."""
    minutes, seconds = divmod(round(hours * 3600), 60)
    text = f"{minutes // 60:02d}:{minutes % 60:02d}"
    return f"{text}:{seconds:02d}" if seconds else text


def _instance_of(kind: type, value: object, name: str) -> object:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a {kind.__name__}, not {type(value).__name__}")
    return value


NUMBER = number()
POSITIVE = number(SMALLEST)
TIME = checked(to_hours)
OPTIONAL_TIME = checked(to_hours, optional=True)
ID = checked(to_id)
TEXT = checked(to_text)
FLAG = checked(to_flag)
