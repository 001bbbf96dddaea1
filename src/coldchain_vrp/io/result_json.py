"""A result to and from the keys of its file."""

import math
from collections.abc import Mapping
from decimal import Decimal
from functools import cache
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from coldchain_vrp.domain.amounts import Amounts
from coldchain_vrp.domain.checks import InputError, to_flag, to_text
from coldchain_vrp.domain.fields import one_of
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Cost, Plan, Route, Stop
from coldchain_vrp.domain.result import Result, Status
from coldchain_vrp.io.documents import (
    Document,
    check_format,
    from_json,
    need,
    read_document,
    to_json,
    to_list,
    to_table,
)
from coldchain_vrp.io.files import AnyPath, naming

if TYPE_CHECKING:
    import cattrs

_TOTALS = ("km", "mean_speed", "litres", "co2e_kg", "exact_quality")

_FLAGS = {
    "takes_break": "break",
    "is_reload": "reload",
    "is_fixed": "fixed",
    "is_reported": "reported",
}
"""The key of each of a stop's flags. All but the first are left out where they are false."""


def read_result(path: AnyPath) -> Result:
    """A saved result, equal to the one that was written. Its `instance` is None.

    Without that, reports have no names, windows, limits or map. To put it back, use
    `attrs.evolve(result, instance=day)`.

    Args:
        path: A JSON file, as `write` or the command's `--out` saves it.
    """
    document = read_document(path)
    with naming(path):
        return result_from_dict(document)


def result_to_json(result: Result) -> str:
    """The result as JSON text: what `write` saves in a .json file.

    Args:
        result: The result to convert. Of its instance, it keeps the name, the currency and
            the orders' texts.
    """
    return to_json(result_to_dict(result))


def result_from_json(text: str | bytes) -> Result:
    """The result in JSON text. Its `instance` is None.

    Args:
        text: What a result file holds, as text or bytes.
    """
    return result_from_dict(from_json(text, "the result"))


def result_to_dict(result: Result) -> Document:
    """The result in values that JSON can hold. A figure that is not finite becomes null.

    Args:
        result: The result to convert. Of its instance, it keeps the name, the currency and
            the orders' texts.
    """
    plan = one_of(Result, result, "the result").plan
    texts = {name: own.stated() for name, own in result.order_texts.items()}
    document: Document = _plain(
        {
            "format": 2 if plan is not None and _needs_format_2(plan) else 1,
            "instance": result.instance_name,
            "strategy": result.strategy,
            "status": result.status.value,
            "lower_bound": result.lower_bound,
            "bound_method": result.bound_method,
            "gap": result.gap,
            "seconds": result.seconds,
            "reasons": result.reasons,
            "warnings": result.warnings,
            **({"currency": result.currency} if result.currency else {}),
            "cost": None if plan is None else _cost(plan.cost),
            **{key: None if plan is None else getattr(plan, key) for key in _TOTALS},
            "routes": [] if plan is None else [_route(route) for route in plan.routes],
            "skipped": [] if plan is None else plan.skipped,
            "skip_reasons": result.skip_reasons,
            **_replanned(result),
            **({"order_texts": texts} if texts else {}),
            "source": result.source,
            "interrupted": result.interrupted,
            "error": result.error,
            "details": result.details,
            "history": [attrs.asdict(point) for point in result.history],
        }
    )
    return document


