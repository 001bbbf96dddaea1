"""The depots of a table of orders: what the settings give, filled in from their own rows."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import attrs

from coldchain_vrp.domain.checks import InputError, to_hours
from coldchain_vrp.domain.places import Depot
from coldchain_vrp.io.documents import Document, need, optional_list, to_table
from coldchain_vrp.io.files import naming
from coldchain_vrp.io.instance_json import build
from coldchain_vrp.io.tables.cells.text import folded, is_blank, to_label
from coldchain_vrp.io.tables.orders.plausibility import km_between, point_of
from coldchain_vrp.io.tables.steps.measures import Values, values_of
from coldchain_vrp.io.tables.steps.rows import has_load
from coldchain_vrp.io.tables.steps.table import Table
from coldchain_vrp.io.tables.steps.times import Spans, shift_hours
from coldchain_vrp.io.tables.vocabulary.fields import COORDINATES, LOADS
from coldchain_vrp.io.tables.vocabulary.patterns import WORDS

_SAME_PLACE_KM = 0.5


class Source(NamedTuple):
    """A depot's keys in the settings, its row if it has one, and what a message calls it."""

    keys: Document
    row: int | None
    name: str = "the depot"


def given_depots(settings: Document) -> list[Document]:
    """The keys of `depot`, then of each of `depots`."""
    known = attrs.fields_dict(Depot)
    depots = [to_table(settings.get("depot", {}), "depot", known)]
    for i, given in enumerate(optional_list(settings, "depots")):
        depots.append(to_table(given, f"depots.{i}", known))
        need(depots[-1], f"depots.{i}", "id")
    return depots


def night_ends(given: list[Document]) -> float:
    """The hour after midnight until which the settings' depots work, or 0."""
    with suppress(InputError):  # It is refused later, with the rest of the depot.
        return max(0, *(to_hours(depot.get("close") or 0, "close") - 24 for depot in given))
    return 0


def own_rows(table: Table, given: list[Document]) -> list[int]:
    """The rows with no load that have a depot's id, or are called a depot."""
    ids = {_loose(depot["id"]) for depot in given if "id" in depot}
    return [
        row
        for row in table.rows
        if (_is_called_depot(table, row) or ((own := _label(table, row)) and _loose(own) in ids))
        and not has_load(table, row)
    ]


def without_repeats(table: Table, rows: list[int]) -> list[int]:
    """A table of several days may give the depot again for each."""
    others = [field for field in table.columns if field != "date"]
    return list({tuple(table.cell(row, f) for f in others): row for row in reversed(rows)}.values())


def find_depots(table: Table, ids: Mapping[int, str], given: list[Document]) -> list[Source]:
    """Each has the row with its id. Any other row that is called a depot is one too.

    The first of those is the main depot's, unless there are several and it has its place already.
    """
    first, *rest = given
    further = [_further(keys, _row_with_id(ids, keys["id"])) for keys in rest]
    taken = {source.row for source in further}
    row = _row_with_id({r: own for r, own in ids.items() if r not in taken}, first.get("id", ""))
    others = [other for other in table.rows if other not in {row, *taken}]
    called = [other for other in others if _is_called_depot(table, other)]
    table.warn(
        (other for other in called if has_load(table, other) and "kind" in table.columns),
        None,
        "this is called a depot, but has a load, so it is read as an order",
    )
    called = [other for other in called if not has_load(table, other)]
    if row is None and called and (len(called) == 1 or not first.keys() & set(COORDINATES)):
        row = called.pop(0)
    table.warn(
        (other for other in others if other not in (row, *called) and _may_be_depot(table, other)),
        None,
        "this looks like a depot, but is read as an order: if it is one, give its id among "
        "depots in the settings",
    )
    main = Source({"id": (row is not None and ids[row]) or "depot"} | first, row)
    return [main, *further, *(_further({"id": ids[other]}, other) for other in called)]


