"""The fleet as a table, with a row for each truck or each class of truck."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.io.documents import Document, Explain, to_table, with_warnings
from coldchain_vrp.io.files import naming
from coldchain_vrp.io.instance_json import build, build_vehicle
from coldchain_vrp.io.tables.cells.text import to_label
from coldchain_vrp.io.tables.cells.words import is_any, read_flag
from coldchain_vrp.io.tables.sheets.grid import Sheet, read_sheets
from coldchain_vrp.io.tables.steps.doubts import warn_of_unread_columns
from coldchain_vrp.io.tables.steps.explanation import tell, title
from coldchain_vrp.io.tables.steps.filters import filtered_out, leave_out, warn_of_unwanted_rows
from coldchain_vrp.io.tables.steps.layout import best_header, find_table
from coldchain_vrp.io.tables.steps.measures import read_measures, values_of
from coldchain_vrp.io.tables.steps.rows import check_errors, drop_other_rows
from coldchain_vrp.io.tables.steps.table import Table
from coldchain_vrp.io.tables.steps.times import read_times, shift_hours
from coldchain_vrp.io.tables.steps.vocabularies import fleet_vocabulary, order_vocabulary
from coldchain_vrp.io.tables.steps.wishes import Options, Wishes, setting, to_wishes
from coldchain_vrp.io.tables.vocabulary.fields import PLACE_FIELDS, WINDOW_FIELDS, family, member
from coldchain_vrp.io.tables.vocabulary.units import HEAVIEST_TRUCK

_KEYS = ("file", "columns", *attrs.fields_dict(Options))
"""What `vehicles` may hold where it names a table."""

_NOT_FIGURES = ("id", "start", "end", "returns", *WINDOW_FIELDS)


def fleet_sheets(sheets: list[Sheet], wishes: Wishes | None = None) -> list[Sheet]:
    """Those with a capacity for each row, and no place."""
    vocabulary, orders = fleet_vocabulary(), order_vocabulary()
    return [
        sheet
        for sheet in sheets
        if "capacity" in best_header(sheet, vocabulary, wishes or {}).fields
        and not best_header(sheet, orders, {}).fields.intersection(PLACE_FIELDS)
    ]


def with_fleet(document: Document, workbook: Path | None, explain: Explain) -> Document:
    """The document with the table that its `vehicles` names read. By default that is `workbook`."""
    given = document.get("vehicles")
    named = {"file": given} if isinstance(given, str | Path) else given or {}
    if not isinstance(named, Mapping) or not (named.get("file") or workbook):
        return document
    keys = to_table(named, "vehicles, unless it is a list,", _KEYS)
    path = Path(keys.pop("file", None) or workbook or "")
    vocabulary = fleet_vocabulary(_zones(document.get("products")))
    wishes = to_wishes(keys.pop("columns", {}), vocabulary)
    options = build(Options, keys, "vehicles")
    sheets = list(read_sheets(path, name=options.sheet, encoding=options.encoding, key="vehicles"))
    if len(sheets) > 1 or given is None:
        sheets = fleet_sheets(sheets, wishes) if len(sheets) > 1 else []
    if given is None and not sheets:
        return document
    if len(sheets) != 1:
        mend = setting("vehicles.sheet", sheets[0].name if sheets else "NAME")
        raise InputError(f"{path}: it is not clear which sheet holds the fleet: choose with {mend}")
    with naming(title(path, sheets[0])):
        table = find_table(sheets[0], vocabulary, wishes)
        vehicles = _read(table, options)
    warnings = tell(table, path, f"{len(table.rows)} rows of trucks", explain)
    return with_warnings(document | {"vehicles": vehicles}, warnings)


def _zones(products: object) -> list[str]:
    """From keys that are not yet checked."""
    listed = products if isinstance(products, list) else []
    zones = (product.get("zone") for product in listed if isinstance(product, Mapping))
    return [zone for zone in zones if isinstance(zone, str)]


def _read(table: Table, options: Options) -> list[Document]:
    for field, what in (("id", "each truck's name"), ("capacity", "the weight that each carries")):
        if field not in table.columns:
            mend = setting(f"vehicles.columns.{field}", "HEADER")
            raise InputError(f"there is no column for {what}: head one {field}, or give {mend}")
    drop_other_rows(table)
    leave_out(table, filtered_out(table, options))
    check_errors(table)
    fields = _fields(table, options)
    classes: dict[str, Document] = {}
    for row in table.rows:
        truck = _nested({"count": 1} | values_of(fields, row))
        try:
            build_vehicle(truck, "the truck")
        except InputError as error:
            if all(fault.row != row for fault in table.faults):
                table.fault(row, None, str(error))
            continue
        first = classes.setdefault(truck["id"], truck)
        if first is not truck and first | {"count": 0} != truck | {"count": 0}:
            table.fault(row, "id", "another row has this name and other figures: rename one")
        elif first is not truck:
            first["count"] = first["count"] and truck["count"] and first["count"] + truck["count"]
    table.refuse_faults()
    warn_of_unwanted_rows(table, options)
    warn_of_unread_columns(table)
    return list(classes.values())


def _fields(table: Table, options: Options) -> dict[str, Mapping[int, object]]:
    figures = [field for field in table.columns if field not in _NOT_FIGURES]
    values = read_measures(table, figures, options.decimal)
    _check_tonnes(table, values)
    fields: dict[str, Mapping[int, object]] = dict(values)
    fields |= {field: table.read(field, to_label) for field in ("id", "start", "end")}
    fields["returns"] = table.read("returns", read_flag)
    unlimited = {row: None for row, c in table.cells("count").items() if is_any(c)}
    fields["count"] = {**values["count"], **unlimited}
    if uncounted := [row for row in table.rows if row not in fields["count"]]:
        table.notes.append(f"{len(uncounted)} rows give no count, so each of them is one truck")
    shifts = {row: shift_hours(spans[0]) for row, spans in read_times(table)[0].items()}
    for end in ("open", "close"):
        fields[end] = {row: hours[end] for row, hours in shifts.items() if end in hours}
    return fields


def _check_tonnes(table: Table, values: Mapping[str, Mapping[int, float]]) -> None:
    for field in table.fields("capacity", "compartments"):
        for row, tonnes in values[field].items():
            if tonnes > HEAVIEST_TRUCK:
                mend = setting(f"vehicles.columns.{field}.unit", "kg")
                message = f"{tonnes:g} tonnes is unlikely: put (kg) in the header, or give {mend}"
                table.fault(row, field, message)
    for field in table.fields("limits"):
        blank = set(table.rows) - values[field].keys()
        table.warn(
            blank, field, "no limit is given, so the truck takes any amount: write 0 for none"
        )


def _nested(fields: Mapping[str, Any]) -> Document:
    """`limits.pallets` as a key inside `limits`."""
    truck: Document = {}
    for field, value in fields.items():
        if "." in field:
            truck.setdefault(family(field), {})[member(field)] = value
        else:
            truck[field] = value
    return truck
