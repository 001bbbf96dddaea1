"""A saved response of OSRM's table service.

By its documentation, `durations[i][j]` is in seconds and `distances[i][j]` in metres, from source i
to destination j, and null where there is no route. A waypoint's `location` is
[longitude, latitude], `distance` metres from the point that was asked for.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.domain.network import EARTH_RADIUS_KM
from coldchain_vrp.domain.places import Depot, Place
from coldchain_vrp.io.documents import Document, Explain

_PER_UNIT = {"distances": 1000, "durations": 3600}
_SNAP_KM = 1.0
"""How far a place may be from its waypoint, where the response does not say."""
_SLACK_KM = 0.05


def parse_osrm(response: Document, places: Sequence[Place], note: Explain) -> dict[str, Floats]:
    """Those of `distances` (km) and `durations` (hours) that it has. Infinity is no road."""
    if response.get("code", "Ok") != "Ok":
        said = f"{response['code']} {response.get('message', '')}".strip()
        raise InputError(f"OSRM answered {said!r}, not a table: mend the request, and ask again")
    tables = {key: _table(response[key], key) for key in _PER_UNIT if response.get(key)}
    if not tables:
        raise InputError(
            "this is no OSRM table: it has neither durations nor distances. "
            "Ask /table with annotations=duration,distance"
        )
    if len(shapes := {table.shape for table in tables.values()}) > 1:
        raise InputError("durations and distances differ in size: save the response as it came")
    ends = zip(("sources", "destinations"), shapes.pop(), strict=True)
    rows, columns = (_order(response.get(key), size, places, key) for key, size in ends)
    located = response.get("sources") and all(place.lat is not None for place in places)
    note("matched to the places by location" if located else _usual_order(places))
    if guessed := response.get("fallback_speed_cells"):
        note(f"warning: {len(guessed):,} cells are OSRM's straight-line guesses, not roads")
    return {key: table[np.ix_(rows, columns)] / _PER_UNIT[key] for key, table in tables.items()}


def _usual_order(places: Sequence[Place]) -> str:
    further = ", then each of depots" if places[1:] and isinstance(places[-1], Depot) else ""
    return f"the depot first, then each order{further}"


def _table(rows: Any, key: str) -> Floats:
    try:
        table = np.array(rows, dtype=float)
    except (ValueError, TypeError, OverflowError):
        table = np.empty(0)
    if table.ndim != 2:
        raise InputError(f"{key} must be rows of one length, each cell a number or null")
    # Between two points on one stretch of road, OSRM's rounding can fall just below 0.
    for i, j in np.argwhere(table < -1)[:1]:
        raise InputError(f"{key}[{i}][{j}] must be 0 or more, not {table[i, j]:g}")
    return np.where(np.isnan(table), np.inf, table.clip(0))


def _order(waypoints: Any, size: int, places: Sequence[Place], key: str) -> Ints:
    """Each place's waypoint: the one in its own position if they all fit, or else the nearest."""
    if not waypoints or any(place.lat is None for place in places):
        if size != len(places):
            raise InputError(
                f"it has {size} {key}, but the day has {len(places)} places: ask for "
                f"{_usual_order(places)}, with no sources or destinations option"
            )
        return np.arange(size)
    try:
        lon, lat = (
            np.radians(np.array([w["location"] for w in waypoints], dtype=float)).reshape(size, 2).T
        )
        snapped = np.array([w.get("distance", np.nan) for w in waypoints], dtype=float) / 1000
    except (KeyError, TypeError, ValueError, OverflowError):
        raise InputError(f"{key} must be {size} waypoints, each with its location") from None
    reach = np.where(np.isnan(snapped), _SNAP_KM, snapped * 1.01 + _SLACK_KM)
    nearest, in_order = [], size == len(places)
    for i, place in enumerate(places):
        own_lat, own_lon = np.radians(np.array([place.lat, place.lon], dtype=float))
        km = EARTH_RADIUS_KM * np.hypot(lat - own_lat, (lon - own_lon) * np.cos(own_lat))
        if not (km <= np.maximum(reach, _SLACK_KM * 5)).any():
            raise InputError(
                f"none of its {key} is at {place.id!r} (the nearest is {km.min():,.1f} km off): "
                "ask for every place of this day, each as longitude,latitude"
            )
        misfit = np.abs(km - np.nan_to_num(snapped))
        nearest.append(int(misfit.argmin()))
        in_order = in_order and (
            misfit[i] <= misfit.min() + _SLACK_KM or km[i] <= km.min() + _SLACK_KM
        )
    if in_order:
        return np.arange(size)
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
