"""The plane that the map is drawn on, and its frame."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.network import EARTH_RADIUS_KM
from coldchain_vrp.domain.places import Place
from coldchain_vrp.report.charts.common import Spec
from coldchain_vrp.report.rows import Position, position
from coldchain_vrp.report.view import View

Point = tuple[float, float]

_KM_PER_DEGREE = math.radians(EARTH_RADIUS_KM)

_CLOSE_UP = 0.5
"""A close-up gets a button if it spans less than this share of the whole."""


class Plane(NamedTuple):
    """Km east and north of `home`, which is the depot. Without it, x and y stay as they are."""

    home: Position | None

    @classmethod
    def of(cls, view: View) -> Self | None:
        """None unless there are several places, and all have coordinates of one kind."""
        if len(view.places) < 2 or len(view.axes) != 2 or not all(map(position, view.places)):
            return None
        return cls(position(view.places[0]) if "lat" in view.axes else None)

    def project(self, point: Position) -> Point:
        if self.home is None:
            return point
        (lon, lat), (home_lon, home_lat) = point, self.home
        east = ((lon - home_lon + 180) % 360 - 180) * math.cos(math.radians(home_lat))
        return east * _KM_PER_DEGREE, (lat - home_lat) * _KM_PER_DEGREE

    def km(self, line: Floats) -> Floats:
        """`project`, for a row of each point."""
        columns: Any = line.T
        return np.transpose(self.project(columns))

    def degrees(self, km: Floats) -> Floats:
        """The inverse of `km`."""
        assert self.home is not None
        return np.add(self.home, km / _KM_PER_DEGREE / (math.cos(math.radians(self.home[1])), 1))

    def at(self, place: Place | None) -> Point:
        point = position(place)
        assert point is not None  # Or `of` would have given no plane.
        return self.project(point)


def xy(points: Iterable[Point | None]) -> Spec:
    """The coordinates of a trace. None breaks a line."""
    known = list(points)
    return {name: [p and round(p[at], 5) for p in known] for at, name in enumerate("xy")}


def axes(view: View, shown: Sequence[Point]) -> Spec:
    """A frame round some points, with one scale for both axes."""
    xs, ys = zip(*shown, strict=True)
    margin = 0.07 * _span(shown) or 1.0
    suffix = "" if view.units.abstract else " km"
    look = {"ticksuffix": suffix, "tickfont": {"size": 10}, "nticks": 8}
    return {
        "xaxis": {"range": [min(xs) - margin, max(xs) + margin], **look},
        "yaxis": {"range": [min(ys) - margin, max(ys) + margin], "scaleanchor": "x", **look},
    }


def zoom_buttons(view: View, whole: Sequence[Point], name: str, part: Sequence[Point]) -> Spec:
    """A way into the crowd, where a few far places squeeze the rest together."""
    if not 0 < _span(part) < _CLOSE_UP * _span(whole):
        return {}
    buttons = []
    for label, shown in (("Whole area", whole), (name, part)):
        ranges = {f"{key}.range": axis["range"] for key, axis in axes(view, shown).items()}
        buttons.append({"label": label, "method": "relayout", "args": [ranges]})
    corner = {"x": 0, "y": 0, "xanchor": "left", "yanchor": "top", "pad": {"t": 22}}
    return {
        "updatemenus": [{"type": "buttons", "direction": "right", "buttons": buttons, **corner}]
    }


def _span(points: Sequence[Point]) -> float:
    xs, ys = zip(*points, strict=True)
    return float(max(max(xs) - min(xs), max(ys) - min(ys)))
