"""Drive one route through random days, by the evaluator's own schedule, cost and rules."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from coldchain_vrp.costing.parts import cost_parts, usage_of
from coldchain_vrp.costing.route import local_departure
from coldchain_vrp.costing.rules.capacity import overloads
from coldchain_vrp.costing.rules.caps import over_caps
from coldchain_vrp.costing.rules.fleet import vehicle_of
from coldchain_vrp.costing.rules.measures import overfills
from coldchain_vrp.costing.schedule import Schedule, drive, legs_of, places_of
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.domain.plan import Route
from coldchain_vrp.studies.noise import Noise, RandomLeg

QUANTILE = 0.95
"""Of each figure whose name ends in `_p95`."""

_CELLS = 500_000  # Legs x days driven at a time, to bound memory.
_SPARE = 1.5  # A tail grows by this factor before it is trimmed, as each trim reads all of it.

AT_STOPS = ("late", "over_late_limit", "over_cap")
"""An order's mishaps: it passes its window, its limit on lateness, or its cap on time aboard."""

ON_ROUTES = ("overload", "late_return", "overtime")
"""A truck's mishaps: it is too full, back after the depot closes, or over its `max_hours`."""


class StopFigures(NamedTuple):
    """A route's figures, with one for each stop. Times are hours on the instance's own clock."""

    late_chance: Floats
    late_hours_mean: Floats
    close: Floats
    arrival_planned: Floats
    arrival_mean: Floats
    arrival_p95: Floats
    over_late_limit_chance: Floats
    max_hours_aboard: Floats
    hours_aboard_planned: Floats
    hours_aboard_p95: Floats
    over_cap_chance: Floats


class Replay(NamedTuple):
    """A route on random days."""

    cost: Floats
    """For each day."""
    spoilage: Floats
    """For each day."""
    troubled: dict[str, Flags]
    """For each mishap, the days on which it befalls the truck or any of its orders."""
    stops: StopFigures
    overfill_chance: Floats
    """For each of the day's measures."""


def replay(instance: Instance, route: Route, noise: Noise, seed: int, day_speed: Floats) -> Replay:
    """The route on each of the days that have these factors from `day_speeds`."""
    vehicle, days = vehicle_of(instance, route), len(day_speed)
    daily: dict[str, list[Any]] = defaultdict(list)
    sums: dict[str, Any] = defaultdict(float)
    tail = _UpperTail(len(route.stops), days)
    for schedule in _schedules(instance, route, noise, seed, day_speed):
        usage, arrival = usage_of(instance, schedule), schedule.arrival[:-1]
        parts = cost_parts(instance, vehicle, schedule, usage)
        overfilled = overfills(instance, vehicle, _fills(instance, schedule)).T
        mishaps = _mishaps(instance, vehicle, schedule, usage.load[0], overfilled)
        daily["cost"].append(sum(parts.values()))
        daily["spoilage"].append(parts["quality"])
        for name, flags in mishaps.items():
            daily[name].append(flags.any(axis=0))
        rows = {
            "late_hours": usage.late[:-1],
            "arrival": arrival,
            "overfill": overfilled,
            **mishaps,
        }
        for name, figures in rows.items():
            sums[name] += figures.sum(axis=1)
        tail.add(arrival)
    means = {name: total / days for name, total in sums.items()}
    return Replay(
        cost=np.concatenate(daily.pop("cost")),
        spoilage=np.concatenate(daily.pop("spoilage")),
        troubled={name: np.concatenate(batches) for name, batches in daily.items()},
        stops=_stop_figures(instance, route, means, tail.quantile()),
        overfill_chance=means["overfill"],
    )


def _fills(instance: Instance, schedule: Schedule) -> Floats:
    """What leaves the depot, by day and measure. Zones follow the tonnes, and sizes do not."""
    cargo, stops = instance.cargo, schedule.places[:-1]
    planned = instance.network.demand[stops, None]
    factors = schedule.demand[:-1] / np.where(planned > 0, planned, 1.0)
    is_zone = np.array([measure.is_zone for measure in cargo.measures], dtype=bool)
    return np.where(is_zone, factors.T @ cargo.sizes[stops], cargo.sizes[stops].sum(axis=0))


def _mishaps(
    instance: Instance, vehicle: Vehicle, schedule: Schedule, load: Floats, overfilled: Flags
) -> dict[str, Flags]:
    """Each has a column for each day, and a row for each stop or one for the route."""
    network, places = instance.network.local, np.array(schedule.places)[:, None]
    late, over = (
        schedule.arrival > network.tolerated(schedule.close),
        over_caps(network, vehicle, schedule),
    )
    return {
        "late": late[:-1],
        "over_late_limit": (schedule.arrival > network.tolerated(network.deadline[places]))[:-1],
        "over_cap": over[:-1],
        "overload": (overloads(load, vehicle) | overfilled.any(axis=0))[None],
        "late_return": late[-1:],
        "overtime": over[-1:],
    }


def _stop_figures(
    instance: Instance, route: Route, means: dict[str, Floats], arrival_p95: Floats
) -> StopFigures:
    network, offset = instance.network, instance.network.local.offset
    stops = places_of(network, route)
    return StopFigures(
        **{f"{name}_chance": means[name] for name in AT_STOPS},
        late_hours_mean=means["late_hours"],
        close=network.close[stops],
        arrival_planned=np.array([stop.arrival for stop in route.stops]),
        arrival_mean=offset + means["arrival"],
        arrival_p95=offset + arrival_p95,
        max_hours_aboard=network.max_aboard[stops],
        hours_aboard_planned=np.array([stop.hours_aboard for stop in route.stops]),
        hours_aboard_p95=np.maximum(offset + arrival_p95, network.open[stops]) - route.departure,
    )


def _schedules(
    instance: Instance, route: Route, noise: Noise, seed: int, day_speed: Floats
) -> Iterator[Schedule]:
    """The route's schedule on one batch of days after another, with a column for each day."""
    network = instance.network.local
    stops = places_of(network, route)
    legs = legs_of(network, stops, network.shifts[0])
    departure = local_departure(instance, legs, vehicle_of(instance, route), route.departure)
    random_legs = [
        RandomLeg(instance, origin, leg, noise, seed)
        for origin, leg in zip([0, *stops], legs, strict=True)
    ]
    for speeds in np.array_split(day_speed, 1 + len(day_speed) * len(legs) // _CELLS):
        drawn = [leg.draw(speeds) for leg in random_legs]
        yield drive(network, drawn, np.full(len(speeds), departure))


class _UpperTail:
    """The exact `QUANTILE` of each row, from batches of columns. Only the top few are kept."""

    def __init__(self, rows: int, columns: int) -> None:
        position = QUANTILE * (columns - 1)
        self._needed, self._fraction = columns - math.floor(position), position % 1
        self._kept = [np.empty(0)] * rows

    def add(self, batch: Floats) -> None:
        for row, values in enumerate(batch):
            kept = np.concatenate([self._kept[row], values])
            if len(kept) > _SPARE * self._needed:
                kept = np.partition(kept, -self._needed)[-self._needed :].copy()
            self._kept[row] = kept

    def quantile(self) -> Floats:
        """Between the two least of the tail, as `np.quantile` would put it."""
        least = np.array([np.sort(kept)[-self._needed :][:2].copy() for kept in self._kept])
        return np.asarray(least[:, 0] + self._fraction * (least[:, -1] - least[:, 0]))
