"""Leave out the rows that the settings filter, and warn of those that look as if they should be."""

import shlex
from collections.abc import Iterable, Iterator
from typing import Any

from coldchain_vrp.domain.checks import InputError, listed, suggest
from coldchain_vrp.io.tables.cells.text import folded, shown, to_label
from coldchain_vrp.io.tables.cells.words import asks_something, flag_in
from coldchain_vrp.io.tables.steps.table import Table, row_list
from coldchain_vrp.io.tables.steps.wishes import Options, setting, step
from coldchain_vrp.io.tables.vocabulary.fields import family
from coldchain_vrp.io.tables.vocabulary.patterns import WORDS


def filtered_out(table: Table, options: Options) -> Iterator[tuple[str, set[int]]]:
    """Each reason to leave rows out, with those rows."""
    for name, values in options.without.items():
        yield f"{name} is {listed(values)}", _matching(table, _index(table, name), values)
    for name, values in options.only.items():
        index = _index(table, name)
        if not (kept := _matching(table, index, values)):
            known = dict.fromkeys(map(to_label, table.cells_at(index).values()))
            hint = suggest(str(values[0]) if values else "", known)
            raise InputError(f"no row has {listed(values)} in {table.column_at(index)}. {hint}")
        yield f"{name} is not {listed(values)}", set(table.rows) - kept
    if options.hidden_rows == "skip":
        yield "hidden or struck through", set(table.sheet.put_aside)


def leave_out(table: Table, reasons: Iterable[tuple[str, set[int]]]) -> None:
    for why, rows in list(reasons):
        if rows := rows & set(table.rows):
            table.rows = [row for row in table.rows if row not in rows]
            table.notes.append(f"left out {row_list(rows)}: {why}")


def warn_of_unwanted_rows(table: Table, options: Options) -> None:
    """Those that are hidden, or that any column or comment calls cancelled."""
    if options.hidden_rows is None:
        table.warn(
            table.sheet.put_aside.intersection(table.rows),
            None,
            "hidden or struck through in the workbook, but planned all the same. To leave such "
            f"rows out: {setting(f'{table.key}.hidden_rows', 'skip')}",
        )
    rows = set(table.rows)
    if asking := {r: c for r, c in table.sheet.comments if r in rows and asks_something(c)}:
        example = shown(next(iter(asking.values())))
        table.warn(asking, None, f"the plan does not heed a cell's comment, such as {example}")
    table.ignored.update(_index(table, name) for name in options.only)
    for index in sorted(set(range(len(table.headers))) - table.ignored):
        if cancelled := _cancelled(table, index):
            table.ignored.add(index)
            words = list(dict.fromkeys(cancelled.values()))
            table.warnings.append(
                f"{row_list(cancelled)}, {table.column_at(index)}: marked {listed(words)}, but "
                f"planned all the same. To leave such rows out: {without(table, index, words)}"
            )
    table.ignored.update(_index(table, name) for name in options.without)


def without(table: Table, index: int, values: list[str]) -> str:
    """The mend that leaves out the rows with these values."""
    name = table.name_of(index)
    if table.is_fleet:
        return setting(f"{table.key}.without.{step(name)}", str(values).replace("'", '"'))
    return " ".join(f"--without {shlex.quote(f'{name}={value}')}" for value in values[:8])


def _cancelled(table: Table, index: int) -> dict[int, str]:
    fields = {family(field) for field, column in table.columns.items() if column.index == index}
    if fields - {"id", "name", "kind", "date", "notes", "details", "priority"}:
        return {}
    cells = {row: to_label(cell) for row, cell in table.cells_at(index).items()}
    if WORDS.cancelled.search(folded(table.headers[index])):
        return {row: cell for row, cell in cells.items() if flag_in(cell) is not False}
    signs = [WORDS.cancelled, WORDS.off_road] if table.is_fleet else [WORDS.cancelled]
    marked = {cell for cell in set(cells.values()) if any(s.search(folded(cell)) for s in signs)}
    return {row: cell for row, cell in cells.items() if cell in marked}


def _index(table: Table, name: str) -> int:
    if not (found := table.indexes_of(name)):
        hint = suggest(name, filter(None, table.headers))
        raise InputError(f"there is no column {name!r} to filter by. {hint}")
    return found[0]


def _matching(table: Table, index: int, values: list[Any]) -> set[int]:
    wanted = set(map(folded, values))
    return {row for row in table.rows if folded(table.sheet.cell(row, index)) in wanted}
