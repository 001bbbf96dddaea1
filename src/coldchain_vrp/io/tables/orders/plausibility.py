"""Plausibility checks: values that are valid, but hint at the wrong unit or column."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from numbers import Real
from statistics import median, median_low
from typing import Any, NamedTuple

from coldchain_vrp.domain.checks import LARGEST
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.network import EARTH_RADIUS_KM
from coldchain_vrp.io.tables.cells.text import to_label
from coldchain_vrp.io.tables.steps.measures import Values, values_of
from coldchain_vrp.io.tables.steps.table import Table, row_list
from coldchain_vrp.io.tables.steps.wishes import setting
from coldchain_vrp.io.tables.vocabulary.fields import COORDINATES
from coldchain_vrp.io.tables.vocabulary.units import HEAVIEST_TRUCK, SMALLEST_DAY_KM

_FAR_KM = 500
_APART_KM, _APART_TIMES = 50, 5
"""A place is apart if it is this far from the rest, and this many times the usual trip out."""

_LONGEST_SERVICE_MINUTES = 180


class Point(NamedTuple):
    """Latitude and longitude, or else km on a plane."""

    first: float
    second: float
    on_globe: bool = True


def check_weights(table: Table, values: Values, vehicles: Sequence[Vehicle]) -> None:
    """A column in kilograms is a fault. A few heavy orders are the solver's to report."""
    capacity = max((vehicle.capacity for vehicle in vehicles), default=math.inf)
    if HEAVIEST_TRUCK < capacity < math.inf:
        table.warnings.append(f"a truck carries {capacity:g} t; capacities are in tonnes")
    for field in table.fields("demand", "goods", "pickup", "weight_each"):
        unit, tonnes = table.columns[field].unit, values[field]
        limit = capacity if unit else min(capacity, HEAVIEST_TRUCK / 2)
        if not (heavy := [row for row, weight in tonnes.items() if weight > limit]):
            continue
        usual, first = median(t for t in tonnes.values() if t > 0), tonnes[heavy[0]]
        if (unit is None or unit.size == 1) and usual > limit * (5 if unit else 1) and usual >= 5:
            table.fault(
                heavy[0],
                field,
                f"an order of {first:g} tonnes is unlikely, and the largest truck carries "
                f"{capacity:g} t ({row_list(heavy)}). If these are kilograms, put (kg) in the "
                f"header, or give {setting(f'columns.{field}.unit', 'kg')}. Capacities are always "
                "in tonnes",
            )
        else:
            hint = ". If it is in kilograms, divide it by 1000" if first > 20 * usual else ""
            table.warn(heavy, field, f"{first:g} t is more than a truck carries{hint}")


def check_service_times(table: Table, minutes: Mapping[int, float]) -> None:
    """Seconds, hours or shares of a day in a column that would be read as minutes."""
    if any(minutes.values()) and table.columns["service_minutes"].unit is None:
        row = max(minutes, key=minutes.__getitem__)
        if minutes[row] < 1 or median(minutes.values()) > _LONGEST_SERVICE_MINUTES:
            table.fault(
                row,
                "service_minutes",
                f"{minutes[row]:g} minutes at one stop is unlikely. State the unit in the header, "
                f"such as (s), (min) or (h), or as "
                f"{setting('columns.service_minutes.unit', 'UNIT')}",
            )


def check_places(
    table: Table, values: Values, depots: Sequence[Mapping[str, Any]], has_roads: bool
) -> None:
    """Places in the wrong unit, the wrong way round, or far from the rest."""
    axes = {key: values[key] for key in COORDINATES}
    points = {row: point for row in table.rows if (point := point_of(values_of(axes, row)))}
    faults = len(table.faults)
    _check_lat_lon(table, values, depots)
    if not has_roads:
        _check_xy(table, values)
    if points and len(table.faults) == faults and (values["lat"] or not has_roads):
        kind = next(iter(points.values())).on_globe
        bases = [point for depot in depots if (point := point_of(depot)) and point.on_globe == kind]
        _check_spread(table, points, bases)


