"""Set one value among an instance's keys by its path, such as `customers.0.goods.fish`."""

import math
import re
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from coldchain_vrp.domain.checks import InputError, suggest
from coldchain_vrp.domain.matrix import is_labelled
from coldchain_vrp.io.documents import Document, to_table

_AMOUNTS = ("goods", "sizes", "pickup_sizes", "compartments", "limits")
"""Tables of numbers under the user's own names, which may hold any character."""

_LISTS = ("customers", "vehicles", "products", "depots")

_STEP = re.compile(r"""\[?(?:"([^"]*)"|'([^']*)')\]?(?=[.[]|$)|\[?([^.[]*)""")


class _Quoted(str):
    """A step that is an id or a name, though it may look like a position or `*`."""


def steps_of(path: str) -> list[str]:
    """The path's parts between dots or in brackets. After a table of amounts, the rest is one."""
    steps: list[str] = []
    while True:
        match = _STEP.match(path)
        assert match is not None
        rest, quoted = path[match.end() :], match[1] or match[2]
        if len(steps) == 3 and steps[2] in _AMOUNTS and rest and "columns" not in steps:
            return [*steps, path]
        step = match[3] or ""
        steps.append(_Quoted(quoted) if quoted else step.rstrip("]") if path[:1] == "[" else step)
        if not rest:
            return steps
        path = rest.removeprefix(".")


def with_value(holder: Any, steps: list[str], value: object) -> Any:
    """A copy of `holder`, which shares all that is not on the path."""
    if not steps:
        return value
    step, rest = steps[0], steps[1:]
    if holder is None and (step.isdecimal() or step == "*"):
        raise InputError("there is no such list yet: give the whole list")
    if holder is None or isinstance(holder, Mapping):
        return _with_key(dict(holder or {}), str(step), rest, value)
    if is_labelled(holder):
        raise InputError("this matrix has labels, not positions: set the cell in the matrix itself")
    if isinstance(holder, np.ndarray):
        holder = [[None if cell == np.inf else cell for cell in row] for row in holder.tolist()]
    if not isinstance(holder, list | tuple):
        raise InputError(f"{holder!r} is a single value, with no {step!r} inside it")
    items = list(holder)
    for position in _positions(items, step):
        items[position] = with_value(items[position], rest, value)
    return items


def _with_key(table: Document, key: str, rest: list[str], value: object) -> Document:
    if rest and key in _LISTS and table.get(key) is None:
        raise InputError(f"there is no such list yet: give the whole list of {key}")
    if rest and key in _AMOUNTS:
        value = _with_amount(table.get(key), key, rest[0], value)
    elif rest:
        value = with_value(table.get(key), rest, value)
    elif key in ("id", "name") and type(value) in (int, float):
        value = str(value)
    demand = _demand_after(table, value, is_whole=not rest) if key == "goods" else {}
    return table | {key: value} | demand


def _with_amount(amounts: object, key: str, name: str, value: object) -> Document | None:
    """None takes the name out."""
    table = {str(own): figure for own, figure in to_table(amounts or {}, key).items()}
    is_every = name == "*" and not isinstance(name, _Quoted)
    table |= dict.fromkeys(table if is_every else [str(name)], value)
    kept = {own: figure for own, figure in table.items() if figure is not None}
    # No compartments at all is a truck for any zone, and an empty table is one for none.
    return kept if kept or amounts is not None else None


def _demand_after(order: Document, goods: object, is_whole: bool) -> Document:
    """A demand that was the sum of the goods follows them. Without them, the tonnes stay."""
    before, demand = order.get("goods"), order.get("demand")
    if not (before and isinstance(before, Mapping)):
        return {}
    total = math.fsum(tonnes for tonnes in before.values() if isinstance(tonnes, Real))
    if demand is not None and not (isinstance(demand, Real) and math.isclose(demand, total)):
        return {}
    if goods:
        return {"demand": None}
    return {"demand": total if is_whole else 0.0}


def _positions(items: list[Any], step: str) -> range:
    ids = [str(item.get("id", "")) if isinstance(item, Mapping) else "" for item in items]
    is_id = isinstance(step, _Quoted) or not (step.isdecimal() or step == "*")
    if is_id and step and step in ids:
        return range(ids.index(step), ids.index(step) + 1)
    if not is_id and step == "*":
        return range(len(items))
    if not is_id and int(step) < len(items):
        return range(int(step), int(step) + 1)
    if not items:
        raise InputError("the list is empty: give the whole list")
    raise InputError(
        f"the list has no item {step!r}: give a position from 0 to {len(items) - 1}, or * for all"
        + _hint(step, ids)
    )


def _hint(step: str, ids: list[str]) -> str:
    if needs_quotes := [own for own in ids if step and re.split(r"[.[]", own)[0] == step]:
        return f'. For the id {needs_quotes[0]!r}, write "{needs_quotes[0]}" with its quotes'
    hint = suggest(step, ids)
    return f". {hint}" if hint.endswith("?") and not step.isdecimal() else ""
