"""What the settings say of a table: its `[columns]`, and how to read and filter it."""

import re
import shlex
from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from coldchain_vrp.domain.checks import InputError, to_flag, to_number
from coldchain_vrp.io.documents import to_table
from coldchain_vrp.io.tables.steps.headers import Vocabulary
from coldchain_vrp.io.tables.vocabulary.fields import TEXTS, family
from coldchain_vrp.io.tables.vocabulary.units import Unit, unit_named

IGNORE = "ignore"


@attrs.frozen(kw_only=True)
class Wish:
    """What `[columns]` says of one field. `weight` is the tonnes in one of a size."""

    name: str | None = None
    letter: str | None = None
    unit: Unit | None = None
    weight: float | None = None
    unwanted: bool = False

    @property
    def chooses(self) -> bool:
        return bool(self.name or self.letter)


Wishes = Mapping[str, Wish]


def _listed(value: object) -> list[Any]:
    """One value or a list, as a flat list."""
    return (
        [own for item in value for own in _listed(item)]
        if isinstance(value, list | tuple)
        else [value]
    )


def _filters(value: object) -> dict[str, list[Any]]:
    filters = to_table(value, "a filter, as in only.Status = 'Open',")
    return {str(column): _listed(values) for column, values in filters.items()}


def _prices(value: object) -> dict[str, float]:
    prices = to_table(value, "skip_costs").items()
    return {str(word): to_number(price, f"skip_costs.{word}") for word, price in prices}


def _merge(value: object) -> bool | None:
    return None if value is None else to_flag(value, "merge")


@attrs.frozen(kw_only=True)
class Options:
    """How to read any table, and which of its rows."""

    sheet: str | None = attrs.field(default=None, converter=attrs.converters.optional(str))
    encoding: str | None = attrs.field(default=None, converter=attrs.converters.optional(str))
    decimal: str | None = None
    only: dict[str, list[Any]] = attrs.field(factory=dict, converter=_filters)
    without: dict[str, list[Any]] = attrs.field(factory=dict, converter=_filters)
    hidden_rows: str | None = None

    def __attrs_post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f'decimal must be "." or ",", not {self.decimal!r}')
        if self.hidden_rows not in (None, "skip", "read"):
            raise InputError(f'hidden_rows must be "skip" or "read", not {self.hidden_rows!r}')


@attrs.frozen(kw_only=True)
class OrderOptions(Options):
    """The settings' `[table]`."""

    day: str | None = attrs.field(default=None, converter=attrs.converters.optional(str))
    time_zone: str | None = attrs.field(default=None, converter=attrs.converters.optional(str))
    skip_costs: dict[str, float] = attrs.field(factory=dict, converter=_prices)
    merge: bool | None = attrs.field(default=None, converter=_merge)


def to_wishes(given: object, vocabulary: Vocabulary) -> dict[str, Wish]:
    wishes = {}
    for field, value in _entries(given, vocabulary):
        where = f"{vocabulary.key}.{field}"
        if value is False:
            wishes[field] = Wish(unwanted=True)
            continue
        keys = ["name", "column"] + ["unit"] * bool(units := vocabulary.units_of(field))
        keys += ["weight"] * family(field).endswith("sizes")
        own = to_table({"name": value} if type(value) in (str, int) else value, where, keys)
        wishes[field] = Wish(
            name=str(own["name"]) if "name" in own else None,
            letter=str(own["column"]).upper() if "column" in own else None,
            unit=unit_named(own["unit"], units, f"{where}.unit") if "unit" in own else None,
            weight=to_number(own["weight"], f"{where}.weight") if "weight" in own else None,
        )
    return wishes


def _entries(given: object, vocabulary: Vocabulary) -> Iterator[tuple[str, Any]]:
    """Each field with what is said of it. A list or a family gives a field for each item."""
    known = (*vocabulary.fields, *vocabulary.families, IGNORE)
    for field, value in to_table(given, vocabulary.key, known).items():
        if field in vocabulary.families and isinstance(value, Mapping):
            yield from ((f"{field}.{name}", own) for name, own in value.items())
        elif field in vocabulary.families:
            yield from ((f"{field}.{name}", name) for name in _listed(value))
        elif field in (*TEXTS, IGNORE) and value is not False:
            yield from ((f"{field}.{i}", own) for i, own in enumerate(_listed(value)))
        else:
            yield field, value


def setting(path: str, value: object) -> str:
    """A mend as it is typed after the command."""
    return f"--set {shlex.quote(f'{path}={value}')}"


def step(name: str) -> str:
    """A name as a step of a path."""
    return name if re.fullmatch(r"[^\W\d][\w -]*", name) else f'"{name}"'
