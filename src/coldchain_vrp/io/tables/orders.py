"""A table of orders and its settings, as the keys of an instance."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.instance import MAX_CUSTOMERS, check_size
from coldchain_vrp.io.documents import Document, Explain, need, to_list
from coldchain_vrp.io.files import naming
from coldchain_vrp.io.instance_json import build, build_vehicle
from coldchain_vrp.io.tables import depots, plausibility
from coldchain_vrp.io.tables.grid import Cell, Sheet, frame_sheet, letters, read_sheets
from coldchain_vrp.io.tables.headers import Wish, to_wishes
from coldchain_vrp.io.tables.measures import read_measures, values_of
from coldchain_vrp.io.tables.numbers import is_blank, plain, shown, to_label
from coldchain_vrp.io.tables.rows import PLACE_FIELDS, drop_other_rows, read_ids
from coldchain_vrp.io.tables.table import OrderTable, best_header, find_table, row_list
from coldchain_vrp.io.tables.vocabulary import FLAGS
from coldchain_vrp.io.tables.windows import read_times, settle

_PLACES = (("lat", "lon"), ("lat_lon",), ("lon_lat",), ("x", "y"))


@attrs.frozen(kw_only=True)
class Options:
    """The settings' `[table]`."""

    sheet: str | None = attrs.field(default=None, converter=attrs.converters.optional(str))
    encoding: str | None = attrs.field(default=None, converter=attrs.converters.optional(str))
    decimal: str | None = None

    def __attrs_post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f'decimal must be "." or ",", not {self.decimal!r}')


def read_orders(source: Any, settings: Document, where: str, explain: Explain) -> Document:
    """The settings with the table's customers. `source` is a path or a DataFrame."""
    is_file = isinstance(source, Path)
    with naming(where):
        options = build(Options, settings.get("table", {}), "table")
        wishes = to_wishes(settings.get("columns", {}))
    if is_file:
        sheets = list(read_sheets(source, name=options.sheet, encoding=options.encoding))
    else:
        sheets = [frame_sheet(source)]
    with naming(where):
        capacity = _check_settings(settings)
        sheet = _pick(sheets, wishes)
    name = (str(source) if is_file else "the DataFrame") + (
        sheet.name and f", sheet {sheet.name!r}"
    )
    with naming(name):
        if sheet.cut_short:
            raise InputError(
                f"it is past the limit of {MAX_CUSTOMERS:,} customers: split the day by region"
            )
        table = find_table(sheet, wishes)
        day = _read(table, settings, options, capacity)
    for line in _explanation(table, name, len(day["customers"])):
        explain(line)
    return {"name": source.stem if is_file else "orders"} | settings | day


def _check_settings(settings: Document) -> float:
    """Returns the largest capacity."""
    if not settings.keys() & {"depot", "vehicles"}:
        raise InputError(
            "a table of orders needs settings for the depot, the vehicles and the traffic: "
            "give --settings FILE. To start one: coldchain-vrp init DIR"
        )
    if "customers" in settings:
        raise InputError("the settings list customers, and so does the table: keep the table's")
    need(settings, "the settings file", "vehicles")
    depots.given_depots(settings)
    fleet = enumerate(to_list(settings["vehicles"], "vehicles"))
    return max((build_vehicle(v, f"vehicles.{i}").capacity for i, v in fleet), default=float("inf"))


def _pick(sheets: list[Sheet], wishes: Mapping[str, Wish]) -> Sheet:
    fields = {sheet.name: best_header(sheet, wishes)[0] for sheet in sheets}
    fitting = [s for s in sheets if "demand" in fields[s.name] and len(fields[s.name]) > 1]
    fitting = [s for s in fitting if fields[s.name] & set(PLACE_FIELDS)] or fitting
    fitting = [s for s in fitting if plain(s.name) in ("orders", "订单")] or fitting
    if len(fitting) > 1:
        names = ", ".join(repr(sheet.name) for sheet in fitting)
        raise InputError(
            f"the sheets {names} all hold orders: choose one with table.sheet in the settings, "
            f"or --set 'table.sheet={fitting[0].name}'"
        )
    return max(fitting or sheets, key=lambda sheet: len(fields[sheet.name]))


