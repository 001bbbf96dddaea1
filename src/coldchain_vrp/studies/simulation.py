"""Replay a fixed plan through many days of random speeds, service times and demands."""

from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np
import xarray as xr

from coldchain_vrp.costing.evaluate import evaluate
from coldchain_vrp.costing.features import Feature
from coldchain_vrp.costing.rules.fleet import row_of, vehicle_of
from coldchain_vrp.costing.rules.registry import features_of
from coldchain_vrp.domain.checks import InputError, to_whole
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.plan import Plan, Routes
from coldchain_vrp.studies.datasets import may_skip, warnings_of
from coldchain_vrp.studies.jobs import check_instance
from coldchain_vrp.studies.mishaps import AT_STOPS, ON_ROUTES
from coldchain_vrp.studies.noise import Noise, day_speeds
from coldchain_vrp.studies.replay import QUANTILE, StopFigures, replay, visits_of

__all__ = ["DEFAULT_DAYS", "MAX_DAYS", "Noise", "simulate"]

DEFAULT_DAYS = 10_000
MAX_DAYS = 1_000_000

_ONLY_WITH = {
    Feature.LATENESS_LIMITS: ("over_late_limit_chance", "any_over_late_limit_chance"),
    Feature.MAX_HOURS: ("overtime_chance", "any_overtime_chance"),
    Feature.RELOADS: ("late_reload_chance", "any_late_reload_chance"),
    Feature.BREAKS: ("late_break_chance", "any_late_break_chance"),
    Feature.TIME_ABOARD: (
        *("over_cap_chance", "any_over_cap_chance"),
        *("max_hours_aboard", "hours_aboard_planned", "hours_aboard_p95"),
    ),
}
"""The variables that only a day with the rule has."""


def simulate(
    instance: Instance,
    routes: Routes,
    *,
    days: int = DEFAULT_DAYS,
    seed: int = 0,
    noise: Noise | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> xr.Dataset:
    """Drive a plan through random days, keeping its routes, vehicles, windows and breaks.

    Nobody reacts: an overloaded truck carries all, and a late one still delivers. Each trip leaves
    as planned, or else once its truck is reloaded and rested. With no noise, each day costs what
    `evaluate` says, the price of the orders left out included.

    The dataset has these variables. Those in brackets are only on a day with their rule.

    - Over `day`: `cost` and `spoilage`. Each has a `_planned`, `_mean` and `_p95` for the plan.
    - Over `stop`, which leaves out reloads: `on_route`, `close`, `late_chance`, `late_hours_mean`,
      `arrival_planned`, `arrival_mean`, `arrival_p95` (`over_cap_chance`, `max_hours_aboard`,
      `hours_aboard_planned`, `hours_aboard_p95`; `over_late_limit_chance`).
    - Over `route`: `vehicle`, `overload_chance` of any measure on any leg, `late_return_chance`
      (`overtime_chance` for `max_hours`; `late_reload_chance`; `late_break_chance`).
    - Over `route` and `zone`: (`zone_overload_chance`, `zone_tonnes`, `zone_limit`).
    - For the plan: each chance of a stop or a route, as `any_late_chance` and so on.

    Args:
        instance: The day as planned.
        routes: The plan, in any form that `evaluate` takes.
        days: How many days to draw, up to a million.
        seed: For the random numbers. Two plans meet the same days under the same seed.
        noise: How much each figure varies. The default is `Noise()`.
        progress: Called with the number of routes done, and of all routes.

    Returns:
        A dataset, in the instance's money, hours, and chances from 0 to 1. Its attribute `reasons`
        lists the rules that the plan breaks even without noise, and `skipped` the orders left out.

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
    study = xr.Dataset(
        _figures(instance, plan, noise, seed, days, progress),
        coords={
            "route": np.array(list(plan.numbered), dtype=int),
            "stop": [stop.id for route in plan.routes for stop in visits_of(route)],
        },
        attrs={
            "study": "simulate",
            "instance": instance.name,
            "abstract_units": int(instance.abstract_units),
            "seed": seed,
            "reasons": list(planned.reasons),
            **{f"noise_{name}": spread for name, spread in attrs.asdict(noise).items()},
            **({"skipped": list(plan.skipped)} if may_skip(instance) else {}),
            **warnings_of(instance),
        },
    )
    return study.drop_vars(_unneeded(instance))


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
    troubled = {name: np.zeros(days, dtype=bool) for name in (*AT_STOPS, *ON_ROUTES)}
    by_route, by_stop, overfills = [], [], []
    for done, route in enumerate(plan.routes, start=1):
        driven = replay(instance, route, noise, seed, day_speed)
        totals += (driven.cost, driven.spoilage)
        for name, flags in driven.troubled.items():
            troubled[name] |= flags
        by_route.append({name: driven.troubled[name].mean() for name in ON_ROUTES})
        by_stop.append(driven.stops)
        overfills.append(driven.overfill_chance)
        if progress is not None:
            progress(done, len(plan.routes))
    return {
        **dict(_spread("cost", plan.cost.total, totals[0] + plan.skip_cost)),
        **dict(_spread("spoilage", plan.cost.quality, totals[1])),
        **{f"any_{name}_chance": flags.mean() for name, flags in troubled.items()},
        "vehicle": ("route", [route.vehicle for route in plan.routes]),
        **{f"{name}_chance": ("route", [own[name] for own in by_route]) for name in ON_ROUTES},
        "on_route": (
            "stop",
            [k for k, route in plan.numbered.items() for _ in visits_of(route)],
        ),
        **{
            name: ("stop", [figure for stops in by_stop for figure in getattr(stops, name)])
            for name in StopFigures._fields
        },
        **_by_compartment(instance, plan, overfills),
    }


def _by_compartment(instance: Instance, plan: Plan, overfills: list[Floats]) -> dict[str, Any]:
    """NaN where a truck has no goods of the zone, or no compartments."""
    cargo = instance.cargo
    zones = [k for k in np.flatnonzero(cargo.limiting) if cargo.measures[k].is_zone]
    if not zones:
        return {}
    names, shape = [cargo.measures[k].name for k in zones], (len(plan.routes), len(zones))
    tonnes = np.reshape([[route.zones[name] for name in names] for route in plan.routes], shape)
    rows = [row_of(instance, vehicle_of(instance, route)) for route in plan.routes]
    limits = cargo.limits[rows][:, zones]
    figures = {
        "zone_tonnes": tonnes,
        "zone_limit": limits,
        "zone_overload_chance": np.reshape([chances[zones] for chances in overfills], shape),
    }
    is_used = (tonnes > 0) & np.isfinite(limits)
    return {"zone": names} | {
        name: (("route", "zone"), np.where(is_used, cells, np.nan))
        for name, cells in figures.items()
    }


def _unneeded(instance: Instance) -> list[str]:
    needed = features_of(instance)
    return [
        name for feature, names in _ONLY_WITH.items() if feature not in needed for name in names
    ]


def _spread(name: str, planned: float, daily: Floats) -> Iterator[tuple[str, Any]]:
    yield name, ("day", daily)
    yield f"{name}_planned", planned
    yield f"{name}_mean", daily.mean()
    yield f"{name}_p95", np.quantile(daily, QUANTILE)
