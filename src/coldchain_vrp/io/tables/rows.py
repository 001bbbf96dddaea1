"""Tell the orders from the other rows under a header: totals, remarks and the depot."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from coldchain_vrp.io.tables.grid import Cell, filled, letters
from coldchain_vrp.io.tables.numbers import is_blank, plain, readings, shown, to_label
from coldchain_vrp.io.tables.table import OrderTable, row_list
from coldchain_vrp.io.tables.vocabulary import DEPOT, TOTAL

PLACE_FIELDS = ("lat", "lon", "x", "y", "lat_lon", "lon_lat")


def drop_other_rows(table: OrderTable) -> None:
    """Leave in `table.rows` only those that stand for a place, and note the rest."""
    kept: list[int] = []
    dropped = defaultdict(list)
    header = table.sheet.rows[table.header_row]
    last = max((row for row in table.rows if readings(table.cell(row, "demand"))), default=0)
    for row in table.rows:
        if table.sheet.rows[row] == header:
            dropped["the header again"].append(row)
        elif _is_total(table, row, kept):
            dropped["a total"].append(row)
        elif _is_remark(table, row, below_orders=row > last):
            text = next(cell for cell in table.sheet.rows[row] if cell != "")
            dropped[f"no order ({shown(text)})"].append(row)
        else:
            kept.append(row)
    table.rows = kept
    table.notes += [f"ignored {row_list(rows)}: {why}" for why, rows in dropped.items()]
    _check_widths(table)


def read_ids(table: OrderTable) -> dict[int, str]:
    """Each row's id: from the id column; or else its name, if those differ; or else its number."""
    field = "id" if "id" in table.columns else "name"
    ids = {row: to_label(table.cell(row, field)) for row in table.rows}
    if all(re.fullmatch(r"(\d+[.,]0)?", own) for own in ids.values()):  # Saved as floats.
        ids = {row: own[:-2] for row, own in ids.items()}
    if field == "name" and len(set(ids.values()) - {""}) < len(ids):
        table.notes.append("there is no id column, so each order's id is its row number")
        return {row: str(row + 1) for row in table.rows}
    if field == "name":
        table.how["name"] = "as the id too"
    first: dict[str, int] = {}
    for row, own in ids.items():
        if own and first.setdefault(own, row) != row:
            table.fault(
                row,
                field,
                f"id {own!r} is in row {first[own] + 1} too: add the two orders up, give each an "
                "id of its own, or name another column as columns.id",
            )
    return ids


def row_with_id(ids: Mapping[int, str], given: Any) -> int | None:
    """A spreadsheet may have changed the id's case, or dropped its leading zeros."""
    wanted = to_label(given)
    for same in (str, lambda text: text.casefold().lstrip("0")):
        for row, own in ids.items():
            if wanted and own and same(own) == same(wanted):
                return row
    return None


def called_depots(table: OrderTable) -> list[int]:
    """The rows with no weight whose id, name or kind is a word for a depot."""
    return [
        row
        for row in table.rows
        if any(DEPOT.fullmatch(plain(table.cell(row, field))) for field in ("id", "name", "kind"))
        and not has_demand(table, row)
    ]


def has_demand(table: OrderTable, row: int) -> bool:
    return any(readings(table.cell(row, "demand")).values())


def _is_total(table: OrderTable, row: int, above: list[int]) -> bool:
    """By more than its label, since a customer may be called Total."""
    own_id = table.cell(row, "id")
    labels = [c for c in table.sheet.rows[row] if isinstance(c, str) and TOTAL.fullmatch(plain(c))]
    placed = any(not is_blank(table.cell(row, field)) for field in PLACE_FIELDS)
    if not labels:
        nameless = own_id == "" and table.cell(row, "name") == "" and not placed
        known = any(field in table.columns for field in ("id", "name", *PLACE_FIELDS))
        return known and nameless and _adds_up(table, row, above)
    if own_id != "" and own_id not in labels:
        return not placed and _adds_up(table, row, above)
    has_places = any(field in table.columns for field in PLACE_FIELDS)
    if placed or not has_places:
        bare = any(len(plain(label).split()) == 1 for label in labels)
        return _adds_up(table, row, above) or (bare and not placed)
    return True


def _adds_up(table: OrderTable, row: int, above: list[int]) -> bool:
    for mark, total in readings(table.cell(row, "demand")).items():
        parts = [readings(table.cell(other, "demand")).get(mark, 0.0) for other in above]
        if len(parts) > 1 and math.isclose(total, sum(parts), rel_tol=1e-3):
            return True
    return False


def _is_remark(table: OrderTable, row: int, below_orders: bool) -> bool:
    """A row that is plainly no order. One that may be an unfinished order is left to be refused."""
    cells = table.sheet.rows[row]
    if all(is_blank(table.cell(row, field)) for field in table.columns):
        return True
    if any(readings(table.cell(row, field)) for field in ("demand", *PLACE_FIELDS)):
        return False
    first: Cell = next(cell for cell in cells if cell != "")
    if not isinstance(first, str) or readings(first):
        return False
    footer = below_orders and filled(cells) == 1 and not re.fullmatch(r"[\w-]+", first, re.ASCII)
    return footer or re.search(r":\D|:$|^#\s|^\W+$", plain(first)) is not None


def _check_widths(table: OrderTable) -> None:
    """In a text file, a stray separator shifts the cells after it into the wrong columns."""
    if not table.sheet.separator or not table.rows:
        return
    width = len(table.headers)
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
    needed = max(column.index for column in table.columns.values()) + 1
    if len(widths) > 2 and min(widths[:-1]) >= width and widths[-1] < needed:
        table.fault(
            table.rows.pop(),
            None,
            f"it has {widths[-1]} cells where the others have {width}: the file may be cut short",
        )
