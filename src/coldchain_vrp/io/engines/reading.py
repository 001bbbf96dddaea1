"""The settings that name a street map or a router, and the day with its roads."""

import math
import os
from pathlib import Path

from coldchain_vrp.domain.checks import SMALLEST, InputError, to_number
from coldchain_vrp.domain.roads import Roads
from coldchain_vrp.io.documents import Document, Explain, need, to_list, to_table, with_warnings
from coldchain_vrp.io.engines.engine import Truck, point_of
from coldchain_vrp.io.engines.server import TIMEOUT_SECONDS, Server
from coldchain_vrp.io.engines.source import DayRoads, Router, Source
from coldchain_vrp.io.engines.street_map import StreetMap
from coldchain_vrp.io.engines.survey import survey
from coldchain_vrp.io.files import naming
from coldchain_vrp.io.instance_json import build, build_vehicle
from coldchain_vrp.io.roads import places_of, with_matrices
from coldchain_vrp.io.snapping import off_road_limit

_LONGEST_TIMEOUT = 24 * 3600
_HEAVIEST_TONNES = 40.0
"""The usual limit on a road. A class that would weigh more has a capacity that is no limit."""


def with_engine(
    document: Document, where: str, explain: Explain, progress: Explain
) -> tuple[Document, Roads]:
    """The document with the matrices from its map or router, and what will draw its legs."""
    with naming(where):
        places, truck, limit = places_of(document), _truck(document), off_road_limit(document)
        points = [point_of(place) for place in places]
    source = _source(document, truck, where)
    roads = DayRoads(source, points, limit)
    if document.get("distances") is not None:
        kept = (
            f"the day has distances of its own, so {source.name} only draws its routes. To measure "
            "the roads there, give the orders with no distances or durations"
        )
        return with_warnings(document, [kept]), roads
    with naming(source.name):
        table, engine, fits_truck, warnings = survey(source, places, limit, progress)
    vehicle = truck if fits_truck else "the server's own vehicle"
    explain(f"{source.name}: distances and durations by {engine}, for {vehicle}")
    if not fits_truck and document.get("truck"):
        warnings.append(
            f"{source.name} is OSRM, which cannot be told the truck's size: its routes keep to "
            "the limits of the profile that its map was prepared with"
        )
    found = {"distances": table.km, "durations": table.hours}
    return with_matrices(with_warnings(document, warnings), found, places, where, explain), roads


def _truck(document: Document) -> Truck:
    """Unless its weight is stated, it is the heaviest class, full."""
    given = to_table(document.get("truck") or {}, "truck")
    need(document, "the instance", "vehicles")
    classes = enumerate(to_list(document["vehicles"], "vehicles"))
    fleet = [build_vehicle(keys, f"vehicles.{i}") for i, keys in classes]
    if "weight" not in given:
        full = [v.emissions.curb_kg / 1000 + v.capacity for v in fleet if v.count != 0]
        given["weight"] = min(round(max(full, default=math.inf), 3), _HEAVIEST_TONNES)
    return build(Truck, given, "truck")


def _source(document: Document, truck: Truck, where: str) -> Source:
    path, url = document.get("map"), document.get("router")
    with naming(where):
        if path is not None and url is not None:
            raise InputError("both a map and a router are given: keep one")
        if url is not None:
            timeout = document.get("router_timeout", TIMEOUT_SECONDS)
            seconds = to_number(timeout, "router_timeout", SMALLEST, _LONGEST_TIMEOUT)
            return Router(Server(url, seconds), truck)
        if not isinstance(path, str | os.PathLike):
            raise InputError("map must be the name of a file, such as region.osm.pbf")
        if "://" in str(path):
            raise InputError("map must be a file: download it first, or give a server as router")
    return StreetMap(Path(path), truck)
