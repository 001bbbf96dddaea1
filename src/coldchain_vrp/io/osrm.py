"""A saved response of OSRM's table service.

By its documentation, `durations[i][j]` is in seconds and `distances[i][j]` in metres, from source i
to destination j, and null where there is no route. A waypoint's `location` is
[longitude, latitude], `distance` metres from the point that was asked for.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.domain.network import EARTH_RADIUS_KM, great_circle_km
from coldchain_vrp.domain.places import Depot, Place
from coldchain_vrp.io.documents import Document, Explain
from coldchain_vrp.io.snapping import check_snaps

_PER_UNIT = {"distances": 1000, "durations": 3600}
_SNAP_KM = 1.0
"""How far a place may be from its waypoint, where the response does not say."""
_SLACK_KM = 0.05
_SLACK_SHARE = 0.02
"""Of a waypoint's `distance`, which OSRM measures on another shape of earth."""
_LEAST = {"distances": -100, "durations": -30}
"""Between two points on one stretch of road, a cell can fall a little below 0."""


class _Ends(NamedTuple):
    """Each place's position among the waypoints, and its km from that one, or 0 if unknown."""

    order: Ints
    gaps: Floats


def parse_osrm(
    response: Document, places: Sequence[Place], max_off_road_km: float, note: Explain
) -> tuple[dict[str, Floats], list[str]]:
    """Those of `distances` and `durations` that it has, and the warnings."""
    if response.get("code", "Ok") != "Ok":
        said = f"{response['code']} {response.get('message', '')}".strip()
        raise InputError(f"OSRM answered {said!r}, not a table: mend the request, and ask again")
    tables = {key: read_table(response[key], key) for key in _PER_UNIT if response.get(key)}
    if not tables:
        raise InputError(
            "this is no OSRM table: it has neither durations nor distances. "
            "Ask /table with annotations=duration,distance"
        )
    if len(shapes := {table.shape for table in tables.values()}) > 1:
        raise InputError("durations and distances differ in size: save the response as it came")
    ends = zip(("sources", "destinations"), shapes.pop(), strict=True)
    rows, columns = (_match(response.get(key), size, places, key) for key, size in ends)
    warnings = check_snaps(places, np.maximum(rows.gaps, columns.gaps), max_off_road_km)
    located = response.get("sources") and all(place.lat is not None for place in places)
    note("matched to the places by location" if located else _usual_order(places))
    if guessed := response.get("fallback_speed_cells"):
        warnings.append(f"{len(guessed):,} cells are OSRM's straight-line guesses, not roads")
    cells = np.ix_(rows.order, columns.order)
    return {key: table[cells] for key, table in tables.items()}, warnings


def _usual_order(places: Sequence[Place]) -> str:
    further = ", then each of depots" if places[1:] and isinstance(places[-1], Depot) else ""
    return f"the depot first, then each order{further}"


def read_table(rows: Any, key: str) -> Floats:
    """`distances` in km, or `durations` in hours. Infinity is no road."""
    try:
        table = np.array(rows, dtype=float)
    except (ValueError, TypeError, OverflowError):
        table = np.empty(0)
    if table.ndim != 2:
        raise InputError(f"{key} must be rows of one length, each cell a number or null")
    for i, j in np.argwhere(table < _LEAST[key])[:1]:
        raise InputError(f"{key}[{i}][{j}] must be 0 or more, not {table[i, j]:g}")
    return np.where(np.isnan(table), np.inf, table.clip(0)) / _PER_UNIT[key]


def _match(waypoints: Any, size: int, places: Sequence[Place], key: str) -> _Ends:
    """By location where both have one, and otherwise by position."""
    is_located = waypoints and all(place.lat is not None for place in places)
    if not is_located and size != len(places):
        raise InputError(
            f"it has {size} {key}, but the day has {len(places)} places: ask for "
            f"{_usual_order(places)}, with no sources or destinations option"
        )
    if not waypoints:
        return _Ends(np.arange(size), np.zeros(size))
    try:
        snapped = np.array([w.get("distance") for w in waypoints], dtype=float).reshape(size) / 1000
        if not is_located:
            return _Ends(np.arange(size), np.nan_to_num(snapped))
        spots = np.array([w["location"] for w in waypoints], dtype=float).reshape(size, 2)
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
        raise InputError(f"{key} must be {size} waypoints, each with its location") from None
    order = _order(spots, snapped, places, key)
    points = np.array([(place.lon, place.lat) for place in places], dtype=float)
    return _Ends(order, great_circle_km(points, spots[order]))


def _order(spots: Floats, snapped: Floats, places: Sequence[Place], key: str) -> Ints:
    """Each place's waypoint: the one in its own position if they all fit, or else the nearest."""
    slack = _SLACK_KM + _SLACK_SHARE * np.nan_to_num(snapped)
    reach = np.where(np.isnan(snapped), _SNAP_KM, np.maximum(snapped + slack, _SLACK_KM * 5))
    nearest, in_order = [], len(spots) == len(places)
    for i, place in enumerate(places):
        km = great_circle_km(np.array([place.lon, place.lat], dtype=float), spots)
        if not (km <= reach).any():
            raise InputError(
                f"none of its {key} is at {place.id!r} (the nearest is {km.min():,.1f} km off): "
                "ask for every place of this day, each as longitude,latitude"
            )
        misfit = np.abs(km - np.nan_to_num(snapped))
        nearest.append(int(misfit.argmin()))
        in_order = in_order and (
            misfit[i] <= misfit.min() + slack[i] or km[i] <= km.min() + _SLACK_KM
        )
    if in_order:
        return np.arange(len(places))
    _check_shared(nearest, places, key)
    return np.array(nearest)


def _check_shared(nearest: list[int], places: Sequence[Place], key: str) -> None:
    """Only neighbours may share a waypoint. Otherwise one of them was left out of the request."""
    owners: dict[int, Place] = {}
    for waypoint, place in zip(nearest, places, strict=True):
        owner = owners.setdefault(waypoint, place)
        lat_lon = np.array([(p.lat, p.lon) for p in (owner, place)], dtype=float)
        degrees_between = np.ptp(lat_lon, axis=0)
        if EARTH_RADIUS_KM * np.radians(degrees_between.max()) > _SLACK_KM:
            raise InputError(
                f"{owner.id!r} and {place.id!r} are nearest to the same one of its {key}: "
                f"ask for every place of this day, {_usual_order(places)}"
            )
