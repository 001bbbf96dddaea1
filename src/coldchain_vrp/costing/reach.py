"""The earliest and latest times at each place, over fastest paths.

A detour through other customers can beat the direct leg, so direct legs bound nothing. Proofs rest
on these times, so they allow more rounding than the evaluator does.
"""

from typing import NamedTuple

import numpy as np

from coldchain_vrp.costing.schedule import leave_time
from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.tolerance import PROOF, rounding

_ROUNDINGS = 100  # For each leg traced back: a leg that ends in a closure loses all other slack.


class Reach(NamedTuple):
    """What any route can do at each place."""

    earliest_arrival: Floats
    in_time: Flags
    """Whether that arrival keeps the place's hard window."""
    latest_leave: Floats


def reach_of(network: Network) -> Reach:
    """The reach of every place."""
    arrival = earliest_arrivals(network)
    in_time = arrival <= network.tolerated(network.deadline, PROOF)
    return Reach(arrival, in_time, latest_leaves(network))


def all_served_directly(network: Network) -> bool:
    """Whether a truck of its own could serve each customer, which spares the search for paths."""
    places = np.arange(1, len(network.ids))
    arrival = network.arrival(0, places, network.open[0])
    back = network.arrival(places, 0, leave_time(network, places, arrival))
    return bool(((arrival <= network.deadline[1:]) & (back <= network.horizon)).all())


def fewest_hours(network: Network, homeward: bool = False) -> Floats:
    """No truck gets from the depot to each place faster, or with `homeward` from there to it.

    It counts the unloading on the way, and drives each road at its top speed.
    """
    hours, pending = np.full(len(network.ids), np.inf), np.arange(len(network.ids))
    hours[0] = 0.0
    while len(pending):
        first = (hours[pending] + network.service[pending]).argmin()
        place, pending = pending[first], np.delete(pending, first)
        onward = network.least_hours(*((pending, place) if homeward else (place, pending)))
        hours[pending] = np.minimum(hours[pending], hours[place] + network.service[place] + onward)
    return hours


def earliest_arrivals(network: Network) -> Floats:
    """No route reaches a place before this. For the depot, it is the open."""
    arrival = np.full(len(network.ids), np.inf)
    arrival[0], latest = network.open[0], network.tolerated(network.deadline, PROOF)
    pending = np.arange(len(network.ids))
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


def latest_leaves(network: Network) -> Floats:
    """No route that leaves a place after this is back by the horizon, tolerance included."""
    leave = np.full(len(network.ids), -np.inf)
    leave[0] = network.tolerated(network.horizon, PROOF)
    latest = network.tolerated(network.deadline, PROOF)
    pending = np.arange(len(network.ids))
    while len(pending):
        start = leave[pending] - network.service[pending]
        arrive = np.minimum(start, latest[pending])
        arrive[start < network.open[pending]] = -np.inf
        last = arrive.argmax()
        if arrive[last] == -np.inf:
            break
        place, pending = pending[last], np.delete(pending, last)
        before = network.departure(pending, place, arrive[last])
        before += _ROUNDINGS * rounding(arrive[last])
        leave[pending] = np.maximum(leave[pending], before)
    return leave
