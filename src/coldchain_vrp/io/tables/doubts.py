"""Warn of each column that is not read, but whose header or cells suggest that it should be."""

import datetime
import re
import shlex
from collections.abc import Callable, Iterator
from statistics import median

from coldchain_vrp.domain.checks import listed
from coldchain_vrp.io.tables.clock import is_one_time, is_window
from coldchain_vrp.io.tables.days import days_in, is_date, is_day
from coldchain_vrp.io.tables.filters import without
from coldchain_vrp.io.tables.grid import Cell
from coldchain_vrp.io.tables.headers import (
    WINDOW_FIELDS,
    WINDOW_NUMBERS,
    Column,
    family,
    spelt,
    words_of,
)
from coldchain_vrp.io.tables.numbers import plain, readings, to_label
from coldchain_vrp.io.tables.table import Table
from coldchain_vrp.io.tables.units import TONNES, WEIGHT
from coldchain_vrp.io.tables.wishes import TEXTS, setting, step
from coldchain_vrp.io.tables.words import FLAGS, PICKUP, ZONES, folded, pattern, zone_named

_CLOCK = pattern(r"(?<![\d:])([01]?\d|2[0-4])([:h][0-5]\d(?!\d)| ?[ap]\.?m\b| ?uhr|点)")
_RANGE = pattern(r"\d{1,4}([.,]\d\d)? ?(-|to|~) ?\d{1,4}([.,]\d\d)?h?|[ap]m|morning|afternoon")
_COLD = pattern(r"\b(frozen|chilled|refrigerated|tiefkuhl|surgele|congelado)|冷冻|冷藏|-\d+ ?°")
_ONLY_ON = pattern(r"\b(mon|tues|wednes|thurs|fri|satur|sun)days?\b")
_HARMLESS = pattern(
    r"\b(id|no|nr|num|number|code|ref|reference|index|unnamed|line|row|seq|sequence|po|sku|account"
    r"|price|value|invoice|vat|tax|discount|revenue|sales|balance|credit|margin|paid|payment|eur|gbp"
    r"|usd|e ?mail|fax|floor|year|month|week|zone|area|region|country|county|route|round|entered"
    r"|placed|since|preis|prix|precio)\b(?! of)|#|序号|金额"
)
"""Headers that explain a column of figures, flags or dates."""

_TELLING = pattern(
    r"\b(status|state of|time|hours?|window|slot|deadline|cut ?off|pallets?|volume|weight|qty"
    r"|quantity|temp\w*|priority|pick ?up|vehicles?|trucks?|lift|access|restrictions?|skills?|max"
    r"|limit|capacity|penalty|breaks?|driver|shelf life|statut|estado|stato)\b"
    r"|状态|时间|статус|상태"
)
"""Headers that bear on a plan, whatever their cells."""

_LOAD = pattern(r"\b(weight|demand|load|quantit\w+|qty|menge|cantidad)\b|数量|重量")
_LEAST_CODE = 100_000
"""Figures from here up are taken for codes."""

_SAMPLE = 200

_FEW = 3
"""So few figures may run 1, 2, 3 by chance, and not number the rows."""

_IF_DAYS = "If these are the days to deliver on"

Cells = list[Cell]
Doubt = tuple[str, str]
"""What a column seems to hold, and the mend."""


def warn_of_unread_columns(table: Table) -> None:
    for column in table.unread():
        cells = list(table.cells_at(column.index).values())
        if column.index in table.ignored or not cells:
            continue
        if doubt := _doubt(table, column, cells):
            some = list(dict.fromkeys(map(_text, cells)))
            examples = listed(some[:3]) + ", ..." * (len(some) > 3)
            table.warnings.append(f"{column} is not read, but {doubt[0]} ({examples}). {doubt[1]}")
    if (
        not table.fields(*WINDOW_FIELDS)
        and len(set(filter(_is_clock, table.cells("date").values()))) > 1
    ):
        mend = table.choosing("close", table.columns["date"].index)
        table.warnings.append(
            f"{table.columns['date']} has times of day, which are not read. "
            f"If windows close then: {mend}"
        )
    for field in table.fields("notes", "kind"):
        if table.columns[field].index not in table.ignored:
            _warn_of_remarks(table, field)


