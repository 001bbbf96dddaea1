"""The filled cells of a sheet in XLSX or XLSM."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from zipfile import ZipFile

from coldchain_vrp.io.tables.sheets.extent.limit import Extent, Position
from coldchain_vrp.io.tables.sheets.extent.parts import PREFIX, chunks, sheet_parts, tags
from coldchain_vrp.io.tables.sheets.letters import column_of

BOOK = "workbook.xml"
_COLUMNS = 16_384
_TAG = re.compile(
    rb"<%s(row|c|v|is)(?=[\s/>])" % PREFIX + rb"""(?:[^>]*?\sr\s*=\s*["']\$?([A-Za-z]*)\$?(\d+))?"""
)
"""A row, a cell or a value, with the letters and the digits of its reference, if it has one."""


def extents(archive: ZipFile, name: str) -> list[Extent]:
    """Of the sheet of this name. There is none if the workbook is of another format."""
    return [Extent.of(name, _filled(chunks(archive, part))) for part in parts_of(archive, name)]


def parts_of(archive: ZipFile, name: str) -> list[str]:
    sheets = tags(archive, BOOK, b"sheet")
    links = {sheet.get("id", "") for sheet in sheets if sheet.get("name") == name}
    return sheet_parts(archive, BOOK, links)


def _filled(pieces: Iterable[bytes]) -> Iterator[Position]:
    """A row or a cell with no reference follows the one before it."""
    line = row = column = -1
    for piece in pieces:
        for tag, letters, digits in _TAG.findall(piece):
            if tag == b"c":
                row, column = (int(digits) - 1, _column(letters)) if digits else (line, column + 1)
            elif tag == b"row":
                line, column = int(digits) - 1 if digits else line + 1, -1
            else:
                yield row, column


@lru_cache(_COLUMNS)
def _column(letters: bytes) -> int:
    return column_of(letters.decode())
