"""What the charts share: colours, and the words shown on pointing at a stop."""

from typing import Any

from coldchain_vrp.report.page import chart_text
from coldchain_vrp.report.rows import RouteView, Row
from coldchain_vrp.report.units import against
from coldchain_vrp.report.view import View

Spec = dict[str, Any]
Span = tuple[float, float]

INK = "#16324f"
BAD = "#d92d20"
FAINT = "#c3ced9"

LEGEND = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"}

FEW_STOPS = 40
"""Up to this many, a chart of the whole plan has room to name each stop."""


def short(text: str, most: int) -> str:
    """A label for a tight place."""
    return chart_text(text if len(text) <= most else text[: most - 1] + "…")


def describe(view: View, route_view: RouteView, row: Row) -> str:
    units, say = view.units, view.say
    work = "reload" if row.kind == "reload" else f"stop {row.door}: {units.weight(row.delivered)}"
    window = ": ".join(filter(None, [say.which_window(row), say.window(row)]))
    pickup = say.pickup(row)
    lines = [
        row.texts.address,
        f"Route {route_view.number}, {work}",
        f"Arrive {units.time(row.arrival)}, leave {units.time(row.leave)}",
        window and f"Window {window}",
        say.deadline(row),
        say.remark(row),
        ", ".join(say.contents(row)),
        *say.depot_tasks(route_view, row),
        pickup and f"Collect {pickup}",
        say.pause(row).capitalize(),
    ]
    if view.has_ageing and row.aboard and row.value_lost is not None:
        hours = against(row.aboard, 2) + ("" if units.abstract else " h")
        lines.append(f"Aboard {hours}, spoilage {units.money(row.value_lost)}")
    return "<br>".join([f"<b>{short(row.label, 60)}</b>", *(short(t, 80) for t in lines if t)])
