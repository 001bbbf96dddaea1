"""The charts of each study, as plotly's plain data and layout."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr

from coldchain_vrp.io.documents import Document
from coldchain_vrp.report.colours import COLOURS
from coldchain_vrp.report.page import chart_text
from coldchain_vrp.studies.datasets import parts_of
from coldchain_vrp.studies.records import axes_of, cells_of, records
from coldchain_vrp.studies.tables import label

_Charts = Iterator[tuple[str, Document]]
"""Each chart's title and figure."""

_RISK = "#b42318"

_STOP_CHANCES = {
    "late_chance": "Chance of being late",
    "over_late_limit_chance": "Chance of passing the limit on lateness",
    "over_cap_chance": "Chance of passing the cap on time aboard",
}


def charts(study: xr.Dataset) -> _Charts:
    """None for a study with nothing in it."""
    kinds = {"sweep": _sweep, "compare": _compare, "frontier": _frontier, "simulate": _simulate}
    if all(study.sizes.values()) and ("total" not in study or study["total"].notnull().any()):
        yield from kinds[study.attrs["study"]](study)


def _sweep(study: xr.Dataset) -> _Charts:
    cells = cells_of(study)
    axes = [axis for axis in axes_of(study) if study.sizes[axis] > 1] or axes_of(study)[:1]
    if not axes:
        return
    along = max(axes, key=lambda axis: study.sizes[axis])
    numeric = study[along].dtype.kind in "if"
    lines: dict[str, list[Document]] = {}
    for cell in sorted(cells, key=lambda cell: cell[along]) if numeric else cells:
        name = ", ".join(f"{axis}={label(cell[axis])}" for axis in axes if axis != along)
        lines.setdefault(chart_text(name), []).append(cell)

    def figure(key: str, title: str) -> Document:
        traces = [_line(name, line, along, numeric, key) for name, line in lines.items()]
        return _figure(traces, along, title, "linear" if numeric else "category")

    yield (
        "Cost (a hollow point is not proved; a whisker reaches its bound)",
        figure("total", "Cost"),
    )
    names = [_words(cell, axes) for cell in cells]
    bars = [
        {"type": "bar", "name": part, "x": names, "y": [cell[part] for cell in cells]}
        for part in parts_of(study)
    ]
    yield "Parts of the cost", _figure(bars, ", ".join(axes), "Cost", "category", barmode="stack")
    if study["co2e_kg"].notnull().any():
        yield "CO2e", figure("co2e_kg", "kg")


def _line(name: str, cells: Sequence[Document], along: str, numeric: bool, key: str) -> Document:
    trace = {
        "name": name,
        "mode": "lines+markers" if numeric else "markers",
        "x": [cell[along] if numeric else _words(cell, [along]) for cell in cells],
        "y": [cell[key] for cell in cells],
        "text": [cell["status"] for cell in cells],
        "marker": _marker(cells),
    }
    if key == "total":
        below = [(cell["gap"] or 0) * (cell["total"] or 0) for cell in cells]
        whisker = {"symmetric": False, "array": [0] * len(cells), "arrayminus": below, "width": 0}
        trace["error_y"] = whisker
    return trace


def _compare(study: xr.Dataset) -> _Charts:
    cells = cells_of(study)
    for key, title, unit, scale in (
        ("excess", "Cost above the best found", "%", 100),
        ("gap", "Gap to the strategy's own bound", "%", 100),
        ("seconds", "Time", "Seconds", 1),
    ):
        runs: dict[str, list[Document]] = {}
        for cell in cells:
            runs.setdefault(_words(cell, ["strategy"]), []).append(cell)
        bars = [
            {
                "type": "bar",
                "name": name,
                "x": [_words(cell, ["instance"]) for cell in own],
                "y": [None if cell[key] is None else scale * cell[key] for cell in own],
                "text": ["" if cell[key] is None else f"{scale * cell[key]:.2f}" for cell in own],
                "textposition": "outside",
                "cliponaxis": False,
            }
            for name, own in runs.items()
        ]
        if study[key].notnull().any():
            figure = _figure(bars, "", unit, "category", height=300, showlegend=True)
            figure["layout"]["yaxis"]["rangemode"] = "nonnegative"
            yield title, figure


