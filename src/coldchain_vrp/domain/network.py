"""An instance as arrays over its places, with every default filled in."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.domain.places import Place
from coldchain_vrp.domain.tolerance import EVALUATOR, tolerance
from coldchain_vrp.domain.traffic import Period, TrafficProfile

EARTH_RADIUS_KM = 6371.0088

FAR_CLOCK = 1000.0
"""Hours beyond which a time is far off: the depot's open from 0, or its close from that."""

SPEED_RATIO = 500.0
"""A road whose speeds differ by more than this factor is all but closed at times. The cost of a
route is then so steep in its departure that rounding can change it."""


@attrs.frozen(kw_only=True, eq=False)
class Network:
    """Read-only arrays in which place 0 is the depot and place i is the i-th customer.

    Get one from `instance.network`. Times are in hours on the clock.

    Attributes:
        ids: The id of each place.
        demand: The tonnes that each place orders.
        open: When each place's window opens.
        close: When each place's window closes. Infinite where it has no end.
        service: The hours of unloading at each place.
        hard: Whether a late arrival is forbidden at each place. At the depot it is.
        max_late: The most hours by which each place may be reached late. Infinite for no limit.
        late_per_hour: The price of lateness at each place.
        max_aboard: The most hours that each order may be aboard, by its own cap and its
            products'. Infinite for no cap.
        skip_cost: The price of leaving each order out. Infinite where it must be served.
        km: The length of each arc, from its row to its column. Infinite where there is no road.
        per_tonne_km: The price of carrying a tonne a km, on each arc.
        profiles: The speeds of each class of road.
        road_class: Each arc's position in `profiles`.
        speed_factor: The factor on each arc's speeds.
        offset: The hours by which the clock is set back: 0, except in `local`.
        index: The place of each id.
        deadline: The latest arrival that the rules allow at each place.
        horizon: The depot's close; if that is missing or far off, a time by which any route is
            back.
        last_change: When the last window opens or speed changes.
        has_closures: Whether some road is all but closed at times.
        local: The same day with its clock set back by `offset` hours, if it is far off.
    """

    ids: tuple[str, ...]
    demand: Floats
    open: Floats
    close: Floats
    service: Floats
    hard: NDArray[np.bool_]
    max_late: Floats
    late_per_hour: Floats
    max_aboard: Floats
    skip_cost: Floats
    km: Floats
    per_tonne_km: Floats
    profiles: tuple[TrafficProfile, ...]
    road_class: Ints
    speed_factor: Floats
    offset: float = 0.0

    def __attrs_post_init__(self) -> None:
        for field in attrs.astuple(self, recurse=False):
            if isinstance(field, np.ndarray):
                field.flags.writeable = False

    @cached_property
    def index(self) -> Mapping[str, int]:
        """The place of each id."""
        return {name: place for place, name in enumerate(self.ids)}

    @cached_property
    def deadline(self) -> Floats:
        """The latest arrival that the rules allow at each place."""
        return self.close + self.max_late

    def tolerated(self, time: Any, roundings: float = EVALUATOR) -> Any:
        """The latest arrival that keeps a deadline. A far-off clock has rounded its times more.

        Args:
            time: The deadline, in hours on the clock.
            roundings: How many rounding errors to allow, on top of the tolerance.
        """
        return time + tolerance(time + self.offset, roundings)

    @cached_property
    def horizon(self) -> float:
        """The depot's close; if that is missing or far off, a time by which any route is back."""
        close = float(self.close[0])
        return close if close - self.open[0] <= FAR_CLOCK else min(close, self._last_return())

    @cached_property
    def last_change(self) -> float:
        """When the last window opens or speed changes. Leaving later than that is never cheaper."""
        return float(max(self.open.max(), *(profile.starts[-1] for profile in self.profiles)))

    def _last_return(self) -> float:
        slowest = min(profile.speeds.min() for profile in self.profiles)
        longest = sum(
            np.max(km / factor, where=np.isfinite(km), initial=0.0)
            for km, factor in zip(self.km, self.speed_factor, strict=True)
        )
        end = float(self.last_change + self.service.sum() + longest / slowest)
        return end + max(1.0, 1e-9 * end)

    @cached_property
    def has_closures(self) -> bool:
        """Whether some road is all but closed at times."""
        return any(p.speeds.max() > SPEED_RATIO * p.speeds.min() for p in self.profiles)

    @cached_property
    def local(self) -> "Network":
        """The same day with its clock set back by `offset` hours, if it is far off.

        Times near a billion round by more than the tolerance, and the hours between them with it.
        """
        if self.open[0] <= FAR_CLOCK:
            return self
        offset = float(np.floor(self.open[0])) - 24
        return attrs.evolve(
            self,
            open=self.open - offset,
            close=self.close - offset,
            profiles=tuple(_set_back(profile, offset) for profile in self.profiles),
            offset=offset,
        )

    def arrival(self, origin: ArrayLike, destination: ArrayLike, departure: ArrayLike) -> Floats:
        """When a truck arrives, in hours on the clock. The arguments broadcast.

        Args:
            origin: The number of the place that it leaves.
            destination: The number of the place that it drives to.
            departure: When the truck leaves, in hours on the clock.
        """
        return self._drive(TrafficProfile.arrival, origin, destination, departure)

    def departure(self, origin: ArrayLike, destination: ArrayLike, arrival: ArrayLike) -> Floats:
        """When a truck must leave, in hours on the clock. The arguments broadcast.

        Args:
            origin: The number of the place that it leaves.
            destination: The number of the place that it drives to.
            arrival: When the truck arrives, in hours on the clock.
        """
        return self._drive(TrafficProfile.departure, origin, destination, arrival)

    def least_hours(self, origin: Any, destination: Any) -> Floats:
        """The hours of an arc at its road's top speed. The arguments broadcast.

        Args:
            origin: The number of the place that it leaves.
            destination: The number of the place that it drives to.
        """
        arcs, top = (origin, destination), np.array([p.speeds.max() for p in self.profiles])
        return np.asarray(self.km[arcs] / (top[self.road_class[arcs]] * self.speed_factor[arcs]))

    def _drive(self, method: Callable[..., Floats], i: Any, j: Any, time: ArrayLike) -> Floats:
        km, classes, times = np.broadcast_arrays(
            self.km[i, j] / self.speed_factor[i, j], self.road_class[i, j], time
        )
        result = np.empty(km.shape)
        for road, profile in enumerate(self.profiles):
            chosen = classes == road
            result[chosen] = method(profile, times[chosen], km[chosen])
        return result


def _set_back(profile: TrafficProfile, hours: float) -> TrafficProfile:
    first = profile.starts[1:].searchsorted(hours, side="right")
    periods = (
        Period(start=max(0.0, period.start - hours), speed=period.speed)
        for period in profile.periods[first:]
    )
    return TrafficProfile(periods=tuple(periods))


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
