"""Plausibility checks: values that are valid, but hint at the wrong unit or column."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from numbers import Real
from statistics import median
from typing import Any

from coldchain_vrp.domain.network import EARTH_RADIUS_KM
from coldchain_vrp.io.tables.measures import Values
from coldchain_vrp.io.tables.numbers import plain
from coldchain_vrp.io.tables.table import OrderTable, row_list

Point = tuple[float, float]

_HEAVIEST_TRUCK = 100
_FAR_KM = 500
_LONGEST_SERVICE_MINUTES = 180


def check_weights(table: OrderTable, tonnes: Mapping[int, float], capacity: float) -> None:
    """A column in kilograms is a fault. A few heavy orders are the solver's to report."""
    column, weights = table.columns["demand"], [t for t in tonnes.values() if t > 0]
    if capacity > _HEAVIEST_TRUCK:
        table.notes.append(f"warning: a truck carries {capacity:g} t; capacities are in tonnes")
    limit = capacity if column.unit else min(capacity, _HEAVIEST_TRUCK / 2)
    heavy = [row for row, weight in tonnes.items() if weight > limit]
    if not heavy:
        return
    usual = median(weights)
    if (
        (column.unit is None or column.unit.size == 1)
        and usual > limit * (5 if column.unit else 1)
        and usual >= 5
    ):
        table.fault(
            heavy[0],
            "demand",
            f"an order of {tonnes[heavy[0]]:g} tonnes is unlikely, and the largest truck carries "
            f"{capacity:g} t ({row_list(heavy)}). If these are kilograms, put (kg) in the header, "
            'or columns.demand.unit = "kg" in the settings. Capacities are always in tonnes',
        )
        return
    for row in heavy[:20]:
        hint = ". If it is in kilograms, divide it by 1000" if tonnes[row] > 20 * usual else ""
        table.notes.append(
            f"warning: {table.place(row, 'demand')}: {tonnes[row]:g} t is more than a truck "
            f"carries{hint}"
        )


def check_service_times(table: OrderTable, minutes: Mapping[int, float]) -> None:
    """Seconds, hours or shares of a day in a column that would be read as minutes."""
    if any(minutes.values()) and table.columns["service_minutes"].unit is None:
        row = max(minutes, key=minutes.__getitem__)
        if minutes[row] < 1 or median(minutes.values()) > _LONGEST_SERVICE_MINUTES:
            table.fault(
                row,
                "service_minutes",
                f"{minutes[row]:g} minutes at one stop is unlikely. State the unit in the header, "
                "such as (s), (min) or (h), or as columns.service_minutes.unit",
            )


def check_xy(table: OrderTable, values: Values) -> None:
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


def check_lat_lon(table: OrderTable, values: Values, depots: Sequence[Mapping[str, Any]]) -> None:
    """Latitude and longitude the wrong way round, or not found at all."""
    points = {
        row: (lat, values["lon"][row]) for row, lat in values["lat"].items() if row in values["lon"]
    }
    if not points:
        return
    field = next(f for f in ("lat", "lat_lon", "lon_lat") if f in table.columns)
    centre = median(p[0] for p in points.values()), median(p[1] for p in points.values())
    centre = _point_of(depots[0]) or centre
    further = {str(depot["id"]): point for depot in depots[1:] if (point := _point_of(depot))}
    swapped, far = [], []
    for row, (lat, lon) in points.items():
        km = min(_km((lat, lon), depot) for depot in (centre, *further.values()))
        if abs(lon) <= 90 and (
            90 < abs(lat) <= 180 or km > max(_FAR_KM / 2, 5 * _km((lon, lat), centre))
        ):
            swapped.append(row)
        elif abs(lat) > 90 or abs(lon) > 180:
            table.fault(row, field, f"{lat:g}, {lon:g} is not on the globe: give decimal degrees")
        elif km > _FAR_KM and 0 in (lat, lon):
            table.fault(row, field, f"{lat:g}, {lon:g} is what a failed look-up gives: place it")
        elif km > _FAR_KM:
            far.append(row)
    for row in swapped[: 1 if len(swapped) == len(points) else None]:
        lat, lon = points[row]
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
    if far:
        table.notes.append(f"warning: {row_list(far)}: over {_FAR_KM} km from there")
    for name, depot in further.items():
        if all(_km(point, depot) > _FAR_KM for point in points.values()):
            table.notes.append(
                f"warning: the depot {name!r} is over {_FAR_KM} km from every order: "
                "check that its lat and lon are not swapped"
            )


def _point_of(depot: Mapping[str, Any]) -> Point | None:
    figures: list[Any] = [depot.get("lat"), depot.get("lon")]
    if all(isinstance(own, Real | Decimal) and abs(float(own)) <= 180 for own in figures):
        return float(figures[0]), float(figures[1])
    return None


def check_dates(table: OrderTable) -> None:
    dates = list(dict.fromkeys(map(plain, table.cells("date").values())))
    if len(dates) > 1:
        table.notes.append(
            f"warning: {table.columns['date']} has {len(dates)} dates ({dates[0]}, {dates[1]}), "
            "but all rows are planned as one day"
        )


def _km(a: Point, b: Point) -> float:
    (lat, lon), (lat2, lon2) = map(math.radians, a), map(math.radians, b)
    cosine = math.sin(lat) * math.sin(lat2) + math.cos(lat) * math.cos(lat2) * math.cos(lon - lon2)
    return EARTH_RADIUS_KM * math.acos(max(-1.0, min(1.0, cosine)))
