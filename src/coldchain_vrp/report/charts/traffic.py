"""The speed of traffic on the timeline: a strip above the lanes, and a shade behind them."""

import math
from collections.abc import Iterator
from itertools import pairwise

from coldchain_vrp.domain.traffic import TrafficProfile
from coldchain_vrp.report.charts.common import INK, Span, Spec
from coldchain_vrp.report.colours import COLOURS
from coldchain_vrp.report.view import View

_MOST_PROFILES = 8


def speed_lines(view: View, day: Span) -> list[Spec]:
    profiles = _profiles(view)
    return [_speed(profile, road, day, len(profiles)) for road, profile in enumerate(profiles)]


def slow_shades(view: View, day: Span) -> list[Spec]:
    """Only where all roads slow down together."""
    profiles = _profiles(view)
    return list(_slow_periods(profiles[0], day)) if len(profiles) == 1 else []


def speed_scale(view: View) -> Spec:
    profiles = _profiles(view)
    slow = min((float(profile.speeds.min()) for profile in profiles), default=1.0)
    fast = max((float(profile.speeds.max()) for profile in profiles), default=1.0)
    margin = 0.2 * (fast - slow or fast)
    labels = [f"{speed:.3g}{'' if view.units.abstract else ' km/h'} " for speed in (slow, fast)]
    return {"range": [slow - margin, fast + margin], "tickvals": [slow, fast], "ticktext": labels}


def _profiles(view: View) -> tuple[TrafficProfile, ...]:
    return view.instance.traffic.profiles[:_MOST_PROFILES] if view.instance else ()


def _periods(profile: TrafficProfile, day: Span) -> list[tuple[float, float, float]]:
    """The start, end and speed of each period, cut to the day."""
    edges = pairwise([-math.inf, *profile.starts[1:].tolist(), math.inf])
    return [
        (max(start, day[0]), min(end, day[1]), period.speed)
        for (start, end), period in zip(edges, profile.periods, strict=True)
        if start < day[1] and end > day[0]
    ]


def _speed(profile: TrafficProfile, road: int, day: Span, roads: int) -> Spec:
    periods = _periods(profile, day)
    return {
        "name": "Traffic speed" if roads == 1 else f"Speed, road class {road}",
        "mode": "lines",
        "x": [time for start, end, _ in periods for time in (start, end)],
        "y": [speed for _, _, speed in periods for _ in range(2)],
        "yaxis": "y2",
        "line": {"width": 1.5, "color": INK if roads == 1 else COLOURS[road]},
        "hoverinfo": "y+name",
        "cliponaxis": False,
        "legendrank": 2000,
    }


def _slow_periods(profile: TrafficProfile, day: Span) -> Iterator[Spec]:
    """A shade over each period, the darker the slower."""
    fastest = float(profile.speeds.max())
    for start, end, speed in _periods(profile, day):
        if speed < fastest:
            shade = f"rgba(120, 100, 90, {0.04 + 0.16 * (1 - speed / fastest):.3f})"
            box = {"x0": start, "x1": end, "y0": 0, "y1": 1, "yref": "paper"}
            yield {
                "type": "rect",
                "layer": "below",
                "fillcolor": shade,
                "line": {"width": 0},
                **box,
            }
