"""A table of orders and its settings, as the keys of an instance."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from coldchain_vrp.domain.checks import InputError, listed
from coldchain_vrp.domain.instance import MAX_CUSTOMERS, check_size
from coldchain_vrp.domain.products import Product
from coldchain_vrp.io.documents import (
    Document,
    Explain,
    need,
    optional_list,
    to_list,
    with_warnings,
)
from coldchain_vrp.io.files import naming
from coldchain_vrp.io.instance_json import build, build_vehicle
from coldchain_vrp.io.tables import conditions, depots, doors, filters, goods, plausibility
from coldchain_vrp.io.tables.days import rows_of_other_days
from coldchain_vrp.io.tables.doubts import warn_of_unread_columns
from coldchain_vrp.io.tables.explanation import columns_toml, notes_on, warnings_on
from coldchain_vrp.io.tables.fleet import fleet_sheets
from coldchain_vrp.io.tables.goods import Terms
from coldchain_vrp.io.tables.grid import Sheet, frame_sheet, read_sheets
from coldchain_vrp.io.tables.headers import WINDOW_FIELDS, WINDOW_NUMBERS, Vocabulary, family
from coldchain_vrp.io.tables.layout import best_header, find_table
from coldchain_vrp.io.tables.measures import read_flag, read_measures, read_places, values_of
from coldchain_vrp.io.tables.numbers import is_blank, plain, to_label
from coldchain_vrp.io.tables.rows import (
    LOADS,
    PLACE_FIELDS,
    check_errors,
    drop_other_rows,
    read_ids,
)
from coldchain_vrp.io.tables.table import Table, row_list
from coldchain_vrp.io.tables.texts import read_texts
from coldchain_vrp.io.tables.vocabulary import order_vocabulary
from coldchain_vrp.io.tables.windows import read_times, settle
from coldchain_vrp.io.tables.wishes import OrderOptions, Wishes, setting, to_wishes

_PLACES = (("lat", "lon"), ("lat_lon",), ("lon_lat",), ("x", "y"))
_FIGURES = (
    *("x", "y", "service_minutes", "skip_cost"),
    *("late_per_hour", "max_late_minutes", "max_hours_aboard"),
)
"""The columns of numbers that become keys as they are."""


class _Opened(NamedTuple):
    """A table whose columns are found, and what a message calls it."""

    table: Table
    name: str
    options: OrderOptions
    terms: Terms
    other_sheets: list[Sheet]


def read_orders(
    source: Any, settings: Document, where: str, explain: Explain, is_fleet_listed: bool
) -> Document:
    """The settings with the table's customers. `source` is a path or a DataFrame."""
    table, name, options, terms, others = _open(source, settings, where)
    for other in fleet_sheets(others) if is_fleet_listed and others else ():
        table.warnings.append(
            f"sheet {other.name!r} looks like a fleet, but the settings' vehicles are used. "
            f"To use the sheet: {setting('vehicles', source)}"
        )
    with naming(name):
        day = _read(table, settings, options, terms)
    for line in notes_on(table, name, f"{len(day['customers']):,} orders"):
        explain(line)
    is_file = isinstance(source, Path)
    own = {"name": source.stem if is_file else "orders", "load_unit": goods.load_unit(table)}
    brief = name.replace(str(source), source.name, 1) if is_file else name
    return with_warnings(own | settings | day, warnings_on(table, brief))


def guess_columns(source: Any, settings: Document, where: str) -> str:
    """The `[columns]` that a table would be read by, as TOML. Its rows may yet be refused."""
    table, name, options, terms, _ = _open(source, settings, where)
    with naming(name):
        conditions.skip_costs(table, options.skip_costs)
        conditions.allowed_vehicles(table, terms.vehicles, depots.given_depots(settings))
    return columns_toml(table)


