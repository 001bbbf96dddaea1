"""The cells of a table that is about a plan: a schedule, or the trucks' positions."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from decimal import Decimal

from coldchain_vrp.domain.checks import InputError, suggest
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.io.safe_text import printable
from coldchain_vrp.io.tables.cells.clock import read_time
from coldchain_vrp.io.tables.cells.text import shown
from coldchain_vrp.io.tables.sheets.grid import Cell

_NUMBER = re.compile(r"[-+]?\d{1,30}(?:[.,]\d{1,30})?")

_EARLY_HOURS = 4
"""A time that is more than this before the first depot opens is on the next day."""


class Names:
    """Finds an id, even after a spreadsheet has turned 007 into 7 or dropped an apostrophe."""

    def __init__(self, noun: str, ids: Iterable[str]) -> None:
        self._noun, self._ids = noun, list(ids)
        self._known: dict[tuple[int, object], list[str]] = defaultdict(list)
        for name in self._ids:
            for key in self._keys(name):
                self._known[key].append(name)

    def find(self, text: str, defused: bool) -> str:
        bare = text.removeprefix("'")
        spellings = [self._keys(t) for t in ((bare, text) if defused else (text, bare))]
        for key in (key for keys in zip(*spellings, strict=True) for key in keys):
            match self._known.get(key):
                case [name]:
                    return str(name)
                case [first, second, *_]:
                    raise InputError(f"{text!r} could be {first!r} or {second!r}: write it in full")
        raise UnknownError(f"there is no {self._noun} {text!r}", text, self._ids)

    @staticmethod
    def _keys(text: str) -> list[tuple[int, object]]:
        """Ever looser forms of a text."""
        bare = loose(text)
        number = number_in(bare)
        return list(enumerate([text, printable(text).strip(), bare if number is None else number]))


class UnknownError(InputError):
    """Looking for the nearest name is slow, so it waits until the message is shown."""

    def __str__(self) -> str:
        fault, text, ids = self.args
        return f"{fault}. {suggest(text, ids)}"


def columns_in(
    cells: list[Cell], roles: Mapping[str, tuple[str, ...]], needed: Container[str]
) -> dict[str, int] | None:
    """Where each column is, if this row is the header."""
    words = [re.sub(r"[\W_]", "", loose(str(cell))) for cell in cells]
    columns: dict[str, int] = {}
    for role, headings in roles.items():
        free = (h for h in headings if h in words and words.index(h) not in columns.values())
        if heading := next(free, None):
            columns[role] = words.index(heading)
        elif role in needed:
            return None
    for at in columns.values():
        if words.count(words[at]) > 1:
            raise InputError(f"two columns are called {cells[at]!r}: rename or delete one")
    return columns


def time_on_day(cell: Cell, instance: Instance) -> float:
    """A time as hours on the day's clock. A bare number is one only in abstract units."""
    time = read_time(cell)
    if time is None or (time.bare and not instance.abstract_units):
        raise InputError(f"{shown(cell)} is not a time on the clock: write one, such as 09:30")
    is_next_day = not time.bare and time.hours < instance.network.dawn - _EARLY_HOURS
    return time.hours + 24 * is_next_day


def text_of(cell: Cell) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def loose(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", printable(text)).casefold().split())


def number_in(text: str) -> Decimal | None:
    return Decimal(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None
