"""A table while it is read: its columns, its rows, and all that is wrong or in doubt in them."""

import re
from collections.abc import Callable, Iterable
from functools import cache
from typing import NamedTuple, TypeVar

import attrs

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.io.tables.cells.text import is_blank, spelt
from coldchain_vrp.io.tables.cells.words import is_error
from coldchain_vrp.io.tables.sheets.grid import Cell, Sheet
from coldchain_vrp.io.tables.sheets.letters import column_of, letters
from coldchain_vrp.io.tables.steps.headers import Column, Vocabulary
from coldchain_vrp.io.tables.steps.wishes import Wishes, setting
from coldchain_vrp.io.tables.vocabulary.fields import family

T = TypeVar("T")

_FAULTS_IN_FULL = 100
_RUNS_LISTED = 30
_PARTICULARS = re.compile(r"""'[^']*'|"[^"]*"|-?\d[\d.:e+]*""")


class Fault(NamedTuple):
    """`column` is what a message calls it, if the fault is in one."""

    row: int
    column: str
    message: str


@attrs.define(kw_only=True)
class Table:
    """Rows count from 0 here, and from 1 in what a person reads."""

    sheet: Sheet
    vocabulary: Vocabulary
    wishes: Wishes
    header_row: int
    headers: list[str]
    rows: list[int]
    columns: dict[str, Column] = attrs.Factory(dict)
    ignored: set[int] = attrs.Factory(set)
    """The columns that the settings have dealt with, though they give no field."""
    how: dict[str, str] = attrs.Factory(dict)
    """How each field was read, where its column's unit does not say it all."""
    notes: list[str] = attrs.Factory(list)
    warnings: list[str] = attrs.Factory(list)
    faults: list[Fault] = attrs.Factory(list)
    _filled: dict[int, dict[int, Cell]] = attrs.field(init=False, factory=dict)

    @property
    def is_fleet(self) -> bool:
        return self.key == "vehicles"

    @property
    def key(self) -> str:
        """Where the settings say how to read this table."""
        return self.vocabulary.key.rpartition(".")[0] or "table"

    def fields(self, *families: str) -> list[str]:
        return [field for field in self.columns if family(field) in families]

    def cell(self, row: int, field: str) -> Cell:
        return self.sheet.cell(row, self.columns[field].index) if field in self.columns else ""

    def cells(self, field: str) -> dict[int, Cell]:
        """The cells of a field that hold a value, by row."""
        return self.cells_at(self.columns[field].index) if field in self.columns else {}

    def cells_at(self, index: int) -> dict[int, Cell]:
        if index not in self._filled:
            cells = ((row, self.sheet.cell(row, index)) for row in range(len(self.sheet.rows)))
            self._filled[index] = {r: c for r, c in cells if not is_blank(c) and not is_error(c)}
        filled = self._filled[index]
        return {row: filled[row] for row in self.rows if row in filled}

    def column_at(self, index: int) -> Column:
        return Column(index=index, header=self.headers[index])

    def indexes_of(self, name: str) -> list[int]:
        """The columns with this header. Failing that, the one with these letters."""
        found = [i for i, own in enumerate(self.headers) if own and own == name]
        found = found or [
            i for i, own in enumerate(self.headers) if own and spelt(own) == spelt(name)
        ]
        return found or self.lettered(name)

    def lettered(self, name: str) -> list[int]:
        is_letters = re.fullmatch("[A-Z]{1,3}", name) and column_of(name) < len(self.headers)
        return [column_of(name)] if is_letters else []

    def name_of(self, index: int) -> str:
        """What the settings can call a column: its header, if that is plain and its own."""
        header = self.headers[index]
        is_plain = re.fullmatch(r"(?!true$|false$|null$|inf$|nan$)[^\W\d][^=\"]*", header)
        return header if is_plain and self.indexes_of(header) == [index] else letters(index)

    def choosing(self, field: str, index: int) -> str:
        """The mend that reads a column as a field."""
        path, name = f"{self.vocabulary.key}.{field}", self.name_of(index)
        return setting(path if self.indexes_of(name) == [index] else f"{path}.column", name)

    def unread(self) -> list[Column]:
        """The columns that give no field, unless they are wholly empty."""
        taken = {column.index for column in self.columns.values()}
        free = (self.column_at(i) for i in range(len(self.headers)) if i not in taken)
        return [column for column in free if column.header or self.cells_at(column.index)]

    def read(self, field: str, parse: Callable[[Cell], T]) -> dict[int, T]:
        """The values of a field by row. A cell that `parse` refuses becomes a fault."""
        values, parse_text = {}, cache(parse)
        for row, cell in self.cells(field).items():
            try:
                values[row] = parse_text(cell) if isinstance(cell, str) else parse(cell)
            except InputError as error:
                self.fault(row, field, str(error))
        return values

    def fault(self, row: int, field: str | None, message: str) -> None:
        self.faults.append(Fault(row, str(self.columns.get(field or "", "")), message))

    def warn(self, rows: Iterable[int], field: str | None, message: str) -> None:
        """Nothing is said where there are no rows."""
        if rows := list(rows):
            column = f", {self.columns[field]}" if field in self.columns else ""
            self.warnings.append(f"{row_list(rows)}{column}: {message}")

    def lacks(self, row: int, field: str) -> None:
        self.fault(row, field, "there is no value: fill it in, or remove the row")

    def refuse_faults(self) -> None:
        refuse(self.faults)


def refuse(faults: Iterable[Fault]) -> None:
    """Raise one error for them all, if there are any. A fault that repeats is one line."""
    alike: dict[tuple[str, str], list[Fault]] = {}
    for fault in sorted(faults, key=lambda fault: fault.row):
        alike.setdefault((fault.column, _PARTICULARS.sub("", fault.message)), []).append(fault)
    lines = []
    for (row, column, message), *rest in alike.values():
        others = {fault.row for fault in rest} - {row}
        more = f" (likewise {row_list(others)})" if others else ""
        lines.append(f"row {row + 1}{column and ', '}{column}{more}: {message}")
    if len(lines) == 1:
        raise InputError(lines[0])
    if lines:
        first = f" (here are the first {_FAULTS_IN_FULL})" * (len(lines) > _FAULTS_IN_FULL)
        heading = f"{len(lines)} things to mend{first}:"
        raise InputError("\n  ".join([heading, *lines[:_FAULTS_IN_FULL]]))


def row_list(rows: Iterable[int]) -> str:
    """Such as `rows 2-5, 9`."""
    numbers = sorted(row + 1 for row in rows)
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    texts = [str(first) if first == last else f"{first}-{last}" for first, last in runs]
    more = f", ... ({len(numbers):,} in all)" if len(texts) > _RUNS_LISTED else ""
    return f"row{'s' if len(numbers) > 1 else ''} {', '.join(texts[:_RUNS_LISTED])}{more}"
