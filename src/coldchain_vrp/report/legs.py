"""Where a route runs. The map and GeoJSON both draw it from here."""

from itertools import pairwise

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.report.rows import Position, RouteView, Row, position


def leg_points(instance: Instance | None, before: Row, row: Row) -> list[Position]:
    """The points of the leg into a row, with both of its ends: a straight line."""
    return [point for point in (position(before.place), position(row.place)) if point]


def route_points(instance: Instance | None, route_view: RouteView) -> list[Position]:
    """The points of all legs, as one line."""
    legs = [leg_points(instance, before, row) for before, row in pairwise(route_view.rows)]
    return legs[0][:1] + [point for leg in legs for point in leg[1:]]