def possible_loads(table: Table) -> Iterator[Column]:
    """The unread columns of figures whose header tells of a load."""
    for column in table.unread():
        words = words_of(column.header)
        is_load = _LOAD.search(" ".join(words)) or (words and words[-1] in WEIGHT)
        cells = table.cells_at(column.index).values()
        if is_load and column.index not in table.ignored and any(map(readings, cells)):
            yield column


def bears_on_plan(cell: Cell) -> bool:
    """Whether free text tells of a time, a day, a pickup or cold goods."""
    return any(sign.search(folded(cell)) for sign in (_CLOCK, _ONLY_ON, PICKUP, _COLD))


def _warn_of_remarks(table: Table, field: str) -> None:
    cells = {row: cell for row, cell in table.cells(field).items() if bears_on_plan(cell)}
    if field == "kind":
        cells = {row: cell for row, cell in cells.items() if not PICKUP.fullmatch(folded(cell))}
    example = _text(next(iter(cells.values()), ""))
    table.warn(
        cells, field, f"the plan does not heed words such as {example!r}: give them a column"
    )


def _doubt(table: Table, column: Column, cells: Cells) -> Doubt | None:
    known = table.vocabulary.recognise(column.header)
    field, header = known.field if known else "", " ".join(words_of(column.header))
    if family(field) in ("id", "name", *TEXTS) or re.match("(created|updated|modified)", header):
        return None
    has_twin = {"product": "zone", "date": "date"}.get(field) in table.columns
    if has_twin or field in ("lat", "lon", "x", "y", "lat_lon", "lon_lat"):
        return None
    if field and known and not known.odd_unit and (lacking := _lacks_meaning(table, field, cells)):
        return lacking
    distinct = list(dict.fromkeys(cells))[:_SAMPLE]
    is_harmless = _HARMLESS.search(header) and not _TELLING.search(header)
    return (
        _by_words(table, column, distinct)
        or (None if is_harmless else _by_form(table, column, distinct))
        or _by_header(table, column, distinct, bool(field or _TELLING.search(header)))
    )


def _lacks_meaning(table: Table, field: str, cells: Cells) -> Doubt | None:
    """For a column that would be read, if the settings said what it means."""
    kind, name = family(field), field.partition(".")[2]
    if field in table.columns or table.key != "table":
        return None
    if kind.endswith("sizes") and any(map(readings, cells)):
        mend = setting(f"vehicles.*.limits.{name}", "NUMBER")
        return f"it counts {name}, which no truck limits", f"To plan by it: {mend}"
    if kind in ("goods", "product", "zone") and not table.fields("goods", "product", "zone"):
        zones = dict.fromkeys([name] if name else (zone_named(cell, "c") for cell in cells))
        mends = [setting(f"vehicles.*.compartments.{z}", "TONNES") for z in zones if z in ZONES]
        how = (
            f"give the trucks compartments: {' '.join(mends)}" if mends else "list them as products"
        )
        return "it tells of goods that the settings do not know", f"To plan by it, {how}"
    if kind == "priority":
        mend = setting(f"table.skip_costs.{step(_text(cells[-1]))}", "PRICE")
        return (
            "it gives priorities",
            f"All are served, unless one has a price for leaving it out: {mend}",
        )
    if kind in ("depot", "vehicles"):
        return f"it names no {kind} of the settings", "To plan by it, use their ids there"
    return None


def _by_words(table: Table, column: Column, cells: Cells) -> Doubt | None:
    """Cells that tell by themselves, under any header."""
    if _most(cells, _is_clock):
        return "it holds times of day", _as_window(table, column, cells)
    if any(PICKUP.fullmatch(folded(cell)) for cell in cells):
        return "it tells of pickups", _as(table, "kind", column, "If those are to be collected")
    if _most(cells, zone_named):
        lacking = _lacks_meaning(table, "zone", cells)
        return lacking or ("it holds temperatures", _ignoring(table, column))
    units = {WEIGHT.get(plain(cell)) for cell in cells}
    weights = table.fields("demand", "capacity")
    if any(units) and any(units != {table.columns[field].unit or TONNES} for field in weights):
        return "it gives units", "Write each unit after its weight, such as 400 kg"
    if _most(cells, is_day):
        if "date" in table.columns or days_in(cells[0])[0].dates:
            return None
        return "it holds weekdays", _as(table, "date", column, _IF_DAYS)
    if len(cells) > 1 and any(map(bears_on_plan, cells)):
        return "it tells of times, days, pickups or cold goods", _ignoring(table, column)
    return None


