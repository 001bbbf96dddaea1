"""A study in words and rounded figures, for the terminal and the page alike."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import xarray as xr

from coldchain_vrp.domain.checks import clock, listed
from coldchain_vrp.io.documents import Document
from coldchain_vrp.report.units import count
from coldchain_vrp.studies.datasets import parts_of
from coldchain_vrp.studies.records import axes_of, cells_of, compartments_of, records

_Format = str | Callable[[Any], str]
_Column = tuple[str, str, _Format]
"""A heading, the key of its value in a record, and how to word that."""

_STATUS: list[_Column] = [("Status", "status", ""), ("Gap", "gap", ".2%")]
_TOTAL: _Column = ("Cost", "total", ".2f")
_TRUCKS: _Column = ("Trucks", "trucks", ".0f")
_SKIPPED: _Column = ("Left out", "orders_skipped", ".0f")
_CO2E: _Column = ("CO2e kg", "co2e_kg", ".2f")
_KM: _Column = ("Km", "km", ".1f")
_SECONDS: _Column = ("Seconds", "seconds", ".1f")
_ABOARD: list[_Column] = [
    ("Stop", "stop", ""),
    ("Route", "on_route", ""),
    ("Hours aboard", "hours_aboard_planned", ".2f"),
    ("95% within", "hours_aboard_p95", ".2f"),
    ("Cap", "max_hours_aboard", ".2f"),
    ("Over cap", "over_cap_chance", ".1%"),
]
_COMPARTMENTS: list[_Column] = [
    ("Route", "route", ""),
    ("Zone", "zone", ""),
    ("Tonnes", "zone_tonnes", ".2f"),
    ("Limit", "zone_limit", ".2f"),
    ("Overload", "zone_overload_chance", ".1%"),
]
_FURTHER_MISHAPS = {
    "any_over_cap_chance": "an order is aboard for longer than its cap",
    "any_over_late_limit_chance": "an order is later than its limit",
    "any_overtime_chance": "a route is over its max_hours",
    "any_late_reload_chance": "a truck leaves a reload later than planned",
    "any_late_break_chance": "a driver passes the limit for a break",
}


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
    notes += [_sentence(f"Warning: {warning}") for warning in study.attrs.get("warnings", ())]
    name = study.attrs.get("instance")
    return Summary(f"{name}: {title}" if name else title.capitalize(), tables, notes)


def label(value: object) -> str:
    """A value along an axis, in words."""
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _sweep(study: xr.Dataset) -> Summary:
    axes, cells = axes_of(study), cells_of(study)
    names: list[_Column] = [(axis, axis, label) for axis in axes]
    parts: list[_Column] = [(part.capitalize(), part, ".2f") for part in parts_of(study)]
    main = [*names, *_STATUS, _TOTAL, _TRUCKS, _SKIPPED, _KM, _CO2E, _SECONDS]
    more = [*names, *parts, _TOTAL, ("Km/h", "mean_speed", ".1f"), ("Litres", "litres", ".2f")]
    tables = [
        _table("Runs", main, cells, len(axes)),
        _table("Parts of the cost", more, cells, len(axes))._replace(detail=True),
    ]
    notes = [*_run_notes(axes, cells), *_unvaried_products(cells)]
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
    columns = [*names, _STATUS[0], _TOTAL, _SKIPPED, bound, _STATUS[1], excess, _SECONDS]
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
        _SKIPPED,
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
    if "orders_skipped" in study:
        notes.append("A plan may save CO2e by leaving orders out. Its cost includes their price.")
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
        ("Over limit", "over_late_limit_chance", ".1%"),
    ]
    routes: list[_Column] = [
        ("Route", "route", ""),
        ("Vehicle", "vehicle", ""),
        ("Overload", "overload_chance", ".1%"),
        ("Late return", "late_return_chance", ".1%"),
        ("Overtime", "overtime_chance", ".1%"),
        ("Late reload", "late_reload_chance", ".1%"),
        ("Late break", "late_break_chance", ".1%"),
    ]
    figures = [
        [
            name.capitalize(),
            *(f"{whole[f'{name}_{key}']:.2f}" for key in ("planned", "mean", "p95")),
        ]
        for name in ("cost", "spoilage")
    ]
    capped = [stop for stop in records(study, "stop") if stop.get("max_hours_aboard") is not None]
    tables = [
        _table("Arrivals", stops, records(study, "stop")),
        _table("Time aboard", _ABOARD, capped),
        _table("Compartments", _COMPARTMENTS, compartments_of(study), 2),
        _table("Routes", routes, records(study, "route"), 2),
        SummaryTable("A day", ["", "Planned", "Mean", "95th percentile"], figures),
    ]
    tables = [table for table in tables if table.rows]
    return Summary(count(study.sizes["day"], "random day"), tables, list(_risk_notes(study)))


def _risk_notes(study: xr.Dataset) -> Iterator[str]:
    whole = records(study)[0]
    yield (
        f"On {whole['any_late_chance']:.1%} of days a stop is late, on "
        f"{whole['any_overload_chance']:.1%} a truck is overloaded, and on "
        f"{whole['any_late_return_chance']:.1%} one returns late."
    )
    for key, mishap in _FURTHER_MISHAPS.items():
        if key in whole:
            yield f"On {whole[key]:.1%} of days {mishap}."
    if skipped := study.attrs.get("skipped"):
        yield f"Each day's cost includes the price of leaving out {listed(skipped)}."
    noise = ", ".join(
        f"{key.removeprefix('noise_').replace('_', ' ')} {100 * spread:g}%"
        for key, spread in study.attrs.items()
        if key.startswith("noise_")
    )
    yield f"Assumed noise, as standard deviations: {noise}. Seed {study.attrs['seed']}."
    yield from (f"Even without noise, {reason}." for reason in study.attrs["reasons"])


def _table(
    title: str, columns: Sequence[_Column], rows: Sequence[Document], labels: int = 1
) -> SummaryTable:
    """A column is left out if the study lacks its variable."""

    def word(value: object, form: _Format) -> str:
        return "-" if value is None else form(value) if callable(form) else format(value, form)

    columns = [column for column in columns if not rows or column[1] in rows[0]]
    cells = [[word(row[key], form) for _, key, form in columns] for row in rows]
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
        yield _sentence(f"{places[0]}{others}: {remark}")


def _unvaried_products(cells: Sequence[Document]) -> Iterator[str]:
    """A change to the day's `spoilage` passes by each product that has a figure of its own."""
    results = [cell["result"] for cell in cells if cell["result"].instance]
    for key in ("value_per_tonne", "closed_rate", "open_rate"):
        if results and any(f"spoilage.{key}" in cell["changes"] for cell in cells):
            products = results[0].instance.products
            if own := [product.id for product in products if getattr(product, key) is not None]:
                yield (
                    f"spoilage.{key} does not reach the products that have their own: "
                    f"{listed(own)}. Vary products.*.{key} for those."
                )


def _sentence(text: str) -> str:
    return text if text.endswith("?") else f"{text}."


_KINDS = {"sweep": _sweep, "compare": _compare, "frontier": _frontier, "simulate": _simulate}
