"""A plan as a CSV or XLSX schedule, which `io.schedule` reads back.

The order of the rows is the only statement of the order of stops, and a route's vehicle stands
once. So a planner who moves a row leaves nothing behind that contradicts the move.
"""

import csv
import io
from typing import Any

from coldchain_vrp.domain.result import Result
from coldchain_vrp.io.safe_text import defuse, printable
from coldchain_vrp.report.columns import (
    Column,
    Record,
    route_columns,
    schedule_columns,
    schedule_records,
)
from coldchain_vrp.report.frames import (
    ROUTE_COSTS,
    route_record,
)
from coldchain_vrp.report.units import figure
from coldchain_vrp.report.view import View

_HOW_TO_EDIT = (
    "To change the plan, move rows on the Schedule sheet, or change a row's Route or a route's "
    "Vehicle. Then give this file to coldchain-vrp evaluate, which works out all times again."
)
_COST_NAMES = (
    "Transport is driving and hours. Quality is spoilage. Penalty is waiting and lateness. "
    "Emission is the carbon price. The fridge's fuel is under Fuel, and not under Refrigeration."
)
_HOW_TO_EDIT_FLEETS = {
    "reloads": "For a reload, put a row with the depot's Id between two stops.",
    "breaks": "For a break after a stop, write yes under Break. To forbid one, write no.",
    "windows": "To serve a customer in another window, change the Window number.",
}


def render_csv(result: Result) -> bytes:
    view, text = View(result), io.StringIO()
    columns, writer = schedule_columns(view), csv.writer(text)
    writer.writerow(printable(column.heading) for column in columns)
    for record in schedule_records(view):
        writer.writerow(_csv_cell(column, record.get(column.key)) for column in columns)
    return text.getvalue().encode("utf-8-sig")  # Without the mark, Excel assumes a code page.


def render_xlsx(result: Result) -> bytes:
    import xlsxwriter  # Slow to import, and seldom needed.

    view, data = View(result), io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        _add_table(book, "Schedule", schedule_columns(view), list(schedule_records(view)))
        routes = [route_record(view, route_view) for route_view in view.route_views]
        _add_table(book, "Routes", route_columns(view), routes)
        summary = _add_summary(book, view)
        if result.reasons:
            summary.activate()
        if result.reasons or result.warnings:
            summary.set_tab_color("#e07b00")
    return data.getvalue()


def _csv_cell(column: Column, value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return defuse(printable(value))
    if column.kind == "clock":
        return "{:02d}:{:02d}".format(*divmod(round(value * 60), 60))
    return figure(value * 60 if column.kind == "minutes" else value, 6, trim=True)


def _add_table(book: Any, name: str, columns: list[Column], records: list[Record]) -> None:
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


def _style(column: Column) -> dict[str, Any]:
    if column.kind == "text":
        return {"num_format": "@", "align": "left", "indent": 1}
    pattern = "[hh]:mm" if column.kind == "clock" else f"{0:.{column.decimals}f}"
    return {"num_format": pattern, "align": "right"}


def _xlsx_value(column: Column, value: Any) -> Any:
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
    facts += [(f"Change: {heading.lower()}", text) for heading, text in view.changes()]
    if result.plan is not None:
        facts += [("Routes", len(plan.routes)), ("Stops", view.orders)]
        facts += [("Left out", len(plan.skipped))] if plan.skipped else []
        facts += [("Late stops", view.late_stops), (view.units.heading("Distance", "km"), plan.km)]
        if not view.units.abstract:
            facts += [("Fuel (L)", plan.litres), ("CO2e (kg)", plan.co2e_kg)]
        facts += [(f"{part.capitalize()} cost", getattr(plan.cost, part)) for part in ROUTE_COSTS]
        facts += [("Skipped cost", plan.cost.skipped)] if view.has_skip_costs else []
        facts.append(("Total cost", plan.cost.total))
        facts += [("Currency", result.currency)] if result.currency else []
        facts += [("Cost parts", _COST_NAMES), ("Editing", _HOW_TO_EDIT)]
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
