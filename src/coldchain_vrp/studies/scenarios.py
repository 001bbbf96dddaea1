"""Named scenarios in a TOML or JSON file."""

import datetime
from collections.abc import Iterator, Mapping
from typing import Any

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.io.documents import read_document
from coldchain_vrp.io.files import AnyPath, naming


def read_scenarios(path: AnyPath) -> dict[str, dict[str, Any]]:
    """The `scenarios` of a sweep, from a file with a table of changes under each name.

    A path may be written as one key, or as tables within tables. An empty table changes nothing.

    Args:
        path: A TOML or JSON file.
    """
    document = read_document(path)
    with naming(path):
        if not document:
            raise InputError("there is no scenario: start each with its name, as [dear-fuel]")
        return {name: _changes(name, table) for name, table in document.items()}


def _changes(name: str, table: object) -> dict[str, Any]:
    if not isinstance(table, Mapping):
        raise InputError(
            f"{name!r} is not a scenario: put each change under a scenario's name, as [dear-fuel]"
        )
    changes: dict[str, Any] = {}
    for path, value in _leaves(table):
        if path in changes:
            raise InputError(f"scenario {name!r} sets {path} twice: keep one")
        changes[path] = _without_times(value)
    return changes


def _leaves(table: Mapping[str, Any], above: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, Mapping) and value:
            yield from _leaves(value, f"{above}{key}.")
        elif isinstance(value, Mapping):
            raise InputError(f"{above}{key} is an empty table: give it a value, or remove it")
        else:
            yield above + key, value


def _without_times(value: Any) -> Any:
    """TOML reads an unquoted 05:30:00 as a time of day, which JSON cannot hold."""
    if isinstance(value, Mapping):
        return {key: _without_times(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_times(item) for item in value]
    return value.isoformat() if isinstance(value, datetime.time | datetime.date) else value