def _open(source: Any, settings: Document, where: str) -> _Opened:
    is_file = isinstance(source, Path)
    with naming(where):
        options = build(OrderOptions, settings.get("table", {}), "table")
    if is_file:
        sheets = list(read_sheets(source, name=options.sheet, encoding=options.encoding))
    else:
        sheets = [frame_sheet(source)]
    with naming(where):
        terms = _terms(settings)
        vocabulary = order_vocabulary(terms.limits, terms.goods)
        wishes = to_wishes(settings.get("columns", {}), vocabulary)
        sheet = _pick(sheets, vocabulary, wishes)
    name = str(source) if is_file else "the DataFrame"
    name += sheet.name and f", sheet {sheet.name!r}"
    with naming(name):
        if sheet.cut_short:
            raise InputError(
                f"it is past the limit of {MAX_CUSTOMERS:,} customers: split the day by region"
            )
        table = find_table(sheet, vocabulary, wishes)
    _keep_one_way(table, depots.given_depots(settings)[0])
    goods.settle_columns(table, terms)
    return _Opened(table, name, options, terms, [own for own in sheets if own is not sheet])


def _terms(settings: Document) -> Terms:
    """This checks the settings, so that their faults are not taken for the table's."""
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
    products = enumerate(optional_list(settings, "products"))
    return Terms(
        [build_vehicle(given, f"vehicles.{i}") for i, given in fleet],
        [build(Product, given, f"products.{i}") for i, given in products],
    )


def _pick(sheets: list[Sheet], vocabulary: Vocabulary, wishes: Wishes) -> Sheet:
    """The sheet with loads and places. Failing that, with loads; or else with places."""
    if len(sheets) == 1:
        return sheets[0]
    fields = {s.name: set(map(family, best_header(s, vocabulary, wishes).fields)) for s in sheets}
    trucks = {sheet.name for sheet in fleet_sheets(sheets)}
    if any(own & {*LOADS, *PLACE_FIELDS} for name, own in fields.items() if name not in trucks):
        sheets = [sheet for sheet in sheets if sheet.name not in trucks]
    loaded = [s for s in sheets if fields[s.name] & set(LOADS) and len(fields[s.name]) > 1]
    placed = [s for s in loaded or sheets if fields[s.name] & set(PLACE_FIELDS)]
    fitting = placed or loaded
    fitting = [s for s in fitting if plain(s.name) in ("orders", "订单")] or fitting
    if len(fitting) > 1:
        raise InputError(
            f"the sheets {listed(sheet.name for sheet in fitting)} all hold orders: choose one, "
            f"as with {setting('table.sheet', fitting[0].name)}"
        )
    return max(fitting or sheets, key=lambda sheet: len(fields[sheet.name]))


def _keep_one_way(table: Table, depot: Document) -> None:
    """Keep one way of giving the place, and one of giving each window. An address may be a name."""
    columns = table.columns
    whole = [pair for pair in _PLACES if set(pair) <= columns.keys()]
    place = () if not whole else whole[-1] if "x" in depot else whole[0]
    unused = {*PLACE_FIELDS} - {*place} if whole else set()
    unused |= {f"window{n}" for n in WINDOW_NUMBERS if columns.keys() & {f"open{n}", f"close{n}"}}
    table.columns = {field: column for field, column in columns.items() if field not in unused}
    for field in table.fields("address") if "name" not in table.wishes else ():
        known = table.vocabulary.recognise(columns[field].header)
        if known and (known.field, known.rank) == ("address", 0):
            table.columns.setdefault("name", attrs.evolve(columns[field], field="name"))


