"""Numbers as people write them: in any digits, with a decimal point or comma, in groups or not."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from numbers import Real

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.io.tables.cells.text import plain, shown
from coldchain_vrp.io.tables.sheets.grid import Cell

_PATTERNS = {
    mark: re.compile(
        rf"[-+]?(\d+|[1-9]\d{{0,2}}([{group} ']\d{{3}})+|(?=\{mark}\d))(\{mark}\d*)?(e[-+]?\d+)?"
    )
    for mark, group in ((".", ","), (",", "."))
}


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


@lru_cache(maxsize=50_000)
def _readings(text: str) -> dict[str, float]:
    return {
        mark: float(re.sub(r"[ '.]" if mark == "," else r"[ ',]", "", text).replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }
