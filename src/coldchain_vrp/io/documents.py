"""JSON and TOML, as plain dicts and lists."""

import json
import math
import tomllib
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from coldchain_vrp.domain.checks import InputError, suggest
from coldchain_vrp.io.files import AnyPath, naming
from coldchain_vrp.io.text import decode, read_text

Document = dict[str, Any]

Explain = Callable[[str], object]
"""Is told, a line at a time, how a file was read."""

FORMATS = (1, 2)
"""The versions of our instance and result files. Each is written as the oldest that can hold it."""


def read_document(path: AnyPath, warnings: list[str] | None = None) -> Document:
    """The keys of a JSON or TOML file. A guess at its code page is added to `warnings`."""
    text = read_text(path, warnings)
    with naming(path):
        return parse_document(text, Path(path).suffix.lower())


def parse_document(text: str, suffix: str) -> Document:
    is_json = suffix == ".json" or (suffix != ".toml" and text.lstrip().startswith("{"))
    return to_table(parse_json(text), "the file") if is_json else parse_toml(text)


def parse_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: this is not valid JSON ({error.msg})"
        ) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid JSON ({error})") from None


def from_json(text: object, name: str, warnings: list[str] | None = None) -> Document:
    """The keys in JSON text, or in its bytes, that came with no file."""
    if isinstance(text, bytes | bytearray):
        decoded = decode(bytes(text))
        text = decoded.text
        if warnings is not None:
            warnings += decoded.warnings(name)
    if not isinstance(text, str):
        raise InputError(f"{name} must be JSON text, not {type(text).__name__}")
    return to_table(parse_json(text.removeprefix("\ufeff")), name)


def parse_toml(text: str) -> Document:
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f'this is not valid TOML: {error}. Text and times need straight quotes ("05:30"), '
            "and decimals a point"
        ) from None
    rows = document.get("distances")
    if isinstance(rows, list) and all(isinstance(row, list) for row in rows):
        # TOML has no null, so there `inf` stands for no road.
        document["distances"] = [[None if km == math.inf else km for km in row] for row in rows]
    return document


def with_warnings(document: Document, warnings: Sequence[str]) -> Document:
    """An instance's keys, with these after the warnings that it has."""
    if not warnings:
        return document
    return document | {"warnings": [*optional_list(document, "warnings"), *warnings]}


def to_json(document: Mapping[str, Any]) -> str:
    """JSON with a line for each customer, route or row of a matrix."""
    return _laid_out(document, "") + "\n"


def check_format(document: Mapping[str, Any]) -> None:
    version = document.get("format", FORMATS[0])
    if type(version) in (int, float) and version > FORMATS[-1]:
        raise InputError(
            f"format {version} is newer than this release, which reads formats 1 and 2: "
            "upgrade coldchain-vrp"
        )
    if version not in FORMATS or version is True:
        raise InputError(f"format must be 1 or 2, not {version!r}")


def to_table(value: object, name: str, known: Collection[str] | None = None) -> Document:
    """`value` as a dict, with none but the `known` keys."""
    if not isinstance(value, Mapping):
        raise InputError(f"{name} must be a table of keys and values, not {_brief(value)}")
    for key in value:
        if known is not None and key not in known:
            raise InputError(f"{name} has an unknown key {key!r}. {suggest(str(key), known)}")
    return dict(value)


def to_list(value: object, name: str) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise InputError(f"{name} must be a list, not {_brief(value)}")
    return list(value)


def optional_list(table: Mapping[str, Any], key: str) -> list[Any]:
    return [] if table.get(key) is None else to_list(table[key], key)


def need(table: Mapping[str, Any], name: str, *keys: str) -> None:
    if missing := [key for key in keys if table.get(key) is None]:
        them = "it" if len(missing) == 1 else "them"
        raise InputError(f"{name} has no {' and no '.join(missing)}: add {them}")


def _brief(value: object) -> str:
    if isinstance(value, Mapping):
        return "a table"
    return "a list" if isinstance(value, list) else repr(value)[:60]


def _without_repeats(pairs: list[tuple[str, Any]]) -> Document:
    table = dict(pairs)
    if len(table) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        where = f" beside id {table['id']!r}" if "id" in table else ""
        raise InputError(f"the key {key!r} is given twice{where}: keep one")
    return table


def _laid_out(value: Any, indent: str) -> str:
    deeper = indent + "  "
    if isinstance(value, Mapping) and (not indent or any(map(_is_nested, value.values()))):
        lines = [f"{json.dumps(str(k))}: {_laid_out(v, deeper)}" for k, v in value.items()]
        ends = "{}"
    elif _is_nested(value):
        lines, ends = [_laid_out(item, deeper) for item in value], "[]"
    else:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)
    return f"{ends[0]}\n{deeper}" + f",\n{deeper}".join(lines) + f"\n{indent}{ends[1]}"


def _is_nested(value: object) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], list | dict)
