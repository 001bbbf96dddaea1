"""The converters of the domain's fields, and the forms in which their values may be given.

mypy and pyright both take the type of a constructor's argument from the first parameter of its
field's converter, but only if that is a plain, named function that can be called with one value.
So each converter is one, and `name_errors` hands it the field's name when the program runs.
"""

import datetime
import inspect
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, Protocol, TypeAlias, TypeVar

import attrs
import numpy as np

from coldchain_vrp.domain.checks import (
    LARGEST,
    SMALLEST,
    InputError,
    checked,
    to_flag,
    to_hours,
    to_id,
    to_number,
    to_text,
    to_whole,
)

T = TypeVar("T")

Whole: TypeAlias = int | Decimal | np.integer[Any]
Number: TypeAlias = float | Whole | Fraction | np.floating[Any]
Time: TypeAlias = Number | str | datetime.time
Id: TypeAlias = str | int | np.integer[Any]


class _IdCollection(Protocol):
    """Any collection of ids but a `str`, whose `__contains__` takes only text."""

    def __iter__(self) -> Iterator[Id]: ...
    def __contains__(self, value: object, /) -> bool: ...


Ids: TypeAlias = _IdCollection | Iterator[Id]


def name_errors(_: type, fields: "list[attrs.Attribute[Any]]") -> "list[attrs.Attribute[Any]]":
    """A `field_transformer` under which each converter's errors name its field and its owner."""
    return [
        field.evolve(converter=checked(field.converter))
        if inspect.isfunction(field.converter)
        else field
        for field in fields
    ]


def opens_older_pickles(kind: type[T]) -> type[T]:
    """Let an attrs class unpickle from a release in which it had fewer fields."""
    restore = kind.__setstate__  # type: ignore[attr-defined]
    defaults = {
        field.name: field.default
        for field in attrs.fields(kind)  # type: ignore[arg-type]
        if field.default is not attrs.NOTHING
    }

    def with_defaults(self: T, state: dict[str, Any]) -> None:
        restore(self, defaults | state)

    kind.__setstate__ = with_defaults  # type: ignore[attr-defined]
    return kind


def amount(value: Number, name: str = "") -> float:
    return to_number(value, name)


def optional_amount(value: Number | None, name: str = "") -> float | None:
    return None if value is None else to_number(value, name)


def positive(value: Number, name: str = "") -> float:
    return to_number(value, name, SMALLEST)


def optional_positive(value: Number | None, name: str = "") -> float | None:
    return None if value is None else to_number(value, name, SMALLEST)


def signed(value: Number, name: str = "") -> float:
    return to_number(value, name, -LARGEST)


def optional_signed(value: Number | None, name: str = "") -> float | None:
    return None if value is None else to_number(value, name, -LARGEST)


def whole(value: Whole, name: str = "") -> int:
    return to_whole(value, name)


def optional_whole(value: Whole | None, name: str = "") -> int | None:
    return None if value is None else to_whole(value, name)


def time(value: Time, name: str = "") -> float:
    return to_hours(value, name)


def optional_time(value: Time | None, name: str = "") -> float | None:
    return None if value is None else to_hours(value, name)


def identifier(value: Id, name: str = "") -> str:
    return to_id(value, name)


def optional_identifier(value: Id | None, name: str = "") -> str | None:
    return None if value is None else to_id(value, name)


def optional_identifiers(value: Ids | None, name: str = "") -> tuple[str, ...] | None:
    if value is None:
        return None
    if isinstance(value, str):
        raise InputError(f"{name} must be a list of ids: write [{value!r}]")
    if isinstance(value, bytes | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{name} must be a list of ids, not {value!r}")
    ids = dict.fromkeys(to_id(own, f"each of {name}") for own in value)
    return tuple(sorted(ids) if isinstance(value, set | frozenset) else ids)


def text(value: str, name: str = "") -> str:
    return to_text(value, name)


def flag(value: bool | np.bool_, name: str = "") -> bool:
    return to_flag(value, name)


def one_of(kind: type[T], value: object, name: str) -> T:
    """`value`, which must be of this class."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a {kind.__name__}, not {type(value).__name__}")
    return value


def tuple_of(kind: type[T], values: object, name: str) -> tuple[T, ...]:
    """Any number of values, each of which must be of this class."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list of {kind.__name__}, not {values!r}")
    return tuple(one_of(kind, value, f"each of {name}") for value in values)
