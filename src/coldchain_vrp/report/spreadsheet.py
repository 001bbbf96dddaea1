"""A plan as a CSV or XLSX schedule, which `io.schedule` reads back.

The order of the rows is the only statement of the order of stops, and a route's vehicle stands
once. So a planner who moves a row leaves nothing behind that contradicts the move.
"""

import csv
import io
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from coldchain_vrp.domain.result import Result
from coldchain_vrp.io.safe_text import defuse, printable
from coldchain_vrp.io.schedule import LEFT_OUT
from coldchain_vrp.io.schedule_routes import fingerprint
from coldchain_vrp.report.frames import (
    ROUTE_COSTS,
    left_out_record,
    pickup_gauges,
    route_record,
    row_record,
)
from coldchain_vrp.report.gauges import Gauge
from coldchain_vrp.report.units import figure
from coldchain_vrp.report.view import View

Record = dict[str, Any]

_HOW_TO_EDIT = (
    "To change the plan, move rows on the Schedule sheet, or change a row's Route or a route's "
    "Vehicle. Then give this file to coldchain-vrp evaluate, which works out all times again."
)
_HOW_TO_EDIT_FLEETS = {
    "reloads": "For a reload, put a row with the depot's Id between two stops.",
    "breaks": "For a break after a stop, write yes under Break. To forbid one, write no.",
    "windows": "To serve a customer in another window, change the Window number.",
}


class _Column(NamedTuple):
    key: str
    heading: str
    kind: Literal["text", "number", "clock", "minutes"] = "number"
    decimals: int = 0


def render_csv(result: Result) -> bytes:
    view, text = View(result), io.StringIO()
    columns, writer = _schedule_columns(view), csv.writer(text)
    writer.writerow(printable(column.heading) for column in columns)
    for record in _schedule(view):
        writer.writerow(_csv_cell(column, record.get(column.key)) for column in columns)
    return text.getvalue().encode("utf-8-sig")  # Without the mark, Excel assumes a code page.


def render_xlsx(result: Result) -> bytes:
    import xlsxwriter  # Slow to import, and seldom needed.

    view, data = View(result), io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        _add_table(book, "Schedule", _schedule_columns(view), list(_schedule(view)))
        routes = [route_record(view, route_view) for route_view in view.route_views]
        _add_table(book, "Routes", _route_columns(view), routes)
        summary = _add_summary(book, view)
        if result.reasons:
            summary.activate()
    return data.getvalue()


def _schedule(view: View) -> Iterator[Record]:
    for route_view in view.route_views:
        route = route_view.route
        truck = {
            "fill": view.say.fill(route_view),
            "fingerprint": fingerprint(route.vehicle, route.ids),
        }
        for row in route_view.rows:
            record = row_record(view, route_view, row)
            record["takes_break"] = "yes" if row.takes_break else None
            yield record | (truck if row.kind == "depart" else {"vehicle": None})
    for order in view.left_out:
        yield left_out_record(view, order) | {"route": LEFT_OUT}


def _schedule_columns(view: View) -> list[_Column]:
    return [
        _Column("route", "Route"),
        _Column("vehicle", "Vehicle", "text"),
        _Column("id", "Id", "text"),
        _Column("name", "Name", "text"),
        _clock(view, "arrival", "Arrive"),
        _clock(view, "start", "Start"),
        _clock(view, "leave", "Leave"),
        _clock(view, "open", "Window opens"),
        _clock(view, "close", "Window closes"),
        _minutes(view, "wait", "Wait"),
        _minutes(view, "late", "Late"),
        _Column("delivered", view.units.heading("Deliver", "t"), decimals=3),
        _Column("load", view.units.heading("Aboard", "t"), decimals=3),
        _Column("km", view.units.heading("Distance", "km"), decimals=2),
        *(_Column(axis, axis.capitalize(), decimals=6) for axis in view.axes),
        *_goods_columns(view),
        *_fleet_columns(view),
    ]


