"""A Valhalla server, which takes the truck's size with each request."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from coldchain_vrp.domain.checks import InputError, to_number
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.network import great_circle_km
from coldchain_vrp.io.documents import Explain
from coldchain_vrp.io.engines.engine import CappedError, Point, Snap, Table, Truck, expecting
from coldchain_vrp.io.engines.server import BadAnswerError, Server, refusal

_TOO_MANY, _TOO_FAR = 150, 154
_NO_ROUTE = (170, 171, 441, 442)
"""Its error codes for places in unconnected regions, far from any road, or with no path."""

_CHANCES = 3
"""A place is taken to be cut off once this many routes in a row have failed on it."""


def is_valhalla(server: Server, progress: Explain) -> bool:
    """OSRM has no status to give. The question holds no place."""
    try:
        status, body = server.ask(f"{server.path}/status", progress)
    except BadAnswerError:  # A gateway may pass on OSRM's own paths, and fail on any other.
        return False
    if not isinstance(body, dict):
        return False
    # An older release has an empty status, and a server that withholds it gives an error code.
    return (not body or "version" in body) if status == 200 else "error_code" in body


class Valhalla:
    name = "Valhalla"
    block = 50
    fits_truck = True

    def __init__(self, server: Server, truck: Truck, progress: Explain) -> None:
        self._server, self._progress = server, progress
        self._costing = {"costing": "truck", "costing_options": {"truck": attrs.asdict(truck)}}
        self._failures = Counter[tuple[str, Point]]()

    def snap(self, home: Point, points: Sequence[Point]) -> list[Snap]:
        """Where the nearest street is cut off, it offers one that is not as well."""
        answer = self._ask("locate", locations=_locations(points))
        with expecting(self.name):
            return [_snap(p, found["edges"]) for p, found in zip(points, answer, strict=True)]

    def table(self, sources: Sequence[Point], targets: Sequence[Point]) -> Table:
        cells = self._cells(sources, targets)
        self._fill_gaps(cells, sources, targets)
        return Table(cells[..., 0], cells[..., 1] / 3600)

    def shape(self, origin: Point, destination: Point) -> Floats | None:
        if (answer := self._route(origin, destination)) is None:
            return None
        with expecting(self.name):
            return _decode(answer["trip"]["legs"][0]["shape"])

    def _cells(self, sources: Sequence[Point], targets: Sequence[Point]) -> Floats:
        """The km and seconds of each leg. One place in another region fails a whole request."""
        ends = {"sources": _locations(sources), "targets": _locations(targets)}
        if (answer := self._ask("sources_to_targets", **ends)) is not None:
            with expecting(self.name):
                rows = answer["sources_to_targets"]
                cells = np.array([[_figures(c["distance"], c["time"]) for c in r] for r in rows])
                if cells.shape != (len(sources), len(targets), 2):
                    raise ValueError
            return cells
        if len(sources) == len(targets) == 1:
            return np.full((1, 1, 2), np.inf)
        if len(sources) >= len(targets):
            return np.vstack([self._cells(half, targets) for half in _halves(sources)])
        return np.hstack([self._cells(sources, half) for half in _halves(targets)])

    def _fill_gaps(self, cells: Floats, sources: Sequence[Point], targets: Sequence[Point]) -> None:
        """Its matrix search gives up on some legs that have a road, so ask for their routes."""
        gaps = np.isinf(cells).any(axis=2)
        out, into = gaps.mean(axis=1), gaps.mean(axis=0)
        for i, j in np.argwhere(gaps):
            suspect = ("from", sources[i]) if out[i] > into[j] else ("to", targets[j])
            if self._failures[suspect] >= _CHANCES:
                continue
            if (answer := self._route(sources[i], targets[j])) is None:
                self._failures[suspect] += 1
                continue
            del self._failures[suspect]
            with expecting(self.name):
                summary = answer["trip"]["summary"]
                cells[i, j] = _figures(summary["length"], summary["time"])

    def _route(self, origin: Point, destination: Point) -> Any:
        locations = _locations([origin, destination])
        return self._ask("route", locations=locations, directions_type="none")

    def _ask(self, action: str, **request: object) -> Any:
        """The answer, or None where there is no route."""
        path = f"{self._server.path}/{action}"
        answer = self._server.ask(path, self._progress, body=request | self._costing)
        if answer.status == 200:
            return answer.body or {}
        code = answer.body.get("error_code") if isinstance(answer.body, dict) else None
        if code in _NO_ROUTE:
            return None
        if code == _TOO_MANY:
            raise CappedError("it answered that there are too many locations")
        if code == _TOO_FAR:
            raise InputError(
                "some places are further apart than it allows: check their lat and lon, or raise "
                "service_limits.truck.max_matrix_distance on the server"
            )
        raise refusal(answer, code if isinstance(code, int) and code < 1000 else None)


def _locations(points: Sequence[Point]) -> list[dict[str, float]]:
    return [{"lon": lon, "lat": lat} for lon, lat in points]


def _halves(points: Sequence[Point]) -> tuple[Sequence[Point], Sequence[Point]]:
    return points[: len(points) // 2], points[len(points) // 2 :]


def _figures(*values: object) -> list[float]:
    return [math.inf if value is None else to_number(value, "a cell") for value in values]


def _snap(point: Point, edges: Any) -> Snap:
    if not edges:
        return Snap(math.inf, math.inf)
    ends = [[to_number(e[f"correlated_{k}"], k, -180, 180) for k in ("lon", "lat")] for e in edges]
    km = great_circle_km(point, ends)
    return Snap(km.max(), km.min())


def _decode(polyline: str) -> Floats:
    """Google's encoded polyline, at six decimals: signed steps, in groups of five bits."""
    steps, value, shift = [], 0, 0
    for letter in polyline:
        bits = ord(letter) - 63
        value, shift = value | (bits & 31) << shift, shift + 5
        if bits < 32:
            steps.append(~(value >> 1) if value & 1 else value >> 1)
            value = shift = 0
    return np.array(steps, dtype=float).reshape(-1, 2).cumsum(axis=0)[:, ::-1] / 1e6