def _read(table: Table, settings: Document, options: OrderOptions, terms: Terms) -> Document:
    given, has_roads = depots.given_depots(settings), settings.get("distances") is not None
    _check_place(table, has_roads)
    goods.check_columns(table)
    _choose_rows(table, options, given)
    ids = read_ids(table)
    sources = depots.find_depots(table, ids, given)
    if not options.merge:
        check_size(len(table.rows) - sum(source.row is not None for source in sources))
    values = read_measures(table, table.fields(*_FIGURES, *LOADS, "weight_each"), options.decimal)
    values.update(read_places(table))
    spans, releases = read_times(table, options.time_zone)
    plausibility.check_places(table, values, given, has_roads)
    filled = depots.filled_in(table, sources, values, spans)
    _check_filled(table, ids, has_roads)
    loads = goods.read_loads(table, values, terms)
    plausibility.check_weights(table, values, terms.vehicles)
    plausibility.check_service_times(table, values["service_minutes"])
    try:
        hours = depots.hours_of(filled, has_roads)
    except InputError:
        table.refuse_faults()  # The fault may be in a depot's own row.
        raise
    fields: dict[str, Mapping[int, object]] = {
        key: values[key] for key in (*_FIGURES, "lat", "lon")
    }
    fields |= settle(table, spans, releases, *hours) | {
        "id": ids,
        "name": table.read("name", lambda cell: cell if isinstance(cell, str) else to_label(cell)),
        "hard": table.read("hard", read_flag),
        "vehicles": conditions.allowed_vehicles(table, terms.vehicles, filled),
        "skip_cost": conditions.skip_costs(table, options.skip_costs) | values["skip_cost"],
    }
    texts = read_texts(table)
    orders = {row: values_of(fields, row) | loads[row] | texts[row] for row in table.rows}
    customers = _finished(table, orders, options, terms)
    products = [*optional_list(settings, "products"), *goods.new_products(customers, terms)]
    return {"depot": filled[0], "depots": filled[1:], "customers": customers, "products": products}


def _check_place(table: Table, has_roads: bool) -> None:
    if any(set(pair) <= table.columns.keys() for pair in _PLACES):
        return
    if has_roads:
        table.columns = {f: column for f, column in table.columns.items() if f not in PLACE_FIELDS}
        return
    mends = [setting(f"columns.{f}", "HEADER") for f in ("lat", "lon") if f not in table.columns]
    unlooked = " Addresses are not looked up." if table.fields("address") else ""
    raise InputError(
        f"there is no column for the place: lat and lon, or x and y.{unlooked} The header seems to "
        f"be row {table.header_row + 1}: {listed(filter(None, table.headers))}. Rename the "
        f"columns, or name them: {' '.join(mends)}"
    )


def _choose_rows(table: Table, options: OrderOptions, given: list[Document]) -> None:
    """Leave the orders of the day, and the depots. No filter takes a depot's only row."""
    drop_other_rows(table)
    own = depots.own_rows(table, given)
    table.rows = [row for row in table.rows if row not in own]
    filters.leave_out(table, filters.filtered_out(table, options))
    others = rows_of_other_days(table, options.day, depots.night_ends(given))
    filters.leave_out(table, [(f"not for {options.day}", others)])
    filters.warn_of_unwanted_rows(table, options)
    table.rows = sorted([*table.rows, *depots.without_repeats(table, own)])
    check_errors(table)


def _check_filled(table: Table, ids: Mapping[int, str], has_roads: bool) -> None:
    places = table.fields(*PLACE_FIELDS)
    for row in table.rows:
        empty = [field for field in places if is_blank(table.cell(row, field))]
        if has_roads and empty == places:
            empty = []
        for field in empty + ([] if ids[row] else ["id"]):
            table.fault(row, field, "there is no value: fill it in, or remove the row")
    defaults = dict.fromkeys(WINDOW_FIELDS, "the depot's is used")
    for field, default in (defaults | {"service_minutes": "the default is used"}).items():
        if field in table.columns and (rows := set(table.rows) - table.cells(field).keys()):
            table.notes.append(f"{row_list(rows)}: {table.columns[field]} is empty, so {default}")
    if not table.fields(*WINDOW_FIELDS):
        table.notes.append("no column gives a window, so each order has the depot's hours")
    if "service_minutes" not in table.columns:
        table.notes.append(
            "no column gives a service time, so it is 0, or by unloading_tonnes_per_hour"
        )


def _finished(
    table: Table, orders: doors.Orders, options: OrderOptions, terms: Terms
) -> list[Document]:
    """The orders, once those at one door are seen to, and nothing in the table is wrong."""
    if options.merge:
        orders = doors.one_stop_each(table, orders, terms, goods.load_unit(table) or "t")
    elif options.merge is None:
        doors.warn_of_shared_doors(table, orders)
    doors.check_ids(table, orders, bool(options.merge))
    table.refuse_faults()
    warn_of_unread_columns(table)
    return list(orders.values())
