"""The results of a study's runs as an xarray Dataset."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
import xarray as xr
from numpy.typing import NDArray

from coldchain_vrp.costing.rules.registry import day_warnings
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Cost, Plan
from coldchain_vrp.domain.result import Result

_PARTS = tuple(attrs.fields_dict(Cost))

_OF_PLAN: Mapping[str, Callable[[Plan], float | None]] = {
    "total": lambda plan: plan.cost.total,
    "trucks": lambda plan: len(plan.routes),
    "km": lambda plan: plan.km,
    "mean_speed": lambda plan: plan.mean_speed,
    "litres": lambda plan: plan.litres,
    "co2e_kg": lambda plan: plan.co2e_kg,
}


def dataset_of(
    results: Sequence[Result], coords: Mapping[str, Sequence[Any]], **about: Any
) -> xr.Dataset:
    """The figures of results that fill a grid, last axis first. What is missing is NaN."""
    shape, plans = [len(values) for values in coords.values()], [r.plan for r in results]
    figures: dict[str, list[Any]] = {
        "lower_bound": [result.lower_bound for result in results],
        "gap": [result.gap for result in results],
        "seconds": [result.seconds for result in results],
        **{name: [plan and get(plan) for plan in plans] for name, get in _OF_PLAN.items()},
        **{part: [plan and getattr(plan.cost, part) for plan in plans] for part in _PARTS},
        "orders_skipped": [plan and len(plan.skipped) for plan in plans],
    }
    for k, result in enumerate(results):
        if result.instance and result.instance.abstract_units:  # A plan of no routes cannot tell.
            figures["litres"][k] = figures["co2e_kg"][k] = None
    if not any(result.instance and may_skip(result.instance) for result in results):
        del figures["skipped"], figures["orders_skipped"]
    columns: dict[str, NDArray[Any]] = {
        "status": np.array([result.status.value for result in results], dtype=str),
        **{name: np.array(values, dtype=float) for name, values in figures.items()},
        "result": objects(results),
    }
    return xr.Dataset(
        {name: (tuple(coords), column.reshape(shape)) for name, column in columns.items()},
        coords={name: _axis(values) for name, values in coords.items()},
        attrs=about,
    )


def parts_of(study: xr.Dataset) -> list[str]:
    """The parts of the cost. `skipped` is one only where some order may be left out."""
    return [part for part in _PARTS if part in study]


def may_skip(instance: Instance) -> bool:
    return any(customer.skip_cost is not None for customer in instance.customers)


def warnings_of(instance: Instance) -> dict[str, list[str]]:
    """The attribute for what looks amiss in the day, such as a misspelt measure, if anything."""
    warnings = list(day_warnings(instance))
    return {"warnings": warnings} if warnings else {}


def objects(values: Iterable[object]) -> NDArray[np.object_]:
    """An array of the values as they are."""
    return np.fromiter(values, dtype=object)


def _axis(values: Sequence[Any]) -> NDArray[Any]:
    """Numbers as numbers. A mixture stays one, where numpy would turn it all into text."""
    numbers = all(type(value) in (int, float) for value in values)
    return np.array(values) if numbers else objects(values)
