"""The earliest times and the least km of a route with one more order, for many orders at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coldchain_vrp.costing.schedule import drive, leave_time, legs_of, so_far, trips_among
from coldchain_vrp.domain.matrix import Flags, Floats, Ints
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.shift import Shift
from coldchain_vrp.domain.tolerance import PROOF


class Hours(NamedTuple):
    """At top speed, with no waiting."""

    to_order: Floats
    """From its trip's departure."""
    to_stops: Floats
    """The same to the end of each leg, with no detour."""
    added: Floats
    whole: float
    """Of the route with no detour."""


class Detours:
    """The way through each order (a row), in place of each leg of a route (a column).

    The route has no breaks, and each stop is open from its first window to its last. So no real
    choice of those is sooner anywhere.
    """

    def __init__(self, network: Network, shift: Shift, stops: Sequence[int], orders: Ints) -> None:
        self.network, self.shift, self.order = network, shift, orders[:, None]
        self.legs = legs_of(network, stops, shift)
        self.before, self.after = np.array([shift.start, *stops]), np.array([*stops, shift.end])
        self.trips = trips_among(network, self.after.tolist())
        self._is_driven = (np.arange(len(self.legs)) < len(stops)) | shift.returns
        self.direct = np.array([leg.km for leg in self.legs])
        onward = np.where(self._is_driven, network.km[self.order, self.after], 0.0)
        self.km = network.km[self.before, self.order] + onward
        no_road = np.isinf(network.km[self.before, self.after]) & self._is_driven
        self.lacks_road = np.isinf(self.km) | (no_road.sum() > no_road)
        self.added_km = self.km - self.direct
        leave, self._reached, self.held_too_long = self._earliest()
        self.arrival = network.arrival(self.before, self.order, leave)
        """The earliest at the order."""
        leave = leave_time(network, self.order, self.arrival)
        self.onward = np.where(
            self._is_driven, network.arrival(self.order, self.after, leave), leave
        )
        """The earliest at the stop after it."""

    def _earliest(self) -> tuple[Floats, Floats, Flags]:
        """Each leg's times with the order on its trip, and whether that is released too late."""
        network, time = self.network, self.shift.open
        releases, rows = np.unique(network.release[self.order[:, 0]], return_inverse=True)
        leave, reached = np.empty((2, len(rows), len(self.legs)))
        held = np.empty(leave.shape, dtype=bool)
        for trip in self.trips:
            time = max(time, network.release[self.after[trip]].max())
            departures = np.append(releases.clip(time), time)  # The last is with no order added.
            driven = drive(network, self.legs[trip], departures)
            leave[:, trip], reached[:, trip] = driven.leave.T[rows], driven.arrival.T[rows]
            last = max(time, network.tolerated(self.shift.last_departure, PROOF))
            held[:, trip] = departures[rows, None] > last
            time = driven.arrival.item(-1, -1) + self.shift.reload_hours
        return leave, reached, held

    def late_before(self, limits: Floats) -> Flags:
        """Whether the order's release makes an earlier leg of its trip end after its limit."""
        return so_far((self._reached > limits).T.astype(float), self.trips).T > 0

    def latest_arrivals(self, limits: Floats) -> Floats:
        """The latest arrival at the end of each leg that keeps the legs' limits from there on."""
        latest = limits.copy()
        for k in reversed(range(len(latest) - 1)):
            if latest[k + 1] < np.inf:
                leg = self.legs[k + 1]
                leave = leg.profile.departure(latest[k + 1], leg.km / leg.factor)
                latest[k] = min(latest[k], float(leave - self.legs[k].service))
        return latest

    def fewest_hours(self) -> Hours:
        network = self.network
        legs = np.where(self.direct > 0, network.least_hours(self.before, self.after), 0.0)
        steps = legs + np.array([leg.service for leg in self.legs])
        to_legs, out = so_far(steps, self.trips), network.least_hours(self.before, self.order)
        onward = np.where(self._is_driven, network.least_hours(self.order, self.after), 0.0)
        added = out + network.service[self.order] + onward - legs
        return Hours(to_legs + out, to_legs + legs, added, float(steps.sum()))
