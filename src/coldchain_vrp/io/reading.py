"""Read an instance from any source: tell its format, and lay the settings over it."""

import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from coldchain_vrp.domain.checks import InputError, suggest
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.roads import Roads
from coldchain_vrp.io.academic.dabia import is_dabia, parse_dabia
from coldchain_vrp.io.academic.prplib import is_prplib, parse_prplib
from coldchain_vrp.io.academic.solomon import is_solomon, parse_solomon
from coldchain_vrp.io.academic.vrplib.day import is_vrplib, parse_vrplib
from coldchain_vrp.io.documents import (
    Document,
    Explain,
    check_format,
    parse_document,
    read_document,
    to_table,
    with_warnings,
)
from coldchain_vrp.io.files import EXAMPLES, AnyPath, naming
from coldchain_vrp.io.instance_json import KEYS, as_keys, build_instance
from coldchain_vrp.io.paths import steps_of
from coldchain_vrp.io.settings import (
    FILE_KEYS,
    merged,
    says_how_to_read_fleet,
    to_changes,
    with_changes,
)
from coldchain_vrp.io.tables.sheets.grid import SUFFIXES
from coldchain_vrp.io.text import read_text

if TYPE_CHECKING:
    from pandas import DataFrame

_ROAD_KEYS = ("durations", "map", "router", "router_timeout", "truck", "max_off_road_km")
_READER_KEYS = ("columns", "table", "rounding", *_ROAD_KEYS)
"""Keys that say how to read, and are no part of the instance."""

_ROW_CHOICES = ("table.day", "table.only", "table.without")

Settings = AnyPath | Mapping[str, object] | None

_log = logging.getLogger(__name__)


def example(name: str) -> Instance:
    """An instance that comes with the package.

    Args:
        name: `chongqing`, the case in the paper; or `two-depots`, an invented day of 60 orders with
            frozen and chilled goods, pickups, several windows, reloads and breaks.
    """
    return read(f"example:{name}")


def read(
    source: "AnyPath | DataFrame",
    *,
    settings: AnyPath | Mapping[str, object] | None = None,
    changes: Mapping[str, object] | None = None,
    explain: Explain | None = None,
    map: AnyPath | None = None,
    router: str | None = None,
    progress: Explain | None = None,
) -> Instance:
    """Read a day.

    Args:
        source: An instance (JSON, TOML, PRPLIB, Solomon, VRPLIB or Dabia), a table of orders
            (CSV, TSV, XLSX, XLS, ODS or a pandas DataFrame), or `"example:chongqing"`.
        settings: A partial instance to lay over it, as a file or a dict. Tables merge by key, and
            a list or a domain object, such as a `Prices`, replaces the whole. A table of orders
            needs one, for its depot and fleet.
        changes: Values to set last, by their paths: `{"vehicles.0.capacity": 2}`.
        explain: Is told, a line at a time, how tables were read and legs were rounded, and
            last of all each of the day's `warnings`. Try `print`.
        map: An OpenStreetMap extract (`.osm.pbf`), for a truck's distances and durations on its
            roads. It needs the extra `roads`.
        router: The address of your own OSRM or Valhalla server, for the same. Either of these two
            replaces the settings' map or router.
        progress: Is told, a line at a time, how the work on a map or with a router is going.

    Raises:
        InputError: Something is wrong or in doubt. The message says where, and how to mend it.
    """
    explain = _logged(explain)
    opened = _open(source, settings, changes, explain)
    document, where = opened.document, opened.where
    if opened.table is not None:
        from coldchain_vrp.io.tables.orders.reading import read_orders

        document = read_orders(opened.table, document, where, explain, opened.is_fleet_listed)
    document = with_changes(document, opened.of_orders)
    with naming(where):
        to_table(document, "the instance", (*KEYS, *_READER_KEYS))
    if map is not None or router is not None:
        document |= {"map": map, "router": router}
    document, roads = _with_roads(document, where, explain, _logged(progress))
    with naming(where):
        day = build_instance({k: v for k, v in document.items() if k not in _READER_KEYS}, roads)
    for warning in day.warnings:
        explain(f"warning: {warning}")
    _log.info("read %r, of %d customers, from %s", day.name, len(day.customers), where)
    return day


