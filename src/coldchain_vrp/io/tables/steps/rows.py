"""Tell a table's own rows from the others under its header: totals, remarks and broken lines."""

import math
import re
from collections import defaultdict
from itertools import accumulate

from coldchain_vrp.io.tables.cells.dates import is_day
from coldchain_vrp.io.tables.cells.numbers import readings
from coldchain_vrp.io.tables.cells.text import folded, is_blank, plain, shown
from coldchain_vrp.io.tables.cells.words import asks_something, is_error, is_total
from coldchain_vrp.io.tables.sheets.grid import Cell, filled
from coldchain_vrp.io.tables.sheets.letters import letters
from coldchain_vrp.io.tables.sheets.unseen import UNCALCULATED
from coldchain_vrp.io.tables.steps.table import Table, row_list
from coldchain_vrp.io.tables.vocabulary.fields import LOADS, PLACE_FIELDS, TEXTS, family
from coldchain_vrp.io.tables.vocabulary.patterns import WORDS


def drop_other_rows(table: Table) -> None:
    """Leave in `table.rows` only those that stand for a place or a truck, and note the rest."""
    kept: list[int] = []
    dropped = defaultdict(list)
    header, figures = table.sheet.rows[table.header_row], table.fields(*LOADS, *PLACE_FIELDS)
    with_figures = {
        row for field in figures for row, c in table.cells(field).items() if readings(c)
    }
    last = max(with_figures, default=0 if figures else len(table.sheet.rows))
    for row in table.rows:
        cells = table.sheet.rows[row]
        if cells == header:
            dropped["the header again"].append(row)
        elif _is_total_row(table, row, kept):
            dropped["a total"].append(row)
        elif row not in with_figures and _is_remark(table, row, below_orders=row > last):
            text = _first(cells)
            dropped[f"no order ({shown(text)})"].append(row)
            is_heading = kept and row < last
            if is_heading and (is_day(text) or asks_something(text)):
                table.warn([row], None, f"{shown(text)} is not heeded for the rows below it")
            elif WORDS.time_limit.search(folded(text)):
                table.warn([row], None, f"{shown(text)} is not heeded")
        else:
            kept.append(row)
    table.rows = kept
    table.notes += [f"ignored {row_list(rows)}: {why}" for why, rows in dropped.items()]
    for row, cells in enumerate(table.sheet.rows[: table.header_row]):
        if filled(cells) == 1 and WORDS.time_limit.search(folded(title := _first(cells))):
            table.warn([row], None, f"{shown(title)} is not heeded")
    _check_widths(table)


def check_errors(table: Table) -> None:
    """A spreadsheet's error is a fault, unless its column is only for people to read."""
    for field in table.columns:
        errors = {row: cell for row in table.rows if is_error(cell := table.cell(row, field))}
        if family(field) in (*TEXTS, "details") or (field == "name" and "id" in table.columns):
            table.warn(errors, field, "a spreadsheet's error stands for the text, which is lost")
            continue
        for row, cell in errors.items():
            message = f"{shown(cell)} is a spreadsheet's error: mend its formula, or type the value"
            if cell == UNCALCULATED:
                message = (
                    "its formula has no stored value: open the file in a spreadsheet, recalculate, "
                    "and save it first"
                )
            table.fault(row, field, message)


def has_load(table: Table, row: int) -> bool:
    return any(any(readings(table.cell(row, field)).values()) for field in table.fields(*LOADS))


def _first(cells: list[Cell]) -> Cell:
    return next(cell for cell in cells if cell != "")


def _is_total_row(table: Table, row: int, above: list[int]) -> bool:
    """By more than its label, since a customer may be called Total."""
    own_id, name = (
        (cell := table.cell(row, field)) != "" and not is_total(cell) for field in ("id", "name")
    )
    if name:
        return False
    places = table.fields(*PLACE_FIELDS)
    placed = any(not is_blank(table.cell(row, field)) for field in places)
    if own_id and placed:
        return False
    labels = [folded(cell) for cell in table.sheet.rows[row] if is_total(cell)]
    if not labels and (own_id or placed or not table.fields("id", "name", *places)):
        return False
    is_bare = any(not WORDS.beside_total.sub("", WORDS.total.sub("", label)) for label in labels)
    if own_id or placed or (labels and not is_bare and not places):
        # It could be an order, so it must be the sum of all.
        return _adds_up(table, row, above, max(2, len(above)))
    if labels and (is_bare or not has_load(table, row)):
        return True
    return _adds_up(table, row, above, least=1 if labels else 2)


def _adds_up(table: Table, row: int, above: list[int], least: int) -> bool:
    """Whether its load is the sum of the last rows above it, and of at least this many."""
    for field in table.fields(*LOADS)[:1]:
        for mark, total in readings(table.cell(row, field)).items():
            parts = (readings(table.cell(other, field)).get(mark, 0.0) for other in reversed(above))
            for count, subtotal in enumerate(accumulate(parts), 1):
                if count >= least and math.isclose(total, subtotal, rel_tol=1e-3):
                    return True
                if subtotal > 2 * total:
                    break
    return False


def _is_remark(table: Table, row: int, below_orders: bool) -> bool:
    """A row that is plainly no order. One that may be an unfinished order is left to be refused."""
    cells = table.sheet.rows[row]
    telling = (field for field in table.columns if family(field) not in ("notes", "date", "kind"))
    if all(is_blank(table.cell(row, field)) for field in telling):
        return True
    first = _first(cells)
    if not isinstance(first, str) or readings(first) or any(map(is_error, cells)):
        return False
    footer = below_orders and filled(cells) == 1 and not re.fullmatch(r"[\w-]+", first, re.ASCII)
    return footer or re.search(r":\D|:$|^#\s|^\W+$", plain(first)) is not None


def _check_widths(table: Table) -> None:
    """In a text file, a stray separator shifts the cells after it into the wrong columns."""
    if not table.sheet.separator or not table.rows:
        return
    headed = [i for i, header in enumerate(table.headers) if header]
    headed += [column.index for column in table.columns.values()]
    width = max(len(table.sheet.rows[table.header_row]), max(headed) + 1)
    widths = [len(table.sheet.rows[row]) for row in table.rows]
    longest = max(width, min(widths))
    for row in list(table.rows):
        cells = table.sheet.rows[row]
        if filled(cells[width:]) or len(cells) > longest:
            table.rows.remove(row)
            table.fault(
                row,
                None,
                f"it has {len(cells)} cells, but the header ends at column {letters(width - 1)}: "
                f"put quotes round any value that holds a {table.sheet.separator!r}",
            )
    read = (c.index for field, c in table.columns.items() if family(field) not in TEXTS)
    if len(widths) > 2 and min(widths[:-1]) >= width and widths[-1] <= max(read, default=0):
        table.fault(
            table.rows.pop(),
            None,
            f"it has {widths[-1]} cells where the others have {width}: the file may be cut short",
        )
