"""Time windows: each customer's hard window, or its limit on lateness.

A soft window is a cost and forbids nothing, but a strategy must still support it.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from coldchain_vrp.costing.features import Feature
from coldchain_vrp.costing.reach import Reach
from coldchain_vrp.costing.rules.rule import Rule
from coldchain_vrp.costing.schedule import Schedule, places_of
from coldchain_vrp.domain.checks import listed
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Flags
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.plan import Route
from coldchain_vrp.domain.tolerance import PROOF


class TimeWindows(Rule):
    def features(self, instance: Instance) -> Iterator[Feature]:
        for customer in instance.customers:
            if customer.windows:
                yield Feature.SEVERAL_WINDOWS
            if customer.windows or (customer.open, customer.close) != (None, None):
                yield Feature.HARD_WINDOWS if customer.hard else Feature.SOFT_WINDOWS
            if customer.late_per_hour not in (None, instance.prices.late_per_hour):
                yield Feature.LATENESS_PRICES
            if customer.max_late_minutes is not None and not customer.hard:
                yield Feature.LATENESS_LIMITS

    def warnings(self, instance: Instance) -> Iterator[str]:
        if both := [c.id for c in instance.customers if c.hard and c.max_late_minutes]:
            yield (
                f"customer {listed(both)}: hard forbids any lateness, so max_late_minutes is not "
                "used: remove one of the two"
            )

    def route_faults(self, instance: Instance, vehicle: Vehicle, route: Route) -> Iterator[str]:
        network, when = instance.network, instance.time_text
        for place, stop in zip(places_of(network, route), route.stops, strict=True):
            close = window_of(network, place, stop.window)[1]
            if not stop.is_reload and stop.arrival > network.tolerated(
                close + network.max_late[place]
            ):
                yield (
                    f"reaches customer {stop.id!r} at {when(stop.arrival)}, "
                    f"after {_deadline_text(instance, place, close)}"
                )

    def why_unreachable(self, instance: Instance, reach: Reach, place: int) -> str | None:
        if reach.in_time[place]:
            return None
        arrival = instance.time_text(instance.network.local.offset + reach.earliest_arrival[place])
        deadline = _deadline_text(instance, place, instance.network.close[place])
        return f"cannot be reached before {arrival}, but {deadline}"

    def keeps(self, instance: Instance, vehicle: Vehicle, schedule: Schedule) -> Flags:
        """The last leg's deadline is the shift's close."""
        latest = instance.network.local.tolerated(schedule.deadline)
        return np.asarray((schedule.arrival <= latest).all(axis=0))

    def may_begin(
        self, instance: Instance, vehicle: Vehicle, path: Sequence[int], arrival: float
    ) -> bool:
        network = instance.network.local
        return bool(arrival <= network.tolerated(network.deadline[path[-1]], PROOF))


def window_of(network: Network, place: int, window: int | None) -> tuple[float, float]:
    """The open and close that a stop is held to, given its `Stop.window`."""
    if window is None:
        return network.open.item(place), network.close.item(place)
    return network.windows[place].item(window, 0), network.windows[place].item(window, 1)


def _deadline_text(instance: Instance, place: int, close: float) -> str:
    network, when = instance.network, instance.time_text
    if network.hard[place]:
        return f"its hard window closes at {when(close)}"
    return f"its max_late_minutes run out at {when(close + network.max_late[place])}"
