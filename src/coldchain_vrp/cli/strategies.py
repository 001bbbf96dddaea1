"""The command `strategies`."""

import inspect
import json as json_module
import shutil
import textwrap
from types import NoneType, UnionType
from typing import TYPE_CHECKING, Any, Literal, Union, get_args, get_origin

from coldchain_vrp.cli import shell
from coldchain_vrp.cli.options import Json

if TYPE_CHECKING:
    from coldchain_vrp.solving.registry import Entry
    from coldchain_vrp.solving.strategy import Strategy


def strategies(*, json: Json = False) -> None:
    """List the strategies, with their sources, features and options."""
    from coldchain_vrp.solving.registry import entries

    known = entries()
    with shell.stdout_to_stderr():
        rows = [_describe(entry, known) for entry in known]
    if json:
        shell.print_json(rows)
    else:
        print("\n\n".join("\n".join(_lines(row)) for row in rows))


def _describe(entry: "Entry", known: list["Entry"]) -> dict[str, Any]:
    from coldchain_vrp.domain.checks import InputError
    from coldchain_vrp.solving.registry import check_name

    row: dict[str, Any] = {
        "name": entry.name,
        "distribution": entry.distribution,
        "target": entry.target,
        "summary": None,
        "features": [],
        "max_customers": None,
        "options": [],
        "error": None,
    }
    try:
        check_name(entry, known)
        return row | _details(entry.load())
    except InputError as error:
        return row | {"error": str(error)}
    except Exception as error:  # Whatever else a plugin gets wrong, the others are still listed.
        return row | {"error": f"it cannot be described: {type(error).__name__}: {error}"}


def _details(strategy: "Strategy") -> dict[str, Any]:
    from coldchain_vrp.solving.strategy import options_of

    limit = getattr(strategy, "max_customers", None)
    summary = inspect.cleandoc(type(strategy).__doc__ or "").partition("\n\n")[0]
    return {
        "summary": " ".join(summary.split()),
        "features": sorted(map(str, strategy.features)),
        "max_customers": None if limit is None else int(limit),
        "options": [
            {
                "name": o.name,
                "type": _type(o.type),
                "default": _plain(o.default),
                "help": str(o.help),
            }
            for o in options_of(strategy).values()
        ],
    }


def _type(kind: Any) -> str:
    if get_origin(kind) is Literal:
        return " | ".join(map(str, get_args(kind)))
    if get_origin(kind) in (Union, UnionType):
        return " | ".join(map(_type, get_args(kind)))
    return "None" if kind is NoneType else str(getattr(kind, "__name__", kind))


def _plain(value: object) -> object:
    """The value if JSON can hold it, or else its text."""
    try:
        json_module.dumps(value, allow_nan=False)
    except (TypeError, ValueError):
        return str(value)
    return value


def _lines(row: dict[str, Any]) -> list[str]:
    from coldchain_vrp.solving.features import ALL_FEATURES, BUILT_IN_FEATURES

    if row["error"]:
        facts = [f"BROKEN: {row['error']}"]
    else:
        every = [*sorted(ALL_FEATURES), *sorted(BUILT_IN_FEATURES - ALL_FEATURES)]
        lacking = [feature for feature in every if feature not in row["features"]]
        features = f"{', '.join(row['features']) or 'none'} (not {', '.join(lacking)})"
        facts = [row["summary"], f"Features: {features if lacking else 'all'}"]
        if row["max_customers"] is not None:
            facts.append(f"At most {row['max_customers']:,} customers")
    for option in row["options"]:
        default = option["default"]
        text = default if isinstance(default, str) else json_module.dumps(default)
        facts.append(f"--option {option['name']}={text} ({option['type']})  {option['help']}")
    width = max(40, min(100, shutil.get_terminal_size((100, 24)).columns))
    wrapper = textwrap.TextWrapper(width, "  ", "      ", break_on_hyphens=False)
    title = f"{row['name']}  ({row['distribution'] or 'registered in this process'})"
    return [title, *(line for fact in facts for line in wrapper.wrap(fact))]
