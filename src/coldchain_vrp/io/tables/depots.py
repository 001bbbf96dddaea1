"""The depots of a table of orders: what the settings give, filled in from their own rows."""

from collections.abc import Mapping
from typing import NamedTuple

import attrs

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.places import Depot
from coldchain_vrp.io.documents import Document, need, optional_list, to_table
from coldchain_vrp.io.files import naming
from coldchain_vrp.io.instance_json import build
from coldchain_vrp.io.tables.measures import Values
from coldchain_vrp.io.tables.numbers import is_blank, to_label
from coldchain_vrp.io.tables.rows import called_depots, row_with_id
from coldchain_vrp.io.tables.table import OrderTable, row_list
from coldchain_vrp.io.tables.windows import Times

_COORDINATES = ("lat", "lon", "x", "y")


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


def find_depots(table: OrderTable, ids: Mapping[int, str], given: list[Document]) -> list[Source]:
    """Each has the row with its id. Failing that, the first takes one that is called a depot."""
    first, *rest = given
    further = [
        Source(keys, row_with_id(ids, keys["id"]), f"the depot {to_label(keys['id'])!r}")
        for keys in rest
    ]
    taken = {source.row for source in further}
    row = row_with_id({r: own for r, own in ids.items() if r not in taken}, first.get("id", ""))
    called = [other for other in called_depots(table) if other not in {row, *taken}]
    if row is None and called:
        row = called.pop(0)
    if called:
        table.notes.append(
            f"warning: {row_list(called)}: this looks like a depot, but is read as an order: "
            "give its id among depots in the settings"
        )
    return [Source({"id": (row is not None and ids[row]) or "depot"} | first, row), *further]


def filled_in(table: OrderTable, source: Source, values: Values, times: Times) -> Document:
    """A depot's row gives what the settings leave out. It is then no longer among the orders."""
    depot, row, name = source
    if row is None or row not in table.rows:  # Two depots with one id are refused later.
        return depot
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
        for key in table.columns.keys() & _COORDINATES if place else ():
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
    if not has_roads and not depot.keys() & set(_COORDINATES):
        raise InputError(
            f"the depot has no place: no row gives one for its id, {depot['id']!r}. In the "
            "settings, give the depot lat and lon (or x and y), or the id of its row"
        )
    with naming("in the settings"):
        return build(Depot, depot, "the depot")
