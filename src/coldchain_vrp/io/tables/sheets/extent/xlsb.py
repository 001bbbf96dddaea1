"""The filled cells of a sheet in XLSB, whose records are those of [MS-XLSB]."""

import io
from collections.abc import Iterator
from typing import IO
from zipfile import ZipFile

from coldchain_vrp.io.tables.sheets.extent.limit import Extent, Position
from coldchain_vrp.io.tables.sheets.extent.parts import named, sheet_parts

_BOOK = "workbook.bin"
_ROW, _END_OF_CELLS, _SHEET = 0x00, 0x92, 0x9C
_VALUES = frozenset({*range(0x02, 0x0C), 0x3E})
"""Constants, formulas and rich text. Each starts with its column."""

_BEFORE_LINK = 8
_NO_TEXT = 0xFFFF_FFFF
_MORE = 0x80


def extents(archive: ZipFile, name: str) -> list[Extent]:
    """Of the sheet of this name. There is none if the workbook is of another format."""
    return [Extent.of(name, _filled(archive, part)) for part in parts_of(archive, name)]


def parts_of(archive: ZipFile, name: str) -> list[str]:
    return sheet_parts(archive, _BOOK, {link for link, own in _sheets(archive) if own == name})


def _sheets(archive: ZipFile) -> Iterator[tuple[str, str]]:
    """The relationship and the name of each."""
    for part in named(archive, _BOOK):
        for kind, body in records(archive, part):
            if kind == _SHEET:
                fields = io.BytesIO(body[_BEFORE_LINK:])
                yield _text(fields), _text(fields)


def _filled(archive: ZipFile, part: str) -> Iterator[Position]:
    row = 0
    for kind, body in records(archive, part):
        if kind == _ROW:
            row = first_number(body)
        elif kind in _VALUES:
            yield row, first_number(body)
        elif kind == _END_OF_CELLS:
            return


def records(archive: ZipFile, part: str) -> Iterator[tuple[int, bytes]]:
    with archive.open(part) as raw, io.BufferedReader(raw) as stream:  # type: ignore[type-var]
        while stream.peek(1):
            kind = _varying(stream, most=2)
            yield kind, stream.read(_varying(stream, most=4))


def _varying(stream: IO[bytes], most: int) -> int:
    """A number of up to `most` bytes, with seven bits in each."""
    number = 0
    for place in range(most):
        byte = int.from_bytes(stream.read(1))
        number |= (byte & ~_MORE) << 7 * place
        if byte < _MORE:
            break
    return number


def first_number(body: bytes) -> int:
    return int.from_bytes(body[:4], "little")


def _text(fields: IO[bytes]) -> str:
    length = first_number(fields.read(4))
    return "" if length == _NO_TEXT else fields.read(2 * length).decode("utf-16-le", "replace")