def _read(table: OrderTable, settings: Document, options: Options, capacity: float) -> Document:
    given = depots.given_depots(settings)
    has_roads = settings.get("distances") is not None
    _check_columns(table, given[0], has_roads)
    drop_other_rows(table)
    ids = read_ids(table)
    sources = depots.find_depots(table, ids, given)
    check_size(len(table.rows) - sum(source.row is not None for source in sources))
    values, times = read_measures(table, options.decimal), read_times(table)
    plausibility.check_lat_lon(table, values, given)
    if not has_roads:
        plausibility.check_xy(table, values)
    filled = [depots.filled_in(table, source, values, times) for source in sources]
    _check_filled(table, ids, has_roads)
    plausibility.check_weights(table, values["demand"], capacity)
    plausibility.check_service_times(table, values["service_minutes"])
    plausibility.check_dates(table)
    fields: dict[str, Mapping[int, object]] = {"id": ids, **values}
    fields |= {"name": table.read("name", _name), "hard": table.read("hard", _flag)}
    try:
        hours = depots.hours_of(filled, has_roads)
    except InputError:
        table.refuse_faults()  # The fault may be in a depot's own row.
        raise
    fields |= settle(table, times, *hours)
    table.refuse_faults()
    return {
        "depot": filled[0],
        "depots": filled[1:],
        "customers": [values_of(fields, row) for row in table.rows],
    }


def _check_columns(table: OrderTable, depot: Document, has_roads: bool) -> None:
    """Keep one way of giving the place, and one of giving the window."""
    columns = table.columns
    whole = [pair for pair in _PLACES if set(pair) <= columns.keys()]
    place = () if not whole else whole[-1] if "x" in depot else whole[0]
    missing = {} if "demand" in columns else {"demand": "weight, such as 'Weight (kg)'"}
    if not place and not has_roads:
        missing["lon" if "lat" in columns else "lat"] = "place: lat and lon, or x and y"
    if missing:
        headers = ", ".join(shown(header) for header in table.headers[:30] if header != "")
        raise InputError(
            f"there is no column for the {', nor for the '.join(missing.values())}. The header "
            f"seems to be row {table.header_row + 1}: {headers}. Rename a column, or name it in "
            f'the settings: columns.{next(iter(missing))} = "its header"'
        )
    unused = {*PLACE_FIELDS} - {*place} | (
        {"window"} if columns.keys() & {"open", "close"} else set()
    )
    table.columns = {field: column for field, column in columns.items() if field not in unused}


def _check_filled(table: OrderTable, ids: Mapping[int, str], has_roads: bool) -> None:
    places = [field for field in PLACE_FIELDS if field in table.columns]
    for row in table.rows:
        empty = [field for field in ("demand", *places) if is_blank(table.cell(row, field))]
        if has_roads and set(places) <= set(empty):
            empty = [field for field in empty if field not in places]
        for field in empty + ([] if ids[row] else ["id"]):
            table.fault(row, field, "there is no value: fill it in, or remove the row")
    defaults = dict.fromkeys(("open", "close", "window"), "the depot's is used")
    for field, default in (defaults | {"service_minutes": "the default is used"}).items():
        if field in table.columns and (rows := set(table.rows) - table.cells(field).keys()):
            table.notes.append(f"{row_list(rows)}: {table.columns[field]} is empty, so {default}")


def _name(cell: Cell) -> str:
    return cell if isinstance(cell, str) else to_label(cell)


def _flag(cell: Cell) -> bool:
    if (word := plain(to_label(cell))) not in FLAGS:
        raise InputError(f"{shown(cell)} is neither yes nor no: write one of those")
    return FLAGS[word]


def _explanation(table: OrderTable, name: str, orders: int) -> Iterator[str]:
    how = f", {table.sheet.how}" if table.sheet.how else ""
    yield f"{name}: {orders:,} orders under the header in row {table.header_row + 1}{how}"
    used = {f: column for f, column in table.columns.items() if f not in ("kind", "date")}
    for field, column in used.items():
        unit = table.how.get(field) or (column.unit and f"in {column.unit.name}")
        yield f"  {column} -> {field}" + (f", read {unit}" if unit else "")
    taken = {column.index for column in used.values()}
    width = max(len(table.sheet.rows[row]) for row in (table.header_row, *table.rows))
    for index in sorted(set(range(width)) - taken):
        header = table.headers[index] if index < len(table.headers) else ""
        if header != "" or any(table.sheet.cell(row, index) != "" for row in table.rows):
            yield f"  ignored column {letters(index)} ({shown(header) if header else 'no header'})"
    if not used.keys() & {"open", "close", "window"}:
        yield "  no column gives a window, so each order has the depot's hours"
    if "service_minutes" not in used:
        yield "  no column gives a service time, so it is 0, or by unloading_tonnes_per_hour"
    yield from (f"  {note}" for note in table.notes)
