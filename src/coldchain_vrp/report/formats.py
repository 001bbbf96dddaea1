"""Save a result in the format that a file's extension names."""

import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from coldchain_vrp.domain.checks import InputError, suggest
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.result import Result
from coldchain_vrp.io.documents import Explain
from coldchain_vrp.io.files import AnyPath, check_writable, naming, write_atomically
from coldchain_vrp.io.result_json import result_to_json
from coldchain_vrp.report import geojson, sol, spreadsheet
from coldchain_vrp.report.legs import traced

_ROUTE = "{route}"
"""In a file's name, it asks for a driver's sheet for each route, under its number."""


class _Format(NamedTuple):
    render: Callable[[Result], bytes | str]
    obstacle: Callable[[Instance | None], str | None] = lambda instance: None
    draws_routes: bool = False


def _json(result: Result) -> bytes:
    # Half of a surrogate pair has no UTF-8, but its escape is valid JSON.
    return result_to_json(result).encode(errors="backslashreplace")


def _html(result: Result) -> str:
    from coldchain_vrp.report import html  # Jinja and plotly are slow to import.

    return html.render(result)


_FORMATS = {
    ".html": _Format(_html, draws_routes=True),
    ".htm": _Format(_html, draws_routes=True),
    ".xlsx": _Format(spreadsheet.render_xlsx),
    ".csv": _Format(spreadsheet.render_csv),
    ".json": _Format(_json),
    ".geojson": _Format(geojson.render, geojson.obstacle, draws_routes=True),
    ".sol": _Format(sol.render),
}


def write(result: Result, path: AnyPath) -> None:
    """Save a result as `.html`, `.xlsx`, `.csv`, `.json`, `.geojson` or `.sol`.

    The file is replaced in one step, so a failure leaves the old one whole. Legs whose roads
    cannot be fetched from the day's map or router are drawn straight, with a `UserWarning`.

    Args:
        result: What `solve` or `evaluate` gave, with or without a plan.
        path: The file, whose extension names the format. With `{route}` in its name, as in
            `route-{route}.html`, each driver's sheet is saved alone, as a small page.
    """
    if not isinstance(result, Result):
        raise InputError(f"write needs a Result, then a path, not {type(result).__name__}")
    check_target(path, result.instance)
    file = Path(path)
    if _ROUTE in file.name:
        from coldchain_vrp.report.sheet_files import write_sheets  # Jinja is slow to import.

        write_sheets(result, file.parent, file.name.split(_ROUTE))
        return
    ready = ready_to_draw(result, [path], lambda line: None)
    with naming(path):
        write_atomically(path, _FORMATS[file.suffix.lower()].render(ready))
    for warning in ready.warnings[len(result.warnings) :]:
        warnings.warn(warning, stacklevel=2)


def ready_to_draw(result: Result, paths: Iterable[AnyPath], progress: Explain) -> Result:
    """The result with its legs' shapes fetched, or else a warning, if one of these draws them."""
    files = [file for file in map(Path, paths) if _ROUTE not in file.name]
    formats = (_FORMATS.get(file.suffix.lower()) for file in files)
    draws = any(own and own.draws_routes for own in formats)
    return traced(result, progress) if draws else result


def check_target(path: AnyPath, instance: Instance | None) -> None:
    """Raise `InputError` now if a result of this instance could not be saved at `path`."""
    suffix = Path(path).suffix.lower()
    if suffix not in _FORMATS:
        fault = f"a result cannot be saved as {suffix!r}" if suffix else "the name has no extension"
        raise InputError(f"{path}: {fault}. {suggest(suffix, _FORMATS)}")
    if _ROUTE in Path(path).name and _FORMATS[suffix].render is not _html:
        raise InputError(
            f"{path}: only drivers' sheets are saved by route: end the name with .html"
        )
    if obstacle := _FORMATS[suffix].obstacle(instance):
        raise InputError(f"{path}: {obstacle}")
    check_writable(path)
