"""The cells of any CSV, TSV, XLSX, XLS or ODS file, or of a DataFrame."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice, zip_longest
from typing import Any

import attrs

from coldchain_vrp.domain.checks import InputError, suggest
from coldchain_vrp.io.files import AnyPath, naming, read_bytes
from coldchain_vrp.io.tables.sheets.extent.workbook import check_sheet, safe_to_open
from coldchain_vrp.io.tables.sheets.unseen import Unseen, unseen_in
from coldchain_vrp.io.text import decode

SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")

MAX_TABLE_MEGABYTES = 20
MAX_ROWS = 16_000
"""Filled rows past these are not read: no day that can be planned needs them."""

Cell = Any
"""Trimmed text, which is "" for an empty cell; or a spreadsheet's number, flag, time or date."""

_WIDE_HEADER = 10
"""A first line with this many cells settles the separator, whatever marks the notes below hold."""

_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", "\uff0c": "commas"}
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_BLANKS = " \t\r\n\xa0\u3000\u2007\u2009\u202f\u200b\u200e\u200f\u202a\u202b\u202c\u2060\ufeff"
_UNZIPPED = 5
"""A workbook's sheets may unzip to this many times the limit of its file."""


@attrs.frozen(kw_only=True)
class Sheet:
    """Rows of cells, where `rows[0][0]` is A1. `how` tells how a text file was split.

    `put_aside` holds the rows that are hidden or struck through, and `comments` each comment with
    its row. `doubt` is one about the encoding.
    """

    rows: list[list[Cell]]
    name: str = ""
    how: str = ""
    separator: str = ""
    cut_short: bool = False
    put_aside: frozenset[int] = frozenset()
    comments: Sequence[tuple[int, str]] = ()
    doubt: str = ""

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""


def read_sheets(
    path: AnyPath,
    *,
    name: str | None = None,
    encoding: str | None = None,
    megabytes: int = MAX_TABLE_MEGABYTES,
    key: str = "table",
) -> Iterator[Sheet]:
    """Each visible sheet that is not empty, or the one of this name. There is at least one.

    `key` is where the settings can give the file's encoding.
    """
    data, found = read_bytes(path, megabytes), False
    with naming(path):
        # By content, since programs export text under the name .xls.
        is_workbook = data.startswith(_WORKBOOKS)
        sheets = _workbook(data, name, megabytes) if is_workbook else [_text(data, encoding, key)]
        for sheet in sheets:
            if any(map(filled, sheet.rows)):
                found = True
                yield sheet
        if not found:
            raise InputError("every cell is empty")


def frame_sheet(frame: Any) -> Sheet:
    """A pandas DataFrame as it would be saved: the header is row 1, with the index if named."""
    if not any(map(str, frame.columns)):
        raise InputError("the DataFrame has no columns")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    frame = frame.iloc[: MAX_ROWS + 1]
    values = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    header = [" ".join(map(str, c)) if isinstance(c, tuple) else str(c) for c in frame.columns]
    return _sheet([header, *values])


def filled(row: list[Cell]) -> int:
    """How many cells are not empty."""
    return len(row) - row.count("")


def _sheet(rows: Iterable[list[Cell]], **about: Any) -> Sheet:
    kept: list[list[Cell]] = []
    count, empty = 0, list[Cell]()
    for row in rows:
        if not filled(row):
            kept.append(empty)
            continue
        if (count := count + 1) > MAX_ROWS:
            break
        kept.append([cell.strip(_BLANKS) if isinstance(cell, str) else cell for cell in row])
    while kept and not kept[-1]:
        kept.pop()
    return Sheet(rows=kept, cut_short=count > MAX_ROWS, **about)


