"""Drive one route through random days, by the evaluator's own schedule, cost and rules."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from coldchain_vrp.costing.parts import cost_parts, usage_of
from coldchain_vrp.costing.route import local_departure
from coldchain_vrp.costing.rules.capacity import overloads
from coldchain_vrp.costing.rules.fleet import vehicle_of
from coldchain_vrp.costing.rules.windows import is_late
from coldchain_vrp.costing.schedule import Schedule, drive, legs_of, places_of
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.domain.plan import Route
from coldchain_vrp.studies.noise import Noise, RandomLeg

QUANTILE = 0.95
"""Of each figure whose name ends in `_p95`."""

_CELLS = 500_000  # Legs x days driven at a time, to bound memory.
_SPARE = 1.5  # A tail grows by this factor before it is trimmed, as each trim reads all of it.


class Daily(NamedTuple):
    """A route's figures, with one for each day."""

    cost: Floats
    spoilage: Floats
    late: Flags
    overload: Flags
    late_return: Flags


class StopFigures(NamedTuple):
    """A route's figures, with one for each stop. Times are hours on the instance's own clock."""

    late_chance: Floats
    late_hours_mean: Floats
    close: Floats
    arrival_planned: Floats
    arrival_mean: Floats
    arrival_p95: Floats


def replay(
    instance: Instance, route: Route, noise: Noise, seed: int, day_speed: Floats
) -> tuple[Daily, StopFigures]:
    """The route on each of the days that have these factors from `day_speeds`."""
    network, vehicle, days = instance.network.local, vehicle_of(instance, route), len(day_speed)
    stops = places_of(network, route)
    batches, sums, tail = [], np.zeros((3, len(stops))), _UpperTail(len(stops), days)
    for schedule in _schedules(instance, route, noise, seed, day_speed):
        usage, arrival = usage_of(instance, schedule), schedule.arrival[:-1]
        parts = cost_parts(instance, vehicle, schedule, usage)
        late = is_late(network, np.array(schedule.places)[:, None], schedule.arrival)
        cost, overload = sum(parts.values()), overloads(usage.load[0], vehicle)
        batches.append((cost, parts["quality"], late[:-1].any(axis=0), overload, late[-1].copy()))
        sums += [figure.sum(axis=1) for figure in (late[:-1], usage.late, arrival)]
        tail.add(arrival)
    late_chance, late_hours, arrival_mean = sums / days
    return Daily._make(map(np.concatenate, zip(*batches, strict=True))), StopFigures(
        late_chance=late_chance,
        late_hours_mean=late_hours,
        close=instance.network.close[stops],
        arrival_planned=np.array([stop.arrival for stop in route.stops]),
        arrival_mean=network.offset + arrival_mean,
        arrival_p95=network.offset + tail.quantile(),
    )


def _schedules(
    instance: Instance, route: Route, noise: Noise, seed: int, day_speed: Floats
) -> Iterator[Schedule]:
    """The route's schedule on one batch of days after another, with a column for each day."""
    network = instance.network.local
    stops = places_of(network, route)
    legs = legs_of(network, stops)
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
