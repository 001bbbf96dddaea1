"""VRPLIB files, after TSPLIB 95.

Read here, since the vrplib package drops the node numbers, so that a missing or misplaced row
shifts the others in silence, and it knows only two of the matrix layouts.
"""

import re

import numpy as np

from coldchain_vrp.domain.checks import InputError, to_whole
from coldchain_vrp.domain.instance import check_size
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.io.academic.common import (
    Line,
    abstract_day,
    figure,
    figures,
    lines_of,
    rounded_km,
)
from coldchain_vrp.io.documents import Document, need

Parts = dict[str, list[Line]]
"""The lines under each keyword. A specification has one: what follows its colon."""

_COLUMNS = {
    "NODE_COORD_SECTION": ("x", "y"),
    "DEMAND_SECTION": ("demand",),
    "TIME_WINDOW_SECTION": ("open", "close"),
    "SERVICE_TIME_SECTION": ("service",),
}
_KEYWORDS = {
    *_COLUMNS,
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "SERVICE_TIME"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION", "DEPOT_SECTION"),
    *("NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION"),
}
_TYPES = ("CVRP", "ACVRP", "VRP", "VRPTW", "CVRPTW")


def is_vrplib(text: str) -> bool:
    return bool(re.search(r"^\s*DIMENSION\s*:", text[:5000], re.IGNORECASE | re.MULTILINE))


def parse_vrplib(text: str, name: str, rounding: object = None) -> Document:
    parts = _parts(text)
    need(parts, "the file", "DIMENSION", "CAPACITY", "EDGE_WEIGHT_TYPE", "DEMAND_SECTION")
    if (kind := _words(parts, "TYPE").upper()) and kind not in _TYPES:
        raise InputError(f"TYPE {kind} is another problem. Choose from: {', '.join(_TYPES)}")
    size = to_whole(_value(parts, "DIMENSION"), "DIMENSION", low=1)
    check_size(size - 1)
    depot = _depot(parts, size)
    order = [depot, *(node for node in range(size) if node != depot)]
    nodes = _nodes(parts, size)
    places = [nodes[node] for node in order]
    vehicle = {"capacity": _value(parts, "CAPACITY"), "per_km": 1}
    if "VEHICLES" in parts:
        vehicle["count"] = _value(parts, "VEHICLES")
    if _words(parts, "EDGE_WEIGHT_TYPE").upper() == "EXPLICIT":
        km = _explicit(parts, size)[np.ix_(order, order)]
    else:
        usual = _usual_rounding(parts)
        km = rounded_km(places, rounding or usual)
    return abstract_day(_words(parts, "NAME") or name, places, vehicle) | {"distances": km}


def _parts(text: str) -> Parts:
    parts: Parts = {}
    section: list[Line] | None = None
    for number, words in lines_of(text):
        keyword, colon, rest = (
            " ".join(words).partition(":") if words[0][0].isalpha() else ("",) * 3
        )
        keyword = keyword.strip().upper()
        if keyword == "EOF":
            break
        if not colon and not keyword.endswith("_SECTION"):
            if section is None:
                raise InputError(f"line {number} must be 'KEYWORD : value', or open a section")
            section.append((number, words))
        elif keyword not in _KEYWORDS:
            raise InputError(
                f"line {number}: {keyword} is no part of this model: remove it to plan without it"
            )
        elif keyword in parts and keyword != "COMMENT":
            raise InputError(f"line {number}: {keyword} is given twice: keep one")
        else:
            section = [] if keyword.endswith("_SECTION") else None
            parts[keyword] = [(number, rest.split())] if section is None else section
    return parts


def _words(parts: Parts, keyword: str) -> str:
    return " ".join(parts[keyword][0][1]) if keyword in parts else ""


def _value(parts: Parts, keyword: str) -> float:
    return figures(parts[keyword][0], 1, keyword)[0]


def _stream(lines: list[Line]) -> Floats:
    return np.array([figure(word, number) for number, words in lines for word in words])


def _depot(parts: Parts, size: int) -> int:
    depots = [node for node in _stream(parts.get("DEPOT_SECTION", [])) if node != -1] or [1]
    if len(depots) > 1:
        raise InputError(f"DEPOT_SECTION lists {len(depots)} depots, but the model has one")
    return to_whole(depots[0], "the depot in DEPOT_SECTION", 1, size) - 1


def _nodes(parts: Parts, size: int) -> list[Document]:
    """Solution files number the nodes from 0, so those are the ids."""
    nodes: list[Document] = [{"id": str(node)} for node in range(size)]
    for keyword, keys in _COLUMNS.items():
        if keyword not in parts:
            continue
        what = f"the node, then {' and '.join(keys)}"
        rows = sorted(figures(line, 1 + len(keys), what) for line in parts[keyword])
        if [row[0] for row in rows] != list(range(1, size + 1)):
            raise InputError(
                f"{keyword} has {len(rows)} rows, but DIMENSION is {size}: "
                f"give one for each node from 1 to {size}"
            )
        for node, row in zip(nodes, rows, strict=True):
            node.update(zip(keys, row[1:], strict=True))
    usual = _value(parts, "SERVICE_TIME") if "SERVICE_TIME" in parts else 0.0
    for node in nodes:
        node["service_minutes"] = node.pop("service", usual) * 60
    return nodes


def _usual_rounding(parts: Parts) -> str:
    euclidean = "tenths" if "TIME_WINDOW_SECTION" in parts else "nearest"
    known = {"EUC_2D": euclidean, "FLOOR_2D": "down", "CEIL_2D": "up"}
    if (kind := _words(parts, "EDGE_WEIGHT_TYPE").upper()) not in known:
        raise InputError(f"EDGE_WEIGHT_TYPE cannot be {kind}: use {', '.join(known)} or EXPLICIT")
    need(parts, "the file", "NODE_COORD_SECTION")
    return known[kind]


def _explicit(parts: Parts, size: int) -> Floats:
    need(parts, "the file", "EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION")
    layout = _words(parts, "EDGE_WEIGHT_FORMAT").upper()
    given = np.ones((size, size), dtype=bool)
    if triangle := re.fullmatch(r"(LOWER|UPPER)(_DIAG)?_(ROW|COL)", layout):
        given = np.tril(given, 0 if triangle[2] else -1)
        # One triangle by columns is the other by rows.
        given = given if (triangle[1] == "LOWER") == (triangle[3] == "ROW") else given.T
    elif layout != "FULL_MATRIX":
        raise InputError(f"EDGE_WEIGHT_FORMAT cannot be {layout}: use FULL_MATRIX or LOWER_ROW")
    weights = _stream(parts["EDGE_WEIGHT_SECTION"])
    if len(weights) != given.sum():
        raise InputError(
            f"EDGE_WEIGHT_SECTION has {len(weights):,} values, but {layout} needs "
            f"{given.sum():,} for {size} nodes"
        )
    km = np.zeros((size, size))
    km[given] = weights
    km = np.where(given, km, km.T)
    np.fill_diagonal(km, 0)
    return km
