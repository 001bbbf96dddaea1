"""The fleet as a table, with a row for each truck or each class of truck."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.fleet import EmissionParams
from coldchain_vrp.io.documents import Document, Explain, to_table, with_warnings
from coldchain_vrp.io.files import naming
from coldchain_vrp.io.instance_json import build, build_vehicle
from coldchain_vrp.io.tables.doubts import warn_of_unread_columns
from coldchain_vrp.io.tables.explanation import notes_on, warnings_on
from coldchain_vrp.io.tables.filters import filtered_out, leave_out, warn_of_unwanted_rows
from coldchain_vrp.io.tables.grid import Sheet, read_sheets
from coldchain_vrp.io.tables.headers import Vocabulary, family, spelt
from coldchain_vrp.io.tables.layout import best_header, find_table
from coldchain_vrp.io.tables.measures import read_flag, read_measures, values_of
from coldchain_vrp.io.tables.numbers import to_label
from coldchain_vrp.io.tables.plausibility import HEAVIEST_TRUCK
from coldchain_vrp.io.tables.rows import PLACE_FIELDS, check_errors, drop_other_rows
from coldchain_vrp.io.tables.table import Table
from coldchain_vrp.io.tables.units import CLOCK, DURATION, LENGTH, WEIGHT
from coldchain_vrp.io.tables.vocabulary import goods_words, measure_words, order_vocabulary
from coldchain_vrp.io.tables.windows import read_times
from coldchain_vrp.io.tables.wishes import Options, Wishes, setting, to_wishes
from coldchain_vrp.io.tables.words import ANY, folded

_KEYS = ("file", "columns", *attrs.fields_dict(Options))
"""What `vehicles` may hold where it names a table."""

_TRUCK = "(vehicle|truck|van|lorry|fleet)"
_MOST = "(max|maximum|capacity|limit|in)*"
_COST = "(cost|price|rate|wage|driver|eur|gbp|usd)*"
_NAMES = {
    "id": [
        f"{_TRUCK}?(id|no|code)|reg(istration)?(no|number)?|(number|licen[cs]e)?plate|kennzeichen|车牌号?",
        f"{_TRUCK}(name)?|name|fahrzeug|vehicule|vehiculo|车辆",
        f"{_TRUCK}?(type|class)|model|typ|tipo|车型",
    ],
    "capacity": [
        f"{_TRUCK}?(max|weight|load)?(capacity|payload)|max(imum)?(load|weight)|nutzlast|kapazitat"
        "|chargeutile|capacite|capacidad|portata|грузоподъемность|(额定|最大)?载重量?"
    ],
    "count": [
        f"count|qty|quantity|howmany|(number|no|num)(of{_TRUCK}s|available)|{_TRUCK}s|anzahl|数量",
        "number|available|nombre|cantidad",
    ],
    "fixed_cost": [f"(fixed|daily|day){_COST}(perday)?|{_COST}(per)?day|fixkosten|固定成本"],
    "per_km": [f"{_COST}perkm|(cost|price|rate|eur|gbp|usd)km|km(cost|rate)|kosten(pro)?km"],
    "per_hour": [f"{_COST}per(hour|hr|h)|(cost|price|rate|eur|gbp|usd)(hour|hr|h)|hourly{_COST}"],
    "litres_per_100km": ["(fuel|consumption|verbrauch)*(l|litres|liters)(per)?100km|百公里油耗"],
    "max_hours": ["max(imum)?(shift|working|route)?(hours|duration|time)"],
    "max_km": ["max(imum)?(km|distance|range)|range"],
    "start": ["(start|home|from)?(depot|base)|startsat"],
    "end": ["(end|to|finish)depot|endsat"],
    "returns": ["returns?(todepot)?"],
    "open": ["(shift)?(start|open|from|begin)s?(time)?|availablefrom|earlieststart"],
    "close": [
        "(shift)?(end|close|to|until|finish)s?(time)?|available(to|until)|latest(end|return)"
    ],
    "window": ["shift|(shift|working)hours"],
    "max_reloads": ["(max)?reloads"],
    "reload_minutes": ["reload(ing)?(time|duration)?"],
    "breaks.minutes": ["breaks?(time|length|duration)?"],
    "breaks.after_driving_hours": ["(breaks?)?afterdriving(hours)?"],
    "breaks.after_working_hours": ["(breaks?)?after(work|working)(hours)?|breakafter"],
    "emissions.curb_kg": ["(curb|kerb|empty|tare|unladen)(weight|mass)?|leergewicht"],
    **{
        f"emissions.{key}": [spelt(key)]
        for key in attrs.fields_dict(EmissionParams)
        if key != "curb_kg"
    },
}
_UNITS = {
    **dict.fromkeys(("capacity", "compartments", "emissions.curb_kg"), WEIGHT),
    **dict.fromkeys(("open", "close", "window"), CLOCK),
    **dict.fromkeys(("max_hours", "reload_minutes", "breaks"), DURATION),
    "max_km": LENGTH,
}
_FAMILIES = ("limits", "compartments", "breaks", "emissions")
_NOT_FIGURES = ("id", "start", "end", "returns", "open", "close", "window")


def fleet_vocabulary(zones: list[str]) -> Vocabulary:
    names = dict(_NAMES)
    for kind, words in (("limits", measure_words([])), ("compartments", goods_words(zones))):
        for name, own in words.items():
            names[f"{kind}.{name}"] = [f"{_MOST}(compartment)?({own})(compartment)?{_MOST}"]
    return Vocabulary(key="vehicles.columns", names=names, units=_UNITS, families=_FAMILIES)


def fleet_sheets(sheets: list[Sheet], wishes: Wishes | None = None) -> list[Sheet]:
    """Those with a capacity for each row, and no place."""
    vocabulary, orders = fleet_vocabulary([]), order_vocabulary([], [])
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
    products = document.get("products")
    zones = (
        [p.get("zone") for p in products if isinstance(p, Mapping)]
        if isinstance(products, list)
        else []
    )
    vocabulary = fleet_vocabulary([zone for zone in zones if isinstance(zone, str)])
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
    sheet = f", sheet {sheets[0].name!r}" if sheets[0].name else ""
    with naming(f"{path}{sheet}"):
        table = find_table(sheets[0], vocabulary, wishes)
        vehicles = _read(table, options)
    for line in notes_on(table, f"{path}{sheet}", f"{len(table.rows)} rows of trucks"):
        explain(line)
    return with_warnings(document | {"vehicles": vehicles}, warnings_on(table, path.name + sheet))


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
    unlimited = {row: None for row, c in table.cells("count").items() if ANY.fullmatch(folded(c))}
    fields["count"] = {**values["count"], **unlimited}
    if uncounted := [row for row in table.rows if row not in fields["count"]]:
        table.notes.append(f"{len(uncounted)} rows give no count, so each of them is one truck")
    shifts = {row: spans[0] for row, spans in read_times(table)[0].items()}
    fields["open"] = {row: s["open"].hours for row, s in shifts.items() if "open" in s}
    fields["close"] = {
        row: s["close"].hours + 24 * ("open" in s and s["close"].hours <= s["open"].hours)
        for row, s in shifts.items()
        if "close" in s
    }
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
            truck.setdefault(family(field), {})[field.partition(".")[2]] = value
        else:
            truck[field] = value
    return truck
