"""A table of orders and its settings, as the keys of an instance."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.instance import MAX_CUSTOMERS, check_size
from coldchain_vrp.domain.places import Depot
from coldchain_vrp.io.documents import Document, Explain, need, to_list, to_table
from coldchain_vrp.io.files import naming
from coldchain_vrp.io.instance_json import build, build_vehicle
from coldchain_vrp.io.tables import plausibility
from coldchain_vrp.io.tables.grid import Cell, Sheet, frame_sheet, letters, read_sheets
from coldchain_vrp.io.tables.headers import Wish, to_wishes
from coldchain_vrp.io.tables.measures import Values, read_measures, values_of
from coldchain_vrp.io.tables.numbers import is_blank, plain, shown, to_label
from coldchain_vrp.io.tables.rows import PLACE_FIELDS, drop_other_rows, find_depot, read_ids
from coldchain_vrp.io.tables.table import OrderTable, best_header, find_table, row_list
from coldchain_vrp.io.tables.vocabulary import FLAGS
from coldchain_vrp.io.tables.windows import Times, read_times, settle

_PLACES = (("lat", "lon"), ("lat_lon",), ("lon_lat",), ("x", "y"))
_COORDINATES = ("lat", "lon", "x", "y")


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
    to_table(settings.get("depot", {}), "depot", attrs.fields_dict(Depot))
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
    depot = dict(settings.get("depot", {}))
    has_roads = settings.get("distances") is not None
    _check_columns(table, depot, has_roads)
    drop_other_rows(table)
    ids = read_ids(table)
    home = find_depot(table, ids, depot)
    check_size(len(table.rows) - (home is not None))
    values, times = read_measures(table, options.decimal), read_times(table)
    plausibility.check_lat_lon(table, values, depot)
    if not has_roads:
        plausibility.check_xy(table, values)
    if home is not None:
        depot = _depot_from_row(table, home, {"id": ids[home] or "depot"} | depot, values, times)
    _check_filled(table, ids, has_roads)
    plausibility.check_weights(table, values["demand"], capacity)
    plausibility.check_service_times(table, values["service_minutes"])
    plausibility.check_dates(table)
    fields: dict[str, Mapping[int, object]] = {"id": ids, **values}
    fields |= {"name": table.read("name", _name), "hard": table.read("hard", _flag)}
    try:
        hours = _checked_depot({"id": "depot"} | depot, has_roads)
    except InputError:
        table.refuse_faults()  # The fault may be in the depot's own row.
        raise
    fields |= settle(table, times, hours.open, hours.close)
    table.refuse_faults()
    return {
        "depot": {"id": "depot"} | depot,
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


def _depot_from_row(
    table: OrderTable, row: int, depot: Document, values: Values, times: Times
) -> Document:
    """The depot's row gives what the settings leave out."""
    table.rows.remove(row)
    if values["demand"].pop(row, 0):
        table.fault(
            row,
            "demand",
            f"this row has the depot's id, {depot['id']!r}, but also an order: empty that cell, "
            "or give the depot another id in the settings",
        )
    own: Document = {key: column[row].hours for key, column in times.items() if row in column}
    if "close" in own and own["close"] <= own.get("open", 0):
        own["close"] += 24
    place = {key: values[key][row] for key in _COORDINATES if row in values[key]}
    ignored = ["service time"] if values["service_minutes"].pop(row, 0) else []
    ignored += [f"{key} (the settings give it)" for key in own if key in depot]
    if depot.keys() & set(_COORDINATES):
        ignored += ["place (the settings give it)"] if place else []
    else:
        own |= place
    if name := to_label(table.cell(row, "name")):
        own["name"] = name
    but = f"; ignored its {', '.join(ignored)}" if ignored else ""
    table.notes.append(f"row {row + 1} is the depot{but}")
    return own | depot


def _checked_depot(depot: Document, has_roads: bool) -> Depot:
    if not has_roads and not depot.keys() & set(_COORDINATES):
        raise InputError(
            f"the depot has no place: no row gives one for its id, {depot['id']!r}. In the "
            "settings, give the depot lat and lon (or x and y), or the id of its row"
        )
    with naming("in the settings"):
        return build(Depot, depot, "the depot")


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
