"""Where in a route each of many orders might go, screened all at once.

A position that is ruled out here breaks a rule for certain. One that is left must still be priced.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coldchain_vrp.costing.rates import rates_of
from coldchain_vrp.costing.rules.capacity import overloads
from coldchain_vrp.costing.rules.caps import max_hours_of, tolerated_hours
from coldchain_vrp.costing.rules.fleet import row_of
from coldchain_vrp.costing.rules.measures import overfills
from coldchain_vrp.costing.schedule import drive, leave_time, legs_of
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Flags, Floats, Ints
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.tolerance import PROOF

TIME_ABOARD, MAX_HOURS = "a cap on time aboard", "max_hours"


class Screening(NamedTuple):
    """A row for each order."""

    obstacles: list[str]
    """The name of a rule that keeps the order off the route, or nothing if none is certain to."""
    guesses: NDArray[np.float32]
    """Roughly what the order would add, by position. Infinite where it is ruled out."""


def screen(instance: Instance, stops: Sequence[int], vehicle: Vehicle, orders: Ints) -> Screening:
    """Try each order before each stop of a route that keeps the rules, and after its last."""
    obstacles = np.full(len(orders), "", dtype=object)
    for rule, breaks in _load_rules(instance, stops, vehicle, orders):
        obstacles[breaks & (obstacles == "")] = rule
    guesses = np.full((len(orders), len(stops) + 1), np.inf, dtype=np.float32)
    if (fitting := obstacles == "").any():
        detours = _Detours(instance.network.local, stops, orders[fitting])
        possible, last_rule = np.ones_like(detours.km, dtype=bool), obstacles[fitting]
        for rule, breaks in _time_rules(detours, vehicle):
            possible &= ~breaks
            last_rule[~possible.any(axis=1) & (last_rule == "")] = rule
        obstacles[fitting] = last_rule
        guesses[fitting] = np.where(possible, _guess(instance, vehicle, detours), np.inf)
    return Screening(obstacles.tolist(), guesses)


def _load_rules(
    instance: Instance, stops: Sequence[int], vehicle: Vehicle, orders: Ints
) -> Iterator[tuple[str, Flags]]:
    """Each rule that holds whatever the position, and the orders that would break it."""
    cargo, demand, aboard = instance.cargo, instance.network.demand, list(stops)
    allowed = cargo.allowed[:, row_of(instance, vehicle)]
    yield "the vehicles that it allows", ~allowed[orders]
    yield "capacity", overloads(demand[aboard].sum() + demand[orders], vehicle)
    over = overfills(instance, vehicle, cargo.sizes[aboard].sum(axis=0) + cargo.sizes[orders])
    for (name, is_zone), breaks in zip(cargo.measures, over.T, strict=True):
        yield f"the room for {name} goods" if is_zone else f"the limit on {name}", breaks


class _Detours:
    """The way through each order (a row), in place of each leg of a route (a column)."""

    def __init__(self, network: Network, stops: Sequence[int], orders: Ints) -> None:
        self.network, self.order = network, orders[:, None]
        self.before, self.after = np.array([0, *stops]), np.array([*stops, 0])
        self.km = network.km[self.before, self.order] + network.km[self.order, self.after]
        earliest = drive(network, legs_of(network, stops, network.shifts[0]), network.open[:1])
        self.arrival = network.arrival(self.before, self.order, earliest.leave[:, 0])
        """The earliest at the order."""
        leave = leave_time(network, self.order, self.arrival)
        self.onward = network.arrival(self.order, self.after, leave)
        """The earliest at the stop after it."""

    def latest_arrivals(self, limits: Floats) -> Floats:
        """The latest arrival at the end of each leg that keeps these limits from there on."""
        network, latest = self.network, limits[self.after]
        for k in reversed(range(len(latest) - 1)):
            if latest[k + 1] < np.inf:
                leave = network.departure(self.after[k], self.after[k + 1], latest[k + 1])
                latest[k] = min(latest[k], leave - network.service[self.after[k]])
        return np.asarray(latest)

    def fewest_hours(self) -> tuple[Floats, Floats, Floats]:
        """At top speed with no waiting: to the order, to each stop, and what the detour adds."""
        network = self.network
        legs = np.where(self.before == self.after, 0, network.least_hours(self.before, self.after))
        to_stops = np.cumsum(network.service[self.before] + legs)
        out = network.least_hours(self.before, self.order)
        back = network.service[self.order] + network.least_hours(self.order, self.after)
        return to_stops - legs + out, to_stops, out + back - legs


def _time_rules(detours: _Detours, vehicle: Vehicle) -> Iterator[tuple[str, Flags]]:
    """Each rule that depends on the position, and where it is certain to be broken."""
    network, order = detours.network, detours.order
    yield "a missing road", np.isinf(detours.km)
    deadline = network.tolerated(network.deadline, PROOF)
    late = detours.arrival > deadline[order]
    yield "its hard window", late & network.hard[order]
    yield "its max_late_minutes", late
    for rule, places in (
        ("the depot's close", np.arange(len(deadline)) == 0),
        ("another order's hard window", network.hard),
        ("another order's max_late_minutes", ~network.hard),
    ):
        if np.isfinite((limits := np.where(places, deadline, np.inf))[detours.after]).any():
            yield rule, detours.onward > detours.latest_arrivals(limits)
    if vehicle.max_hours is None and np.isinf(network.max_aboard).all():
        return
    to_order, to_stops, added = detours.fewest_hours()
    caps = tolerated_hours(network, network.max_aboard, network.horizon, PROOF)
    slack = np.minimum.accumulate((caps[detours.after] - to_stops)[::-1])[::-1]
    yield TIME_ABOARD, (to_order > caps[order]) | (added > slack)
    longest = tolerated_hours(network, max_hours_of(vehicle), network.horizon, PROOF)
    yield MAX_HOURS, to_stops[-1] + added > longest


def _guess(instance: Instance, vehicle: Vehicle, detours: _Detours) -> Floats:
    """The cost of the km that the detour adds, and of the lateness that no departure avoids."""
    network, order, rates = detours.network, detours.order, rates_of(instance, vehicle)
    speed = network.profiles[0].speeds.mean()
    per_km = rates.per_km + (rates.driving + rates.closed) / speed + rates.drag * speed**2
    direct = np.where(detours.before == detours.after, 0, network.km[detours.before, detours.after])
    with np.errstate(invalid="ignore"):  # Where there is no road, and the guess is not used.
        late = np.maximum(detours.arrival - network.close[order], 0)
        delay = np.maximum(detours.onward - detours.latest_arrivals(network.close), 0)
        lateness = network.late_per_hour[order] * late + rates.late * delay
        return np.asarray(per_km * (detours.km - direct) + lateness)