def filled_in(table: Table, sources: list[Source], values: Values, spans: Spans) -> list[Document]:
    """A depot's row gives what the settings leave out. It is then no longer among the orders."""
    main, *further = (_filled_in(table, source, values, spans) for source in sources)
    hours = {key: main[key] for key in ("open", "close") if key in main}
    return [main, *(depot if "open" in depot else hours | depot for depot in further)]


def _further(keys: Document, row: int | None) -> Source:
    return Source(keys, row, f"the depot {to_label(keys['id'])!r}")


def _label(table: Table, row: int) -> str:
    return to_label(table.cell(row, "id" if "id" in table.columns else "name"))


def _loose(label: Any) -> str:
    """A spreadsheet may have changed an id's case, dropped its zeros, or made it a float."""
    return to_label(label).casefold().removesuffix(".0").lstrip("0")


def _row_with_id(ids: Mapping[int, str], given: Any) -> int | None:
    for same in (to_label, _loose):
        for row, own in ids.items():
            if given != "" and own and same(own) == same(given):
                return row
    return None


def _is_called_depot(table: Table, row: int) -> bool:
    return any(
        WORDS.depot.fullmatch(folded(table.cell(row, field))) for field in ("id", "name", "kind")
    )


def _may_be_depot(table: Table, row: int) -> bool:
    """A row with no load that is named like North Depot, or called one in a column not read."""
    if has_load(table, row):
        return False
    names = (folded(table.cell(row, field)) for field in ("id", "name", "kind"))
    read = {column.index for column in table.columns.values()}
    others = (folded(cell) for i, cell in enumerate(table.sheet.rows[row]) if i not in read)
    return any(map(WORDS.depot.fullmatch, [*" ".join(names).split(), *others]))


def _filled_in(table: Table, source: Source, values: Values, spans: Spans) -> Document:
    depot, row, name = source
    if row is None or row not in table.rows:  # Two depots with one id are refused later.
        return depot
    table.rows.remove(row)
    for field in [field for field in table.fields(*LOADS) if values[field].pop(row, 0)][:1]:
        table.fault(
            row,
            field,
            f"this row has the depot's id, {depot['id']!r}, but also an order: empty that cell, "
            "or give the depot another id in the settings",
        )
    own: Document = shift_hours(spans.get(row, [{}])[0])
    place = values_of({key: values[key] for key in COORDINATES}, row)
    ignored = ["service time"] if values["service_minutes"].pop(row, 0) else []
    ignored += [f"{key} (the settings give it)" for key in own if key in depot]
    if depot.keys() & set(COORDINATES):
        ignored += ["place (the settings give it)"] if place else []
        here, there = point_of(place), point_of(depot)
        if here and there and (km := km_between(here, there)) > _SAME_PLACE_KM:
            message = f"this is {name}, but the settings put it {km:,.1f} km away, and are followed"
            table.warn([row], None, message)
    else:
        own |= place
        for key in table.fields(*COORDINATES) if place else ():
            if is_blank(table.cell(row, key)):
                table.fault(row, key, f"{name} has only half of its place: fill this in")
    if label := to_label(table.cell(row, "name")):
        own["name"] = label
    but = f"; ignored its {', '.join(ignored)}" if ignored else ""
    table.notes.append(f"row {row + 1} is {name}{but}")
    return own | depot


def hours_of(depots: list[Document], has_roads: bool) -> tuple[float, float | None]:
    """When the first opens, and when the last closes. This checks each of them."""
    built = [_checked(depot, has_roads) for depot in depots]
    closes = [depot.close for depot in built if depot.close is not None]
    return min(depot.open for depot in built), max(closes) if len(closes) == len(built) else None


def _checked(depot: Document, has_roads: bool) -> Depot:
    if not has_roads and not depot.keys() & set(COORDINATES):
        raise InputError(
            f"the depot has no place: no row gives one for its id, {depot['id']!r}. In the "
            "settings, give the depot lat and lon (or x and y), or the id of its row"
        )
    with naming("in the settings"):
        return build(Depot, depot, "the depot")
