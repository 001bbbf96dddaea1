"""Time windows: the depot's hours, each customer's hard window, and its limit on lateness.

A soft window is a cost and forbids nothing, but a strategy must still support it.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from coldchain_vrp.costing.features import Feature
from coldchain_vrp.costing.reach import Reach
from coldchain_vrp.costing.rules.rule import Rule
from coldchain_vrp.costing.schedule import Leg, Schedule, leave_time, places_of
from coldchain_vrp.domain.checks import listed
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.plan import Route
from coldchain_vrp.domain.tolerance import PROOF, tolerance


class DepotOpening(Rule):
    """No truck leaves before the depot opens."""

    def route_faults(self, instance: Instance, vehicle: Vehicle, route: Route) -> Iterator[str]:
        opens, when = instance.depot.open, instance.time_text
        if route.departure < opens - tolerance(opens):
            yield f"leaves at {when(route.departure)}, before the depot opens at {when(opens)}"

    def departures(self, instance: Instance, vehicle: Vehicle, legs: Sequence[Leg]) -> list[float]:
        return [instance.network.local.open[0]]

    def keeps(self, instance: Instance, vehicle: Vehicle, schedule: Schedule) -> Flags:
        return np.asarray(schedule.leave[0] >= instance.network.local.open[0])


class TimeWindows(Rule):
    """No truck arrives after a hard window closes, or returns after the depot does."""

    def features(self, instance: Instance) -> Iterator[Feature]:
        for customer in instance.customers:
            if (customer.open, customer.close) != (None, None):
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
            if stop.arrival > network.tolerated(network.deadline[place]):
                yield (
                    f"reaches customer {stop.id!r} at {when(stop.arrival)}, "
                    f"after {_deadline_text(instance, place)}"
                )
        if is_late(network, 0, route.return_time):
            yield (
                f"returns at {when(route.return_time)}, "
                f"after the depot closes at {when(network.close[0])}"
            )

    def why_unreachable(self, instance: Instance, reach: Reach, place: int) -> str | None:
        network, arrival = instance.network.local, reach.earliest_arrival[place]

        def when(time: float) -> str:
            return instance.time_text(network.offset + time)

        if not reach.in_time[place]:
            return (
                f"cannot be reached before {when(arrival)}, but {_deadline_text(instance, place)}"
            )
        leave = leave_time(network, place, arrival)
        if leave > reach.latest_leave[place]:
            close = instance.depot.close
            goal = "" if close is None else f", which closes at {instance.time_text(close)}"
            return f"cannot be left before {when(leave)}: too late to reach the depot{goal}"
        return None

    def keeps(self, instance: Instance, vehicle: Vehicle, schedule: Schedule) -> Flags:
        network = instance.network.local
        latest = network.tolerated(network.deadline[schedule.places, None])
        return np.asarray((schedule.arrival <= latest).all(axis=0))

    def may_begin(
        self, instance: Instance, vehicle: Vehicle, path: Sequence[int], arrival: float
    ) -> bool:
        network = instance.network.local
        return bool(arrival <= network.tolerated(network.deadline[path[-1]], PROOF))


def _deadline_text(instance: Instance, place: int) -> str:
    network, when = instance.network, instance.time_text
    if network.hard[place]:
        return f"its hard window closes at {when(network.close[place])}"
    return f"its max_late_minutes run out at {when(network.deadline[place])}"


def is_late(network: Network, place: Any, arrival: float | Floats) -> Any:
    """Whether an arrival misses a place's window, be it hard or soft. The arguments broadcast."""
    return arrival > network.tolerated(network.close[place])