def _by_form(table: Table, column: Column, cells: Cells) -> Doubt | None:
    """Cells that tell only if no header explains them."""
    if _most(cells, is_day):
        if "date" in table.columns or len({days_in(cell)[0] for cell in cells}) == 1:
            return None
        return "it holds several dates", _as(table, "date", column, _IF_DAYS)
    if _most(cells, _may_be_window):
        return "it may hold windows", _as_window(table, column, cells)
    if all(folded(cell) in FLAGS for cell in cells) and not _is_one_figure(cells):
        if is_day(column.header) and table.key == "table":
            mend = f"--only {shlex.quote(f'{table.name_of(column.index)}={_text(cells[0])}')}"
            return "it marks the rows of one day", f"To plan that day: {mend}"
        return "it marks some rows", _leaving_out(table, column, cells)
    figures = [min(own.values()) for cell in cells if (own := readings(cell))]
    if 2 * len(figures) <= len(cells) or not any(figures) or median(figures) >= _LEAST_CODE:
        return None
    counting = [figures[0] + i for i in range(min(len(table.rows), _SAMPLE))]
    if len(figures) > _FEW and figures == counting:
        return None
    return "it may be a load, a count or a time", _as_figures(table, column)


def _may_be_window(cell: Cell) -> bool:
    return not readings(cell) and bool(_RANGE.fullmatch(folded(cell)) or is_window(cell))


def _is_one_figure(cells: Cells) -> bool:
    return len(cells) == 1 and bool(readings(cells[0]))


def _as_figures(table: Table, column: Column) -> str:
    words = " ".join(words_of(column.header))
    if table.key != "table" or re.search(r"time|slot|window|hour|\b(h|min|temp)\b", words):
        return _ignoring(table, column)
    name = spelt(column.header) or "units"
    mend = _as(table, f"sizes.{step(name)}", column, "If it takes up room")
    return f"{mend} {setting(f'vehicles.*.limits.{name}', 'NUMBER')}"


def _by_header(table: Table, column: Column, cells: Cells, telling: bool) -> Doubt | None:
    if re.search("stat|estado|状态|статус|상태", folded(column.header)) and telling:
        return ("its rows differ", _leaving_out(table, column, cells)) if len(cells) > 1 else None
    return ("its header bears on the plan", _ignoring(table, column)) if telling else None


def _most(cells: Cells, test: Callable[[Cell], object]) -> bool:
    return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)


def _is_clock(cell: Cell) -> bool:
    if isinstance(cell, datetime.time | datetime.timedelta):
        return True
    return bool(_CLOCK.search(folded(cell))) and not is_date(cell)


def _text(cell: Cell) -> str:
    return to_label(cell)[:60]


def _as(table: Table, field: str, column: Column, condition: str) -> str:
    if family(field) not in (*table.vocabulary.fields, *table.vocabulary.families):
        return _ignoring(table, column)
    return f"{condition}: {table.choosing(field, column.index)}"


def _as_window(table: Table, column: Column, cells: Cells) -> str:
    """The mend that makes it the next part of a window that the table lacks."""
    free = [n for n in WINDOW_NUMBERS if f"window{n}" not in table.columns]
    if _most(cells, lambda cell: is_window(cell) and not is_one_time(cell)):
        whole = [n for n in free if not {f"open{n}", f"close{n}"} & table.columns.keys()]
        return _as(table, f"window{(whole or ['4'])[0]}", column, "If these are the windows")
    for number in free:
        ends = [end for end in ("open", "close") if end + number not in table.columns]
        if ends and _most(cells, is_one_time):
            mends = (_as(table, end + number, column, f"If windows {end} then") for end in ends)
            return ". ".join(dict.fromkeys(mends))
    return _ignoring(table, column)


def _leaving_out(table: Table, column: Column, cells: Cells) -> str:
    return f"To leave some out, give for example {without(table, column.index, [_text(cells[-1])])}"


def _ignoring(table: Table, column: Column) -> str:
    return f"If it does not matter: {table.choosing('ignore', column.index)}"
