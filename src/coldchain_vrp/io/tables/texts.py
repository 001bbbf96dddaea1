"""The columns that travel with an order as text, and never change the plan."""

import datetime
import re

from coldchain_vrp.io.documents import Document
from coldchain_vrp.io.tables.grid import Cell
from coldchain_vrp.io.tables.headers import family
from coldchain_vrp.io.tables.numbers import to_label, unwrapped
from coldchain_vrp.io.tables.table import Table
from coldchain_vrp.io.tables.wishes import TEXTS

JOINTS = {"address": ", ", "phone": " / ", "notes": "; "}
"""What stands between two texts of one field."""


def read_texts(table: Table) -> dict[int, Document]:
    """Each row's address, phone, notes and details."""
    texts: dict[int, Document] = {row: {} for row in table.rows}
    fields = table.fields(*TEXTS, "details")
    for field in sorted(fields, key=lambda own: _position(table, own)):
        kind = family(field)
        for row, text in table.read(field, to_text).items():
            own = texts[row]
            if kind == "details":
                own.setdefault(kind, {})[field.partition(".")[2]] = text
            else:
                own[kind] = own[kind] + JOINTS[kind] + text if kind in own else text
    for field in table.fields("phone"):
        table.warn(
            (row for row, cell in table.cells(field).items() if not isinstance(cell, str)),
            field,
            "it is stored as a number, which drops a leading 0 or +: store the column as text",
        )
    return texts


def to_text(cell: Cell) -> str:
    """A cell as a person sees it, without the marks that keep it text in a spreadsheet."""
    if isinstance(cell, str):
        return re.sub(r"^'(?=[-+=@\d])", "", unwrapped(cell))
    if isinstance(cell, datetime.time | datetime.datetime):
        return str(cell).removesuffix(" 00:00:00").removesuffix(":00")
    return to_label(cell)


def _position(table: Table, field: str) -> int:
    """Columns are joined in the order in which the settings list them, or else the table has."""
    return list(table.wishes).index(field) if field in table.wishes else table.columns[field].index
