"""What each truck does through the day, against the windows and the traffic."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from markupsafe import Markup

from coldchain_vrp.domain.places import Customer
from coldchain_vrp.domain.tolerance import TOLERANCE
from coldchain_vrp.report import page
from coldchain_vrp.report.charts.common import (
    BAD,
    FEW_STOPS,
    INK,
    LEGEND,
    Span,
    Spec,
    describe,
    short,
)
from coldchain_vrp.report.charts.traffic import slow_shades, speed_lines, speed_scale
from coldchain_vrp.report.rows import RouteView, Row
from coldchain_vrp.report.view import View

_WHOLE_ROUTE = "Driving and unloading"

# Each kind of bar, from the back to the front: its colour, and its share of a lane's height.
_BARS = {
    "Other window": ("rgba(120, 130, 140, 0.14)", 0.9),
    "Window": ("rgba(26, 147, 111, 0.16)", 0.9),
    _WHOLE_ROUTE: ("#7fa6cc", 0.62),
    "Driving": ("#7fa6cc", 0.5),
    "Waiting": ("#f2b134", 0.5),
    "Unloading": ("#14705a", 0.62),
    "Reloading": (INK, 0.62),
    "Break": ("#b07cd8", 0.62),
}
_WINDOWS = ("Window", "Other window")
_TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720)
_TOP, _BOTTOM, _SPEED_HEIGHT, _GAP = 30, 26, 48, 14  # Pixels.
_MOST_LANES_HEIGHT = 900
_FEW_NAMES = 20  # For lanes too thin to name each. Names are the slowest part to draw.
_MOST_STOPS = 1000
"""In a larger plan a route is one bar, since its stops are slow to draw and too small to see."""


class _Bar(NamedTuple):
    lane: int
    start: float
    end: float
    hover: str = ""


def timeline(view: View) -> Markup | None:
    """A lane for each stop; in the whole of a large plan, a lane for each route."""
    if not view.route_views:
        return None
    day = _span(view.route_views)
    layout = {
        "barmode": "overlay",
        "hovermode": "closest",
        "showlegend": True,
        "legend": LEGEND,
        "margin": {"l": 70, "r": 20, "t": _TOP, "b": _BOTTOM},
        "shapes": [*slow_shades(view, day), *_past(view, day)],
    }
    views = [
        _lanes(view, view.route_views),
        *(_lanes(view, [route_view]) for route_view in view.route_views),
    ]
    return page.chart({"data": speed_lines(view, day), "layout": layout}, views)


def _past(view: View, day: Span) -> Iterator[Spec]:
    """A veil over the hours before a re-plan, and a line at its time."""
    if view.now is not None and view.now > day[0]:
        tall = {"yref": "paper", "y0": 0, "y1": 1, "x1": view.now}
        veil = {"fillcolor": "rgba(236, 239, 242, 0.6)", "line": {"width": 0}}
        yield {"type": "rect", "x0": day[0], **tall, **veil}
        label = {
            "text": "Now",
            "textposition": "end",
            "textangle": 0,
            "xanchor": "left",
            "yanchor": "top",
        }
        yield {"type": "line", "x0": view.now, **tall, "line": {"color": INK}, "label": label}


def _span(route_views: Sequence[RouteView]) -> Span:
    """From a little before the first departure to a little after the last return."""
    start = min(route_view.route.departure for route_view in route_views)
    end = max(route_view.route.return_time for route_view in route_views)
    margin = 0.06 * (end - start) or 0.25
    return start - margin, end + margin


def _lanes(view: View, route_views: Sequence[RouteView]) -> Spec:
    by_stop = len(route_views) == 1 or view.orders <= FEW_STOPS
    span = _span(route_views)
    labels: list[str] = []
    bars: dict[str, list[_Bar]] = defaultdict(list)
    for route_view in route_views:
        for before, row in pairwise(route_view.rows):
            if by_stop or before.kind == "depart":
                labels.append(_label(view, route_view, row, by_stop))
            for kind, bar in _bars(view, route_view, before, row, len(labels) - 1, span):
                if by_stop or kind not in (*_WINDOWS, "Cap"):
                    bars[kind].append(bar)
    if not by_stop and view.orders > _MOST_STOPS:
        del bars["Driving"], bars["Unloading"]
        bars[_WHOLE_ROUTE] = [_whole(view, own, lane) for lane, own in enumerate(route_views)]
    data = [_trace(kind, bars[kind]) for kind in _BARS if bars[kind]]
    data.append(_marks("Late", bars["Late"], {"symbol": "diamond", "size": 8, "color": BAD}))
    if bars["Collect"]:
        arrow = {
            "symbol": "triangle-up",
            "size": 8,
            "color": "white",
            "line": {"width": 1, "color": INK},
        }
        data.append(_marks("Collect", bars["Collect"], arrow))
    if bars["Cap"]:
        tick = {"symbol": "line-ns-open", "size": 12, "color": INK, "line": {"width": 2}}
        data.append(_marks("Cap on time aboard", bars["Cap"], tick))
    return {"data": data, "layout": _axes(view, labels, span)}


def _label(view: View, route_view: RouteView, row: Row, by_stop: bool) -> str:
    dot = f'<span style="color:{route_view.colour}">●</span>'
    if not by_stop:
        return f"Route {route_view.number} {dot}"
    name = short(row.label, 24)
    if row.kind != "deliver":
        depot = short(row.id, 16) if view.uses.depots else "depot"
        name = f"Reload at {depot}" if row.kind == "reload" else f"Back to {depot}"
    is_first = row is route_view.rows[1]
    return f"<b>Route {route_view.number}</b>  {name} {dot}" if is_first else f"{name} {dot}"


def _bars(
    view: View, route_view: RouteView, before: Row, row: Row, lane: int, span: Span
) -> Iterator[tuple[str, _Bar]]:
    """The leg into a row, and what happens there."""
    left, arrival = before.leave or 0.0, row.arrival or 0.0
    times = " to ".join(map(view.units.time, (left, arrival)))
    hover = f"Driving to {short(row.label, 60)}<br>{times}"
    yield "Driving", _Bar(lane, left, arrival, hover)
    if row.start is None or row.done is None or row.leave is None:
        return
    hover = describe(view, route_view, row)
    yield (
        "Reloading" if row.kind == "reload" else "Unloading",
        _Bar(lane, row.start, row.done, hover),
    )
    if row.break_start is not None or row.leave > row.done + TOLERANCE:
        yield (
            "Waiting" if row.break_start is None else "Break",
            _Bar(lane, row.done, row.leave, hover),
        )
    if view.say.pickup(row):
        yield "Collect", _Bar(lane, row.done, row.done, hover)
    if row.wait:
        yield "Waiting", _Bar(lane, arrival, row.start, hover)
    if row.late:
        yield "Late", _Bar(lane, arrival, arrival, hover)
    if row.max_hours_aboard is not None:
        cap = route_view.departure(row.trip) + row.max_hours_aboard
        yield "Cap", _Bar(lane, cap, cap, hover)
    if row.open is not None:
        yield "Window", _Bar(lane, row.open, span[1] if row.close is None else row.close)
    for number, window in enumerate(
        row.place.windows if isinstance(row.place, Customer) else (), 1
    ):
        if number != row.window_number:
            yield "Other window", _Bar(lane, *window)


def _whole(view: View, route_view: RouteView, lane: int) -> _Bar:
    span = route_view.route.departure, route_view.route.return_time
    times = " to ".join(map(view.units.time, span))
    return _Bar(lane, *span, f"Route {route_view.number}: {view.say.stops(route_view)}<br>{times}")


def _trace(kind: str, bars: list[_Bar]) -> Spec:
    hue, width = _BARS[kind]
    parted = kind == "Unloading" and bars[-1].lane < 100  # Thinner lanes would turn white.
    outline = {"color": "white", "width": 0.5 if parted else 0}
    if kind in ("Unloading", "Reloading") and any(bar.end - bar.start < 1 / 60 for bar in bars):
        outline = {"color": hue, "width": 1}  # Or a stop that takes no time would vanish.
    return {
        "type": "bar",
        "orientation": "h",
        "name": kind,
        "y": [bar.lane for bar in bars],
        "base": [round(bar.start, 5) for bar in bars],
        "x": [round(bar.end - bar.start, 5) for bar in bars],
        "width": width,
        "marker": {"color": hue, "line": outline},
        "hovertext": [bar.hover for bar in bars],
        "hoverinfo": "skip" if kind in _WINDOWS else "text",
    }


def _marks(name: str, moments: list[_Bar], marker: Spec) -> Spec:
    return {
        "name": name,
        "mode": "markers",
        "x": [bar.start for bar in moments],
        "y": [bar.lane for bar in moments],
        "marker": marker,
        "hovertext": [bar.hover for bar in moments],
        "hoverinfo": "text",
    }


def _axes(view: View, labels: list[str], span: Span) -> Spec:
    lanes = min(max(20 * len(labels), 60), _MOST_LANES_HEIGHT)
    height = lanes + (_GAP + _SPEED_HEIGHT if view.instance else 0)
    named = range(0, len(labels), 1 if lanes >= 13 * len(labels) else len(labels) // _FEW_NAMES)
    return {
        "height": _TOP + height + _BOTTOM,
        "xaxis": {"range": span, "showgrid": True, **_ticks(view, span)},
        "yaxis": {
            "domain": [0, lanes / height],
            "range": [len(labels) - 0.5, -0.5],
            "tickvals": list(named),
            "ticktext": [labels[lane] for lane in named],
            "tickfont": {"size": 11},
            "showgrid": False,
        },
        "yaxis2": {
            "domain": [1 - _SPEED_HEIGHT / height, 1],
            **speed_scale(view),
            "fixedrange": True,
            "tickfont": {"size": 10},
        },
    }


def _ticks(view: View, span: Span) -> Spec:
    if view.units.abstract:
        return {}
    start, end = span[0] * 60, span[1] * 60
    days = 1440 * math.ceil((end - start) / 12 / 1440)
    step = next((m for m in _TICK_MINUTES if end - start <= 12 * m), days)
    hours = [minute / 60 for minute in range(math.ceil(start / step) * step, int(end) + 1, step)]
    return {"tickvals": hours, "ticktext": [view.units.time(hour) for hour in hours]}
