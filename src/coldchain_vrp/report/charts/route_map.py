"""The routes on a map, all together and one at a time."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from markupsafe import Markup

from coldchain_vrp.domain.places import Place
from coldchain_vrp.report import page
from coldchain_vrp.report.charts.common import (
    BAD,
    FAINT,
    FEW_STOPS,
    INK,
    LEGEND,
    Spec,
    describe,
    short,
)
from coldchain_vrp.report.charts.plane import Plane, Point, axes, xy, zoom_buttons
from coldchain_vrp.report.charts.roads import Lines, backdrop, leg_lines
from coldchain_vrp.report.colours import COLOURS
from coldchain_vrp.report.legs import is_on_roads
from coldchain_vrp.report.rows import RouteView, Row
from coldchain_vrp.report.view import LeftOut, View

_MUTE = {"hoverinfo": "skip", "showlegend": False}
_PAST = "#aab4bf"
_HOVER_WIDTH = 60  # Characters.
_MOST_DESCRIBED = 4
"""Of the orders at one door, on pointing at it."""

_FEW_ROUTES = 80
"""Up to this many, a crowded map has each route's number, and its colour on its depot's legs."""

_CENTRE = 0.06, 0.94
"""The quantiles of the places that the button `Centre` shows."""


def route_map(view: View) -> Markup | None:
    """The map, if every place has coordinates of one kind."""
    plane = Plane.of(view)
    if plane is None:
        return None
    every = [plane.at(place) for place in view.places]
    base = [
        {**xy(set(every)), "mode": "markers", "marker": {"size": 4, "color": FAINT}} | _MUTE,
        _depots(view, plane),
        _marks("Not served", view.unserved, plane, {"symbol": "x", "size": 9, "color": BAD}),
        *([_left_out(view, plane)] if view.left_out else []),
    ]
    if view.route_views and len(every) > FEW_STOPS:
        base[0]["meta"] = {"alone": True}  # Under all routes, it would only slow the drawing.
    centre = np.quantile(every, _CENTRE, axis=0).tolist() if len(every) > FEW_STOPS else every
    legs = leg_lines(view, plane)
    whole = _view(view, view.route_views, plane, legs, every, ("Centre", centre))
    singles = [
        _view(
            view,
            [own],
            plane,
            legs,
            [],
            ("Stops only", [plane.at(r.place) for r in own.deliveries]),
        )
        for own in view.route_views
    ]
    layout = {
        "height": 600,
        "meta": {"paperHeight": 410, "phoneHeight": 420},
        "showlegend": True,
        "legend": LEGEND | {"itemclick": False, "itemdoubleclick": False},
        "hovermode": "closest",
        "modebar": {"orientation": "v"},  # Across the top, it would cover the legend.
        "margin": {"l": 44, "r": 28, "t": 26, "b": 24},
        **backdrop(view, plane, every, legs),
    }
    return page.chart({"data": base, "layout": layout}, [whole, *singles])


def _view(
    view: View,
    route_views: Sequence[RouteView],
    plane: Plane,
    legs: Lines,
    others: list[Point],
    close_up: tuple[str, list[Point]],
) -> Spec:
    """Some routes, framed whole with any other points."""
    numbered = len(route_views) == 1 or view.stops <= FEW_STOPS
    lines = _lines(route_views, legs, numbered, is_on_roads(view))
    drawn = [(x, y) for t in lines for x, y in zip(t["x"], t["y"], strict=True) if x is not None]
    shown = others + drawn
    return {
        "data": [*lines, *_stops(view, route_views, plane, numbered), *_names(route_views, plane)],
        "layout": axes(view, shown) | zoom_buttons(view, shown, *close_up),
    }


def _lines(
    route_views: Sequence[RouteView], legs: Lines, numbered: bool, on_roads: bool
) -> list[Spec]:
    """The legs to and from a depot are fainter, or they would hide the rest.

    On roads they share their way and hide little, and a faint grey one would pass for a street.
    """
    is_coloured = on_roads or len(route_views) <= _FEW_ROUTES
    inner: dict[str, list[Point | None]] = defaultdict(list)
    outer: dict[str, list[Point | None]] = defaultdict(list)
    for route_view in route_views:
        for (before, row), points in zip(
            pairwise(route_view.rows), legs[route_view.number], strict=True
        ):
            is_inner = before.kind == row.kind == "deliver"
            hue = route_view.colour if is_inner or is_coloured else INK
            hue = _PAST if row.is_fixed else hue
            line = (inner if is_inner else outer)[hue]
            is_joined = is_inner and line[-2:] == [points[0], None]
            line[len(line) - is_joined :] = [*points[is_joined:], None]
    faint = {"width": 1.5, "dash": "dot"} if numbered else {"width": 0.8}
    looks = (
        (outer, faint, 0.8 if numbered or on_roads else 0.22),
        (inner, {"width": 1.4 + numbered}, 1),
    )
    return [
        {**xy(line), "mode": "lines", "line": look | {"color": hue}, "opacity": opacity} | _MUTE
        for lines, look, opacity in looks
        for hue, line in lines.items()
    ]


def _stops(
    view: View, route_views: Sequence[RouteView], plane: Plane, numbered: bool
) -> list[Spec]:
    """A marker for each door. `map.js` moves apart those that would hide each other."""
    doors = [(own, door) for own in route_views for door in own.doors if door[0].kind == "deliver"]
    late = [any(row.late for row in door) for _, door in doors]
    size = 18 if numbered else 7
    marks = {
        **xy(plane.at(door[0].place) for _, door in doors),
        "name": "Stops",
        "showlegend": False,
        "meta": {"spread": "near" if numbered else "same"},
        "mode": "markers+text" if numbered else "markers",
        "marker": {
            "size": size,
            "color": [_PAST if door[-1].is_fixed else own.colour for own, door in doors],
            "line": {
                "color": [BAD if is_late else "white" for is_late in late],
                "width": [size / 6 if is_late else 0.8 for is_late in late],
            },
            "opacity": 1,
        },
        "text": [str(door[0].door) for _, door in doors] if numbered else "",
        "textfont": {"color": "white", "size": 10},
        "hovertext": [_describe_door(view, own, door) for own, door in doors],
        "hoverinfo": "text",
    }
    keys = [_key("Late", BAD, "circle-open")] * any(late)
    return [marks, *keys, *[_key("Fixed", _PAST, "circle")] * any(d[-1].is_fixed for _, d in doors)]


def _names(route_views: Sequence[RouteView], plane: Plane) -> list[Spec]:
    """A few routes are named in the legend, and more on the map itself."""
    if len(route_views) <= len(COLOURS):
        return [_key(f"Route {own.number}", own.colour, "circle") for own in route_views]
    return [_labels(route_views, plane)] if len(route_views) <= _FEW_ROUTES else []


def _key(name: str, hue: str, symbol: str) -> Spec:
    """An entry in the legend, with nothing on the map."""
    marker = {"color": hue, "symbol": symbol, "size": 11, "line": {"width": 2, "color": hue}}
    return {**xy([None]), "name": name, "mode": "markers", "marker": marker}


def _labels(route_views: Sequence[RouteView], plane: Plane) -> Spec:
    """Each route's number at its outermost stop, since colours alone cannot tell dozens apart."""
    points = [[plane.at(row.place) for row in own.deliveries] for own in route_views]
    centre = np.median([point for own in points for point in own], axis=0)
    return {
        **xy(max(own, key=lambda point: math.dist(point, centre)) for own in points),
        "name": "Route number",
        "meta": {"spread": "near", "aside": True},
        "mode": "markers+text",
        "marker": {
            "symbol": "square",
            "size": 17,
            "color": "white",
            "line": {"color": [own.colour for own in route_views], "width": 2},
        },
        "text": [str(own.number) for own in route_views],
        "textfont": {"color": INK, "size": 10},
        "hoverinfo": "skip",
    }


