"""The clock times of a route, and the departures at which its cost can bend."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.tolerance import TOLERANCE
from coldchain_vrp.domain.traffic import TrafficProfile

_NUDGE = 8  # Units in the last place.


class Leg(NamedTuple):
    """A drive to `place`."""

    place: int
    km: float
    factor: float
    profile: TrafficProfile


class Schedule(NamedTuple):
    """A route driven from several departures: a row for each leg, a column for each departure.

    The last leg is the one home. `drag_work` is the sum of km x speed**2 over a leg's stretches.
    """

    places: list[int]
    km: Floats
    leave: Floats
    arrival: Floats
    drag_work: Floats


def legs_of(network: Network, stops: Sequence[int]) -> list[Leg]:
    """The legs of a route. One with no road counts as 0 km, so that the rest can be priced."""
    return [
        Leg(
            j,
            network.km[i, j] if network.km[i, j] < np.inf else 0.0,
            network.speed_factor[i, j],
            network.profiles[network.road_class[i, j]],
        )
        for i, j in pairwise([0, *stops, 0])
    ]


def drive(network: Network, legs: Sequence[Leg], departures: Floats) -> Schedule:
    """Drive the legs once for each departure. A truck waits only for a window to open."""
    leave, arrival, drag_work = np.empty((3, len(legs), len(departures)))
    time = departures
    for k, (place, km, factor, profile) in enumerate(legs):
        leave[k] = time
        arrival[k], drag_work[k] = profile.drive(time, km / factor)
        drag_work[k] *= factor**3
        time = np.maximum(arrival[k], network.open[place]) + network.service[place]
    places = [leg.place for leg in legs]
    return Schedule(places, np.array([leg.km for leg in legs]), leave, arrival, drag_work)


def on_time(network: Network, schedule: Schedule) -> Floats:
    """For each departure, whether it keeps every hard window and the depot's close."""
    latest = network.tolerated(network.deadline[schedule.places, None])
    return np.asarray((schedule.arrival <= latest).all(axis=0))


def breakpoints(network: Network, legs: Sequence[Leg]) -> Floats:
    """Every departure at which the cost can bend, in order, starting with the depot's open.

    Each change of speed and each end of a window is traced back to the depot. Any that may be
    on time within the tolerance is kept, but none is placed so as to use the tolerance up.
    """
    times, latest = np.empty(0), np.inf
    for place, km, factor, profile in reversed(legs):
        opens, service = network.open[place], network.service[place]
        changes = profile.starts[1:]
        latest = min(latest - service, network.tolerated(network.deadline[place]))
        times = np.concatenate([times - service, changes, [opens, network.close[place]]])
        if place != 0:
            # Whatever the truck did before the window opened, it leaves at the same time.
            times = np.concatenate([times[times >= opens], changes[changes < opens]])
        times = times[(times <= latest + TOLERANCE) & np.isfinite(times)]
        traced = profile.departure(np.append(times, latest), km / factor)
        times, latest = np.concatenate([traced[:-1], changes]), traced[-1]
    if network.has_closures:
        # Past a closure the cost may jump, and a traced time may round to either side of that.
        nudge = _NUDGE * np.spacing(times)
        times = np.concatenate([times, times - nudge, times + nudge])
    inside = (times > network.open[0]) & (times <= min(latest, network.last_change) + TOLERANCE)
    return np.unique(np.append(times[inside], network.open[0]))