def _text(data: bytes, encoding: str | None, key: str) -> Sheet:
    text, guessed = decoded = decode(data, encoding)
    if re.match(r"\s*<(\?xml|!doctype|html|table|meta)", text, re.IGNORECASE):
        raise InputError("this is a web page or XML: open it in a spreadsheet, and save it as XLSX")
    if stated := re.match(r'"?sep=(.)"?(?=[\r\n])', text, re.IGNORECASE):
        separator, text = stated[1], text[stated.end() :]
    else:
        lines = list(islice(filter(str.strip, text[:200_000].splitlines()), 60))
        marks = [mark for mark in _SEPARATORS if _clean_cells(lines[:1], mark) >= _WIDE_HEADER]
        separator = max(marks or _SEPARATORS, key=lambda mark: _clean_cells(lines, mark))
    how = f"separated by {_SEPARATORS.get(separator, repr(separator))}"
    doubt = ""
    if guessed:
        how += f", {decoded.how}"
    if guessed and not guessed.sure:
        doubt = (
            f"the file is {decoded.how}. If that is wrong, save it as UTF-8, or try "
            f"--set {key}.encoding={guessed.other}; if it is right, {key}.encoding={guessed.page}"
        )
    about = {"how": how, "separator": separator, "doubt": doubt}
    try:
        return _sheet(_split(text, separator, strict=True), **about)
    except csv.Error:
        return _sheet(_loosely(text, separator), **about)


def _split(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _loosely(text: str, separator: str) -> Iterator[list[str]]:
    """Stray quotes do no harm, unless one is left open and swallows the rows below."""
    number = 1
    try:
        for row in _split(text + "\n", separator):
            if any("\n" in cell or "\r" in cell for cell in row):
                raise csv.Error
            yield row
            number += 1
    except csv.Error:
        raise InputError(f'row {number}: a quote (") is never closed: close or remove it') from None


def _clean_cells(lines: list[str], separator: str) -> int:
    """The wrong separator leaves the right one inside its cells."""
    rows = (row for line in lines for row in _split(line[:20_000], separator) if len(row) > 1)
    clean = re.compile(r"[^\t;,|]+|[-\s\d.]+,[\s\d]+")
    return sum(bool(clean.fullmatch(cell)) for row in rows for cell in row)


def _workbook(data: bytes, name: str | None, megabytes: int) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _unpacking():
        book = CalamineWorkbook.from_filelike(io.BytesIO(safe_to_open(data, megabytes * _UNZIPPED)))
    names = [
        sheet.name
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
    ]
    if name is not None:
        names = [own for own in book.sheet_names if own.strip().lower() == name.strip().lower()]
        if not names:
            raise InputError(f"there is no sheet {name!r}. {suggest(name, book.sheet_names)}")
    for own in names:
        with _unpacking():
            check_sheet(data, own)
            source = book.get_sheet_by_name(own)
            if source.start is None:
                continue
            margin: list[Cell] = [""] * source.start[1]
            unseen = unseen_in(data, own)
            rows = _with_errors((margin + row for row in source.iter_rows()), unseen)
            sheet = _sheet(
                rows, name=own, put_aside=frozenset(unseen.put_aside), comments=unseen.comments
            )
            _fill_merged(sheet.rows, source.merged_cell_ranges or [])
        yield sheet


def _with_errors(rows: Iterable[list[Cell]], unseen: Unseen) -> Iterator[list[Cell]]:
    """With each error as the text that a CSV would hold. Calamine gives an empty cell."""
    last = max(unseen.errors, default=-1)
    for number, row in zip_longest(range(last + 1), rows):
        cells = row or []
        for column, error in unseen.errors.get(number, {}).items():
            cells += [""] * (column + 1 - len(cells))
            cells[column] = error
        yield cells


def _fill_merged(rows: list[list[Cell]], ranges: list[Any]) -> None:
    """A cell that is merged down over several rows holds for each."""
    for (top, left), (bottom, _) in ranges:
        for row in rows[top + 1 : bottom + 1]:
            if filled(row) and left < min(len(row), len(rows[top])):
                row[left] = rows[top][left]


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # A panic in calamine's Rust is no Exception.
        raise InputError(
            f"this workbook cannot be opened ({error}): save it again as XLSX, with no password"
        ) from None
