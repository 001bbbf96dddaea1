"""Read an instance from any source: tell its format, and lay the settings over it."""

import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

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
)
from coldchain_vrp.io.files import EXAMPLES, AnyPath, naming
from coldchain_vrp.io.instance_json import KEYS, as_keys, build_instance
from coldchain_vrp.io.settings import merged, to_changes, with_changes
from coldchain_vrp.io.tables.grid import SUFFIXES
from coldchain_vrp.io.text import read_text

if TYPE_CHECKING:
    from pandas import DataFrame

_ROAD_KEYS = ("durations", "map", "router", "router_timeout", "truck", "max_off_road_km")
_READER_KEYS = ("columns", "table", "rounding", *_ROAD_KEYS)
"""Keys that say how to read, and are no part of the instance."""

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
        explain: Is told, a line at a time, how tables were read and legs were rounded. Try
            `print`.
        map: An OpenStreetMap extract (`.osm.pbf`), for a truck's distances and durations on its
            roads. It needs the extra `roads`.
        router: The address of your own OSRM or Valhalla server, for the same. Either of these two
            replaces the settings' map or router.
        progress: Is told, a line at a time, how the work on a map or with a router is going.

    Raises:
        InputError: Something is wrong or in doubt. The message says where, and how to mend it.
    """
    changes, explain = to_changes(changes), _logged(explain)
    over, path = _settings(settings), _path(source)
    document = (
        None
        if path is None
        else _instance_file(path, changes.get("rounding", over.get("rounding")), explain)
    )
    where = _where("the DataFrame" if path is None else source, settings, changes)
    if document is None:
        from coldchain_vrp.io.tables.orders import read_orders

        # The orders cannot be changed until they are read, and the rest may say how to read them.
        late = {key: changes.pop(key) for key in list(changes) if key.startswith("customers")}
        over, changes = with_changes(over, changes), late
        with naming(where):
            to_table(over, "the instance", (*KEYS, *_READER_KEYS))
        document = read_orders(source if path is None else path, over, where, explain)
    else:
        document = merged(document, over)
    document = with_changes(document, changes)
    if map is not None or router is not None:
        document |= {"map": map, "router": router}
    with naming(where):
        check_format(document)
        to_table(document, "the instance", (*KEYS, *_READER_KEYS))
    document, roads = _with_roads(document, where, explain, _logged(progress))
    with naming(where):
        day = build_instance({k: v for k, v in document.items() if k not in _READER_KEYS}, roads)
    _log.info("read %r, of %d customers, from %s", day.name, len(day.customers), where)
    return day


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


def _settings(settings: AnyPath | Mapping[str, object] | None) -> Document:
    if not isinstance(settings, str | os.PathLike):
        return {} if settings is None else as_keys(to_table(settings, "settings"))
    document = read_document(settings)
    with naming(settings):
        check_format(document)
        to_table(document, "the file", (*KEYS, *_READER_KEYS))
    return _anchored(document, Path(settings).parent)


def _instance_file(path: Path, rounding: object, explain: Explain) -> Document | None:
    """The keys of an instance in any format, or None for a table of orders."""
    suffix = path.suffix.lower()
    if suffix in SUFFIXES:
        return None
    text = read_text(path)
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
    for key in ("distances", "durations"):
        given = document.get(key)
        given = {"file": given} if isinstance(given, str) else given
        if isinstance(given, dict) and isinstance(given.get("file"), str):
            document[key] = given | {"file": str(folder / given["file"])}
    if isinstance(name := document.get("map"), str) and "://" not in name:
        document["map"] = str(folder / name)
    return document
