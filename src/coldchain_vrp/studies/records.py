"""A study's dataset as plain records, and as the JSON and CSV made from them."""

import csv
import io
import math
from itertools import product
from typing import Any

import numpy as np
import xarray as xr

from coldchain_vrp.io.documents import Document
from coldchain_vrp.io.result_json import result_to_dict
from coldchain_vrp.io.safe_text import defuse, printable

_POINT = (
    *("point", "status", "gap", "carbon_price", "total", "co2e_kg"),
    *("extra_cost", "saved_kg", "cost_per_kg", "marginal_cost_per_kg", "orders_skipped"),
)


def axes_of(study: xr.Dataset) -> list[str]:
    """The dimensions of a study that solves, in order."""
    return [str(dim) for dim in study["result"].dims]


def records(study: xr.Dataset, *dims: str) -> list[Document]:
    """A record for each cell: its labels, and the variables that have just these dimensions."""
    names = [str(name) for name, values in study.data_vars.items() if {*values.dims} == {*dims}]
    columns = [study[name].transpose(*dims).to_numpy().ravel() for name in names]
    cells = product(*(study[dim].to_numpy() for dim in dims))
    return [
        dict(zip([*dims, *names], map(_plain, (*labels, *values)), strict=True))
        for labels, *values in zip(cells, *columns, strict=True)
    ]


def cells_of(study: xr.Dataset) -> list[Document]:
    """A record for each run or point."""
    return records(study, *axes_of(study))


def to_document(study: xr.Dataset) -> Document:
    """What `--json` prints."""
    about = {key: _plain(value) for key, value in study.attrs.items()}
    for flag in about.keys() & {"interrupted", "complete", "abstract_units"}:
        about[flag] = bool(about[flag])
    document = {"format": 1, **about}
    if about["study"] == "simulate":
        parts = {f"{level}s": rows for level, rows in _levels(study).items()}
        return document | {"days": study.sizes["day"], **records(study)[0], **parts}
    entries = [
        _entry(about["study"], cell) | {"result": result_to_dict(cell["result"])}
        for cell in cells_of(study)
    ]
    return document | {"points" if about["study"] == "frontier" else "runs": entries}


def to_csv(study: xr.Dataset) -> bytes:
    """One table at full precision. A simulation's has rows for the plan and for each part."""
    if study.attrs["study"] == "simulate":
        levels = {"plan": records(study)} | _levels(study)
        rows = [{"level": level, **row} for level, own in levels.items() for row in own]
        header = list(dict.fromkeys(key for row in rows for key in row))
    else:
        rows = [cell | {"reasons": "; ".join(cell["result"].reasons)} for cell in cells_of(study)]
        figures = [str(name) for name in study.data_vars if name not in ("result", "changes")]
        header = [*axes_of(study), *figures, "reasons"]
    text = io.StringIO()
    lines: list[list[Any]] = [header, *([row.get(key) for key in header] for row in rows)]
    csv.writer(text).writerows(
        [defuse(printable(cell)) if isinstance(cell, str) else cell for cell in line]
        for line in lines
    )
    return text.getvalue().encode("utf-8-sig")


def compartments_of(study: xr.Dataset) -> list[Document]:
    """A record for each zone of each simulated route whose truck limits it, and has goods in it."""
    cells = records(study, "route", "zone") if "zone" in study.dims else []
    return [cell for cell in cells if cell["zone_overload_chance"] is not None]


def _levels(study: xr.Dataset) -> dict[str, list[Document]]:
    levels = {"route": records(study, "route"), "stop": records(study, "stop")}
    return levels | ({"compartment": compartments_of(study)} if "zone" in study.dims else {})


def _entry(kind: str, cell: Document) -> Document:
    if kind == "sweep":
        return {key: cell[key] for key in cell.keys() & {"scenario"}} | {"set": cell["changes"]}
    keys = _POINT if kind == "frontier" else ("instance", "strategy", "excess")
    return {key: cell[key] for key in keys if key in cell}


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
