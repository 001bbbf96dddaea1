"""Changes to an instance: a partial one laid over it, and single values set by their path."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.io.documents import Document, parse_toml, to_table
from coldchain_vrp.io.files import naming
from coldchain_vrp.io.instance_json import (
    Complete,
    as_keys,
    build_instance,
    instance_to_document,
)
from coldchain_vrp.io.paths import steps_of, with_value

FILE_KEYS = ("distances", "durations", "vehicles")
"""Each of these may name a file, alone or as the `file` of a table of keys."""

_FLEET_TABLES = ("columns", "only", "without")


def override(instance: Instance, changes: Mapping[str, object]) -> Instance:
    """A copy with values set by their paths in the file format, such as `vehicles.0.capacity`.

    Matrices do not follow a new list of customers: see `Instance.subset`.

    Args:
        instance: The day to copy.
        changes: The new value for each path, in the units of the file. In a list, give a position
            from 0, an id, or `*` for every item. An id that is a number, or has a dot, needs double
            quotes. A value may be a domain object, such as a `Vehicle`.
    """
    changes = to_changes(changes)
    if not changes:
        return instance
    as_read = {"load_unit": instance.load_unit, "warnings": instance.warnings}
    document = with_changes(instance_to_document(instance) | as_read, changes)
    return build_instance(document, instance.roads)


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
            document = _with_change(document, steps_of(path), as_keys(value))
    return document


def _with_change(document: Document, steps: list[str], value: object) -> Document:
    names_file = steps[0] in FILE_KEYS and isinstance(document.get(steps[0]), str | Path | Mapping)
    is_of_reader = steps[0] in ("columns", "table") or says_how_to_read_fleet(steps)
    if len(steps) > 1 and (is_of_reader or (names_file and steps[0] != "vehicles")):
        return document | {steps[0]: _with_key(document.get(steps[0]), steps[1:], value, steps[0])}
    changed: Document = with_value(document, steps, value)
    return changed


def says_how_to_read_fleet(steps: list[str]) -> bool:
    """Whether a path is to a key beside the fleet's file, and not into the list of classes."""
    if steps[0] != "vehicles" or len(steps) == 1:
        return False
    if len(steps) == 2:
        return steps[1] in ("file", "sheet", "encoding", "decimal", "hidden_rows", *_FLEET_TABLES)
    return steps[1] in _FLEET_TABLES


def _with_key(holder: object, steps: list[str], value: object, owner: str) -> object:
    """Set a key of a reader. What is ignored or left out is added to, and not replaced.

    A file or a header that was given alone becomes one key of a table.
    """
    if not steps:
        return value
    if isinstance(holder, list | tuple):
        raise InputError("that is a list, which has no keys: give the whole of it")
    alone = (
        {"file" if owner in FILE_KEYS else "name": holder} if isinstance(holder, str | Path) else {}
    )
    table, key = dict(holder) if isinstance(holder, Mapping) else alone, str(steps[0])
    if key in table and (key == "ignore" or owner == "without"):
        return table | {key: [table[key], value]}
    return table | {key: _with_key(table.get(key), steps[1:], value, key)}


def parse_value(text: str) -> Any:
    """A value typed on the command line: JSON, TOML, or else plain text."""
    for parse in (json.loads, lambda text: parse_toml(f"value = {text}")["value"]):
        try:
            return parse(text)
        except ValueError:
            continue
    return text.strip()
