"""The clock times of a route, and the departures at which its cost can bend."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.plan import Route
from coldchain_vrp.domain.shift import Shift
from coldchain_vrp.domain.tolerance import TOLERANCE
from coldchain_vrp.domain.traffic import TrafficProfile

_NUDGE = 8  # Units in the last place.

_CELLS = 1_000_000  # Legs x departures driven at a time, to bound memory on long routes.


class Leg(NamedTuple):
    """A drive to `place`, and the stop there. An array has a figure for each simulated day."""

    origin: int
    place: int
    km: float
    profile: TrafficProfile
    factor: float | Floats
    """On each of the profile's speeds."""
    demand: float | Floats
    """Tonnes unloaded."""
    service: float | Floats
    """Hours of unloading, or of reloading."""
    open: float = -math.inf
    close: float = math.inf
    deadline: float = math.inf
    """The latest arrival that the rules allow."""
    rest: float = 0.0
    """The hours of the break after unloading."""
    leave: float | None = None
    """At a reload, the next trip's departure. With None, it is as soon as the truck is loaded."""


class Schedule(NamedTuple):
    """A route as driven: a row for each leg, and a column for each departure or simulated day.

    The last leg is the one to the route's end. `drag_work` is the sum of km x speed**2 over a leg's
    periods. The figures of `Leg` have one column, unless they differ from day to day.
    """

    legs: Sequence[Leg]
    places: list[int]
    trips: list[slice]
    """The rows of each trip. Its last leg is to a depot, and the others are to customers."""
    km: Floats
    demand: Floats
    service: Floats
    open: Floats
    close: Floats
    deadline: Floats
    rest: Floats
    leave: Floats
    arrival: Floats
    drag_work: Floats


def places_of(network: Network, route: Route) -> list[int]:
    """The place of each stop."""
    return [network.index[stop.id] for stop in route.stops]


def legs_of(network: Network, stops: Sequence[int], shift: Shift) -> list[Leg]:
    """The legs of a route, with no breaks. A stop with several windows is open from first to last.

    A leg with no road counts as 0 km, so that the rest can be priced.
    """
    legs = []
    for i, j in pairwise([shift.start, *stops, shift.end]):
        km = network.km[i, j] if network.km[i, j] < np.inf else 0.0
        arc = i, j, km, network.profiles[network.road_class[i, j]], network.speed_factor[i, j]
        if network.is_customer[j]:
            window = network.open[j], network.close[j], network.deadline[j]
            legs.append(Leg(*arc, network.demand[j], network.service[j], *window))
        else:
            legs.append(Leg(*arc, 0.0, shift.reload_hours))
    km = legs[-1].km if shift.returns else 0.0
    legs[-1] = legs[-1]._replace(km=km, service=0.0, close=shift.close, deadline=shift.close)
    return legs


def in_window(network: Network, leg: Leg, window: int | None) -> Leg:
    """The leg, with that one of its customer's `windows` alone."""
    if window is None:
        return leg
    opens, closes = network.windows[leg.place][window]
    return leg._replace(open=opens, close=closes, deadline=closes + network.max_late[leg.place])


def legs_as_driven(network: Network, route: Route, shift: Shift) -> list[Leg]:
    """The legs of a priced route, with its windows, breaks and departures after reloads."""
    legs = legs_of(network, places_of(network, route), shift)
    for k, stop in enumerate(route.stops):
        leave = stop.leave - network.offset if stop.is_reload else None
        leg = in_window(network, legs[k], stop.window)
        legs[k] = leg._replace(rest=shift.break_hours * stop.takes_break, leave=leave)
    return legs


