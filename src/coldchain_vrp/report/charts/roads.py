"""The roads on the map: the lines of the legs, and the streets behind them."""

from itertools import pairwise

import numpy as np

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.report import page
from coldchain_vrp.report.charts.common import INK, Spec
from coldchain_vrp.report.charts.plane import Plane, Point
from coldchain_vrp.report.charts.simplifying import simplified
from coldchain_vrp.report.legs import CREDIT, is_on_roads, leg_points
from coldchain_vrp.report.view import View

Lines = dict[int, list[list[Point]]]
"""By each route's number, the points of each of its legs."""

MOST_LEG_POINTS, MOST_STREET_POINTS = 30_000, 100_000
"""These come to about 1 MB and 1.4 MB of the report."""

_POINTS_A_STREET = 3
"""A rank of streets is left out if there is no room for this many points on each."""

_STREET_LOOKS = (
    ("#bac4ce", 2.8),
    ("#c3ccd5", 2.3),
    ("#ccd4dc", 1.7),
    ("#d5dce3", 1.0),
    ("#e0e5ea", 0.6),
)
"""The colour and width of each rank."""

_REACH, _MARGIN_KM = 0.9, 0.5
"""Streets are drawn this share of the map's span from its middle, and this much further."""


def leg_lines(view: View, plane: Plane) -> Lines:
    lines = [
        [plane.project(point) for point in leg_points(view.instance, before, row)]
        for route_view in view.route_views
        for before, row in pairwise(route_view.rows)
    ]
    if is_on_roads(view):
        fewer = simplified([np.array(line) for line in lines], MOST_LEG_POINTS)
        lines = [[(x, y) for x, y in line.round(3).tolist()] for line in fewer]
    rest = iter(lines)
    return {own.number: [next(rest) for _ in own.rows[1:]] for own in view.route_views}


def backdrop(view: View, plane: Plane, places: list[Point], legs: Lines) -> Spec:
    """The keys of the map's layout for the streets round the places and legs, and their credit."""
    if view.instance is None or view.instance.roads is None or plane.home is None:
        return {}
    shown = places + [point for route in legs.values() for leg in route for point in leg]
    low, high = np.min(shown, axis=0), np.max(shown, axis=0)
    middle, reach = (low + high) / 2, _REACH * (high - low).max() + _MARGIN_KM
    try:
        ranks = view.instance.roads.streets(*plane.degrees(middle + np.array([[-reach], [reach]])))
    except InputError as error:
        return {"annotations": [_note(f"No streets: {error}")]}
    shapes = [
        {"type": "path", "path": path, "layer": "between", "line": {"color": hue, "width": width}}
        for path, (hue, width) in zip(_paths(ranks, plane), _STREET_LOOKS, strict=False)
        if path
    ]
    credits = [_note(CREDIT)] if shapes or is_on_roads(view) else []
    return {"shapes": shapes[::-1], "annotations": credits}


def _paths(ranks: list[list[Floats]], plane: Plane) -> list[str]:
    """An SVG path for each rank that fits. A trace would be an element for each street."""
    room = MOST_STREET_POINTS // _POINTS_A_STREET
    ranks = ranks[: np.searchsorted(np.cumsum([len(rank) for rank in ranks]), room, "right")]
    lines = [plane.km(street) for rank in ranks for street in rank]
    rest = iter(simplified(lines, MOST_STREET_POINTS))
    return ["".join(_path(next(rest)) for _ in rank) for rank in ranks]


def _path(line: Floats) -> str:
    return "M" + "L".join(f"{x:.3f},{y:.3f}" for x, y in line.tolist())


def _note(text: str) -> Spec:
    corner = {"x": 1, "y": 0, "xanchor": "right", "yanchor": "bottom"}
    look = {"showarrow": False, "bgcolor": "white", "font": {"size": 10, "color": INK}}
    return {"text": page.chart_text(text), "xref": "paper", "yref": "paper", **corner, **look}
