"""What a person sees in a workbook and calamine does not give: errors, comments, rows put aside."""

import html
import io
import re
import struct
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from zipfile import ZipFile

import attrs

from coldchain_vrp.io.tables.sheets.extent import ods, xls, xlsb, xlsx
from coldchain_vrp.io.tables.sheets.extent.parts import PREFIX, attributes, named, start_tag, tags
from coldchain_vrp.io.tables.sheets.letters import column_of

UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula that was saved with no value."""

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_MOST_REPEATS = 20_000
_TRUE = ("1", "true")
_ROW_OR_CELL = start_tag(b"row|c")
_WORTH_A_WALK = re.compile(rb"""hidden\s*=\s*["'][1t]|\st\s*=\s*["']e["']|[<:]f[\s>/]""")
_FORMULA = start_tag(b"f")
_VALUE = re.compile(rb"<%sv(?:\s[^>]*)?>([^<]*)" % PREFIX)


@attrs.define
class Unseen:
    """Of one sheet: its errors by row and column, its comments by row, and its rows put aside."""

    errors: dict[int, dict[int, str]] = attrs.Factory(lambda: defaultdict(dict))
    comments: list[tuple[int, str]] = attrs.Factory(list)
    put_aside: set[int] = attrs.Factory(set)
    """Hidden or struck through."""


def unseen_in(data: bytes, sheet: str) -> Unseen:
    """For a workbook whose extent has been checked."""
    unseen = Unseen()
    if not data.startswith(b"PK"):
        _skim_xls(data, sheet, unseen)
        return unseen
    with ZipFile(io.BytesIO(data)) as archive:
        if ods.CONTENT in archive.namelist():
            _skim_ods(archive.read(ods.CONTENT), sheet, unseen)
        for part in xlsx.parts_of(archive, sheet):
            _skim_xlsx(archive, part, unseen)
            unseen.comments += _comments(archive, part)
        for part in xlsb.parts_of(archive, sheet):
            _skim_xlsb(archive, part, unseen)
    return unseen


def _skim_xlsx(archive: ZipFile, part: str, unseen: Unseen) -> None:
    content, struck = archive.read(part), _struck_styles(archive)
    if not struck and not _WORTH_A_WALK.search(content):
        return
    formulas, row, column = {}, -1, -1
    pieces = _ROW_OR_CELL.split(content)
    for tag, text, body in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
        own = attributes(text)
        if tag == b"row":
            row, column = int(own.get("r", row + 2)) - 1, -1
            unseen.put_aside.update([row] if own.get("hidden") in _TRUE else [])
            continue
        column = column_of(re.sub(r"[\d$]", "", own["r"])) if "r" in own else column + 1
        value = found[1].decode() if (found := _VALUE.search(body)) else ""
        if own.get("s") in struck and (value or own.get("t") == "inlineStr"):
            unseen.put_aside.add(row)
        if own.get("t") == "e" and value:
            unseen.errors[row][column] = value
        elif _FORMULA.search(body) and own.get("t") not in ("str", "inlineStr"):
            formulas[row, column] = value
    # A program that cannot calculate stores nothing, or else 0 and a request to calculate.
    asks = any(own.get("fullCalcOnLoad") in _TRUE for own in tags(archive, xlsx.BOOK, b"calcPr"))
    stand_ins = {"", "0"} if asks and {*formulas.values()} <= {"", "0"} else {""}
    for (row, column), value in formulas.items():
        if value in stand_ins:
            unseen.errors[row][column] = UNCALCULATED


def _comments(archive: ZipFile, part: str) -> Iterator[tuple[int, str]]:
    links = tags(archive, f"{part}.rels", b"Relationship")
    names = (own.get("Target", "") for own in links if own.get("Type", "").endswith("/comments"))
    for comments in (own for name in names for own in named(archive, name)):
        pieces = start_tag(b"comment").split(archive.read(comments))
        for tag, body in zip(pieces[2::3], pieces[3::3], strict=True):
            text = re.sub(r"<[^<>]*>", " ", body.decode(errors="replace"))
            if row := re.search(r"\d{1,7}", attributes(tag).get("ref", "")):
                yield int(row[0]) - 1, " ".join(html.unescape(text).split())


def _struck_styles(archive: ZipFile) -> set[str]:
    """The numbers of the cell styles whose font is struck through."""
    styles = b"".join(archive.read(part) for part in named(archive, "styles.xml"))

    def items(group: bytes, item: bytes) -> list[bytes]:
        whole = re.search(rb"<%s%s[\s>](.*?)</%s%s>" % (PREFIX, group, PREFIX, group), styles, re.S)
        return re.split(rb"<%s%s(?=[\s/>])" % (PREFIX, item), whole[1])[1:] if whole else []

    strike = re.compile(rb"""strike(?!\s+val\s*=\s*["'](0|false))[\s/>]""")
    fonts = {str(i) for i, font in enumerate(items(b"fonts", b"font")) if strike.search(font)}
    formats = enumerate(items(b"cellXfs", b"xf") if fonts else [])
    return {str(i) for i, own in formats if attributes(own).get("fontId") in fonts}


def _skim_xlsb(archive: ZipFile, part: str, unseen: Unseen) -> None:
    """The records are BrtRowHdr, BrtCellError and BrtFmlaError."""
    row = 0
    for kind, body in xlsb.records(archive, part):
        if kind == 0x00:
            row = xlsb.first_number(body)
            unseen.put_aside.update([row] if body[11] & 0x10 else [])
        elif kind in (0x03, 0x0B):
            unseen.errors[row][xlsb.first_number(body)] = _ERRORS.get(body[8], "#N/A")


def _skim_xls(data: bytes, sheet: str, unseen: Unseen) -> None:
    """The records are Row, BoolErr and Formula."""
    import olefile

    with olefile.OleFileIO(io.BytesIO(data)) as container:
        stream = memoryview(
            container.openstream(next(filter(container.exists, xls.STREAMS))).read()
        )
    starts = [start for name, start in xls.sheets(stream) if name == sheet]
    for kind, body in xls.records(stream, starts[0]) if starts else ():
        if kind not in (0x0208, 0x0205, 0x0006):
            continue
        row, column = struct.unpack_from("<HH", body)
        if kind == 0x0208 and body[12] & 0x20:
            unseen.put_aside.add(row)
        elif kind == 0x0205 and body[7]:
            unseen.errors[row][column] = _ERRORS.get(body[6], "#N/A")
        elif kind == 0x0006 and body[6] == 2 and bytes(body[12:14]) == b"\xff\xff":
            unseen.errors[row][column] = _ERRORS.get(body[8], "#N/A")


def _skim_ods(content: bytes, sheet: str, unseen: Unseen) -> None:
    if not re.search(rb"visibility|formula", content):
        return
    for name, rows, columns, tag in ods.walk(content):
        own, error = attributes(tag[2]) if name == sheet else {}, None
        if not columns and own.get("visibility", "visible") != "visible":
            unseen.put_aside.update(islice(rows, _MOST_REPEATS))
        elif own.get("value-type") == "error":
            shown = re.search(rb">(#[^<]+)<", content[tag.end() : tag.end() + 40])
            error = shown[1].decode() if shown else "#N/A"
        elif "formula" in own and "value-type" not in own and tag[2].endswith(b"/"):
            error = UNCALCULATED
        if error:
            unseen.errors[rows.start][columns.start] = error
