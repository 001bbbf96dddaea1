"""An order's id, and the columns that travel with it as text."""

import datetime
import re

from coldchain_vrp.io.documents import Document
from coldchain_vrp.io.tables.cells.text import folded, shown, to_label, unwrapped
from coldchain_vrp.io.tables.cells.words import is_pickup
from coldchain_vrp.io.tables.sheets.grid import Cell
from coldchain_vrp.io.tables.steps.table import Table
from coldchain_vrp.io.tables.vocabulary.fields import TEXTS, family, member
from coldchain_vrp.io.tables.vocabulary.patterns import WORDS


def read_ids(table: Table) -> dict[int, str]:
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
    return ids


def read_texts(table: Table) -> dict[int, Document]:
    """Each row's address, phone, notes and details."""
    texts: dict[int, Document] = {row: {} for row in table.rows}
    fields = table.fields(*TEXTS, "details")
    for field in sorted(fields, key=lambda own: _position(table, own)):
        kind = family(field)
        for row, text in table.read(field, _to_text).items():
            own = texts[row]
            if kind == "details":
                own.setdefault(kind, {})[member(field)] = text
            else:
                own[kind] = own[kind] + TEXTS[kind] + text if kind in own else text
    for field in table.fields("phone"):
        table.warn(
            (row for row, cell in table.cells(field).items() if not isinstance(cell, str)),
            field,
            "it is stored as a number, which drops a leading 0 or +: store the column as text",
        )
    return texts


def warn_of_remarks(table: Table) -> None:
    """Notes reach the driver, but the plan does not heed what they ask."""
    for field in table.fields("notes", "kind"):
        cells = table.cells(field)
        asking = {
            cell
            for cell in set(cells.values())
            if WORDS.remark.search(folded(cell)) and not (field == "kind" and is_pickup(cell))
        }
        if rows := [row for row, cell in cells.items() if cell in asking]:
            message = f"the plan does not heed words such as {shown(cells[rows[0]])}"
            table.warn(rows, field, f"{message}: give them a column")


def _to_text(cell: Cell) -> str:
    """A cell as a person sees it, without the marks that keep it text in a spreadsheet."""
    if isinstance(cell, str):
        return re.sub(r"^'(?=[-+=@\d])", "", unwrapped(cell))
    if isinstance(cell, datetime.time | datetime.datetime):
        return str(cell).removesuffix(" 00:00:00").removesuffix(":00")
    return to_label(cell)


def _position(table: Table, field: str) -> int:
    """Columns are joined in the order in which the settings list them, or else the table has."""
    return list(table.wishes).index(field) if field in table.wishes else table.columns[field].index