def _goods_columns(view: View) -> Iterator[_Column]:
    """The columns of the rules that the day uses. No heading starts with a user's word."""
    if view.has_ageing:
        yield _Column("hours_aboard", view.units.heading("Time aboard", "h"), decimals=2)
        if view.has_caps:
            yield _Column("max_hours_aboard", view.units.heading("Cap", "h"), decimals=2)
        yield _Column("value_lost", "Value lost", decimals=2)
    for gauge in view.gauges:
        if gauge.is_cargo:
            yield _Column(gauge.key, f"Deliver {_gauge_heading(view, gauge)}", decimals=3)
    if view.gauges:
        yield _Column("fill", "Fill", "text")
    if view.has_skip_costs or view.left_out:
        yield _Column("demand", view.units.heading("Left out", "t"), decimals=3)
        yield _Column("skip_cost", "Skip cost", decimals=2)
        yield _Column("reason", "Reason", "text")


def _fleet_columns(view: View) -> Iterator[_Column]:
    uses = view.uses
    if uses.reloads:
        yield _Column("kind", "Kind", "text")
    if uses.breaks:
        yield _Column("takes_break", "Break", "text")
        yield _clock(view, "break_start", "Break starts")
    if uses.windows:
        yield _Column("window_number", "Window number")
    if uses.releases:
        yield _clock(view, "release", "Release")
    if uses.pickups:
        yield _Column("pickup", view.units.heading("Collect", "t"), decimals=3)
    for key, gauge in pickup_gauges(view).items():
        yield _Column(key, f"Collect {gauge.name}", decimals=3)
    if uses.breaks or uses.windows:
        yield _Column("fingerprint", "Fingerprint", "text")


def _fleet_route_columns(view: View) -> Iterator[_Column]:
    uses = view.uses
    if uses.ends:
        yield from (_Column("start", "From", "text"), _Column("end", "To", "text"))
    if uses.reloads:
        yield _Column("reloads", "Reloads")
    if uses.breaks:
        yield _Column("breaks", "Breaks")
    if uses.peaks:
        yield _Column("peak_load", view.units.heading("Peak load", "t"), decimals=3)
        yield _Column("delivered", view.units.heading("Deliver", "t"), decimals=3)
    if uses.pickups:
        yield _Column("pickup", view.units.heading("Collect", "t"), decimals=3)


def _route_columns(view: View) -> list[_Column]:
    fuel = [_Column("litres", "Fuel (L)", decimals=1), _Column("co2e_kg", "CO2e (kg)", decimals=1)]
    return [
        _Column("route", "Route"),
        _Column("vehicle", "Vehicle", "text"),
        _Column("stops", "Stops"),
        _Column("late_stops", "Late stops"),
        _clock(view, "departure", "Leave"),
        _clock(view, "return_time", "Back"),
        _Column("load", view.units.heading("Load", "t"), decimals=3),
        _Column("capacity", view.units.heading("Capacity", "t"), decimals=3),
        _Column("km", view.units.heading("Distance", "km"), decimals=1),
        *([] if view.units.abstract else fuel),
        *(_Column(part, f"{part.capitalize()} cost", decimals=2) for part in ROUTE_COSTS),
        _Column("cost", "Total cost", decimals=2),
        *(
            _Column(key, f"{word}: {_gauge_heading(view, gauge)}", decimals=3)
            for gauge in view.gauges
            for word, key in (("Fill", gauge.key), ("Limit", gauge.limit_key))
        ),
        *_fleet_route_columns(view),
    ]


def _gauge_heading(view: View, gauge: Gauge) -> str:
    """Programs read these files, so their weights are always tonnes."""
    return view.units._replace(load_unit="t").gauge_heading(gauge)


def _clock(view: View, key: str, heading: str) -> _Column:
    return _Column(key, heading, "number" if view.units.abstract else "clock", 2)


def _minutes(view: View, key: str, heading: str) -> _Column:
    return _Column(
        key, view.units.heading(heading, "min"), "number" if view.units.abstract else "minutes", 1
    )


