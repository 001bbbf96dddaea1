"""Changes to an instance: a partial one laid over it, and single values set by their path."""

import json
from collections.abc import Mapping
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
    return build_instance(with_changes(instance_to_document(instance), changes), instance.roads)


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
            document = with_value(document, steps_of(path), as_keys(value))
    return document


def parse_value(text: str) -> Any:
    """A value typed on the command line: JSON, TOML, or else plain text."""
    for parse in (json.loads, lambda text: parse_toml(f"value = {text}")["value"]):
        try:
            return parse(text)
        except ValueError:
            continue
    return text.strip()
