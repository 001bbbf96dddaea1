"""The filled cells of every sheet in ODS, where a row or a cell may stand for many."""

import io
import re
from collections.abc import Iterator
from itertools import groupby
from zipfile import ZipFile

from coldchain_vrp.io.tables.sheets.extent.limit import Extent, Position
from coldchain_vrp.io.tables.sheets.extent.parts import attributes, start_tag

CONTENT = "content.xml"

_ALSO_READ = ("mimetype", "META-INF/manifest.xml")
_TAG = start_tag(b"table-cell|covered-table-cell|table-row|table")
_REPEATS = re.compile(rb"""number-(?:rows|columns)-repeated\s*=\s*["']\s*\+?(\d+)""")
_FILLED = re.compile(rb"(?:value|value-type|formula)\s*=")
_EMPTY_CELLS = re.compile(
    rb"(?:<table:table-cell(?![^>]*%s)[^>]*(?:/>|></table:table-cell>)\s*)+" % _FILLED.pattern
    + rb"(</table:table-row>)?"
)


def survey(archive: ZipFile) -> tuple[bytes, list[Extent]]:
    """The workbook without the empty ends of its rows, which calamine would store; and extents."""
    content = _EMPTY_CELLS.sub(lambda cells: cells[1] or cells[0], archive.read(CONTENT))
    sheets = groupby(_filled(content), key=lambda found: found[0])
    extents = [Extent.of(name, (cell for _, cell in found)) for name, found in sheets]
    file = io.BytesIO()
    with ZipFile(file, "w") as trimmed:
        for part in _ALSO_READ:
            trimmed.writestr(part, archive.read(part))
        trimmed.writestr(CONTENT, content)
    return file.getvalue(), extents


def walk(content: bytes) -> Iterator[tuple[str, range, range, re.Match[bytes]]]:
    """The tag of each row and cell, with its sheet, rows and columns. A row has no columns."""
    sheet, rows, columns = "", range(0), range(0)
    for match in _TAG.finditer(content):
        tag, text = match.groups()
        repeats = int(found[1]) if (found := _REPEATS.search(text)) else 1
        if tag == b"table":
            sheet, rows = attributes(text).get("name", ""), range(0)
            continue
        if tag == b"table-row":
            rows, columns = range(rows.stop, rows.stop + repeats), range(0)
        else:
            columns = range(columns.stop, columns.stop + repeats)
        yield sheet, rows, columns, match


def _filled(content: bytes) -> Iterator[tuple[str, Position]]:
    """A repeated cell counts once, at its far corner: it fills memory, but not the file."""
    for sheet, rows, columns, tag in walk(content):
        if columns and _FILLED.search(tag[2]):
            yield sheet, (rows.stop - 1, columns.stop - 1)
