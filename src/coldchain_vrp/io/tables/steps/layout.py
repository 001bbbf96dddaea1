"""Find a table's header, and each field's column: by the settings, the header and the cells."""

import re
from collections.abc import Iterator
from itertools import islice, zip_longest
from typing import NamedTuple

import attrs

from coldchain_vrp.domain.checks import InputError, suggest
from coldchain_vrp.io.tables.cells.clock import is_one_time, may_be_time
from coldchain_vrp.io.tables.cells.dates import is_date, is_day
from coldchain_vrp.io.tables.cells.numbers import readings
from coldchain_vrp.io.tables.cells.text import is_blank, plain, spelt, to_label, words_of
from coldchain_vrp.io.tables.cells.words import are_flags, is_any
from coldchain_vrp.io.tables.sheets.grid import Cell, Sheet, filled
from coldchain_vrp.io.tables.steps.headers import Column, Vocabulary
from coldchain_vrp.io.tables.steps.table import Table
from coldchain_vrp.io.tables.steps.wishes import IGNORE, Wish, Wishes, setting
from coldchain_vrp.io.tables.vocabulary.fields import PLACE_FIELDS, TEXTS, WINDOW_FIELDS, family
from coldchain_vrp.io.tables.vocabulary.units import UNIT_WORDS

_HEADER_ROWS = 40
_FIGURES_HELD_AGAINST = 2
"""No more than these, since a real header may number its further columns."""

_VITAL = ("demand", "capacity", "service_minutes", *PLACE_FIELDS)
"""A doubt over one of these is refused. Any other column in doubt is left unread, and warned of."""

_WORDY = (
    *("id", "name", "hard", "product", "zone", "vehicles", "depot", "priority"),
    *("start", "end", "returns", *TEXTS),
)
"""The fields whose cells need hold no figure."""

_TIMES = (*WINDOW_FIELDS, "release")
_HALVES = {"window": ("open", "close"), "lat_lon": ("lat", "lon"), "lon_lat": ("lon", "lat")}


class Header(NamedTuple):
    """The fields that a header names, its last row, and its cells."""

    fields: set[str]
    row: int
    cells: list[str]


def best_header(sheet: Sheet, vocabulary: Vocabulary, wishes: Wishes) -> Header:
    """The one that names the most fields. Figures count against a row: orders have words too."""
    named = {spelt(wish.name): field for field, wish in wishes.items() if wish.name}

    def fields(cells: list[str]) -> set[str]:
        known = ((cell, vocabulary.recognise(cell)) for cell in cells if cell)
        return {named.get(spelt(cell), own.field if own else "") for cell, own in known} - {""}

    def merit(header: Header) -> tuple[int, int]:
        figures = sum(bool(readings(cell)) for cell in header.cells)
        score = len(header.fields) - min(figures, _FIGURES_HELD_AGAINST)
        return score, 0 if score else filled(header.cells)

    found = (Header(fields(cells), row, cells) for row, cells in _headers(sheet, vocabulary))
    return max(found, key=merit)


def find_table(sheet: Sheet, vocabulary: Vocabulary, wishes: Wishes) -> Table:
    _, row, headers = best_header(sheet, vocabulary, wishes)
    rows = [below for below in range(row + 1, len(sheet.rows)) if filled(sheet.rows[below])]
    if rows and _holds_units(units := sheet.rows[rows[0]]):
        pairs = zip_longest(headers, units, fillvalue="")
        headers = [f"{h} ({plain(u).strip('()[]')})" if not is_blank(u) else h for h, u in pairs]
        del rows[0]
    width = max((len(sheet.rows[below]) for below in rows), default=0)
    headers = headers + [""] * (width - len(headers))
    table = Table(
        sheet=sheet,
        vocabulary=vocabulary,
        wishes=wishes,
        header_row=row,
        headers=headers,
        rows=rows,
    )
    named = list(_named(table))
    _choose(table, [*named, *_guessed(table, named)])
    return table


def _headers(sheet: Sheet, vocabulary: Vocabulary) -> Iterator[tuple[int, list[str]]]:
    """Each of the first rows; and each with the one above, for a header of two."""
    above: list[str] = []
    for row, cells in islice(((r, c) for r, c in enumerate(sheet.rows) if filled(c)), _HEADER_ROWS):
        texts = [" ".join(to_label(cell).split()) for cell in cells]
        yield row, texts
        if filled(above) > 1 and not any(map(readings, cells)):
            yield row, list(_joined(above, texts, vocabulary))
        above = texts


def _joined(above: list[str], below: list[str], vocabulary: Vocabulary) -> Iterator[str]:
    """An upper cell may span the columns to its right, as Window 2 does over From and To."""
    over = ""
    for upper, own in zip_longest(above, below, fillvalue=""):
        over = upper or over
        both = [f"{over} {own}", f"{own} {over}"] if over and own else []
        known = (text for text in both if (c := vocabulary.recognise(text)) and not c.odd_unit)
        yield next(known, own or upper)


def _holds_units(cells: list[Cell]) -> bool:
    words = [word for cell in cells if not is_blank(cell) for word in words_of(str(cell))]
    return bool(words) and set(words) <= UNIT_WORDS | {"hh", "mm", "ss", "m3"}


