"""What the charts share: colours, and the words shown on pointing at a stop."""

from typing import Any

from coldchain_vrp.report.page import COLOURS, chart_text
from coldchain_vrp.report.rows import RouteView, Row
from coldchain_vrp.report.view import View

Spec = dict[str, Any]

INK = "#16324f"
BAD = "#d92d20"
FAINT = "#c3ced9"

LEGEND = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"}

FEW_STOPS = 40
"""Up to this many, a chart of the whole plan has room to name each stop."""


def colour(route_view: RouteView) -> str:
    return COLOURS[(route_view.number - 1) % len(COLOURS)]


def short(text: str, most: int) -> str:
    """A label for a tight place."""
    return chart_text(text if len(text) <= most else text[: most - 1] + "…")


def describe(view: View, route_view: RouteView, row: Row) -> str:
    is_reload, which, pickup = row.kind == "reload", view.which_window(row), view.pickup_text(row)
    work = "reload" if is_reload else f"stop {row.stop}: {view.weight(row.delivered)}{view.tonnes}"
    window = ": ".join(filter(None, [which, view.window(row)]))
    lines = [
        f"<b>{short(row.label, 60)}</b>",
        f"Route {route_view.number}, {work}",
        f"Arrive {view.time(row.arrival)}, leave {view.time(row.leave)}",
        f"Window {window}" if window else "",
        chart_text(view.remark(row)),
        *(short(task, 80) for task in [view.order_text(row), *view.depot_tasks(route_view, row)]),
        short(f"Collect {pickup}", 80) if pickup else "",
        view.break_text(row).capitalize(),
    ]
    if view.has_ageing and row.aboard and row.value_lost is not None:
        hours = view.against(row.aboard, 2) + ("" if view.abstract else " h")
        lines.append(f"Aboard {hours}, value lost {row.value_lost:,.2f}")
    return "<br>".join(filter(None, lines))
