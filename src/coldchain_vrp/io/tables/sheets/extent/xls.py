"""The filled cells of every sheet in XLS, whose records are those of [MS-XLS]."""

import io
import struct
from collections.abc import Iterator

from coldchain_vrp.io.tables.sheets.extent.limit import Extent, Position

STREAMS = ("Workbook", "Book")
_BEGIN, _END, _SHEET, _DIMENSIONS, _NUMBERS = 0x0809, 0x000A, 0x0085, 0x0200, 0x00BD
_VALUES = frozenset({0x0006, 0x00D6, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E})
"""Formulas, text, numbers and flags. Each starts with its row and its column."""

_PAIR = struct.Struct("<HH")
_BYTES_PER_NUMBER = 6
_BIFF8 = b"\x00\x06"

Records = Iterator[tuple[int, memoryview]]


def survey(data: bytes) -> tuple[bytes, list[Extent]]:
    """The workbook with no declared sizes, for which calamine reserves memory; and the true."""
    import olefile

    file = io.BytesIO(data)
    with olefile.OleFileIO(file, write_mode=True) as container:
        name = next(filter(container.exists, STREAMS), None)
        if name is None:  # As with a password. Calamine will say so.
            return data, []
        stream = memoryview(bytearray(container.openstream(name).read()))
        extents = []
        for sheet, start in sheets(stream):
            extents.append(Extent.of(sheet, _filled(records(stream, start))))
            _clear_dimensions(records(stream, start))
        container.write_stream(name, bytes(stream))
        return file.getvalue(), extents


def records(stream: memoryview, start: int) -> Records:
    """Those of the workbook or of one sheet, with any chart that lies inside it."""
    depth = 0
    while start + _PAIR.size <= len(stream):
        kind, size = _PAIR.unpack_from(stream, start)
        start += _PAIR.size + size
        yield kind, stream[start - size : start]
        depth += (kind == _BEGIN) - (kind == _END)
        if kind == _END and depth <= 0:
            return


def sheets(stream: memoryview) -> Iterator[tuple[str, int]]:
    """The name of each, and where its records start."""
    has_unicode = stream[_PAIR.size :][: len(_BIFF8)] == _BIFF8
    for kind, body in records(stream, 0):
        if kind == _SHEET:
            start, text = int.from_bytes(body[:4], "little"), bytes(body[7:])
            wide, text = (text[0] & 1, text[1:]) if has_unicode else (0, text)
            yield text.decode("utf-16-le" if wide else "latin-1", "replace"), start


def _filled(found: Records) -> Iterator[Position]:
    for kind, body in found:
        if kind in _VALUES:
            yield _PAIR.unpack_from(body)
        elif kind == _NUMBERS:
            row, first = _PAIR.unpack_from(body)
            count = (len(body) - _PAIR.size) // _BYTES_PER_NUMBER
            yield from ((row, first + step) for step in range(count))


def _clear_dimensions(found: Records) -> None:
    for kind, body in found:
        if kind == _DIMENSIONS:
            body[:] = bytes(len(body))