def _describe_door(view: View, route_view: RouteView, door: list[Row]) -> str:
    told = [describe(view, route_view, row) for row in door[:_MOST_DESCRIBED]]
    more = [f"and {len(door) - len(told)} more here"] if len(door) > len(told) else []
    return "<br>".join(told + more)


def _marks(name: str, places: Sequence[Place], plane: Plane, marker: Spec) -> Spec:
    return {
        **xy(map(plane.at, places)),
        "name": name,
        "mode": "markers",
        "marker": marker,
        "hovertext": [short(f"{name}: {place.id} {place.name}", 70) for place in places],
        "hoverinfo": "text",
        "zorder": 1,
    }


def _depots(view: View, plane: Plane) -> Spec:
    """Several are named on the map, to tell them apart."""
    marks = _marks("Depot", view.depots, plane, {"symbol": "square", "size": 14, "color": INK})
    marks["meta"] = {"keepClear": True}
    if not view.uses.depots:
        return marks
    names = [f"<b>{short(depot.name or depot.id, 24)}</b>" for depot in view.depots]
    return marks | {"mode": "markers+text", "text": names, "textposition": "top center"}


def _left_out(view: View, plane: Plane) -> Spec:
    """Red for an order that had to be served."""
    hues = [BAD if order.skip_cost is None else INK for order in view.left_out]
    marker = {"symbol": "x", "size": 9 if len(hues) <= FEW_STOPS else 5, "color": hues}
    places = [order.place for order in view.left_out if order.place]
    hover = [_describe_left_out(view, order) for order in view.left_out]
    return _marks("Left out", places, plane, marker) | {"hovertext": hover}


def _describe_left_out(view: View, order: LeftOut) -> str:
    price = "" if order.skip_cost is None else f", at {view.units.money(order.skip_cost)}"
    lines = [f"Left out{price}", *textwrap.wrap(order.reason, _HOVER_WIDTH)]
    return "<br>".join([f"<b>{short(order.label, _HOVER_WIDTH)}</b>", *map(page.chart_text, lines)])
