"""Changes to an instance: a partial one laid over it, and single values set by their path."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from coldchain_vrp.domain.checks import InputError, suggest
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import is_labelled
from coldchain_vrp.io.documents import Document, parse_toml, to_table
from coldchain_vrp.io.files import naming
from coldchain_vrp.io.instance_json import (
    Complete,
    as_keys,
    instance_from_dict,
    instance_to_document,
)


def override(instance: Instance, changes: Mapping[str, object]) -> Instance:
    """A copy with values set by their paths in the file format, such as `vehicles.0.capacity`.

    Matrices do not follow a new list of customers: see `Instance.subset`.

    Args:
        instance: The day to copy.
        changes: The new value for each path, in the units of the file. In a list, give a position
            from 0, an id that is not a number, or `*` for every item. A value may be a domain
            object, such as a `Vehicle`.
    """
    changes = to_changes(changes)
    if not changes:
        return instance
    return instance_from_dict(with_changes(instance_to_document(instance), changes))


def to_changes(changes: object) -> Document:
    """A caller's values by their paths, checked, in a dict of their own."""
    table = {} if changes is None else to_table(changes, "changes")
    for path in table:
        if not isinstance(path, str):
            raise InputError(f"a path must be text, such as 'vehicles.0.capacity', not {path!r}")
    return table


def merged(base: Mapping[str, Any], over: Mapping[str, Any]) -> Document:
    """Tables merge by key. Anything else is replaced, lists and domain objects included."""
    result = dict(base)
    for key, value in over.items():
        partial = isinstance(value, Mapping) and not isinstance(value, Complete)
        both = partial and isinstance(base.get(key), Mapping)
        result[key] = merged(base[key], value) if both else value
    return result


def with_changes(document: Document, changes: Mapping[str, object]) -> Document:
    for path, value in changes.items():
        with naming(f"cannot set {path}"):
            steps = path.replace("[", ".").replace("]", "").split(".")
            document = _with_value(document, steps, as_keys(value))
    return document


def parse_value(text: str) -> Any:
    """A value typed on the command line: JSON, TOML, or else plain text."""
    for parse in (json.loads, lambda text: parse_toml(f"value = {text}")["value"]):
        try:
            return parse(text)
        except ValueError:
            continue
    return text.strip()


def _with_value(holder: Any, steps: list[str], value: object) -> Any:
    """A copy of `holder`, which shares all that is not on the path."""
    if not steps:
        return value
    step, rest = steps[0], steps[1:]
    if holder is None and (step.isdecimal() or step == "*"):
        raise InputError("there is no such list yet: give the whole list")
    if holder is None or isinstance(holder, Mapping):
        table = dict(holder or {})
        if not rest and step in ("id", "name") and type(value) in (int, float):
            value = str(value)
        return table | {step: _with_value(table.get(step), rest, value)}
    if is_labelled(holder):
        raise InputError("this matrix has labels, not positions: set the cell in the matrix itself")
    if isinstance(holder, np.ndarray):
        holder = [[None if cell == np.inf else cell for cell in row] for row in holder.tolist()]
    if not isinstance(holder, list | tuple):
        raise InputError(f"{holder!r} is a single value, with no {step!r} inside it")
    items = list(holder)
    for position in _positions(items, step):
        items[position] = _with_value(items[position], rest, value)
    return items


def _positions(items: list[Any], step: str) -> range:
    ids = [str(item.get("id", "")) if isinstance(item, Mapping) else "" for item in items]
    if step == "*":
        return range(len(items))
    if step.isdecimal() and int(step) < len(items):
        return range(int(step), int(step) + 1)
    if step and not step.isdecimal() and step in ids:
        return range(ids.index(step), ids.index(step) + 1)
    hint = suggest(step, ids)
    raise InputError(
        f"the list has no item {step!r}: give a position from 0 to {len(items) - 1}, or * for all"
        + (f". {hint}" if hint.endswith("?") and not step.isdecimal() else "")
    )
