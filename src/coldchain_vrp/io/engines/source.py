"""Where a day's roads come from, and the shapes of the legs that its plans drive."""

import time
from collections.abc import Iterable
from typing import Any, Protocol, Self

import attrs
import numpy as np

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.network import great_circle_km
from coldchain_vrp.domain.places import Place
from coldchain_vrp.domain.roads import Roads
from coldchain_vrp.io.documents import Explain
from coldchain_vrp.io.engines import cache
from coldchain_vrp.io.engines.engine import Engine, Point, Truck, point_of, throttled
from coldchain_vrp.io.engines.osrm import OsrmServer, names_profile
from coldchain_vrp.io.engines.server import Server
from coldchain_vrp.io.engines.valhalla import Valhalla, is_valhalla
from coldchain_vrp.io.files import naming

SHAPE_SECONDS = 120.0
"""How long the saving of a plan may wait for its shapes."""

Leg = tuple[Point, Point]


class Source(Protocol):
    """A street map or a router."""

    name: str
    """What a message calls it."""
    identity: list[Any]
    """All that decides its answers."""

    def engine(self, progress: Explain) -> Engine: ...

    def streets(self, low: Floats, high: Floats) -> list[list[Floats]]: ...


class Router:
    """The user's own server. A pickle has no address, so it holds no key and calls nobody."""

    def __init__(self, server: Server, truck: Truck) -> None:
        self._server: Server | None = server
        self.name, self._truck = server.name, truck
        self.identity = [cache.name_of(server.identity), attrs.astuple(truck)]

    def engine(self, progress: Explain) -> Engine:
        if self._server is None:
            raise InputError("a pickled day does not keep its router: read the day again")
        if not names_profile(self._server) and is_valhalla(self._server, progress):
            return Valhalla(self._server, self._truck, progress)
        return OsrmServer(self._server, progress)

    def streets(self, low: Floats, high: Floats) -> list[list[Floats]]:
        return []

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_server": None}

    def __deepcopy__(self, memo: object) -> Self:
        return self


class DayRoads(Roads):
    """A source, with the shapes that it has given between one day's places."""

    def __init__(self, source: Source, points: Iterable[Point], max_off_road_km: float) -> None:
        self._source, self._max_off_road_km = source, max_off_road_km
        self._entry = cache.name_of("shapes", source.identity, sorted(set(points)))
        self._shapes: dict[Leg, Floats] = {}

    def fetch(self, legs: Iterable[tuple[Place, Place]], progress: Explain) -> None:
        self._shapes |= _load(self._entry)
        wanted = dict.fromkeys((point_of(a), point_of(b)) for a, b in legs)
        if missing := [leg for leg in wanted if leg not in self._shapes and leg[0] != leg[1]]:
            try:
                with naming(self._source.name):
                    self._ask(missing, progress)
            finally:
                _save(self._entry, self._shapes)

    def shape(self, origin: Place, destination: Place) -> Floats | None:
        return self._shapes.get((point_of(origin), point_of(destination)))

    def streets(self, low: Floats, high: Floats) -> list[list[Floats]]:
        with naming(self._source.name):
            return self._source.streets(low, high)

    def _ask(self, legs: list[Leg], progress: Explain) -> None:
        engine, tell = self._source.engine(progress), throttled(progress, self._source.name)
        deadline = time.monotonic() + SHAPE_SECONDS
        for done, leg in enumerate(legs, 1):
            if time.monotonic() > deadline:
                raise InputError(f"it took over {SHAPE_SECONDS:g} s: save again for the rest")
            if (shape := engine.shape(*leg)) is not None and self._joins(shape, leg):
                self._shapes[leg] = shape
            tell(f"{done:,} of {len(legs):,} legs drawn")
        if lacking := sum(leg not in self._shapes for leg in legs):
            raise InputError(f"it has no road for {lacking:,} of them")

    def _joins(self, shape: Floats, leg: Leg) -> bool:
        """The wrong map has a road for any leg, but somewhere else."""
        if not len(shape) or not (np.abs(shape) <= 180).all():
            return False
        gaps = great_circle_km(shape[[0, -1]], leg)
        return bool(gaps.max() <= self._max_off_road_km * 1.01)  # The engines' earth is not round.


def _load(entry: str) -> dict[Leg, Floats]:
    if (saved := cache.load(entry)) is None:
        return {}
    legs = [((a, b), (c, d)) for a, b, c, d in saved["legs"].tolist()]
    return dict(zip(legs, np.split(saved["points"], saved["sizes"].cumsum()[:-1]), strict=True))


def _save(entry: str, shapes: dict[Leg, Floats]) -> None:
    if shapes:
        lines = list(shapes.values())
        legs, sizes = np.reshape(list(shapes), (-1, 4)), [len(line) for line in lines]
        cache.save(entry, {"legs": legs, "sizes": sizes, "points": np.concatenate(lines)})