def _frontier(study: xr.Dataset) -> _Charts:
    cells = cells_of(study)
    trace = {
        "mode": "lines+markers+text",
        "x": [cell["co2e_kg"] for cell in cells],
        "y": [cell["total"] for cell in cells],
        "text": [cell["point"] for cell in cells],
        "textposition": "top right",
        "line": {"dash": "dot"},
        "marker": _marker(cells),
        "hovertemplate": "Plan %{text}: %{y:.2f} for %{x:.2f} kg<extra></extra>",
    }
    yield "The frontier (a hollow point is not proved)", _figure([trace], "CO2e, kg", "Cost")
    if len(cells) > 1:
        steps = {
            "mode": "lines+markers",
            "x": [cell["saved_kg"] for cell in cells],
            "y": [cell["marginal_cost_per_kg"] for cell in (cells[1], *cells[1:])],
            "line": {"shape": "vh", "color": COLOURS[2]},
        }
        yield "What each further kilogram costs", _figure([steps], "CO2e saved, kg", "Cost per kg")


def _simulate(study: xr.Dataset) -> _Charts:
    whole, stops = records(study)[0], records(study, "stop")
    for key, title in _STOP_CHANCES.items():
        if key in study:
            yield title, _chance_by_stop(stops, key)
    for name in ("cost", "spoilage"):
        days, edges = np.histogram(study[name].to_numpy().round(6), bins=60)
        bars = {"type": "bar", "x": ((edges[1:] + edges[:-1]) / 2).tolist(), "y": days.tolist()}
        marks = [
            _mark(whole[f"{name}_planned"], "planned", "#16324f", "right"),
            _mark(whole[f"{name}_p95"], "95th percentile", _RISK, "left"),
        ]
        look = {"shapes": marks, "bargap": 0.05, "height": 300}
        if study[name].any():
            yield f"A day's {name}", _figure([bars], name.capitalize(), "Days", **look)


def _chance_by_stop(stops: Sequence[Document], key: str) -> Document:
    bars = {
        "type": "bar",
        "x": [_words(stop, ["stop"]) for stop in stops],
        "y": [100 * stop[key] for stop in stops],
        "text": [f"route {stop['on_route']}" for stop in stops],
        "textposition": "none",
        "marker": {"color": [COLOURS[(stop["on_route"] - 1) % len(COLOURS)] for stop in stops]},
    }
    figure = _figure([bars], "Stop, coloured by route", "% of days", "category", height=300)
    figure["layout"]["yaxis"]["rangemode"] = "nonnegative"
    return figure


def _mark(x: float, text: str, colour: str, anchor: str) -> Document:
    words = {"text": text, "textposition": "end", "textangle": 0, "yanchor": "bottom"}
    return {
        "type": "line",
        "x0": x,
        "x1": x,
        "y0": 0,
        "y1": 1,
        "yref": "paper",
        "line": {"color": colour, "width": 1.5, "dash": "dash"},
        "label": words | {"xanchor": anchor, "font": {"color": colour}},
    }


def _marker(cells: Sequence[Document]) -> Document:
    symbols = ["circle" if cell["status"] == "optimal" else "circle-open" for cell in cells]
    return {"size": 10, "symbol": symbols, "line": {"width": 2}}


def _words(cell: Document, axes: Sequence[str]) -> str:
    return chart_text(", ".join(label(cell[axis]) for axis in axes))


def _figure(data: list[Any], x: str, y: str, kind: Any = "linear", **layout: Any) -> Document:
    axes = {
        "xaxis": {"title": {"text": chart_text(x)}, "type": kind},
        "yaxis": {"title": {"text": y}},
    }
    return {"data": data, "layout": {"height": 340, **axes, **layout}}