def result_from_dict(document: Mapping[str, Any]) -> Result:
    """The result with these keys. Its `instance` is None.

    Keys that a later release may add are passed over, and totals are added up again.

    Args:
        document: The keys of a result file, as `result_to_dict` gives them.
    """
    import cattrs  # Only reading needs it, and every solve writes.

    check_format(to_table(document, "the result"))
    need(document, "the result", "status", "routes")
    for key in ("reasons", "warnings", "history", "skipped"):
        to_list(document.get(key, ()), key)  # Or cattrs would take text for a list of letters.
    for key in ("skip_reasons", "order_texts"):
        to_table(document.get(key, {}), key)
    given = enumerate(to_list(document["routes"], "routes"))
    routes = [_route_fields(route, f"routes.{i}") for i, route in given]
    cost = document.get("cost")
    plan = {"routes": routes, "skipped": document.get("skipped", ())}
    plan["breakdowns"] = to_list(document.get("breakdowns", ()), "breakdowns")
    plan["undelivered"] = to_table(document.get("undelivered", {}), "undelivered")
    plan["abstract_units"] = not routes and document.get("litres", 0.0) is None
    if plan["skipped"]:
        need(to_table(cost, "cost"), "cost", "skipped")
        plan["skip_cost"] = document["cost"]["skipped"]
    values = dict(document) | {
        "instance": None,
        "exception": None,
        "traceback": None,
        "instance_name": document.get("instance") or "",
        "plan": None if cost is None and not routes else plan,
    }
    try:
        return _converter().structure(values, Result)
    except cattrs.BaseValidationError as error:
        raise InputError(
            f"this is not a whole result: {cattrs.transform_error(error)[0]}. "
            "To price bare routes, use evaluate"
        ) from None


def _route_fields(given: object, where: str) -> Document:
    route = to_table(given, where)
    if not to_list(route.get("stops"), f"{where}.stops"):
        raise InputError(f"{where} has no stops: remove it")
    stops = [
        {**stop, **{field: stop.get(key, False) for field, key in _FLAGS.items()}}
        if isinstance(stop, Mapping)
        else stop
        for stop in route["stops"]
    ]
    return route | {"return_time": route.get("return"), "stops": stops}


def _text(value: object, _: type) -> str:
    """A number stands for its digits, as an id may."""
    return str(value) if type(value) in (int, float) else to_text(value, "it")


def _figure(value: Any, _: type) -> float:
    """Null stands for a figure that is not finite."""
    if isinstance(value, bool) or (value is not None and math.isnan(value)):
        raise ValueError(value)
    return math.inf if value is None else float(value)


def _amounts(value: object, _: type) -> Amounts:
    return Amounts({name: _figure(own, float) for name, own in to_table(value, "it").items()})


@cache
def _converter() -> "cattrs.Converter":
    import cattrs

    converter = cattrs.Converter()
    converter.register_structure_hook(float, _figure)
    converter.register_structure_hook(bool, lambda value, _: to_flag(value, "it"))
    converter.register_structure_hook(str, _text)
    converter.register_structure_hook_func(lambda kind: kind == Mapping[str, float], _amounts)
    converter.register_structure_hook(Status, lambda value, _: Status(value))
    converter.register_structure_hook(Instance, lambda value, _: value)
    converter.register_structure_hook(Exception, lambda value, _: value)
    return converter


def _replanned(result: Result) -> Document:
    """The keys that only a plan made from an earlier one has."""
    keys: Document = {} if result.changes is None else {"changes": attrs.asdict(result.changes)}
    if result.plan is not None and result.plan.breakdowns:
        keys["breakdowns"] = [attrs.asdict(each) for each in result.plan.breakdowns]
    if result.plan is not None and result.plan.undelivered:
        keys["undelivered"] = result.plan.undelivered
    return keys


def _cost(cost: Cost) -> Document:
    return attrs.asdict(cost) | {"total": cost.total}


def _route(route: Route) -> Document:
    values = attrs.asdict(route) | {"cost": _cost(route.cost), "load": route.load}
    del values["stops"]
    if route.returns:
        del values["returns"]
    if (number := values.pop("number")) is not None:
        values = {"number": number} | values
    values["stops"] = [_stop(stop) for stop in route.stops]  # Last, for those who read the file.
    return {"return" if key == "return_time" else key: value for key, value in values.items()}


def _stop(stop: Stop) -> Document:
    values = attrs.asdict(stop)
    for field, key in _FLAGS.items():
        if (flag := values.pop(field)) or key == "break":
            values[key] = flag
    if stop.window is None:
        del values["window"]
    if not stop.pickup:
        del values["pickup"]
    return values


def _needs_format_2(plan: Plan) -> bool:
    stops = (stop for route in plan.routes for stop in route.stops)
    is_plain = not plan.skipped and all(route.returns for route in plan.routes)
    return not is_plain or any(
        stop.takes_break or stop.is_reload or stop.pickup or stop.window is not None
        for stop in stops
    )


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
