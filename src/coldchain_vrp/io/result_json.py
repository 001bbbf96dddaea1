"""A result to and from the keys of format 1."""

import math
from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Cost, Route
from coldchain_vrp.domain.result import Result
from coldchain_vrp.io.documents import (
    FORMAT,
    Document,
    check_format,
    need,
    read_document,
    to_list,
    to_table,
)
from coldchain_vrp.io.files import AnyPath, naming

if TYPE_CHECKING:
    import cattrs

_TOTALS = ("km", "mean_speed", "litres", "co2e_kg", "exact_quality")


def read_result(path: AnyPath) -> Result:
    """A saved result, equal to the one that was written. Its `instance` is None."""
    document = read_document(path)
    with naming(path):
        return result_from_dict(document)


def result_to_dict(result: Result) -> Document:
    """The result in values that JSON can hold. A figure that is not finite becomes null."""
    plan = result.plan
    document: Document = _plain(
        {
            "format": FORMAT,
            "instance": result.instance_name,
            "strategy": result.strategy,
            "status": result.status.value,
            "lower_bound": result.lower_bound,
            "gap": result.gap,
            "seconds": result.seconds,
            "reasons": result.reasons,
            "warnings": result.warnings,
            "cost": None if plan is None else _cost(plan.cost),
            **{key: None if plan is None else getattr(plan, key) for key in _TOTALS},
            "routes": [] if plan is None else [_route(route) for route in plan.routes],
            "source": result.source,
            "interrupted": result.interrupted,
            "error": result.error,
            "details": result.details,
            "history": [attrs.asdict(point) for point in result.history],
        }
    )
    return document


def result_from_dict(document: Mapping[str, Any]) -> Result:
    """Keys that a later release may add are passed over, and totals are added up again."""
    import cattrs  # Only reading needs it, and every solve writes.

    check_format(document)
    need(document, "the result", "status", "routes")
    routes = [to_table(route, "a route") for route in to_list(document["routes"], "routes")]
    routes = [route | {"return_time": route.get("return")} for route in routes]
    values = dict(document) | {
        "instance": None,
        "exception": None,
        "instance_name": document.get("instance") or "",
        "plan": None if document.get("cost") is None and not routes else {"routes": routes},
    }
    try:
        return _converter().structure(values, Result)
    except cattrs.BaseValidationError as error:
        raise InputError(
            f"this is not a whole result: {cattrs.transform_error(error)[0]}. "
            "To price bare routes, use evaluate"
        ) from None


@cache
def _converter() -> "cattrs.Converter":
    import cattrs

    converter = cattrs.Converter()
    converter.register_structure_hook(float, lambda v, _: math.inf if v is None else float(v))
    converter.register_structure_hook(Instance, lambda value, _: value)
    converter.register_structure_hook(Exception, lambda value, _: value)
    return converter


def _cost(cost: Cost) -> Document:
    return attrs.asdict(cost) | {"total": cost.total}


def _route(route: Route) -> Document:
    values = attrs.asdict(route) | {"cost": _cost(route.cost), "load": route.load}
    values["stops"] = values.pop("stops")  # Last, for those who read the file.
    return {"return" if key == "return_time" else key: value for key, value in values.items()}


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