def _named(table: Table) -> Iterator[Column]:
    """The columns that the settings choose."""
    for field, wish in table.wishes.items():
        if not wish.chooses:
            continue
        found = table.lettered(wish.letter) if wish.letter else table.indexes_of(wish.name or "")
        if family(field) == IGNORE:
            table.ignored.update(found)
            continue
        if not found:
            name = wish.letter or wish.name or ""
            hint = suggest(name, [header.lower() for header in table.headers if header])
            raise InputError(
                f"{table.vocabulary.key}.{re.sub(r'[.][0-9]+$', '', field)} names {name!r}, but "
                f"row {table.header_row + 1} has no such header. {hint}"
            )
        for index in found:
            unit = table.vocabulary.stated_unit(table.headers[index], field)
            yield attrs.evolve(table.column_at(index), field=field, unit=unit, named=True)


def _guessed(table: Table, named: list[Column]) -> Iterator[Column]:
    """The other columns whose header names a field, and whose cells bear that out."""
    taken = {own.index for own in named if family(own.field) not in (*TEXTS, "details")}
    chosen = {family(own.field) if family(own.field) in TEXTS else own.field for own in named}
    for index, header in enumerate(table.headers):
        known = table.vocabulary.recognise(header)
        if known is None or index in taken | table.ignored:
            continue
        field = _by_cells(known, list(table.cells_at(index).values()))
        if table.wishes.get(field or known.field, Wish()).unwanted:
            table.ignored.add(index)
        elif field and field not in chosen:
            rank = known.rank if field == known.field else len(table.headers)
            field = f"{field}.{index}" if field in TEXTS else field
            yield attrs.evolve(known, field=field, rank=rank, index=index, header=header)


def _by_cells(column: Column, cells: list[Cell]) -> str | None:
    """A header's field, or another that its cells call for, or None if they fit none."""
    field = column.field
    kind = family(field)
    if not cells:
        return None if column.is_vague else field
    if kind in ("kind", "pickup", "goods") and not column.unit and are_flags(cells):
        return "zone" if kind == "goods" else "kind"
    if column.is_vague and all(map(readings, cells)):
        return None
    if kind in _TIMES and all(map(is_date, cells)):
        return None if kind == "release" else "date"
    if kind == "kind":
        fits = not any(map(_is_figure, cells))
    elif kind == "date":
        fits = any(is_day(cell) or re.search(r"\d", plain(cell)) for cell in cells)
    elif kind in _TIMES:
        fits = any(map(may_be_time, cells))
    else:
        fits = kind in (*_VITAL, *_WORDY) or any(_is_figure(c) or is_any(c) for c in cells)
    return field if fits else None


def _is_figure(cell: Cell) -> bool:
    return bool(re.match(r"\W{0,2}\d", plain(cell)))


def _choose(table: Table, found: list[Column]) -> None:
    """The best column for each field. Between two measures that are as good, the user must say."""
    chosen: dict[str, Column] = {}
    for column in sorted(_with_units(table, _halved(table, found)), key=_merit):
        best = chosen.setdefault(column.field, column)
        is_vital = best.named or best.field in (*_VITAL, *WINDOW_FIELDS, "hard")
        if best is not column and _merit(best) == _merit(column) and is_vital:
            raise InputError(
                f"both {best} and {column} could be the {best.field}: rename one, or choose, as "
                f"with {table.choosing(best.field, best.index)}"
            )
    for column in chosen.values():
        if column.odd_unit:
            units = dict.fromkeys(u.name for u in table.vocabulary.units_of(column.field).values())
            path = f"{table.vocabulary.key}.{column.field}"
            raise InputError(
                f"{column}: {column.odd_unit!r} is no unit of {column.field}. Put one of "
                f"{', '.join(units)} in the header, or give it as {setting(f'{path}.unit', 'UNIT')}"
                f". If it holds something else: {setting(path, 'false')}"
            )
    table.columns = dict(sorted(chosen.items(), key=lambda item: item[1].index))


def _with_units(table: Table, found: list[Column]) -> Iterator[Column]:
    """A remark in brackets is a doubt only where it may be the unit of a figure."""
    for column in found:
        unit = table.wishes.get(column.field, Wish()).unit
        units = table.vocabulary.units_of(column.field)
        is_amount = "." in column.field and family(column.field) not in TEXTS
        needs_unit = is_amount or (units and family(column.field) not in (*_TIMES, "lat", "lon"))
        if unit or not needs_unit:
            yield attrs.evolve(column, unit=unit or column.unit, odd_unit="")
        elif not column.odd_unit or column.field in _VITAL:
            yield column


def _halved(table: Table, found: list[Column]) -> list[Column]:
    """One header may stand over two columns, for the two ends of a window or for lat and lon."""
    columns = list(found)
    for column in found:
        kind, after = family(column.field), column.index + 1
        if kind not in _HALVES or column not in columns or after == len(table.headers):
            continue
        cells = [list(table.cells_at(index).values()) for index in (column.index, after)]
        is_single = is_one_time if kind == "window" else readings
        if table.headers[after] in ("", column.header) and all(
            any(map(is_single, own)) for own in cells
        ):
            number = column.field.removeprefix(kind)
            columns = [own for own in columns if own.index not in (column.index, after)]
            columns += [
                attrs.evolve(column, field=half + number, index=index)
                for index, half in enumerate(_HALVES[kind], column.index)
            ]
    return columns


def _merit(column: Column) -> tuple[bool, bool, int]:
    return not column.named, bool(column.odd_unit), column.rank
