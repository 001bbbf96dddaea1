"""What-ifs: solve an instance again for each combination of changed values."""

import json
from collections.abc import Iterable, Mapping
from functools import partial
from itertools import product
from math import prod
from typing import Any, Unpack

import attrs
import numpy as np
import xarray as xr

from coldchain_vrp.domain.checks import InputError, suggest
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Routes, Trip
from coldchain_vrp.io.instance_json import KEYS
from coldchain_vrp.io.settings import override
from coldchain_vrp.solving.solve import DEFAULT_STRATEGY, broken_start_warning
from coldchain_vrp.solving.strategy import check_fit
from coldchain_vrp.studies.datasets import dataset_of, objects
from coldchain_vrp.studies.jobs import Job, StrategyLike, check_instance, choose, to_start
from coldchain_vrp.studies.levers import LEVERS
from coldchain_vrp.studies.runner import Runner, Running

MAX_CELLS = 10_000

_Axis = dict[Any, dict[str, Any]]
"""Each label along an axis, and the changes that it stands for."""


def sweep(
    instance: Instance,
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    scenarios: Mapping[str, Mapping[str, Any]] | None = None,
    strategy: StrategyLike = DEFAULT_STRATEGY,
    options: Mapping[str, object] | None = None,
    start: Routes | None = None,
    **running: Unpack[Running],
) -> xr.Dataset:
    """Solve once for each combination of the varied values and the scenarios.

    Args:
        instance: The day to vary.
        vary: The values for each path, such as `{"vehicles.0.capacity": [1, 2]}`. There are also
            `capacity` (tonnes), `speeds` (km/h), `periods` (the times at which speeds change), and
            the factors `capacity_scale`, `speed_scale`, `period_scale`, `window_scale`,
            `demand_scale` and `spoilage_scale`.
        scenarios: Named sets of changes, such as `{"dear fuel": {"prices.fuel_per_litre": 9}}`.
        strategy: The name of a strategy, or one of your own.
        options: The strategy's own options.
        start: A plan for each run to start from. It keeps its windows, breaks and reloads, and is
            set aside with a warning in a cell where it cannot.
        time_limit: Seconds for each run. The default is 10, or none if `iterations` is given.
        iterations: A cap on each run's search.
        seed: For each run's random numbers.
        gap: A plan is `optimal` once the bound is within this share of its cost.
        workers: How many local processes, each making one run on one thread. The default, and the
            most, is one for each core.
        executor: Any `concurrent.futures.Executor`, in place of those. It is left open.
        runs: A folder in which each finished run is saved, and from which it is reused.
        fresh: Whether to solve again even where a run is saved.
        progress: Called with the number of runs done, and of runs so far asked for.
        stop: A `threading.Event` that ends the study early, as Ctrl-C does, with its finished runs.

    Returns:
        A dataset with a dimension for each path, and `scenario`. A cell with no plan has NaN for
        its figures. `result` holds each cell's `Result`, and `changes` what was set in it.
        Drop those two before `to_netcdf`. The others are `status`, `lower_bound`, `gap`, `seconds`,
        `total`, each cost part, `trucks`, `km`, `mean_speed`, `litres` and `co2e_kg`; and where an
        order has a `skip_cost`, `orders_skipped`. A value that is a list or None is labelled by
        its JSON, such as `"[20, 40, 20]"`.

    Raises:
        InputError: A cell is no valid instance, or the strategy cannot take it. Nothing has run.
    """
    check_instance(instance)
    axes = _axes(vary or {}, scenarios)
    name, chosen = choose(strategy, options)
    trips = to_start(start)
    cells = [
        {path: value for changes in cell for path, value in changes.items()}
        for cell in product(*(axis.values() for axis in axes.values()))
    ]
    instances = [changed(instance, changes) for changes in cells]
    for each in instances:
        check_fit(chosen, name, each)
    misfits = [_misfit(each, trips or ()) for each in instances]
    with Runner(running) as runner:
        job = partial(Job, name=name, strategy=chosen, limits=runner.limits)
        jobs = [
            job(instance=each, start=None if misfit else trips)
            for each, misfit in zip(instances, misfits, strict=True)
        ]
        results = [
            attrs.evolve(result, warnings=(*result.warnings, *misfit))
            for result, misfit in zip(runner.run(jobs), misfits, strict=True)
        ]
    coords = {path: list(axis) for path, axis in axes.items()}
    study = dataset_of(
        results, coords, study="sweep", instance=instance.name, strategy=name, **runner.summary
    )
    return study.assign(changes=study["result"].copy(data=objects(cells).reshape(study.gap.shape)))


