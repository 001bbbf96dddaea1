"""OSRM's services, which answer alike in this process and over HTTP."""

import math
import re
import weakref
from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from coldchain_vrp.domain.checks import InputError, to_number
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.io.documents import Explain
from coldchain_vrp.io.engines.engine import CappedError, Point, Snap, Table, expecting
from coldchain_vrp.io.engines.server import Server, refusal
from coldchain_vrp.io.osrm import read_table
from coldchain_vrp.io.snapping import NEAR_KM

_SERVICE = re.compile(r"/(?:table|route|nearest)/v1/([^/]+)$")
"""The end of an address that names a profile."""

_CODES = (
    *("InvalidUrl", "InvalidService", "InvalidVersion", "InvalidOptions", "InvalidQuery"),
    *("InvalidValue", "NoSegment", "NoTable", "NotImplemented", "DisabledDataset"),
)


class _Osrm(ABC):
    name = "OSRM"

    @abstractmethod
    def _ask(self, service: str, points: Sequence[Point], **options: Any) -> Any:
        """The answer as plain dicts and lists, or None where there is no route."""

    def snap(self, home: Point, points: Sequence[Point]) -> list[Snap]:
        """A table passes over a street that is cut off from the rest, and `nearest` does not."""
        answer = self._ask_table([home], points)
        with expecting(self.name):
            gaps = [_km_off(end) for _, end in zip(points, answer["destinations"], strict=True)]
        return [
            Snap(km, km if km <= NEAR_KM else self._nearest_km(point))
            for point, km in zip(points, gaps, strict=True)
        ]

    def table(self, sources: Sequence[Point], targets: Sequence[Point]) -> Table:
        answer = self._ask_table(sources, targets)
        with expecting(self.name):
            km, hours = (read_table(answer[key], key) for key in ("distances", "durations"))
            if not km.shape == hours.shape == (len(sources), len(targets)):
                raise ValueError
        return Table(km, hours)

    def shape(self, origin: Point, destination: Point) -> Floats | None:
        answer = self._ask("route", [origin, destination], geometries="geojson", overview="full")
        if answer is None:
            return None
        with expecting(self.name):
            points = answer["routes"][0]["geometry"]["coordinates"]
            return np.array(points, dtype=float).reshape(len(points), 2)

    def _nearest_km(self, point: Point) -> float:
        """A server need not offer this. A cut-off place then counts as one that is off the road."""
        try:
            with expecting(self.name):
                return _km_off(self._ask("nearest", [point])["waypoints"][0])
        except InputError:
            return math.inf

    def _ask_table(self, sources: Sequence[Point], targets: Sequence[Point]) -> Any:
        points = [*sources] if sources == targets and len(sources) > 1 else [*sources, *targets]
        return self._ask(
            "table",
            points,
            sources=list(range(len(sources))),
            destinations=list(range(len(points) - len(targets), len(points))),
            annotations=["duration", "distance"],
        )


def _km_off(waypoint: Any) -> float:
    return to_number(waypoint["distance"], "distance") / 1000


def names_profile(server: Server) -> bool:
    return _SERVICE.search(server.path) is not None


class OsrmServer(_Osrm):
    """`osrm-routed`, whose vehicle was fixed when its map was prepared."""

    block = 100
    fits_truck = False

    def __init__(self, server: Server, progress: Explain) -> None:
        self._server, self._progress = server, progress
        named = _SERVICE.search(server.path)
        self._root = _SERVICE.sub("", server.path)
        self._profile = named[1] if named else "driving"

    def _ask(self, service: str, points: Sequence[Point], **options: Any) -> Any:
        places = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points)
        query = [f"{key}={_as_text(value)}" for key, value in options.items()]
        answer = self._server.ask(
            f"{self._root}/{service}/v1/{self._profile}/{places}",
            self._progress,
            "&".join([*query, "generate_hints=false"]),
        )
        code = answer.body.get("code") if isinstance(answer.body, dict) else None
        if code == "TooBig":
            raise CappedError("it answered TooBig")
        if code == "NoRoute":
            return None
        if answer.status != 200 or code in _CODES:
            raise refusal(answer, code if code in _CODES else None)
        return answer.body or {}


def _as_text(value: str | list[Any]) -> str:
    if isinstance(value, str):
        return value
    return ("," if isinstance(value[0], str) else ";").join(map(str, value))


class EmbeddedOsrm(_Osrm):
    """OSRM in this process, on a prepared map."""

    block = 500
    """Ctrl-C is heard only between blocks."""
    fits_truck = True

    def __init__(self, prepared: Path) -> None:
        import osrm

        self._osrm = osrm
        try:
            self._open = [
                osrm.OSRM(storage_config=str(prepared), algorithm="MLD", use_shared_memory=False)
            ]
        except RuntimeError as error:
            raise InputError(f"OSRM cannot open {prepared.parent} ({error}): delete it") from None
        # A traceback may hold this until the exit, when the bindings would report a leak.
        weakref.finalize(self, self._open.clear)

    def _ask(self, service: str, points: Sequence[Point], **options: Any) -> Any:
        kind = getattr(self._osrm, f"{service.title()}Parameters")
        options |= {"coordinates": points, "generate_hints": False}
        try:
            return self._plain(getattr(self._open[0], service.title())(kind(**options)))
        except RuntimeError as error:
            if str(error).startswith("NoRoute"):
                return None
            raise InputError(f"OSRM failed on it ({error}): try a larger extract") from None

    def _plain(self, value: Any) -> Any:
        if isinstance(value, self._osrm.Object):
            return {key: self._plain(value[key]) for key in value}
        if not isinstance(value, self._osrm.Array):
            return value
        items = list(value)
        is_row = items and isinstance(items[0], float | None)  # A table has a million cells.
        return items if is_row else [self._plain(item) for item in items]
