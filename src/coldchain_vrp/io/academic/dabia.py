"""The time-dependent instances of Dabia et al. (2013), in the JSON of Lera-Romero et al. (2020)."""

from typing import Any

import numpy as np

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.instance import check_size
from coldchain_vrp.io.academic.common import abstract_day
from coldchain_vrp.io.documents import Document, need, to_list, to_table


def is_dabia(document: Document) -> bool:
    return "cluster_speeds" in document or "speed_zones" in document


def parse_dabia(document: Document, name: str) -> Document:
    """The last node is the depot again, so the arcs home are in its column."""
    need(document, "the file", "capacity", "demands", "digraph", "speed_zones", "cluster_speeds")
    size = len(to_list(document["demands"], "demands"))
    check_size(size - 2)
    if size < 2 or (document.get("start_depot", 0), document.get("end_depot", size - 1)) != (
        0,
        size - 1,
    ):
        raise InputError("start_depot must be the first node, and end_depot the last")
    demands, service = (_array(document, key, size) for key in ("demands", "service_times"))
    windows = _array(document, "time_windows", size, 2)
    places = [
        {"id": str(i), "demand": demands[i], "service_minutes": service[i] * 60}
        | {"open": windows[i, 0], "close": windows[i or -1, 1]}
        for i in range(size - 1)
    ]
    zones = _array(document, "speed_zones", len(to_list(document["speed_zones"], "speed_zones")), 2)
    classes = len(to_list(document["cluster_speeds"], "cluster_speeds"))
    profiles = [
        [{"from": start, "speed": speed} for start, speed in zip(zones[:, 0], speeds, strict=True)]
        for speeds in _array(document, "cluster_speeds", classes, len(zones))
    ]
    arcs = np.ix_(range(size - 1), [size - 1, *range(1, size - 1)])
    road = _array(to_table(document["digraph"], "digraph"), "arcs", size, size)[arcs] != 0
    km = np.where(road, _array(document, "distances", size, size)[arcs], np.inf)
    np.fill_diagonal(km, 0)
    road_class = np.where(road, _array(document, "clusters", size, size)[arcs], 0)
    vehicle = {"capacity": document["capacity"], "per_hour": 1}
    day = abstract_day(document.get("instance_name", name), places, vehicle)
    return day | {"distances": km, "traffic": {"profiles": profiles, "road_class": road_class}}


def _array(document: Document, key: str, *shape: int) -> Any:
    need(document, "the file", key)
    try:
        array = np.array(document[key], dtype=float)
        if array.shape == shape and np.isfinite(array).all():
            return array
    except (ValueError, TypeError, OverflowError):
        pass
    raise InputError(f"{key} must be {' x '.join(map(str, shape))} finite numbers")
