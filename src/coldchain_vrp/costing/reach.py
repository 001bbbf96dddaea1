"""The earliest and latest times at each place, over fastest paths.

A detour through other customers can beat the direct leg, so direct legs bound nothing. Proofs rest
on these times, so they allow more rounding than the evaluator does.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from coldchain_vrp.costing.schedule import leave_time
from coldchain_vrp.domain.matrix import Flags, Floats, Ints
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.shift import Shift
from coldchain_vrp.domain.tolerance import PROOF, rounding

_ROUNDINGS = 100  # For each leg traced back: a leg that ends in a closure loses all other slack.

Step = Callable[[Any, Any], Floats]
"""What the leg from an origin to a destination adds to a path. The arguments broadcast."""


class Reach(NamedTuple):
    """What any route of one shift can do at each place."""

    shift: Shift
    earliest_arrival: Floats
    in_time: Flags
    """Whether that arrival keeps the place's hard window."""
    latest_leave: Floats


def reach_of(network: Network, shift: Shift) -> Reach:
    """The reach of every place."""
    arrival = earliest_arrivals(network, shift)
    if np.isfinite(network.release).any():
        hours = fewest_hours(network, shift)
        arrival = np.maximum(arrival, network.release + np.where(hours < np.inf, hours, 0.0))
    in_time = arrival <= network.tolerated(network.deadline, PROOF)
    return Reach(shift, arrival, in_time, latest_leaves(network, shift))


def all_served_directly(network: Network, shift: Shift) -> bool:
    """Whether a truck of its own could serve each customer, which spares the search for paths."""
    places = np.flatnonzero(network.is_customer)
    arrival = network.arrival(shift.start, places, network.release[places].clip(shift.open))
    back = leave_time(network, places, arrival)
    if shift.returns:
        back = network.arrival(places, shift.end, back)
    return bool(((arrival <= network.deadline[places]) & (back <= _last_end(network, shift))).all())


def fewest_hours(network: Network, shift: Shift, homeward: bool = False) -> Floats:
    """No truck gets from its start to each place faster, or with `homeward` from there to its end.

    It counts the unloading on the way, and drives each road at its top speed.
    """
    return shortest(network, shift, network.least_hours, homeward, network.service)


def shortest(
    network: Network, shift: Shift, step: Step, homeward: bool, stays: Floats | None = None
) -> Floats:
    """The shortest path from a shift's start to each place, or from there to its end.

    `stays` is what each place on the way adds.
    """
    if homeward and not shift.returns:
        return np.zeros(len(network.ids))
    source, lengths = shift.end if homeward else shift.start, np.full(len(network.ids), np.inf)
    stays, pending = (
        np.zeros(len(lengths)) if stays is None else stays,
        _on_way(network, shift, source),
    )
    lengths[source] = 0.0
    while len(pending):
        first = (lengths[pending] + stays[pending]).argmin()
        place, pending = pending[first], np.delete(pending, first)
        onward = step(*((pending, place) if homeward else (place, pending)))
        lengths[pending] = np.minimum(lengths[pending], lengths[place] + stays[place] + onward)
    return lengths


def earliest_arrivals(network: Network, shift: Shift) -> Floats:
    """No route reaches a place before this. For the shift's start, it is the first departure."""
    arrival = np.full(len(network.ids), np.inf)
    arrival[shift.start] = shift.open
    latest = np.where(network.is_customer, network.tolerated(network.deadline, PROOF), np.inf)
    pending = _on_way(network, shift, shift.start)
    while len(pending):
        leave = leave_time(network, pending, arrival[pending])
        leave[arrival[pending] > latest[pending]] = np.inf
        first = leave.argmin()
        if leave[first] == np.inf:
            break
        place, pending = pending[first], np.delete(pending, first)
        onward = network.arrival(place, pending, leave[first])
        arrival[pending] = np.minimum(arrival[pending], onward)
    return arrival


def latest_leaves(network: Network, shift: Shift) -> Floats:
    """No route that leaves a place after this ends in time, tolerance included."""
    end = network.tolerated(_last_end(network, shift), PROOF)
    if not shift.returns:
        return np.full(len(network.ids), end)
    leave = np.full(len(network.ids), -np.inf)
    leave[shift.end], latest = end, network.tolerated(network.deadline, PROOF)
    pending, opens = (
        _on_way(network, shift, shift.end),
        np.where(network.is_customer, network.open, -np.inf),
    )
    while len(pending):
        start = leave[pending] - network.service[pending]
        arrive = np.minimum(start, latest[pending])
        arrive[start < opens[pending]] = -np.inf
        last = arrive.argmax()
        if arrive[last] == -np.inf:
            break
        place, pending = pending[last], np.delete(pending, last)
        before = network.departure(pending, place, arrive[last])
        before += _ROUNDINGS * rounding(arrive[last])
        leave[pending] = np.maximum(leave[pending], before)
    return leave


def _last_end(network: Network, shift: Shift) -> float:
    return min(shift.close, network.horizon)


def _on_way(network: Network, shift: Shift, source: int) -> Ints:
    """The places that a path from or to a depot may use. Only a reload passes through another."""
    usable = network.is_customer.copy()
    usable[[source, *[shift.start] * (shift.reloads > 0)]] = True
    return np.flatnonzero(usable)
