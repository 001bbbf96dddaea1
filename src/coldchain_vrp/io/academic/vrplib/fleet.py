"""The vehicles, of which those that are alike become one class."""

from collections import defaultdict
from typing import NamedTuple

from coldchain_vrp.domain.checks import InputError, to_whole
from coldchain_vrp.io.academic.common import Line, figure, figures
from coldchain_vrp.io.academic.truck_numbers import class_id
from coldchain_vrp.io.academic.vrplib.parts import Parts
from coldchain_vrp.io.documents import Document, need

FIGURES = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "per_km",
    "VEHICLES_MAX_DURATION": "max_hours",
    "VEHICLES_MAX_DISTANCE": "max_km",
    "VEHICLES_MAX_RELOADS": "max_reloads",
}
"""The key that each gives: as a header for all vehicles, or as a section with a row for each."""

ALLOWED = "VEHICLES_ALLOWED_CLIENTS_SECTION"
STARTS = "VEHICLES_DEPOT_SECTION"
RELOADS = "VEHICLES_RELOAD_DEPOT_SECTION"

_SECTIONS = (*(f"{header}_SECTION" for header in FIGURES), ALLOWED, STARTS, RELOADS)

KEYWORDS = (*FIGURES, *_SECTIONS, "VEHICLES")


class VehicleClass(NamedTuple):
    """The keys of a class, and the nodes that it may serve, from 0. None stands for all."""

    keys: Document
    nodes: frozenset[int] | None = None


def classes_of(parts: Parts, size: int, depots: list[int]) -> list[VehicleClass]:
    """In the order of their first vehicles. They have only the figures that the file gives."""
    common = {"id": "truck"} | _common_figures(parts)
    if len(depots) > 1:
        need(parts, f"a file with {len(depots)} depots", STARTS)
    sections = [section for section in _SECTIONS if section in parts]
    if not sections:
        count = {"count": parts.value("VEHICLES")} if "VEHICLES" in parts else {}
        return [VehicleClass(common | count)]
    alike = defaultdict(list)
    for number, rows in enumerate(_rows_by_vehicle(parts, sections), start=1):
        nodes = _nodes_in(rows[ALLOWED], size) if ALLOWED in rows else None
        own = _with_depot(common | _own_figures(rows), rows, size, depots)
        alike[tuple(own.items()), nodes].append(number)
    classes = []
    for (keys, nodes), numbers in alike.items():
        name = {"id": class_id(numbers)} if len(alike) > 1 else {}
        classes.append(VehicleClass(dict(keys) | name | {"count": len(numbers)}, nodes))
    return classes


def _common_figures(parts: Parts) -> Document:
    if "CAPACITY_SECTION" not in parts:
        need(parts, "the file", "CAPACITY")
    for header in FIGURES:
        if header in parts and f"{header}_SECTION" in parts:
            raise InputError(f"{header} and {header}_SECTION are both given: keep one")
    return {key: parts.value(header) for header, key in FIGURES.items() if header in parts}


def _rows_by_vehicle(parts: Parts, sections: list[str]) -> list[dict[str, Line]]:
    need(parts, f"a file with {sections[0]}", "VEHICLES")
    count = to_whole(parts.value("VEHICLES"), "VEHICLES", low=1)
    columns = [parts.rows(section, "vehicle", "VEHICLES", count) for section in sections]
    return [dict(zip(sections, rows, strict=True)) for rows in zip(*columns, strict=True)]


def _own_figures(rows: dict[str, Line]) -> Document:
    return {
        key: figures(row, 2, f"the vehicle, then {key}")[1]
        for header, key in FIGURES.items()
        if (row := rows.get(f"{header}_SECTION"))
    }


def _with_depot(keys: Document, rows: dict[str, Line], size: int, depots: list[int]) -> Document:
    """A vehicle's keys, with the depot at which it starts, ends and reloads."""
    start = depots[0]
    if row := rows.get(STARTS):
        figures(row, 2, "the vehicle, then its depot")
        (start,) = _nodes_in(row, size)
        if start not in depots:
            raise InputError(f"line {row[0]}: node {start + 1} is no depot: see DEPOT_SECTION")
        keys = keys | {"start": str(start)}
    if (row := rows.get(RELOADS)) is None:
        return keys
    if (reloads_at := _nodes_in(row, size)) - {start}:
        raise InputError(
            f"line {row[0]}: a vehicle can reload only where it starts: give node {start + 1} alone"
        )
    # Without a limit, it may reload between any two customers.
    most = max(0, size - len(depots) - 1)
    return {"max_reloads": most} | keys if reloads_at else keys | {"max_reloads": 0}


def _nodes_in(row: Line, size: int) -> frozenset[int]:
    line, (_, *nodes) = row
    name = f"line {line}: each node"
    return frozenset(to_whole(figure(node, line), name, 1, size) - 1 for node in nodes)
