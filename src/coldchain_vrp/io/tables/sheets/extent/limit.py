"""How far a sheet's filled cells may lie apart."""

from collections.abc import Iterable, Sequence
from typing import Self

import attrs

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.io.tables.sheets.letters import letters

SPARE_CELLS = 2_000_000
"""Any sheet may span this many cells, from A1. Calamine takes 32 bytes for each."""

SPAN_PER_FILLED = 10
"""A sheet may span this many more for each that is filled, so that memory follows the data."""

Position = tuple[int, int]
"""A row and a column, each from 0."""


@attrs.frozen
class Extent:
    """How many cells of a sheet are filled, and the lowest and the rightmost of them."""

    sheet: str
    filled: int
    lowest: Position
    rightmost: Position

    @classmethod
    def of(cls, sheet: str, cells: Iterable[Position]) -> Self:
        filled, lowest, rightmost = 0, (0, 0), (0, 0)
        for cell in cells:
            filled += 1
            if cell > lowest:
                lowest = cell
            if cell[1] >= rightmost[1]:
                rightmost = cell
        return cls(sheet, filled, lowest, rightmost)

    @property
    def excess(self) -> int:
        """The cells spanned that the filled ones do not account for."""
        span = (self.lowest[0] + 1) * (self.rightmost[1] + 1)
        return max(0, span - SPAN_PER_FILLED * self.filled)


def check_extents(extents: Sequence[Extent]) -> None:
    """Refuse sheets that are loaded together, if they span too much that is empty."""
    if sum(extent.excess for extent in extents) <= SPARE_CELLS:
        return
    worst = max(extents, key=lambda extent: extent.excess)
    corners = dict.fromkeys((worst.rightmost, worst.lowest))
    cells = " and ".join(f"{letters(column)}{row + 1}" for row, column in corners)
    raise InputError(
        f"sheet {worst.sheet!r} is nearly empty, yet reaches as far as {cells}: "
        "delete the stray cells, or copy the table into a new workbook"
    )
