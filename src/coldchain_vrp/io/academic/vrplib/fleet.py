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
}
"""The key that each gives: as a header for all vehicles, or as a section with a row for each."""

ALLOWED = "VEHICLES_ALLOWED_CLIENTS_SECTION"

_SECTIONS = (*(f"{header}_SECTION" for header in FIGURES), ALLOWED)

KEYWORDS = (*FIGURES, *_SECTIONS, "VEHICLES", "DISTANCE")


class VehicleClass(NamedTuple):
    """The keys of a class, and the nodes that it may serve, from 0. None stands for all."""

    keys: Document
    nodes: frozenset[int] | None = None


def classes_of(parts: Parts, size: int) -> list[VehicleClass]:
    """In the order of their first vehicles. They have only the figures that the file gives."""
    common = {"id": "truck"} | _common_figures(parts)
    sections = [section for section in _SECTIONS if section in parts]
    if not sections:
        count = {"count": parts.value("VEHICLES")} if "VEHICLES" in parts else {}
        return [VehicleClass(common | count)]
    alike = defaultdict(list)
    for number, rows in enumerate(_rows_by_vehicle(parts, sections), start=1):
        nodes = _allowed_nodes(rows[ALLOWED], size) if ALLOWED in rows else None
        alike[_own_figures(rows), nodes].append(number)
    classes = []
    for (own, nodes), numbers in alike.items():
        name = {"id": class_id(numbers)} if len(alike) > 1 else {}
        classes.append(VehicleClass(common | name | dict(own) | {"count": len(numbers)}, nodes))
    return classes


def _common_figures(parts: Parts) -> Document:
    if "CAPACITY_SECTION" not in parts:
        need(parts, "the file", "CAPACITY")
    for header in FIGURES:
        if header in parts and f"{header}_SECTION" in parts:
            raise InputError(f"{header} and {header}_SECTION are both given: keep one")
    given = {key: parts.value(header) for header, key in FIGURES.items() if header in parts}
    return given | _route_length(parts)


def _route_length(parts: Parts) -> Document:
    """DISTANCE caps travel plus service, which is a route's duration where no truck waits."""
    if "DISTANCE" not in parts or parts.value("DISTANCE") == 0:
        return {}
    for other in ("TIME_WINDOW_SECTION", "VEHICLES_MAX_DURATION", "VEHICLES_MAX_DURATION_SECTION"):
        if other in parts:
            raise InputError(
                f"DISTANCE beside {other} is no part of this model: remove it to plan without it"
            )
    return {"max_hours": parts.value("DISTANCE")}


def _rows_by_vehicle(parts: Parts, sections: list[str]) -> list[dict[str, Line]]:
    need(parts, f"a file with {sections[0]}", "VEHICLES")
    count = to_whole(parts.value("VEHICLES"), "VEHICLES", low=1)
    columns = [parts.rows(section, "vehicle", "VEHICLES", count) for section in sections]
    return [dict(zip(sections, rows, strict=True)) for rows in zip(*columns, strict=True)]


def _own_figures(rows: dict[str, Line]) -> tuple[tuple[str, float], ...]:
    return tuple(
        (key, figures(row, 2, f"the vehicle, then {key}")[1])
        for header, key in FIGURES.items()
        if (row := rows.get(f"{header}_SECTION"))
    )


def _allowed_nodes(row: Line, size: int) -> frozenset[int]:
    line, (_, *nodes) = row
    name = f"line {line}: each node"
    return frozenset(to_whole(figure(node, line), name, 1, size) - 1 for node in nodes)
