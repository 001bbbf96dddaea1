"""The clock times of a route, and the departures at which its cost can bend."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.plan import Route
from coldchain_vrp.domain.tolerance import TOLERANCE
from coldchain_vrp.domain.traffic import TrafficProfile

_NUDGE = 8  # Units in the last place.

_CELLS = 1_000_000  # Legs x departures driven at a time, to bound memory on long routes.


class Leg(NamedTuple):
    """A drive to `place`, and the stop there. An array has a figure for each simulated day."""

    place: int
    km: float
    profile: TrafficProfile
    factor: float | Floats
    """On each of the profile's speeds."""
    demand: float | Floats
    """Tonnes unloaded."""
    service: float | Floats
    """Hours of unloading."""


class Schedule(NamedTuple):
    """A route as driven: a row for each leg, and a column for each departure or simulated day.

    The last leg is the one home. `drag_work` is the sum of km x speed**2 over a leg's periods.
    `demand` and `service` have one column, unless they differ from day to day.
    """

    places: list[int]
    km: Floats
    demand: Floats
    service: Floats
    leave: Floats
    arrival: Floats
    drag_work: Floats


def places_of(network: Network, route: Route) -> list[int]:
    """The place of each stop."""
    return [network.index[stop.id] for stop in route.stops]


def legs_of(network: Network, stops: Sequence[int]) -> list[Leg]:
    """The legs of a route. One with no road counts as 0 km, so that the rest can be priced."""
    return [
        Leg(
            j,
            network.km[i, j] if network.km[i, j] < np.inf else 0.0,
            network.profiles[network.road_class[i, j]],
            network.speed_factor[i, j],
            network.demand[j],
            network.service[j],
        )
        for i, j in pairwise([0, *stops, 0])
    ]


def drive(network: Network, legs: Sequence[Leg], departures: Floats) -> Schedule:
    """Drive the legs once for each departure. A truck waits only for a window to open."""
    leave, arrival, drag_work = np.empty((3, len(legs), len(departures)))
    time = departures
    for k, (place, km, profile, factor, _, service) in enumerate(legs):
        leave[k] = time
        arrival[k], drag = profile.drive(time, km / factor)
        drag_work[k] = drag * factor**3
        time = np.maximum(arrival[k], network.open[place]) + service
    return Schedule(
        places=[leg.place for leg in legs],
        km=np.array([leg.km for leg in legs]),
        demand=np.array([leg.demand for leg in legs]).reshape(len(legs), -1),
        service=np.array([leg.service for leg in legs]).reshape(len(legs), -1),
        leave=leave,
        arrival=arrival,
        drag_work=drag_work,
    )


def in_batches(legs: Sequence[Leg], departures: Floats) -> list[Floats]:
    """The departures, in parts that are small enough to drive at once."""
    extra = len(departures) * len(legs) // _CELLS
    return np.array_split(departures, 1 + extra) if extra else [departures]


def leave_time(network: Network, place: Any, arrival: Any) -> Any:
    """When a truck that arrives at this time has waited and unloaded. The arguments broadcast."""
    return np.maximum(arrival, network.open[place]) + network.service[place]


def loads(demand: Floats) -> Floats:
    """The tonnes aboard on the leg into each stop, from a row of demand for each."""
    return demand[::-1].cumsum(axis=0)[::-1]


def breakpoints(network: Network, legs: Sequence[Leg]) -> Floats:
    """Every departure after the depot's open at which the cost can bend, in no order.

    Each change of speed and each end of a window is traced back to the depot. Any that may be
    on time within the tolerance is kept, but none is placed so as to use the tolerance up.
    """
    times, latest = np.empty(0), np.inf
    for place, km, profile, factor, _, _ in reversed(legs):
        opens, service = network.open[place], network.service[place]
        changes = profile.starts[1:]
        latest = min(latest - service, network.tolerated(network.deadline[place]))
        window = [opens, network.close[place], network.deadline[place]]
        times = np.concatenate([times - service, changes, window])
        if place != 0:
            # Whatever the truck did before the window opened, it leaves at the same time.
            times = np.concatenate([times[times >= opens], changes[changes < opens]])
        times = times[(times <= latest + TOLERANCE) & np.isfinite(times)]
        traced = profile.departure(np.append(times, latest), km / factor)
        times, latest = np.concatenate([traced[:-1], changes]), traced[-1]
    times = with_near_misses(network, times)
    inside = (times > network.open[0]) & (times <= min(latest, network.last_change) + TOLERANCE)
    return np.asarray(times[inside])


def with_near_misses(network: Network, times: Floats) -> Floats:
    """Past a closure a figure may jump, and a time worked out may round to either side of that."""
    if not network.has_closures:
        return times
    nudge = _NUDGE * np.spacing(times)
    return np.concatenate([times, times - nudge, times + nudge])
