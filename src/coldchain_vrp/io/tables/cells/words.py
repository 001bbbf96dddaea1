"""What a cell's words stand for: a yes or a no, an error, a temperature zone or a weekday."""

import re
from collections.abc import Iterable

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.io.tables.cells.text import folded, shown
from coldchain_vrp.io.tables.sheets.grid import Cell
from coldchain_vrp.io.tables.vocabulary.patterns import WEEKDAYS, WORDS, ZONES

_FROZEN_BELOW, _CHILLED_BELOW = -5, 10
"""In degrees Celsius."""

_ZONES = {zone: re.compile(rf"({own})( goods| food)?( \(.*\))?") for zone, own in ZONES.items()}
_WEEKDAYS = [re.compile(rf"({own})\.?") for own in WEEKDAYS]
_DEGREES = re.compile(
    r"([-+]?\d+(?:[.,]\d+)?)(?: ?(?:°? ?c)? ?(?:-|to|\.\.|/|~) ?[-+]?\d+)? ?(°? ?[cf]|°)?"
)


def flag_in(cell: Cell) -> bool | None:
    """None if it is neither yes nor no."""
    text = folded(cell)
    return True if WORDS.yes.fullmatch(text) else False if WORDS.no.fullmatch(text) else None


def are_flags(cells: Iterable[Cell]) -> bool:
    return all(flag_in(cell) is not None for cell in cells)


def read_flag(cell: Cell) -> bool:
    if (flag := flag_in(cell)) is None:
        raise InputError(f"{shown(cell)} is neither yes nor no: write one of those")
    return flag


def is_error(cell: Cell) -> bool:
    """Whether it is a spreadsheet's error, such as #N/A."""
    return isinstance(cell, str) and cell[:1] in "#E" and bool(WORDS.error.fullmatch(folded(cell)))


def is_any(cell: Cell) -> bool:
    return bool(WORDS.any.fullmatch(folded(cell)))


def is_pickup(cell: Cell) -> bool:
    return bool(WORDS.pickup.fullmatch(folded(cell)))


def asks_something(cell: Cell) -> bool:
    """Whether free text could change the plan: it sets a time, say, or cancels an order."""
    return bool(WORDS.remark.search(text := folded(cell)) or WORDS.cancelled.search(text))


def is_total(cell: Cell) -> bool:
    """Whether it has a word for a total."""
    return bool(WORDS.total.search(folded(cell)))


def zone_named(cell: Cell, unit: str = "") -> str | None:
    """Frozen, chilled or ambient: by its word, or by degrees. `unit` is for a bare number."""
    text = folded(cell)
    if (degrees := _DEGREES.fullmatch(text)) and (scale := degrees[2] or unit):
        figure = float(degrees[1].replace(",", "."))
        celsius = (figure - 32) / 1.8 if scale.endswith("f") else figure
        if celsius < _FROZEN_BELOW:
            return "frozen"
        return "chilled" if celsius < _CHILLED_BELOW else "ambient"
    return next((zone for zone, words in _ZONES.items() if words.fullmatch(text)), None)


def weekday_named(word: str) -> int | None:
    """From 0 for Monday."""
    return next((day for day, words in enumerate(_WEEKDAYS) if words.fullmatch(word)), None)