def _csv_cell(column: _Column, value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return defuse(printable(value))
    if column.kind == "clock":
        return "{:02d}:{:02d}".format(*divmod(round(value * 60), 60))
    return figure(value * 60 if column.kind == "minutes" else value, 6, trim=True)


def _add_table(book: Any, name: str, columns: list[_Column], records: list[Record]) -> None:
    sheet = book.add_worksheet(name)
    heading = {"bold": True, "bg_color": "#16324f", "font_color": "white"}
    for at, column in enumerate(columns):
        style = _style(column)
        plain, depot = book.add_format(style), book.add_format(style | {"bg_color": "#e8eef4"})
        late = book.add_format(style | {"font_color": "#b42318", "bold": True})
        _put(sheet, 0, at, column.heading, book.add_format(style | heading))
        texts = [r.get(column.key) or "" for r in records] if column.kind == "text" else []
        width = max(map(len, [column.heading, " " * (column.decimals + 5), *texts]))
        sheet.set_column(at, at, min(width, 45) + 2, plain)
        for line, record in enumerate(records, start=1):
            value = record.get(column.key)
            look = depot if record.get("kind") in ("depart", "reload", "return") else plain
            look = late if value and column.key.startswith("late") else look
            _put(sheet, line, at, _xlsx_value(column, value), look)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _style(column: _Column) -> dict[str, Any]:
    if column.kind == "text":
        return {"num_format": "@", "align": "left", "indent": 1}
    pattern = "[hh]:mm" if column.kind == "clock" else f"{0:.{column.decimals}f}"
    return {"num_format": pattern, "align": "right"}


def _xlsx_value(column: _Column, value: Any) -> Any:
    if value is None or column.kind in ("text", "number"):
        return value
    # To the minute, as in every other output: a spreadsheet would cut the seconds off.
    return round(value * 60) / (24 * 60) if column.kind == "clock" else value * 60


def _add_summary(book: Any, view: View) -> Any:
    sheet, result, plan = book.add_worksheet("Summary"), view.result, view.plan
    facts: list[tuple[str, object]] = [("Day", view.title), ("Status", view.verdict)]
    facts += [("Reason", reason) for reason in result.reasons]
    facts += [("Warning", warning) for warning in result.warnings]
    facts.append(("Method", view.origin))
    facts += [("Advice", view.advice)] if view.advice else []
    if result.plan is not None:
        facts += [("Routes", len(plan.routes)), ("Stops", view.orders)]
        facts += [("Left out", len(plan.skipped))] if plan.skipped else []
        facts += [("Late stops", view.late_stops), (view.units.heading("Distance", "km"), plan.km)]
        if not view.units.abstract:
            facts += [("Fuel (L)", plan.litres), ("CO2e (kg)", plan.co2e_kg)]
        facts += [(f"{part.capitalize()} cost", getattr(plan.cost, part)) for part in ROUTE_COSTS]
        facts += [("Skipped cost", plan.cost.skipped)] if view.has_skip_costs else []
        facts += [("Total cost", plan.cost.total), ("Editing", _HOW_TO_EDIT)]
        facts += [
            (k.capitalize(), how) for k, how in _HOW_TO_EDIT_FLEETS.items() if getattr(view.uses, k)
        ]
    sheet.set_column(0, 0, 20, book.add_format({"bold": True, "valign": "top"}))
    sheet.set_column(1, 1, 90)
    plain = book.add_format({"align": "left", "text_wrap": True})
    decimal = book.add_format({"align": "left", "num_format": "#,##0.00"})
    for line, (name, value) in enumerate(facts):
        sheet.write_string(line, 0, name)
        _put(sheet, line, 1, value, decimal if isinstance(value, float) else plain)
    return sheet


def _put(sheet: Any, line: int, at: int, value: object, look: Any) -> None:
    """Write a cell by its type, so that no text is taken for a formula or a link."""
    if value is None or value == "":
        sheet.write_blank(line, at, None, look)
    elif not isinstance(value, str):
        sheet.write_number(line, at, value, look)
    elif (text := printable(value)).startswith("<r>"):
        # XlsxWriter takes such a string for XML of its own, unless it comes in pieces.
        sheet.write_rich_string(line, at, text[:1], text[1:2], text[2:], look)
    else:
        sheet.write_string(line, at, text, look)
