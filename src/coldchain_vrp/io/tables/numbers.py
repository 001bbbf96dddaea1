"""Numbers as people write them: in any digits, with a decimal point or comma, in groups or not."""

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from numbers import Real

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.io.tables.grid import Cell

_SIGNS = str.maketrans(
    {"\u066b": ".", "\u066c": "'", "\u060c": ",", "\u2019": "'", "\u3002": ".", "\u2212": "-"}
    | dict.fromkeys("\u2010\u2013\u2014", "-")
    | dict.fromkeys("\u061c\u200b\u200c\u200e\u200f\u202a\u202b\u202c\ufeff", "")
)
_PATTERNS = {
    mark: re.compile(
        rf"[-+]?(\d+|[1-9]\d{{0,2}}([{group} ']\d{{3}})+|(?=\{mark}\d))(\{mark}\d*)?(e[-+]?\d+)?"
    )
    for mark, group in ((".", ","), (",", "."))
}
_NOTHING = {"", "-", "--", "/", "n/a", "na", "none", "null", "nan", "无"}


def plain(cell: Cell) -> str:
    """A cell as lower-case text, with Persian, Arabic and full-width digits and signs in ASCII."""
    return _plain(str(cell))


@lru_cache(maxsize=50_000)
def _plain(text: str) -> str:
    text = unwrapped(text)
    if not text.isascii():
        text = re.sub(r"(?<=[\u06f0-\u06f9])/(?=[\u06f0-\u06f9]+$)", ".", text)  # A Persian point.
        text = ascii_digits(unicodedata.normalize("NFKC", text).translate(_SIGNS))
    return " ".join(text.lower().split()).removeprefix("'")


def unwrapped(text: str) -> str:
    """Without the ="007" in which exports wrap a value to keep it as text."""
    return text[2:-1] if text[:1] == "=" and re.fullmatch(r'="[^"]*"', text) else text


def ascii_digits(text: str) -> str:
    return text if text.isascii() else re.sub(r"\d", lambda digit: str(int(digit[0])), text)


def to_label(cell: Cell) -> str:
    """A cell as an id. Leading zeros stay, and a spreadsheet's 7.0 is 7."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, Decimal) and cell.is_finite() and cell == cell.to_integral_value():
        return f"{cell.to_integral_value():f}"
    return ascii_digits(unwrapped(str(cell)))


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and (not cell or plain(cell) in _NOTHING)


def readings(cell: Cell) -> dict[str, float]:
    """The cell's value under each decimal mark that can read it. `1,200` has two."""
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
        return dict.fromkeys(".,", float(cell))
    return _readings(plain(cell)) if isinstance(cell, str) else {}


def marks_shown(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that these cells leave no doubt of."""
    found = (readings(cell) for cell in cells if isinstance(cell, str))
    return {mark for values in found if len(values) == 1 for mark in values}


def read_number(cell: Cell, mark: str | None, sure: bool, key: str) -> float:
    """The cell's value. Where it has two, `mark` decides, if it is the one in the cell.

    Only a `mark` that is `sure` makes the other one a separator of thousands. `key` is where the
    settings can state the mark.
    """
    values = readings(cell)
    if not values or not all(map(math.isfinite, values.values())):
        raise InputError(f"{shown(cell)} is not a number: write one, such as 0.4")
    if len(set(values.values())) == 1:
        return next(iter(values.values()))
    if mark is not None and (sure or mark in plain(cell)):
        return values[mark]
    low, high = sorted(values.values())
    raise InputError(
        f"{shown(cell)} is ambiguous: it may be {high:.10g} or {low:.10g}. Write one of those, "
        f"or state the decimal mark: --set '{key}.decimal=.' or --set '{key}.decimal=,'"
    )


def shown(cell: Cell) -> str:
    """A cell in a message."""
    return repr(cell[:60]) if isinstance(cell, str) else to_label(cell)


@lru_cache(maxsize=50_000)
def _readings(text: str) -> dict[str, float]:
    return {
        mark: float(re.sub(r"[ '.]" if mark == "," else r"[ ',]", "", text).replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }
