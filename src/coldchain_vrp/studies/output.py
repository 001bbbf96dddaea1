"""Save a study in the format that a file's extension names."""

from collections.abc import Callable
from pathlib import Path

import xarray as xr

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.io.documents import to_json
from coldchain_vrp.io.files import AnyPath, check_writable, write_atomically
from coldchain_vrp.report import page
from coldchain_vrp.studies.charts import charts
from coldchain_vrp.studies.records import to_csv, to_document
from coldchain_vrp.studies.tables import summarise


def write(study: xr.Dataset, path: AnyPath) -> None:
    """Save a study's dataset as `.html`, `.csv` or `.json`.

    The JSON is also what the command's `--json` prints:

    - a sweep: `{"runs": [{"set": {PATH: VALUE}, "result": {...}}]}`, with any `"scenario"`;
    - a comparison: `{"runs": [{"instance", "strategy", "excess", "result"}]}`;
    - a frontier: `{"points": [...]}`, each with its figures and its `result`;
    - a simulation: the plan's figures, beside the lists `routes`, `stops` and any `compartments`.
      In CSV, the column `level` tells these kinds of row apart.

    Args:
        study: What `sweep`, `compare`, `frontier` or `simulate` gave, or a selection from it.
        path: The file, whose extension names the format.
    """
    if not isinstance(study, xr.Dataset) or "study" not in study.attrs:
        raise InputError(f"write needs a study's dataset, then a path, not {type(study).__name__}")
    check_target(path)
    # `sel` drops the axis along which it picks one label, and tables need that label.
    picked = [name for name, labels in study.coords.items() if not labels.dims]
    if picked and study.attrs["study"] == "simulate":
        raise InputError(
            f"to save part of a simulation, select with a list: sel({picked[0]}=[...])"
        )
    write_atomically(path, _FORMATS[Path(path).suffix.lower()](study.expand_dims(picked)))


def check_target(path: AnyPath) -> None:
    """Raise `InputError` now if a study could not be saved at `path`."""
    if Path(path).suffix.lower() not in _FORMATS:
        raise InputError(f"{path}: a study is saved as .html, .csv or .json: end the name with one")
    check_writable(path)


def _html(study: xr.Dataset) -> str:
    title, tables, notes = summarise(study)
    if study.attrs["study"] == "simulate":
        tables.reverse()  # A terminal ends on the totals, and a page starts with them.
    cards = [page.section(table.title, page.table(table.header, table.rows)) for table in tables]
    drawn = [page.section(name, page.chart(figure)) for name, figure in charts(study)]
    remarks = [page.section("Notes", *notes)] if notes else []
    return page.render(title, [*drawn[:1], *cards[:1], *remarks, *drawn[1:], *cards[1:]])


_FORMATS: dict[str, Callable[[xr.Dataset], bytes | str]] = {
    ".html": _html,
    ".htm": _html,
    ".csv": to_csv,
    ".json": lambda study: to_json(to_document(study)),
}