def _misfit(instance: Instance, start: Iterable[Trip]) -> list[str]:
    """A warning if a cell lacks the start's reloads or windows, which `solve` would refuse."""
    depots = {depot.id for depot in (instance.depot, *instance.depots)}
    may_reload = any(vehicle.max_reloads for vehicle in instance.vehicles)
    counts = {customer.id: len(customer.windows) or 1 for customer in instance.customers}
    reasons = []
    for trip in start:
        if not may_reload and depots.intersection(trip.stops[1:-1]):
            reasons.append("it has a reload, but no vehicle has max_reloads")
        reasons += [
            f"customer {name!r} has no window {window}"
            for name, window in trip.windows.items()
            if name in counts and window >= counts[name]
        ]
    return [broken_start_warning(tuple(dict.fromkeys(reasons)))] if reasons else []


def changed(instance: Instance, changes: Mapping[str, Any]) -> Instance:
    """The instance with its paths set, and then its levers pulled."""
    paths = {path: value for path, value in changes.items() if path not in LEVERS}
    try:
        instance = override(instance, paths)
        for name, pull in LEVERS.items():
            if name in changes:
                instance = pull(instance, changes[name])
    except InputError as error:
        cell = ", ".join(f"{path}={_label(value)}" for path, value in changes.items())
        hints = (suggest(path, LEVERS) for path in paths if path.partition(".")[0] not in KEYS)
        near = next((f" {hint}" for hint in hints if "_scale'?" in hint), "")
        raise InputError(f"with {cell}: {error}{near}") from None
    return instance


def _axes(
    vary: Mapping[str, Iterable[Any]], scenarios: Mapping[str, Mapping[str, Any]] | None
) -> dict[str, _Axis]:
    if not isinstance(vary, Mapping):
        raise InputError("vary must map each path to its values, as {'capacity': [1, 2]}")
    axes: dict[str, _Axis] = {}
    if scenarios is not None:
        axes["scenario"] = _scenario_axis(scenarios, vary)
    for path, values in vary.items():
        axes[path] = _path_axis(path, values)
    if not axes:
        raise InputError("there is nothing to vary: give a path and its values, or scenarios")
    if (cells := prod(map(len, axes.values()))) > MAX_CELLS:
        raise InputError(f"{cells:,} cells is more than the limit of {MAX_CELLS:,}: vary less")
    return axes


def _scenario_axis(scenarios: Mapping[str, Mapping[str, Any]], vary: Mapping[str, Any]) -> _Axis:
    if not isinstance(scenarios, Mapping) or not scenarios:
        raise InputError("scenarios must map at least one name to its changes")
    for name, changes in scenarios.items():
        if not isinstance(changes, Mapping):
            raise InputError(f"scenario {name!r} must map paths to values, not be {changes!r}")
        for path in changes.keys() & vary.keys():
            raise InputError(f"{path} is both varied and set by scenario {name!r}: drop one")
    return {name: _plain(changes) for name, changes in scenarios.items()}


def _path_axis(path: str, values: Iterable[Any]) -> _Axis:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"the values of {path} must be a list, not {values!r}")
    axis: _Axis = {}
    for value in map(_plain, values):
        if _label(value) in axis:
            raise InputError(f"{path} has the value {_label(value)} twice: give each once")
        axis[_label(value)] = {path: value}
    if not axis:
        raise InputError(f"{path} has no values: give at least one")
    return axis


def _plain(value: Any) -> Any:
    """A value without numpy's types, so that JSON can hold it."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def _label(value: Any) -> Any:
    """What stands for a value along its axis: itself, or else its JSON."""
    return value if isinstance(value, str | int | float) else json.dumps(value, default=str)