def _check_spread(table: Table, points: Mapping[int, Point], depots: list[Point]) -> None:
    first, second, kinds = zip(*points.values(), strict=True)
    centres = depots or [Point(median_low(first), median_low(second), kinds[0])]
    out = {row: min(km_between(p, centre) for centre in centres) for row, p in points.items()}
    if len(set(points.values())) > 1 and max(out.values()) < SMALLEST_DAY_KM:
        table.warnings.append(
            f"every place lies within {max(out.values()) * 1000:.0f} m: check the unit"
        )
    most = max(_APART_KM, _APART_TIMES * median_low(out.values()))
    most = min(most, _FAR_KM) if kinds[0] else most
    rest = [*centres, *(point for row, point in points.items() if out[row] <= most)]
    apart = [row for row in points if out[row] > most]
    # A sample of the rest is enough where so many lie apart that each is not worth measuring.
    rest = rest[:: max(1, len(apart) * len(rest) // 200_000)]
    gaps = {row: min(km_between(points[row], other) for other in rest) for row in apart}
    if far := {row: km for row, km in gaps.items() if km > _APART_KM}:
        row = max(far, key=far.__getitem__)
        label = table.cell(row, "id") or table.cell(row, "name")
        who = f"{to_label(label)!r}" if label != "" else f"row {row + 1}"
        table.warn(far, None, f"{who} lies {far[row]:,.0f} km from the rest: check its coordinates")


def _check_xy(table: Table, values: Values) -> None:
    """Degrees or metres in columns that would be read as km."""
    x, y = values["x"], values["y"]
    if not x or not y or table.columns["x"].unit or table.columns["y"].unit:
        return
    span = max(max(axis.values()) - min(axis.values()) for axis in (x, y))
    near, far = sorted(max(map(abs, axis.values())) for axis in (x, y))
    is_precise = any(round(value, 1) != value for value in (*x.values(), *y.values()))
    if is_precise and near <= 90 and far <= 180 and span < min(6, far / 4):
        looks = "degrees, not km. If so, head the columns lon and lat"
    elif span > 3000:
        looks = "metres, not km. If so, head the columns 'x (m)' and 'y (m)'"
    else:
        return
    row = next(iter(x))
    table.fault(
        row,
        "x",
        f"{x[row]:g} and the other places look like {looks}; if not, 'x (km)' and 'y (km)'",
    )


def _check_lat_lon(table: Table, values: Values, depots: Sequence[Mapping[str, Any]]) -> None:
    """Latitude and longitude the wrong way round, or not found at all."""
    points = {
        row: Point(lat, values["lon"][row])
        for row, lat in values["lat"].items()
        if row in values["lon"]
    }
    if not points:
        return
    field = next(f for f in ("lat", "lat_lon", "lon_lat") if f in table.columns)
    centre = Point(median(p[0] for p in points.values()), median(p[1] for p in points.values()))
    placed = [own if (own := point_of(depot)) and own.on_globe else None for depot in depots]
    centre = placed[0] or centre
    further = {str(d["id"]): own for d, own in zip(depots[1:], placed[1:], strict=True) if own}
    swapped = []
    for row, (lat, lon, _) in points.items():
        km = min(km_between(points[row], depot) for depot in (centre, *further.values()))
        if abs(lon) <= 90 and (
            90 < abs(lat) <= 180 or km > max(_FAR_KM / 2, 5 * km_between(Point(lon, lat), centre))
        ):
            swapped.append(row)
        elif abs(lat) > 90 or abs(lon) > 180:
            table.fault(row, field, f"{lat:g}, {lon:g} is not on the globe: give decimal degrees")
        elif km > _FAR_KM and 0 in (lat, lon):
            table.fault(row, field, f"{lat:g}, {lon:g} is what a failed look-up gives: place it")
    for row in swapped[: 1 if len(swapped) == len(points) else None]:
        lat, lon, _ = points[row]
        mend = "two headers, or the depot's" if len(swapped) == len(points) else "two"
        table.fault(
            row,
            field,
            f"latitude {lat:g} and longitude {lon:g} look swapped: exchange the {mend}",
        )
    north, east = "NS"[centre[0] < 0], "EW"[centre[1] < 0]
    table.notes.append(
        f"the places lie around {abs(centre[0]):.2f} {north}, {abs(centre[1]):.2f} {east}"
    )
    for name, depot in further.items():
        if all(km_between(point, depot) > _FAR_KM for point in points.values()):
            table.warnings.append(
                f"the depot {name!r} is over {_FAR_KM} km from every order: "
                "check that its lat and lon are not swapped"
            )


def point_of(place: Mapping[str, Any]) -> Point | None:
    """From keys that are not yet checked."""
    for keys, most in ((("lat", "lon"), 180), (("x", "y"), LARGEST)):
        first, second = figures = [place.get(key) for key in keys]
        if all(isinstance(own, Real | Decimal) and abs(float(own)) <= most for own in figures):
            return Point(float(first), float(second), "lat" in keys)  # type: ignore[arg-type]
    return None


def km_between(a: Point, b: Point) -> float:
    if not (a.on_globe and b.on_globe):
        return math.dist(a[:2], b[:2])
    (lat, lon), (lat2, lon2) = map(math.radians, a[:2]), map(math.radians, b[:2])
    cosine = math.sin(lat) * math.sin(lat2) + math.cos(lat) * math.cos(lat2) * math.cos(lon - lon2)
    return EARTH_RADIUS_KM * math.acos(max(-1.0, min(1.0, cosine)))
