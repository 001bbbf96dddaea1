"""Drive one route through random days, by the evaluator's own schedule, cost and rules."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from coldchain_vrp.costing.parts import cost_parts, usage_of
from coldchain_vrp.costing.route import local_departure
from coldchain_vrp.costing.rules.breaks import break_start
from coldchain_vrp.costing.rules.caps import elapsed
from coldchain_vrp.costing.rules.fleet import shift_of, vehicle_of
from coldchain_vrp.costing.rules.windows import window_of
from coldchain_vrp.costing.schedule import drive, legs_as_driven, loads, so_far
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.domain.plan import Route, Stop
from coldchain_vrp.studies.mishaps import AT_STOPS, Driven, mishaps_of, overfilled
from coldchain_vrp.studies.noise import Noise, RandomLeg

QUANTILE = 0.95
"""Of each figure whose name ends in `_p95`."""

_CELLS = 500_000  # Legs x days driven at a time, to bound memory.
_SPARE = 1.5  # A tail grows by this factor before it is trimmed, as each trim reads all of it.


class StopFigures(NamedTuple):
    """A route's figures, with one for each customer. Times are hours on the instance's clock."""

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
    tail = _UpperTail(2 * len(visits_of(route)), days)
    for driven in _batches(instance, route, noise, seed, day_speed):
        schedule = driven.schedule
        customers = instance.network.is_customer[schedule.places]
        usage = usage_of(instance, schedule)._replace(load=driven.load)
        parts = cost_parts(instance, vehicle, schedule, usage)
        too_full, arrival = overfilled(instance, vehicle, schedule), schedule.arrival[customers]
        mishaps = mishaps_of(instance, vehicle, driven, too_full)
        daily["cost"].append(sum(parts.values()))
        daily["spoilage"].append(parts["quality"])
        for name, flags in mishaps.items():
            daily[name].append(flags.any(axis=0))
        rows = {"late_hours": usage.late[customers], "arrival": arrival, "overfill": too_full}
        for name, figures in (rows | mishaps).items():
            sums[name] += figures.sum(axis=1)
        tail.add(np.vstack([arrival, elapsed(schedule)[customers]]))
    means = {name: total / days for name, total in sums.items()}
    return Replay(
        cost=np.concatenate(daily.pop("cost")),
        spoilage=np.concatenate(daily.pop("spoilage")),
        troubled={name: np.concatenate(batches) for name, batches in daily.items()},
        stops=_stop_figures(instance, route, means, *np.split(tail.quantile(), 2)),
        overfill_chance=means["overfill"],
    )


def visits_of(route: Route) -> list[Stop]:
    """A route's stops without its reloads."""
    return [stop for stop in route.stops if not stop.is_reload]


def _stop_figures(
    instance: Instance,
    route: Route,
    means: dict[str, Floats],
    arrival_p95: Floats,
    hours_aboard_p95: Floats,
) -> StopFigures:
    network, offset, stops = instance.network, instance.network.local.offset, visits_of(route)
    return StopFigures(
        **{f"{name}_chance": means[name] for name in AT_STOPS},
        late_hours_mean=means["late_hours"],
        close=np.array([window_of(network, network.index[s.id], s.window)[1] for s in stops]),
        arrival_planned=np.array([stop.arrival for stop in stops]),
        arrival_mean=offset + means["arrival"],
        arrival_p95=offset + arrival_p95,
        max_hours_aboard=network.max_aboard[[network.index[stop.id] for stop in stops]],
        hours_aboard_planned=np.array([stop.hours_aboard for stop in stops]),
        hours_aboard_p95=hours_aboard_p95,
    )


def _batches(
    instance: Instance, route: Route, noise: Noise, seed: int, day_speed: Floats
) -> Iterator[Driven]:
    """The route on one batch of days after another."""
    network, vehicle = instance.network.local, vehicle_of(instance, route)
    legs = legs_as_driven(network, route, shift_of(instance, vehicle))
    departure = local_departure(instance, legs, vehicle, route.departure)
    random_legs = [RandomLeg(instance, leg, noise, seed) for leg in legs]
    rests = _rests_at_reloads(instance, route)
    for speeds in np.array_split(day_speed, 1 + len(day_speed) * len(legs) // _CELLS):
        drawn, pickups = zip(*(leg.draw(speeds) for leg in random_legs), strict=True)
        # Not as the leg's `rest`, which has the price of a break at a customer.
        stands = [
            leg._replace(service=leg.service + rest) for leg, rest in zip(drawn, rests, strict=True)
        ]
        schedule = drive(network, stands, np.full(len(speeds), departure), may_slip=True)
        load = loads(schedule.demand, schedule.trips) + so_far(np.array(pickups), schedule.trips)
        done = np.maximum(schedule.arrival, schedule.open) + schedule.service - rests[:, None]
        yield Driven(schedule, load, done)


def _rests_at_reloads(instance: Instance, route: Route) -> Floats:
    """For each leg, the hours of a break that is planned at a reload. A late truck keeps it."""
    vehicle = vehicle_of(instance, route)
    rests = [s.is_reload and break_start(instance, vehicle, s) is not None for s in route.stops]
    return np.array([*rests, False]) * shift_of(instance, vehicle).break_hours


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