def drive(
    network: Network, legs: Sequence[Leg], departures: Floats, may_slip: bool = False
) -> Schedule:
    """Drive the legs once for each departure. At a customer, a truck waits only for the window.

    It leaves a reload at the leg's time; with `may_slip`, no sooner than it is loaded.
    """
    leave, arrival, drag_work = np.empty((3, len(legs), len(departures)))
    time = departures
    for k, leg in enumerate(legs):
        leave[k] = time
        arrival[k], drag = leg.profile.drive(time, leg.km / leg.factor)
        drag_work[k] = drag * leg.factor**3
        time = np.maximum(arrival[k], leg.open) + (leg.service + leg.rest)
        if leg.leave is not None:
            time = np.maximum(time, leg.leave) if may_slip else np.full(len(time), leg.leave)
    places = [leg.place for leg in legs]
    times = np.array([(leg.open, leg.close, leg.deadline, leg.rest) for leg in legs])
    opens, closes, deadlines, rests = times.T[..., None]
    return Schedule(
        legs=legs,
        places=places,
        trips=trips_among(network, places),
        km=np.array([leg.km for leg in legs]),
        demand=np.array([leg.demand for leg in legs]).reshape(len(legs), -1),
        service=np.array([leg.service for leg in legs]).reshape(len(legs), -1),
        open=opens,
        close=closes,
        deadline=deadlines,
        rest=rests,
        leave=leave,
        arrival=arrival,
        drag_work=drag_work,
    )


def trips_among(network: Network, places: Sequence[int]) -> list[slice]:
    """The rows of each trip, given the place at the end of each leg."""
    ends = [k + 1 for k, place in enumerate(places) if not network.is_customer[place]]
    return [slice(*pair) for pair in pairwise([0, *ends])]


def in_batches(legs: Sequence[Leg], departures: Floats) -> list[Floats]:
    """The departures, in parts that are small enough to drive at once."""
    extra = len(departures) * len(legs) // _CELLS
    return np.array_split(departures, 1 + extra) if extra else [departures]


def leave_time(network: Network, place: Any, arrival: Any) -> Any:
    """When a truck that arrives at this time has waited and unloaded. The arguments broadcast."""
    return np.maximum(arrival, network.open[place]) + network.service[place]


def loads(delivered: Floats, trips: Sequence[slice] = (slice(None),)) -> Floats:
    """What is yet to be delivered on each leg, from a row for the stop at its end."""
    return np.concatenate([delivered[trip][::-1].cumsum(axis=0)[::-1] for trip in trips])


def so_far(figures: Floats, trips: Sequence[slice]) -> Floats:
    """For each leg, the sum of the rows before it in its trip."""
    sums = np.zeros(figures.shape)
    for trip in trips:
        sums[trip][1:] = figures[trip][:-1].cumsum(axis=0)
    return sums


def aboard(network: Network, stops: Sequence[int], delivered: Floats, picked_up: Floats) -> Floats:
    """What is aboard on each leg of a route, from the figures of every place."""
    places = [*stops, 0]
    trips = trips_among(network, places)
    return loads(delivered[places], trips) + so_far(picked_up[places], trips)


def breakpoints(network: Network, legs: Sequence[Leg]) -> Floats:
    """Every departure after the depot's open at which one trip's cost can bend, in no order.

    Each change of speed and each end of a window is traced back to the depot. Any that may be
    on time within the tolerance is kept, but none is placed so as to use the tolerance up.
    """
    times, latest = np.empty(0), np.inf
    for leg in reversed(legs):
        changes, standing = leg.profile.starts[1:], leg.service + leg.rest
        latest = min(latest - standing, network.tolerated(leg.deadline))
        window = [end for end in {leg.open, leg.close, leg.deadline} if math.isfinite(end)]
        # Whatever the truck did before the window opened, it leaves at the same time.
        times = times - standing
        times = np.concatenate([times[times >= leg.open], changes, window, [latest]])
        traced = leg.profile.departure(times[times <= latest + TOLERANCE], leg.km / leg.factor)
        times, latest = np.concatenate([traced[:-1], changes]), traced[-1]
    times, opens = with_near_misses(network, times), network.open[legs[0].origin]
    inside = (times > opens) & (times <= min(latest, network.last_change) + TOLERANCE)
    return np.asarray(times[inside])


def with_near_misses(network: Network, times: Floats) -> Floats:
    """Past a closure a figure may jump, and a time worked out may round to either side of that."""
    if not network.has_closures:
        return times
    nudge = _NUDGE * np.spacing(times)
    return np.concatenate([times, times - nudge, times + nudge])
