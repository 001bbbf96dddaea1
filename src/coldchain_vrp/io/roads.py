"""Road distances and free-flow durations, from the files that the settings name."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from coldchain_vrp.domain.checks import SMALLEST, InputError, to_number
from coldchain_vrp.domain.matrix import Floats, is_labelled, to_matrix
from coldchain_vrp.domain.network import straight_km
from coldchain_vrp.domain.places import Customer, Depot, Place
from coldchain_vrp.io.documents import (
    Document,
    Explain,
    need,
    read_document,
    to_list,
    to_table,
    with_warnings,
)
from coldchain_vrp.io.files import naming
from coldchain_vrp.io.instance_json import build, build_depots
from coldchain_vrp.io.osrm import parse_osrm
from coldchain_vrp.io.slowdown import free_flow_traffic
from coldchain_vrp.io.snapping import off_road_limit
from coldchain_vrp.io.tables.matrices.legs import UNITS, are_placed, read_legs
from coldchain_vrp.io.tables.vocabulary.units import unit_named

_KEYS = ("file", "unit", "sheet", "encoding", "decimal")


def with_roads(document: Document, where: str, explain: Explain) -> Document:
    """The document with its matrices read, and its durations turned into traffic."""
    with naming(where):
        files = {key: _file(document[key], key) for key in UNITS if _names_file(document.get(key))}
        if document.get("durations") is not None and "durations" not in files:
            raise InputError("durations must name a file: a labelled matrix, or an OSRM table")
        places, limit = places_of(document), off_road_limit(document)
    found: dict[str, Floats] = {}
    for key, file in files.items():
        if Path(file["file"]).suffix.lower() != ".json":
            found[key], warnings = read_legs(file, key, places, explain)
            document = with_warnings(document, warnings)
        elif key not in found or file != files["distances"]:
            tables, warnings = _from_osrm(file["file"], places, limit, explain)
            found |= {k: v for k, v in tables.items() if k == key or k not in found}
            document = with_warnings(document, warnings)
    with naming(where):
        if "distances" not in files and document.get("distances") is not None:
            found["distances"] = to_matrix(document["distances"], "distances", np.inf, places)
    return with_matrices(document, found, places, where, explain)


def with_matrices(
    document: Document,
    found: dict[str, Floats],
    places: Sequence[Place],
    where: str,
    explain: Explain,
) -> Document:
    """The document with the `distances` that were found, and the `durations` as its traffic."""
    with naming(where):
        detour = to_number(document.get("detour_factor", 1.3), "detour_factor", SMALLEST)
        km = _distances(found, places, detour, explain)
        if "durations" not in found:
            return document | {"distances": km}
        given = _in_order(document.get("traffic"), places)
        traffic = free_flow_traffic(given, km, found["durations"], explain)
    return document | {"distances": km, "traffic": traffic}


def _in_order(traffic: object, places: Sequence[Place]) -> object:
    """Speed factors are worked out from the road classes, so those need the day's order first."""
    if not isinstance(traffic, Mapping) or not is_labelled(classes := traffic.get("road_class")):
        return traffic
    return {**traffic, "road_class": to_matrix(classes, "traffic.road_class", places=places)}


def _names_file(value: object) -> bool:
    return isinstance(value, str | Path | Mapping)


def _file(given: Any, key: str) -> Document:
    file = to_table(given if isinstance(given, Mapping) else {"file": given}, key, _KEYS)
    need(file, key, "file")
    if file.get("decimal") not in (None, ".", ","):
        raise InputError(f'{key}.decimal must be "." or ",", not {file["decimal"]!r}')
    if "unit" in file:
        unit_named(file["unit"], UNITS[key][0], f"{key}.unit")
    return {name: str(value) for name, value in file.items()}


def places_of(document: Document) -> list[Place]:
    need(document, "the instance", "depot", "customers")
    customers = enumerate(to_list(document["customers"], "customers"))
    depot = build(Depot, document["depot"], "depot")
    orders = [build(Customer, given, f"customers.{i}") for i, given in customers]
    return [depot, *orders, *build_depots(document)]


def _from_osrm(
    path: str, places: Sequence[Place], limit: float, explain: Explain
) -> tuple[dict[str, Floats], list[str]]:
    response, notes = read_document(path), list[str]()
    with naming(path):
        found, warnings = parse_osrm(response, places, limit, notes.append)
    explain(f"{path}: OSRM {' and '.join(found)}, " + "\n  ".join(notes))
    return found, [f"{path}: {warning}" for warning in warnings]


def _distances(
    found: dict[str, Floats], places: Sequence[Place], detour: float, explain: Explain
) -> Floats:
    """A road that either matrix lacks is no road."""
    if "distances" in found:
        km = found["distances"].copy()
    elif are_placed(places):
        km = straight_km(places, detour)
        explain("  no file gives distances, so they come from the coordinates")
    else:
        raise InputError("there are durations, but neither distances nor coordinates: give one")
    if len(km) != len(places):
        raise InputError(f"distances has {len(km)} rows, but the day has {len(places)} places")
    if "durations" in found:
        km[np.isinf(found["durations"])] = np.inf
    np.fill_diagonal(km, 0)
    if len(none := np.argwhere(np.isinf(km))):
        first = " to ".join(repr(places[end].id) for end in none[0])
        explain(f"  {len(none):,} legs have no road, such as {first}")
    km.flags.writeable = False
    return km
