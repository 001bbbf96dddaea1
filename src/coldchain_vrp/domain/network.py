"""An instance as arrays over its places, with every default filled in."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.domain.places import Place
from coldchain_vrp.domain.traffic import TrafficProfile

EARTH_RADIUS_KM = 6371.0088


@attrs.frozen(kw_only=True, eq=False)
class Network:
    """Read-only arrays in which place 0 is the depot and place i is the i-th customer.

    Times are in hours. `km` is infinite where there is no road, and `close` where there is no end.
    The depot counts as `hard`.
    """

    ids: tuple[str, ...]
    demand: Floats
    open: Floats
    close: Floats
    service: Floats
    hard: NDArray[np.bool_]
    km: Floats
    per_tonne_km: Floats
    profiles: tuple[TrafficProfile, ...]
    road_class: Ints
    speed_factor: Floats

    def __attrs_post_init__(self) -> None:
        for array in (self.demand, self.open, self.close, self.service, self.hard, self.km):
            array.flags.writeable = False

    @cached_property
    def index(self) -> Mapping[str, int]:
        """The place of each id."""
        return {name: place for place, name in enumerate(self.ids)}

    @cached_property
    def deadline(self) -> Floats:
        """The latest arrival that the rules allow at each place."""
        return np.where(self.hard, self.close, np.inf)

    @cached_property
    def horizon(self) -> float:
        """The depot's close; without one, a time by which any route at its best is back."""
        if np.isfinite(self.close[0]):
            return float(self.close[0])
        # Once nothing more opens or changes speed, leaving later cannot be cheaper.
        settled = max(self.open.max(), *(profile.starts[-1] for profile in self.profiles))
        slowest = min(profile.speeds.min() for profile in self.profiles)
        longest = sum(
            np.max(km / factor, where=np.isfinite(km), initial=0.0)
            for km, factor in zip(self.km, self.speed_factor, strict=True)
        )
        return float(settled + self.service.sum() + longest / slowest + 1)

    def arrival(self, origin: ArrayLike, destination: ArrayLike, departure: ArrayLike) -> Floats:
        """When a truck that leaves `origin` at `departure` arrives. The arguments broadcast."""
        return self._drive(TrafficProfile.arrival, origin, destination, departure)

    def departure(self, origin: ArrayLike, destination: ArrayLike, arrival: ArrayLike) -> Floats:
        """When a truck must leave `origin` to arrive at `arrival`. The arguments broadcast."""
        return self._drive(TrafficProfile.departure, origin, destination, arrival)

    def _drive(self, method: Callable[..., Floats], i: Any, j: Any, time: ArrayLike) -> Floats:
        km, classes, times = np.broadcast_arrays(
            self.km[i, j] / self.speed_factor[i, j], self.road_class[i, j], time
        )
        result = np.empty(km.shape)
        for road, profile in enumerate(self.profiles):
            chosen = classes == road
            result[chosen] = method(profile, times[chosen], km[chosen])
        return result


def straight_km(places: Sequence[Place], detour_factor: float) -> Floats:
    """Euclidean distances, or great-circle ones times the detour factor."""
    km = np.empty((len(places), len(places)))
    # Row by row, so that a large day needs no second matrix.
    if places[0].x is not None:
        x, y = np.array([(place.x, place.y) for place in places], dtype=float).T
        for i in range(len(places)):
            km[i] = np.sqrt((x - x[i]) ** 2 + (y - y[i]) ** 2)
        return km
    lat, lon = np.radians(np.array([(place.lat, place.lon) for place in places], dtype=float)).T
    cos = np.cos(lat)
    for i in range(len(places)):
        haversine = np.sin((lat - lat[i]) / 2) ** 2 + cos[i] * cos * np.sin((lon - lon[i]) / 2) ** 2
        km[i] = 2 * EARTH_RADIUS_KM * detour_factor * np.arcsin(np.sqrt(haversine.clip(0, 1)))
    return km
