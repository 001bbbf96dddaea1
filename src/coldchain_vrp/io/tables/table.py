"""A table of orders while it is read: its columns, its rows, and all that is wrong in them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice, zip_longest
from typing import TypeVar

import attrs

from coldchain_vrp.domain.checks import InputError, suggest
from coldchain_vrp.io.tables.grid import Cell, Sheet, filled
from coldchain_vrp.io.tables.headers import Column, Wish, candidates, choose, words_of
from coldchain_vrp.io.tables.numbers import is_blank, plain, readings
from coldchain_vrp.io.tables.vocabulary import UNIT_WORDS

T = TypeVar("T")

_HEADER_ROWS = 40
_FAULTS_IN_FULL = 100


@attrs.define(kw_only=True)
class OrderTable:
    """Rows count from 0 here, and from 1 in what a person reads."""

    sheet: Sheet
    header_row: int
    headers: list[Cell]
    columns: dict[str, Column]
    rows: list[int]
    how: dict[str, str] = attrs.Factory(dict)
    """How each field was read, where its column's unit does not say it all."""
    notes: list[str] = attrs.Factory(list)
    faults: list[tuple[int, str]] = attrs.Factory(list)

    def cell(self, row: int, field: str) -> Cell:
        return self.sheet.cell(row, self.columns[field].index) if field in self.columns else ""

    def cells(self, field: str) -> dict[int, Cell]:
        """The cells of a field that hold something, by row."""
        cells = ((row, self.cell(row, field)) for row in self.rows)
        return {row: cell for row, cell in cells if not is_blank(cell)}

    def read(self, field: str, parse: Callable[[Cell], T]) -> dict[int, T]:
        """The values of a field by row. A cell that `parse` refuses becomes a fault."""
        values = {}
        for row, cell in self.cells(field).items():
            try:
                values[row] = parse(cell)
            except InputError as error:
                self.fault(row, field, str(error))
        return values

    def fault(self, row: int, field: str | None, message: str) -> None:
        self.faults.append((row, f"{self.place(row, field)}: {message}"))

    def place(self, row: int, field: str | None = None) -> str:
        return f"row {row + 1}" + (f", {self.columns[field]}" if field in self.columns else "")

    def refuse_faults(self) -> None:
        faults = sorted(self.faults, key=lambda fault: fault[0])
        if len(faults) == 1:
            raise InputError(faults[0][1])
        if faults:
            lines = [message for _, message in faults[:_FAULTS_IN_FULL]]
            if rest := faults[_FAULTS_IN_FULL:]:
                lines.append(f"and more in {row_list({row for row, _ in rest}, len(rest))}")
            raise InputError("\n  ".join([f"{len(faults)} things to mend:", *lines]))


def row_list(rows: Iterable[int], most: int = 8) -> str:
    """Such as `rows 2-5, 9`."""
    numbers = sorted(row + 1 for row in rows)
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    texts = [str(first) if first == last else f"{first}-{last}" for first, last in runs]
    more = ", ..." if len(texts) > most else ""
    return f"row{'s' if len(numbers) > 1 else ''} {', '.join(texts[:most])}{more}"


def best_header(sheet: Sheet, wishes: Mapping[str, Wish]) -> tuple[set[str], int, list[Cell]]:
    """The header that names the most fields: those fields, its last row, and its cells."""
    found = (
        ({column.field for column in candidates(cells, wishes)}, row, cells)
        for row, cells in _headers(sheet)
    )
    return max(found, key=lambda header: len(header[0]))


def find_table(sheet: Sheet, wishes: Mapping[str, Wish]) -> OrderTable:
    _, row, headers = best_header(sheet, wishes)
    rows = [below for below in range(row + 1, len(sheet.rows)) if filled(sheet.rows[below])]
    if rows and _holds_units(units := sheet.rows[rows[0]]):
        pairs = zip_longest(headers, units, fillvalue="")
        headers = [f"{h} ({plain(u).strip('()[]')})" if not is_blank(u) else h for h, u in pairs]
        del rows[0]
    columns = choose(candidates(headers, wishes))
    for field, wish in wishes.items():
        if wish.name and field not in columns:
            hint = suggest(wish.name, [str(header).lower() for header in headers if header != ""])
            raise InputError(
                f"columns.{field} names {wish.name!r}, but row {row + 1} has no such header. {hint}"
            )
    return OrderTable(sheet=sheet, header_row=row, headers=headers, columns=columns, rows=rows)


def _headers(sheet: Sheet) -> Iterator[tuple[int, list[Cell]]]:
    """Each of the first rows; and each with its gaps filled from above, for a header of two."""
    above: list[Cell] = []
    for row, cells in islice(((r, c) for r, c in enumerate(sheet.rows) if filled(c)), _HEADER_ROWS):
        yield row, cells
        if filled(above) > 1 and not any(map(readings, cells)):
            yield row, [own or upper for own, upper in zip_longest(cells, above, fillvalue="")]
        above = cells


def _holds_units(cells: list[Cell]) -> bool:
    words = [word for cell in cells if not is_blank(cell) for word in words_of(str(cell))]
    return bool(words) and set(words) <= UNIT_WORDS | {"hh", "mm", "ss"}
