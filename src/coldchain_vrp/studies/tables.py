"""A study in words and rounded figures, for the terminal and the page alike."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import xarray as xr

from coldchain_vrp.domain.checks import clock
from coldchain_vrp.io.documents import Document
from coldchain_vrp.report.view import count
from coldchain_vrp.studies.datasets import PARTS
from coldchain_vrp.studies.records import axes_of, cells_of, records

_Format = str | Callable[[Any], str]
_Column = tuple[str, str, _Format]
"""A heading, the key of its value in a record, and how to word that."""

_STATUS: list[_Column] = [("Status", "status", ""), ("Gap", "gap", ".2%")]
_TOTAL: _Column = ("Cost", "total", ".2f")
_TRUCKS: _Column = ("Trucks", "trucks", ".0f")
_CO2E: _Column = ("CO2e kg", "co2e_kg", ".2f")
_KM: _Column = ("Km", "km", ".1f")
_SECONDS: _Column = ("Seconds", "seconds", ".1f")


class SummaryTable(NamedTuple):
    """Worded cells. The first `labels` columns name a row. A `detail` is for the page only."""

    title: str
    header: list[str]
    rows: list[list[str]]
    labels: int = 1
    detail: bool = False


class Summary(NamedTuple):
    title: str
    tables: list[SummaryTable]
    notes: list[str]


def summarise(study: xr.Dataset) -> Summary:
    """All that a person is told of a study."""
    title, tables, notes = _KINDS[study.attrs["study"]](study)
    if study.attrs.get("interrupted"):
        notes = ["Interrupted: not every run was made.", *notes]
    name = study.attrs.get("instance")
    return Summary(f"{name}: {title}" if name else title.capitalize(), tables, notes)


def label(value: object) -> str:
    """A value along an axis, in words."""
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _sweep(study: xr.Dataset) -> Summary:
    axes, cells = axes_of(study), cells_of(study)
    names: list[_Column] = [(axis, axis, label) for axis in axes]
    parts: list[_Column] = [(part.capitalize(), part, ".2f") for part in PARTS]
    main = [*names, *_STATUS, _TOTAL, _TRUCKS, _KM, _CO2E, _SECONDS]
    more = [*names, *parts, _TOTAL, ("Km/h", "mean_speed", ".1f"), ("Litres", "litres", ".2f")]
    tables = [
        _table("Runs", main, cells, len(axes)),
        _table("Parts of the cost", more, cells, len(axes))._replace(detail=True),
    ]
    notes = list(_run_notes(axes, cells))
    if unproved := sum(cell["status"] == "feasible" for cell in cells):
        notes.append(
            f"Not proved optimal: {unproved} of {count(len(cells), 'cell')}. A difference within "
            "the gap, or a small one where there is no gap, may be search noise and not an effect."
        )
    return Summary(f"sweep with {study.attrs['strategy']}", tables, notes)


def _compare(study: xr.Dataset) -> Summary:
    cells = cells_of(study)
    names: list[_Column] = [("Instance", "instance", ""), ("Strategy", "strategy", "")]
    bound, excess = ("Bound", "lower_bound", ".2f"), ("Above best", "excess", ".2%")
    columns = [*names, _STATUS[0], _TOTAL, bound, _STATUS[1], excess, _SECONDS]
    notes = list(_run_notes(axes_of(study), cells))
    return Summary("comparison of strategies", [_table("Runs", columns, cells, 2)], notes)


def _frontier(study: xr.Dataset) -> Summary:
    columns: list[_Column] = [
        ("Plan", "point", ""),
        _TOTAL,
        _CO2E,
        ("Saved kg", "saved_kg", ".2f"),
        ("Per kg", "cost_per_kg", ".2f"),
        ("Per last kg", "marginal_cost_per_kg", ".2f"),
        _TRUCKS,
        *_STATUS,
    ]
    cells, notes = cells_of(study), [f"{reason}." for reason in study.attrs["reasons"]]
    if not cells:
        return Summary("money against CO2e", [], ["There is no plan.", *notes])
    notes += [
        "Per kg is the extra cost of each kg saved since plan 1; per last kg, since the one above. "
        "Status and gap are those of the solve at a carbon price that found the plan.",
        "Only a plan that is the best at some carbon price is found: one in a dent of the curve, "
        "or on the line between two points, is missed. A solve that is not optimal may miss more.",
    ]
    if not study.attrs["complete"]:
        runs = count(study.attrs["solves"], "run")
        notes.append(f"After {runs}, not every gap between points was tried: more may lie there.")
    return Summary("money against CO2e", [_table("Plans", columns, cells)], notes)


def _simulate(study: xr.Dataset) -> Summary:
    whole, abstract = records(study)[0], study.attrs["abstract_units"]
    time: _Format = ".1f" if abstract else lambda hours: clock(round(hours * 60) / 60)
    stops: list[_Column] = [
        ("Stop", "stop", ""),
        ("Route", "on_route", ""),
        ("Planned", "arrival_planned", time),
        ("Mean", "arrival_mean", time),
        ("95% by", "arrival_p95", time),
        ("Closes", "close", time),
        ("Late", "late_chance", ".1%"),
    ]
    routes: list[_Column] = [
        ("Route", "route", ""),
        ("Vehicle", "vehicle", ""),
        ("Overload", "overload_chance", ".1%"),
        ("Late return", "late_return_chance", ".1%"),
    ]
    figures = [
        [
            name.capitalize(),
            *(f"{whole[f'{name}_{key}']:.2f}" for key in ("planned", "mean", "p95")),
        ]
        for name in ("cost", "spoilage")
    ]
    tables = [
        _table("Arrivals", stops, records(study, "stop")),
        _table("Routes", routes, records(study, "route"), 2),
        SummaryTable("A day", ["", "Planned", "Mean", "95th percentile"], figures),
    ]
    noise = ", ".join(
        f"{key.removeprefix('noise_').replace('_', ' ')} {100 * spread:g}%"
        for key, spread in study.attrs.items()
        if key.startswith("noise_")
    )
    notes = [
        f"On {whole['any_late_chance']:.1%} of days a stop is late, on "
        f"{whole['any_overload_chance']:.1%} a truck is overloaded, and on "
        f"{whole['any_late_return_chance']:.1%} one returns late.",
        f"Assumed noise, as standard deviations: {noise}. Seed {study.attrs['seed']}.",
        *(f"Even without noise, {reason}." for reason in study.attrs["reasons"]),
    ]
    return Summary(count(study.sizes["day"], "random day"), tables, notes)


def _table(
    title: str, columns: Sequence[_Column], rows: Sequence[Document], labels: int = 1
) -> SummaryTable:
    def word(value: object, form: _Format) -> str:
        return "-" if value is None else form(value) if callable(form) else format(value, form)

    cells = [[word(row.get(key), form) for _, key, form in columns] for row in rows]
    return SummaryTable(title, [heading for heading, _, _ in columns], cells, labels)


def _run_notes(axes: Sequence[str], cells: Sequence[Document]) -> Iterator[str]:
    """Why a cell has no plan, and each warning. What many cells share is said once."""
    where: dict[str, list[str]] = {}
    for cell in cells:
        result = cell["result"]
        for remark in (*result.reasons[:1], *result.warnings):
            where.setdefault(remark, []).append(", ".join(f"{a}={label(cell[a])}" for a in axes))
    for remark, places in where.items():
        others = f" and {count(len(places) - 1, 'other run')}" if len(places) > 1 else ""
        yield f"{places[0]}{others}: {remark}."


_KINDS = {"sweep": _sweep, "compare": _compare, "frontier": _frontier, "simulate": _simulate}
