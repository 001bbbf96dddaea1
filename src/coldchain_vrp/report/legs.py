"""Where a route runs. The map and GeoJSON both draw it from here."""

from collections.abc import Iterator
from itertools import pairwise

import attrs

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.places import Place
from coldchain_vrp.domain.result import Result
from coldchain_vrp.io.documents import Explain
from coldchain_vrp.report.rows import Position, RouteView, Row, position
from coldchain_vrp.report.view import View

CREDIT = "© OpenStreetMap contributors"

_STRAIGHT = "legs whose roads could not be fetched are drawn straight"


def traced(result: Result, progress: Explain) -> Result:
    """Fetch the shapes of the plan's legs. A failure becomes a warning, and is not tried again."""
    roads = result.instance.roads if result.instance else None
    if not roads or any(warning.startswith(_STRAIGHT) for warning in result.warnings):
        return result
    try:
        roads.fetch(_legs(View(result)), progress)
    except InputError as error:
        return attrs.evolve(result, warnings=(*result.warnings, f"{_STRAIGHT}: {error}"))
    return result


def is_on_roads(view: View) -> bool:
    """Whether some leg has a shape."""
    roads = view.instance.roads if view.instance else None
    return roads is not None and any(roads.shape(*leg) is not None for leg in _legs(view))


def leg_points(instance: Instance | None, before: Row, row: Row) -> list[Position]:
    """The points of the leg into a row: its two ends, and between them any roads that are known."""
    points = [point for point in (position(before.place), position(row.place)) if point]
    if instance and instance.roads and before.place and row.place:
        shape = instance.roads.shape(before.place, row.place)
        points[1:1] = [] if shape is None else [(lon, lat) for lon, lat in shape.tolist()]
    return points


def route_points(instance: Instance | None, route_view: RouteView) -> list[Position]:
    """The points of all legs, as one line."""
    legs = [leg_points(instance, before, row) for before, row in pairwise(route_view.rows)]
    return legs[0][:1] + [point for leg in legs for point in leg[1:]]


def _legs(view: View) -> Iterator[tuple[Place, Place]]:
    for route_view in view.route_views:
        yield from pairwise(row.place for row in route_view.rows if row.place)
