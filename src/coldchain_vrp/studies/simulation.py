"""Replay a fixed plan through many days of random speeds, service times and demands."""

from collections.abc import Callable, Iterator
from enum import IntEnum
from itertools import pairwise
from typing import Any, NamedTuple

import attrs
import numpy as np
import xarray as xr
from numpy.typing import NDArray

from coldchain_vrp.costing.evaluate import evaluate
from coldchain_vrp.costing.rates import rates_of
from coldchain_vrp.costing.schedule import legs_of
from coldchain_vrp.domain.checks import InputError, to_number, to_whole
from coldchain_vrp.domain.fields import Number, name_errors
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.plan import Route, Routes
from coldchain_vrp.domain.tolerance import tolerated
from coldchain_vrp.studies.jobs import check_instance

DEFAULT_DAYS = 10_000
MAX_DAYS = 1_000_000

_Flags = NDArray[np.bool_]


def _deviation(value: Number, name: str = "") -> float:
    return to_number(value, name, 0, 2)


@attrs.frozen(kw_only=True, field_transformer=name_errors)
class Noise:
    """How much each figure varies: the standard deviation of a log-normal factor whose mean is 1.

    `day_speed` is one factor on every speed of a day. The others are drawn for each leg or stop.
    The defaults are assumptions, not measurements.
    """

    day_speed: float = attrs.field(default=0.1, converter=_deviation)
    leg_speed: float = attrs.field(default=0.1, converter=_deviation)
    service: float = attrs.field(default=0.2, converter=_deviation)
    demand: float = attrs.field(default=0.1, converter=_deviation)


class _Stream(IntEnum):
    DAY = 0
    LEG = 1
    SERVICE = 2
    DEMAND = 3


class _Days:
    """The random days. Each arc and customer has its own stream, so all plans meet the same."""

    def __init__(self, instance: Instance, noise: Noise, count: int, seed: int) -> None:
        self.instance, self.noise, self.count, self.seed = instance, noise, count, seed
        self._day = self._factor(noise.day_speed, _Stream.DAY)

    def speed_factor(self, origin: int, destination: int) -> Floats:
        return self._day * self._factor(self.noise.leg_speed, _Stream.LEG, origin, destination)

    def demand(self, place: int) -> Floats:
        usual: float = self.instance.network.demand[place]
        return usual * self._factor(self.noise.demand, _Stream.DEMAND, place)

    def service(self, place: int, demand: Floats) -> Floats:
        hours, rate = self.instance.network.service[place], self.instance.unloading_tonnes_per_hour
        if rate and self.instance.customers[place - 1].service_minutes is None:
            hours = demand / rate
        return np.asarray(hours * self._factor(self.noise.service, _Stream.SERVICE, place))

    def _factor(self, spread: float, *stream: int) -> Floats:
        variance = np.log1p(spread**2)
        random = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=stream))
        return random.lognormal(-variance / 2, np.sqrt(variance), self.count)


class _Replay(NamedTuple):
    """A route on each day, and the summary of each of its stops."""

    cost: Floats
    spoilage: Floats
    late: _Flags
    overload: _Flags
    late_return: _Flags
    stops: list[dict[str, float]]