def guessed_columns(
    source: AnyPath, settings: AnyPath | None, changes: Mapping[str, object]
) -> str:
    """The `[columns]` by which a table of orders would be read, as TOML."""
    from coldchain_vrp.io.tables.orders.reading import guess_columns

    opened = _open(source, settings, changes, _logged(None))
    if opened.table is None:
        raise InputError(f"{source}: this is no table of orders, so it has no columns to write")
    return guess_columns(opened.table, opened.document, opened.where)


def files_of(
    source: AnyPath, settings: AnyPath | None, changes: Mapping[str, object]
) -> list[Path]:
    """The files that a day is read from: these two, and each fleet, matrix or map they name."""
    path, named = Path(source), _settings(settings, [])
    if path.suffix.lower() in (".json", ".toml") and path.is_file():
        named = merged(_anchored(read_document(path, []), path.parent), named)
    keys = (*FILE_KEYS, "map")
    given = [named.get(key) for key in keys]
    given += [changes.get(key + part) for key in keys for part in ("", ".file")]
    names = [own.get("file") if isinstance(own, Mapping) else own for own in given]
    return [Path(name) for name in (source, settings, *names) if isinstance(name, str | Path)]


class _Opened(NamedTuple):
    """All of a day but its `table` of orders, if it has one. Changes `of_orders` wait for that."""

    document: Document
    table: object
    of_orders: Document
    where: str
    is_fleet_listed: bool


def _open(source: object, settings: Settings, changes: object, explain: Explain) -> _Opened:
    changes, warnings, guesses = to_changes(changes), list[str](), list[str]()
    document, path = _settings(settings, warnings), _path(source)
    rounding = changes.get("rounding", document.get("rounding"))
    own = None if path is None else _instance_file(path, rounding, explain, guesses)
    warnings += [] if own is None else guesses  # A table's reader speaks for its own encoding.
    where = _where("the DataFrame" if path is None else source, settings, changes)
    if own is not None and any(key.startswith(_ROW_CHOICES) for key in changes):
        raise InputError(f"{where}: only a table of orders has days and rows to choose from")
    # Orders and trucks cannot be changed until they are read. The rest may say how to read them.
    of_orders = {
        k: changes.pop(k) for k in list(changes) if own is None and k.startswith("customers")
    }
    of_trucks = {key: changes.pop(key) for key in list(changes) if _is_of_a_truck(key)}
    document = with_changes(merged(own or {}, document), changes)
    with naming(where):
        check_format(document)
        to_table(document, "the instance", (*KEYS, *_READER_KEYS))
        document = with_warnings(document, warnings)
    if not (is_fleet_listed := isinstance(document.get("vehicles"), list | tuple)):
        from coldchain_vrp.io.tables.fleet import with_fleet

        document = with_fleet(document, path if own is None else None, explain)
    table = None if own is not None else source if path is None else path
    return _Opened(with_changes(document, of_trucks), table, of_orders, where, is_fleet_listed)


def _is_of_a_truck(path: str) -> bool:
    steps = steps_of(path)
    return steps[0] == "vehicles" and len(steps) > 1 and not says_how_to_read_fleet(steps)


def _with_roads(
    document: Document, where: str, explain: Explain, progress: Explain
) -> tuple[Document, Roads | None]:
    """Each reader is loaded only for a day that needs it."""
    if "durations" in document or isinstance(document.get("distances"), str | Path | Mapping):
        from coldchain_vrp.io.roads import with_roads

        document = with_roads(document, where, explain)
    if document.get("map") is None and document.get("router") is None:
        return document, None
    from coldchain_vrp.io.engines.reading import with_engine

    return with_engine(document, where, explain, progress)


