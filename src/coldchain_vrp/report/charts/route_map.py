"""The routes as straight legs between their places, all together and one at a time."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise

import numpy as np
from markupsafe import Markup

from coldchain_vrp.domain.network import EARTH_RADIUS_KM
from coldchain_vrp.domain.places import Place
from coldchain_vrp.report import page
from coldchain_vrp.report.charts.common import (
    BAD,
    FAINT,
    FEW_STOPS,
    INK,
    LEGEND,
    Spec,
    colour,
    describe,
    short,
)
from coldchain_vrp.report.rows import RouteView, Row
from coldchain_vrp.report.view import LeftOut, View

Point = tuple[float, float]
Points = dict[str, Point]

_MUTE = {"hoverinfo": "skip", "showlegend": False}
_HOVER_WIDTH = 60  # Characters.
_LONG_ROUTE = 15
"""A longer route is shown close up, though its depots may fall outside."""


def route_map(view: View) -> Markup | None:
    """The map, if every place has coordinates of one kind."""
    points = _project(view.places)
    if len(points) < 2:
        return None
    base = [
        {**_xy(points.values()), "mode": "markers", "marker": {"size": 4, "color": FAINT}} | _MUTE,
        _depots(view, points),
        _marks("Not served", view.unserved, points, {"symbol": "x", "size": 9, "color": BAD}),
        *([_left_out(view, points)] if view.left_out else []),
    ]
    whole: Spec = {
        "data": _routes(view, view.route_views, points),
        "layout": _axes(view, points.values()),
    }
    whole["layout"] |= _zoom_buttons(view, list(points.values()))
    singles = [_single(view, route_view, points) for route_view in view.route_views]
    layout = {
        "height": 600,
        "meta": {"paperHeight": 410},
        "showlegend": True,
        "legend": LEGEND | {"itemclick": False, "itemdoubleclick": False},
        "hovermode": "closest",
        "margin": {"l": 30, "r": 4, "t": 26, "b": 24},
    }
    return page.chart({"data": base, "layout": layout}, [whole, *singles])


def _single(view: View, route_view: RouteView, points: Points) -> Spec:
    rows = route_view.deliveries if len(route_view.rows) > _LONG_ROUTE else route_view.rows
    shown = [points[row.id] for row in rows]
    return {"data": _routes(view, [route_view], points), "layout": _axes(view, shown)}


def _project(places: Sequence[Place]) -> Points:
    """Each place in the plane: as given, or in km east and north of the depot."""
    plane = {p.id: (p.x, p.y) for p in places if p.x is not None and p.y is not None}
    globe = {p.id: (p.lon, p.lat) for p in places if p.lon is not None and p.lat is not None}
    if len(plane) == len(places):
        return plane
    if len(globe) < len(places):
        return {}
    home_lon, home_lat = globe[places[0].id]
    north = math.radians(EARTH_RADIUS_KM)
    east = north * math.cos(math.radians(home_lat))
    return {
        name: (((lon - home_lon + 180) % 360 - 180) * east, (lat - home_lat) * north)
        for name, (lon, lat) in globe.items()
    }


def _axes(view: View, shown: Iterable[Point]) -> Spec:
    xs, ys = zip(*shown, strict=True)
    margin = 0.06 * max(max(xs) - min(xs), max(ys) - min(ys)) or 1.0
    look = {"ticksuffix": "" if view.abstract else " km", "tickfont": {"size": 10}, "nticks": 8}
    return {
        "xaxis": {"range": [min(xs) - margin, max(xs) + margin], **look},
        "yaxis": {"range": [min(ys) - margin, max(ys) + margin], "scaleanchor": "x", **look},
    }


def _zoom_buttons(view: View, every: list[Point]) -> Spec:
    """A way into the crowd, where a few far stops squeeze the rest together."""
    if len(every) <= FEW_STOPS:
        return {}
    centre = np.quantile(every, [0.06, 0.94], axis=0)
    if np.ptp(centre, axis=0).max() > 0.5 * np.ptp(every, axis=0).max():
        return {}
    buttons = []
    for label, shown in (("Whole area", every), ("Centre", centre.tolist())):
        ranges = {f"{name}.range": axis["range"] for name, axis in _axes(view, shown).items()}
        buttons.append({"label": label, "method": "relayout", "args": [ranges]})
    corner = {"x": 0.01, "y": 0.99, "xanchor": "left", "yanchor": "top", "bgcolor": "white"}
    return {
        "updatemenus": [{"type": "buttons", "direction": "right", "buttons": buttons, **corner}]
    }


def _routes(view: View, route_views: Sequence[RouteView], points: Points) -> list[Spec]:
    """A few traces for each colour, not for each route, so that a large plan draws quickly."""
    roomy = len(route_views) == 1 or view.stops <= FEW_STOPS
    groups = defaultdict(list)
    for route_view in route_views:
        groups[colour(route_view)].append(route_view)
    traces = [t for hue, group in groups.items() for t in _legs(group, hue, points, roomy)]
    traces += [_stops(view, group, hue, points, roomy) for hue, group in groups.items()]
    late = [
        points[row.id] for route_view in route_views for row in route_view.deliveries if row.late
    ]
    ring = {
        "symbol": "circle-open",
        "size": 24 if roomy else 12,
        "color": BAD,
        "line": {"width": 2},
    }
    traces.append(
        {**_xy(late), "name": "Late", "mode": "markers", "marker": ring, "hoverinfo": "skip"}
    )
    return traces


def _legs(route_views: Sequence[RouteView], hue: str, points: Points, roomy: bool) -> list[Spec]:
    """The legs to and from a depot are fainter, or they would hide the rest."""
    inner: list[Point | None] = []
    outer: list[Point | None] = []
    for route_view in route_views:
        for is_inner, run in groupby(route_view.rows, key=lambda row: row.kind == "deliver"):
            inner += [*(points[row.id] for row in run), None] if is_inner else []
        for before, row in pairwise(route_view.rows):
            if (before.kind, row.kind) != ("deliver", "deliver"):
                outer += [points[before.id], points[row.id], None]
    faint = {"color": hue, "width": 1.5 if roomy else 0.8, "dash": "dot" if roomy else "solid"}
    return [
        {**_xy(outer), "mode": "lines", "line": faint, "opacity": 0.8 if roomy else 0.22} | _MUTE,
        {**_xy(inner), "mode": "lines", "line": {"color": hue, "width": 2.5 if roomy else 1.2}}
        | _MUTE,
    ]


def _stops(
    view: View, route_views: Sequence[RouteView], hue: str, points: Points, roomy: bool
) -> Spec:
    # Stops at one address share a number, the first, and pointing at it tells of them all.
    spots = defaultdict(list)
    for route_view in route_views:
        for row in route_view.deliveries:
            spots[points[row.id]].append((route_view, row))
    return {
        **_xy(spots),
        "name": f"Route {route_views[0].number}",
        "showlegend": roomy and len(route_views) == 1,
        "mode": "markers+text" if roomy else "markers",
        "marker": {
            "size": 18 if roomy else 6,
            "color": hue,
            "line": {"color": "white", "width": 1},
        },
        "text": [str(here[0][1].stop) for here in spots.values()] if roomy else "",
        "textfont": {"color": "white", "size": 10},
        "hovertext": [_describe_all(view, here) for here in spots.values()],
        "hoverinfo": "text",
    }


def _describe_all(view: View, visits: list[tuple[RouteView, Row]], most: int = 4) -> str:
    more = [f"and {len(visits) - most} more here"] if len(visits) > most else []
    return "<br>".join(
        [describe(view, route_view, row) for route_view, row in visits[:most]] + more
    )


def _marks(name: str, places: Sequence[Place], points: Points, marker: Spec) -> Spec:
    return {
        **_xy(points[place.id] for place in places),
        "name": name,
        "mode": "markers",
        "marker": marker,
        "hovertext": [short(f"{name}: {place.id} {place.name}", 70) for place in places],
        "hoverinfo": "text",
        "zorder": 1,
    }


def _depots(view: View, points: Points) -> Spec:
    """Several are named on the map, to tell them apart."""
    marks = _marks("Depot", view.depots, points, {"symbol": "square", "size": 14, "color": INK})
    if not view.uses.depots:
        return marks
    names = [f"<b>{short(depot.name or depot.id, 24)}</b>" for depot in view.depots]
    return marks | {"mode": "markers+text", "text": names, "textposition": "top center"}


def _left_out(view: View, points: Points) -> Spec:
    """Red for an order that had to be served."""
    hues = [BAD if order.skip_cost is None else INK for order in view.left_out]
    marker = {"symbol": "x", "size": 9 if len(hues) <= FEW_STOPS else 5, "color": hues}
    places = [order.place for order in view.left_out if order.place]
    hover = [_describe_left_out(view, order) for order in view.left_out]
    return _marks("Left out", places, points, marker) | {"hovertext": hover}


def _describe_left_out(view: View, order: LeftOut) -> str:
    price = f"Left out, at {view.price(order)}" if view.price(order) else "Left out"
    reason = map(page.chart_text, textwrap.wrap(order.reason, _HOVER_WIDTH))
    return "<br>".join([f"<b>{short(order.label, _HOVER_WIDTH)}</b>", price, *reason])


def _xy(points: Iterable[Point | None]) -> Spec:
    """None breaks a line."""
    known = list(points)
    return {name: [p and round(p[at], 5) for p in known] for at, name in enumerate("xy")}