def simulate(
    instance: Instance,
    routes: Routes,
    *,
    days: int = DEFAULT_DAYS,
    seed: int = 0,
    noise: Noise | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> xr.Dataset:
    """Drive a plan through random days, keeping its routes, vehicles and departures.

    Nobody reacts: an overloaded truck carries all, and a late one still delivers. With no noise,
    each day costs what `evaluate` says.

    Args:
        instance: The day as planned.
        routes: The plan, in any form that `evaluate` takes.
        days: How many days to draw.
        seed: For the random numbers. Two plans meet the same days under the same seed.
        noise: How much each figure varies.
        progress: Called with the number of routes done, and of all routes.

    Returns:
        A dataset. Over `day`: `cost` and `spoilage`. Over `stop`: `late_chance` and the arrivals.
        Over `route`: `overload_chance` and `late_return_chance`. Without a dimension: the planned
        value, mean and 95th percentile of cost and spoilage, and the chances for the whole plan.
        The attribute `reasons` lists the rules that the plan breaks even without noise.
    """
    check_instance(instance)
    noise = Noise() if noise is None else noise
    if not isinstance(noise, Noise):
        raise InputError(f"noise must be a Noise, such as Noise(demand=0.2), not {noise!r}")
    drawn = _Days(instance, noise, to_whole(days, "days", 1, MAX_DAYS), to_whole(seed, "seed"))
    planned = evaluate(instance, routes)
    assert planned.plan is not None
    plan, totals = planned.plan, np.zeros((2, drawn.count))
    trouble = np.zeros((3, drawn.count), dtype=bool)
    by_route, by_stop = [], []
    for done, route in enumerate(plan.routes, start=1):
        replay = _replay(drawn, route)
        totals += (replay.cost, replay.spoilage)
        trouble |= (replay.late, replay.overload, replay.late_return)
        by_route.append((replay.overload.mean(), replay.late_return.mean()))
        by_stop += [{"on_route": done, **stop} for stop in replay.stops]
        if progress is not None:
            progress(done, len(plan.routes))
    variables: dict[str, Any] = {
        **dict(_spread("cost", plan.cost.total, totals[0])),
        **dict(_spread("spoilage", plan.cost.quality, totals[1])),
        "any_late_chance": trouble[0].mean(),
        "any_overload_chance": trouble[1].mean(),
        "any_late_return_chance": trouble[2].mean(),
        "vehicle": ("route", [route.vehicle for route in plan.routes]),
        "overload_chance": ("route", [chances[0] for chances in by_route]),
        "late_return_chance": ("route", [chances[1] for chances in by_route]),
        **{name: ("stop", [stop[name] for stop in by_stop]) for name in STOP_FIGURES},
    }
    return xr.Dataset(
        variables,
        coords={
            "route": np.arange(1, len(plan.routes) + 1),
            "stop": [stop.id for route in plan.routes for stop in route.stops],
        },
        attrs={
            "study": "simulate",
            "instance": instance.name,
            "abstract_units": int(instance.abstract_units),
            "seed": drawn.seed,
            "reasons": list(planned.reasons),
            **{f"noise_{name}": spread for name, spread in attrs.asdict(noise).items()},
        },
    )


STOP_FIGURES = (
    "on_route",
    "late_chance",
    "late_hours_mean",
    "close",
    "arrival_planned",
    "arrival_mean",
    "arrival_p95",
)


def _spread(name: str, planned: float, daily: Floats) -> Iterator[tuple[str, Any]]:
    yield name, ("day", daily)
    yield f"{name}_planned", planned
    yield f"{name}_mean", daily.mean()
    yield f"{name}_p95", np.quantile(daily, 0.95)


def _replay(days: _Days, route: Route) -> _Replay:
    """The sum that `Rates` describes, leg by leg, for all days at once."""
    instance, network = days.instance, days.instance.network
    vehicle = next(v for v in instance.vehicles if v.id == route.vehicle)
    rates, onboard = rates_of(instance, vehicle), instance.spoilage.exposure == "onboard"
    places = [network.index[stop.id] for stop in route.stops]
    # Demands are drawn again below, so that memory does not grow with the stops.
    load: Any = sum(map(days.demand, places))
    overload = load > tolerated(vehicle.capacity)
    cost, spoilage = np.full(days.count, rates.fixed), np.zeros(days.count)
    time, ever_late = np.full(days.count, route.departure), np.zeros(days.count, dtype=bool)
    stops: list[dict[str, float]] = []
    for (i, j), leg in zip(pairwise([0, *places, 0]), legs_of(network, places), strict=True):
        factor = leg.factor * days.speed_factor(i, j)
        arrival, drag_work = leg.profile.drive(time, leg.km / factor)
        cost += leg.km * (rates.per_km + load * (rates.per_tonne_km + network.per_tonne_km[i, j]))
        cost += rates.driving * (arrival - time)
        cost += rates.drag * factor**3 * drag_work
        if j == 0:
            break
        demand = days.demand(j)
        start, service = np.maximum(arrival, network.open[j]), days.service(j, demand)
        late, left = np.maximum(arrival - network.close[j], 0), np.maximum(load - demand, 0)
        cost += rates.closed * (start - time) + rates.waiting * (start - arrival)
        cost += rates.late * late + rates.service * service
        spoilage += rates.spoil_closed * (load if onboard else demand) * (start - time)
        spoilage += rates.spoil_open * left * service
        is_late = arrival > tolerated(network.close[j])
        ever_late |= is_late
        stops.append(
            {
                "late_chance": is_late.mean(),
                "late_hours_mean": late.mean(),
                "close": network.close[j],
                "arrival_planned": route.stops[len(stops)].arrival,
                "arrival_mean": arrival.mean(),
                "arrival_p95": np.quantile(arrival, 0.95),
            }
        )
        time, load = start + service, left
    late_return = arrival > tolerated(network.close[0])
    return _Replay(cost + spoilage, spoilage, ever_late, overload, late_return, stops)