def _logged(explain: Explain | None) -> Explain:
    def tell(line: str) -> None:
        _log.debug("%s", line)
        if explain is not None:
            explain(line)

    return tell


def _path(source: object) -> Path | None:
    """The file, or None for a DataFrame."""
    if isinstance(source, str) and source.startswith("example:"):
        name, known = source.removeprefix("example:"), [p.stem for p in EXAMPLES.glob("*.json")]
        if name not in known:
            raise InputError(f"there is no example {name!r}. {suggest(name, known)}")
        return EXAMPLES / f"{name}.json"
    if isinstance(source, str | os.PathLike):
        return Path(source)
    if not hasattr(source, "iloc") or not hasattr(source, "columns"):
        raise InputError(f"read needs a path or a pandas DataFrame, not {type(source).__name__}")
    return None


def _where(source: object, settings: object, changes: Mapping[str, object]) -> str:
    """Everything that a wrong value may have come from."""
    over = [str(settings)] if isinstance(settings, str | os.PathLike) else []
    over += [f"{path}={_shown(path, value):.40}" for path, value in changes.items()]
    return f"{source} with {', '.join(over)}" if over else str(source)


def _shown(path: str, value: object) -> str:
    if path == "router" or (isinstance(value, str) and "://" in value):
        return "..."  # An address may hold a key.
    return type(value).__name__ if getattr(value, "ndim", 0) else str(value)


def _settings(settings: Settings, warnings: list[str]) -> Document:
    if not isinstance(settings, str | os.PathLike):
        return {} if settings is None else as_keys(to_table(settings, "settings"))
    document = read_document(settings, warnings)
    with naming(settings):
        check_format(document)
        to_table(document, "the file", (*KEYS, *_READER_KEYS))
    return _anchored(document, Path(settings).parent)


def _instance_file(
    path: Path, rounding: object, explain: Explain, warnings: list[str]
) -> Document | None:
    """The keys of an instance in any format, or None for a table of orders."""
    suffix = path.suffix.lower()
    if suffix in SUFFIXES:
        return None
    text = read_text(path, warnings)
    with naming(path):
        if suffix in (".json", ".toml") or text.lstrip().startswith("{"):
            document = parse_document(text, suffix)
            if is_dabia(document):
                return parse_dabia(document, path.stem)
            if "routes" in document and "customers" not in document:
                raise InputError("this is a plan, not an instance: give the day that it is for")
            if "router" in document:
                raise InputError(
                    "an instance may not name a router, since opening it would send its places "
                    "there: remove that key, and give --router or settings instead"
                )
            return {"name": path.stem} | _anchored(document, path.parent)
        if is_vrplib(text) or suffix == ".vrp":
            return parse_vrplib(text, path.stem, rounding, explain)
        if is_solomon(text):
            return parse_solomon(text, path.stem, rounding, explain)
        if is_prplib(text):
            return parse_prplib(text, path.stem)
        if suffix in (".txt", ".dat", "") and any(mark in text[:2000] for mark in ",;\t|"):
            return None
        raise InputError(
            "this is in no known format. Give an instance (JSON, TOML, PRPLIB, Solomon, VRPLIB, "
            "Dabia) or a table of orders (CSV, TSV, XLSX, XLS, ODS)"
        )


def _anchored(document: Document, folder: Path) -> Document:
    """A file that is named in another is looked for beside it."""
    for key in FILE_KEYS:
        given = document.get(key)
        given = {"file": given} if isinstance(given, str) else given
        if isinstance(given, dict) and isinstance(given.get("file"), str):
            document[key] = given | {"file": str(folder / given["file"])}
    if isinstance(name := document.get("map"), str) and "://" not in name:
        document["map"] = str(folder / name)
    return document
