"""Replay a fixed plan through many days of random speeds, service times and demands."""

from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np
import xarray as xr

from coldchain_vrp.costing.evaluate import evaluate
from coldchain_vrp.domain.checks import InputError, to_whole
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.plan import Plan, Routes
from coldchain_vrp.studies.jobs import check_instance
from coldchain_vrp.studies.noise import Noise, day_speeds
from coldchain_vrp.studies.replay import QUANTILE, StopFigures, replay

__all__ = ["DEFAULT_DAYS", "MAX_DAYS", "Noise", "simulate"]

DEFAULT_DAYS = 10_000
MAX_DAYS = 1_000_000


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
        days: How many days to draw, up to a million.
        seed: For the random numbers. Two plans meet the same days under the same seed.
        noise: How much each figure varies. The default is `Noise()`.
        progress: Called with the number of routes done, and of all routes.

    Returns:
        A dataset. Over `day`: `cost` and `spoilage`. Over `stop`: `late_chance` and the arrivals.
        Over `route`: `overload_chance` and `late_return_chance`. Without a dimension: the planned
        value, mean and 95th percentile of cost and spoilage, and the chances for the whole plan.
        The attribute `reasons` lists the rules that the plan breaks even without noise.
        Costs are in the instance's money, times in hours, and chances from 0 to 1.

    Raises:
        InputError: An argument is wrong, or the routes cannot be read.
    """
    check_instance(instance)
    noise = Noise() if noise is None else noise
    if not isinstance(noise, Noise):
        raise InputError(f"noise must be a Noise, such as Noise(demand=0.2), not {noise!r}")
    days, seed = to_whole(days, "days", 1, MAX_DAYS), to_whole(seed, "seed")
    planned = evaluate(instance, routes)
    plan = planned.plan
    assert plan is not None
    return xr.Dataset(
        _figures(instance, plan, noise, seed, days, progress),
        coords={
            "route": np.arange(1, len(plan.routes) + 1),
            "stop": [stop.id for route in plan.routes for stop in route.stops],
        },
        attrs={
            "study": "simulate",
            "instance": instance.name,
            "abstract_units": int(instance.abstract_units),
            "seed": seed,
            "reasons": list(planned.reasons),
            **{f"noise_{name}": spread for name, spread in attrs.asdict(noise).items()},
        },
    )


def _figures(
    instance: Instance,
    plan: Plan,
    noise: Noise,
    seed: int,
    days: int,
    progress: Callable[[int, int], object] | None,
) -> dict[str, Any]:
    """The variables of the dataset."""
    day_speed, totals = day_speeds(noise, seed, days), np.zeros((2, days))
    trouble = np.zeros((3, days), dtype=bool)
    by_route, by_stop = [], []
    for done, route in enumerate(plan.routes, start=1):
        daily, stops = replay(instance, route, noise, seed, day_speed)
        totals += (daily.cost, daily.spoilage)
        trouble |= (daily.late, daily.overload, daily.late_return)
        by_route.append((daily.overload.mean(), daily.late_return.mean()))
        by_stop.append(stops)
        if progress is not None:
            progress(done, len(plan.routes))
    return {
        **dict(_spread("cost", plan.cost.total, totals[0])),
        **dict(_spread("spoilage", plan.cost.quality, totals[1])),
        "any_late_chance": trouble[0].mean(),
        "any_overload_chance": trouble[1].mean(),
        "any_late_return_chance": trouble[2].mean(),
        "vehicle": ("route", [route.vehicle for route in plan.routes]),
        "overload_chance": ("route", [chances[0] for chances in by_route]),
        "late_return_chance": ("route", [chances[1] for chances in by_route]),
        "on_route": ("stop", [k for k, route in enumerate(plan.routes, 1) for _ in route.stops]),
        **{
            name: ("stop", [figure for stops in by_stop for figure in getattr(stops, name)])
            for name in StopFigures._fields
        },
    }


def _spread(name: str, planned: float, daily: Floats) -> Iterator[tuple[str, Any]]:
    yield name, ("day", daily)
    yield f"{name}_planned", planned
    yield f"{name}_mean", daily.mean()
    yield f"{name}_p95", np.quantile(daily, QUANTILE)
