"""A table of orders and its settings, as the keys of an instance."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from coldchain_vrp.domain.checks import InputError, listed
from coldchain_vrp.domain.instance import MAX_CUSTOMERS, check_size
from coldchain_vrp.io.documents import (
    Document,
    Explain,
    optional_list,
    with_warnings,
)
from coldchain_vrp.io.files import naming
from coldchain_vrp.io.instance_json import build
from coldchain_vrp.io.tables.cells.text import is_blank, plain, to_label
from coldchain_vrp.io.tables.cells.words import read_flag
from coldchain_vrp.io.tables.fleet import fleet_sheets
from coldchain_vrp.io.tables.orders import conditions, depots, doors, goods, plausibility
from coldchain_vrp.io.tables.orders.columns import check_columns, settle_columns
from coldchain_vrp.io.tables.orders.days import rows_of_other_days, warn_of_times_in_dates
from coldchain_vrp.io.tables.orders.terms import Terms, terms_of
from coldchain_vrp.io.tables.orders.texts import read_ids, read_texts, warn_of_remarks
from coldchain_vrp.io.tables.orders.windows import settle
from coldchain_vrp.io.tables.sheets.grid import Sheet, frame_sheet, read_sheets
from coldchain_vrp.io.tables.steps.doubts import warn_of_unread_columns
from coldchain_vrp.io.tables.steps.explanation import columns_toml, tell, title
from coldchain_vrp.io.tables.steps.filters import filtered_out, leave_out, warn_of_unwanted_rows
from coldchain_vrp.io.tables.steps.headers import Vocabulary
from coldchain_vrp.io.tables.steps.layout import best_header, find_table
from coldchain_vrp.io.tables.steps.measures import read_measures, read_places, values_of
from coldchain_vrp.io.tables.steps.rows import check_errors, drop_other_rows
from coldchain_vrp.io.tables.steps.table import Table, row_list
from coldchain_vrp.io.tables.steps.times import read_times
from coldchain_vrp.io.tables.steps.vocabularies import order_vocabulary
from coldchain_vrp.io.tables.steps.wishes import OrderOptions, Wishes, setting, to_wishes
from coldchain_vrp.io.tables.vocabulary.fields import LOADS, PLACE_FIELDS, WINDOW_FIELDS, family

_FIGURES = (
    *("x", "y", "service_minutes", "skip_cost"),
    *("late_per_hour", "max_late_minutes", "max_hours_aboard"),
)
"""The columns of numbers that become keys as they are."""

_RULES = (*WINDOW_FIELDS, "service_minutes", "hard", "release", "vehicles", "priority", "zone")
"""The fields that a planner may keep on a sheet of customers, apart from the orders."""


class _Opened(NamedTuple):
    """A table whose columns are found."""

    table: Table
    options: OrderOptions
    terms: Terms
    other_sheets: list[Sheet]


def read_orders(
    source: Any, settings: Document, where: str, explain: Explain, is_fleet_listed: bool
) -> Document:
    """The settings with the table's customers. `source` is a path or a DataFrame."""
    table, options, terms, others = _open(source, settings, where)
    _warn_of_other_sheets(table, others, source if is_fleet_listed else None)
    with naming(title(source, table.sheet)):
        day = _read(table, settings, options, terms)
    warnings = tell(table, source, f"{len(day['customers']):,} orders", explain)
    name = source.stem if isinstance(source, Path) else "orders"
    own = {"name": name, "load_unit": goods.load_unit(table)}
    return with_warnings(own | settings | day, warnings)


def guess_columns(source: Any, settings: Document, where: str) -> str:
    """The `[columns]` that a table would be read by, as TOML. Its rows may yet be refused."""
    table, options, terms, _ = _open(source, settings, where)
    with naming(title(source, table.sheet)):
        conditions.skip_costs(table, options.skip_costs)
        conditions.allowed_vehicles(table, terms.vehicles, depots.given_depots(settings))
    return columns_toml(table)


def _open(source: Any, settings: Document, where: str) -> _Opened:
    with naming(where):
        options = build(OrderOptions, settings.get("table", {}), "table")
    if isinstance(source, Path):
        sheets = list(read_sheets(source, name=options.sheet, encoding=options.encoding))
    else:
        sheets = [frame_sheet(source)]
    with naming(where):
        terms, depot = terms_of(settings), depots.given_depots(settings)[0]
        vocabulary = order_vocabulary(terms.limits, terms.goods)
        wishes = to_wishes(settings.get("columns", {}), vocabulary)
        sheet = _pick(sheets, vocabulary, wishes)
    with naming(title(source, sheet)):
        if sheet.cut_short:
            raise InputError(
                f"it is past the limit of {MAX_CUSTOMERS:,} customers: split the day by region"
            )
        table = find_table(sheet, vocabulary, wishes)
    settle_columns(table, terms, depot)
    return _Opened(table, options, terms, [own for own in sheets if own is not sheet])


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


def _warn_of_other_sheets(table: Table, sheets: list[Sheet], unused_fleet: object) -> None:
    """`unused_fleet` is the workbook, if the settings list the vehicles themselves."""
    for sheet in sheets:
        fields = set(map(family, best_header(sheet, table.vocabulary, {}).fields))
        if not fleet_sheets([sheet]):
            if fields & {"id", "name"} and (rules := sorted(fields.intersection(_RULES))):
                table.warnings.append(
                    f"sheet {sheet.name!r} is not read, but has columns for {listed(rules)}. If "
                    "they are for these orders, copy them in. If not: "
                    + setting("table.sheet", table.sheet.name)
                )
        elif unused_fleet:
            table.warnings.append(
                f"sheet {sheet.name!r} looks like a fleet, but the settings' vehicles are used. "
                f"To use the sheet: {setting('vehicles', unused_fleet)}"
            )


def _read(table: Table, settings: Document, options: OrderOptions, terms: Terms) -> Document:
    given, has_roads = depots.given_depots(settings), settings.get("distances") is not None
    check_columns(table, has_roads)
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


def _choose_rows(table: Table, options: OrderOptions, given: list[Document]) -> None:
    """Leave the orders of the day, and the depots. No filter takes a depot's only row."""
    drop_other_rows(table)
    own = depots.own_rows(table, given)
    table.rows = [row for row in table.rows if row not in own]
    leave_out(table, filtered_out(table, options))
    others = rows_of_other_days(table, options.day, depots.night_ends(given))
    leave_out(table, [(f"not for {options.day}", others)])
    warn_of_unwanted_rows(table, options)
    table.rows = sorted([*table.rows, *depots.without_repeats(table, own)])
    check_errors(table)


def _check_filled(table: Table, ids: Mapping[int, str], has_roads: bool) -> None:
    places = table.fields(*PLACE_FIELDS)
    for row in table.rows:
        empty = [field for field in places if is_blank(table.cell(row, field))]
        if has_roads and empty == places:
            empty = []
        for field in empty + ([] if ids[row] else ["id"]):
            table.lacks(row, field)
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
    warn_of_times_in_dates(table)
    warn_of_remarks(table)
    return list(orders.values())
