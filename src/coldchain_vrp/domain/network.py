"""An instance as arrays over its places, with every default filled in."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.domain.places import Place
from coldchain_vrp.domain.shift import Shift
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

    Any further depots follow the customers. Get one from `instance.network`.
    Times are in hours on the clock.

    Attributes:
        ids: The id of each place.
        demand: The tonnes that each place orders.
        pickup: The tonnes that are taken aboard at each place.
        is_customer: Whether each place is a customer, and not a depot.
        open: When each place's first window opens.
        close: When each place's last window closes. Infinite where it has no end.
        windows: For each place that has `windows`, a row of an open and a close for each.
        release: When each order is ready to leave the depot. Minus infinity if it always is.
        service: The hours of unloading at each place.
        hard: Whether a late arrival is forbidden at each place. At a depot it is.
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
        own_shifts: Each class's shift as it is given.
        offset: The hours by which the clock is set back: 0, except in `local`.
        index: The place of each id.
        deadline: The latest arrival that the rules allow at each place.
        shifts: Each class's shift within its depots' hours.
        dawn: When the first depot opens.
        horizon: A time by which every route has ended: the depot's close, unless that is missing
            or far off.
        last_change: When the last window or shift opens, order is released or speed changes.
        has_closures: Whether some road is all but closed at times.
        local: The same day with its clock set back by `offset` hours, if it is far off.
    """

    ids: tuple[str, ...]
    demand: Floats
    pickup: Floats
    is_customer: NDArray[np.bool_]
    open: Floats
    close: Floats
    windows: Mapping[int, Floats]
    release: Floats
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
    own_shifts: tuple[Shift, ...]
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
    def shifts(self) -> tuple[Shift, ...]:
        """Each class's shift within its depots' hours."""
        return tuple(
            own._replace(
                open=max(own.open, self.open.item(own.start)),
                last_departure=self.close.item(own.start),
                close=min(own.close, self.close.item(own.end)) if own.returns else own.close,
            )
            for own in self.own_shifts
        )

    @cached_property
    def dawn(self) -> float:
        """When the first depot opens."""
        return float(self.open[~self.is_customer].min())

    @cached_property
    def horizon(self) -> float:
        """A time by which every route has ended."""
        close = max(self.dawn, *(shift.close for shift in self.shifts))
        return close if close - self.dawn <= FAR_CLOCK else min(close, self._last_return())

    @cached_property
    def last_change(self) -> float:
        """When anything last opens or changes. Leaving later than that is never cheaper."""
        changes = [profile.starts[-1] for profile in self.profiles]
        changes += [own[-1, 0] for own in self.windows.values()]
        changes += [shift.open for shift in self.shifts]
        return float(max(self.open.max(), self.release.max(), *changes))

    def _last_return(self) -> float:
        slowest = min(profile.speeds.min() for profile in self.profiles)
        longest = [
            np.max(km / factor, where=np.isfinite(km), initial=0.0) / slowest
            for km, factor in zip(self.km, self.speed_factor, strict=True)
        ]
        orders = int(self.is_customer.sum())
        standing = max(
            orders * s.break_hours
            + min(orders, s.reloads) * (s.reload_hours + s.break_hours + longest[s.start])
            for s in self.shifts
        )
        end = float(self.last_change + self.service.sum() + sum(longest) + standing)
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
        if self.dawn <= FAR_CLOCK:
            return self
        offset = float(np.floor(self.dawn)) - 24
        return attrs.evolve(
            self,
            open=self.open - offset,
            close=self.close - offset,
            windows={place: own - offset for place, own in self.windows.items()},
            release=self.release - offset,
            own_shifts=tuple(
                own._replace(open=own.open - offset, close=own.close - offset)
                for own in self.own_shifts
            ),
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
    points = np.array([(place.lon, place.lat) for place in places], dtype=float)
    for i in range(len(places)):
        km[i] = great_circle_km(points[i], points, detour_factor)
    return km


def great_circle_km(origins: ArrayLike, ends: ArrayLike, factor: float = 1.0) -> Floats:
    """Between points of longitude and latitude, in degrees. The arguments broadcast."""
    (lon, lat), (end_lon, end_lat) = np.radians(origins).T, np.radians(ends).T
    across = np.cos(lat) * np.cos(end_lat) * np.sin((end_lon - lon) / 2) ** 2
    haversine = np.sin((end_lat - lat) / 2) ** 2 + across
    return np.asarray(2 * EARTH_RADIUS_KM * factor * np.arcsin(np.sqrt(haversine.clip(0, 1))))
