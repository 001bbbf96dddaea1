"""A plan as records at full precision, and as pandas DataFrames."""

from typing import TYPE_CHECKING, Any

import attrs

from coldchain_vrp.domain.plan import Cost
from coldchain_vrp.domain.result import Result
from coldchain_vrp.report.view import RouteView, Row, View

if TYPE_CHECKING:
    import pandas as pd

_ROW_FIGURES = (
    *("arrival", "start", "leave", "open", "close", "wait", "late"),
    *("delivered", "load", "km"),
)
_ROUTE_FIGURES = ("departure", "return_time", "load", "km", "driving_hours", "litres", "co2e_kg")


def schedule_frame(result: Result) -> "pd.DataFrame":
    """A row for each departure, delivery and return, in hours, tonnes and km.

    Args:
        result: Without a plan, it gives no rows. Without its instance, it gives no names, windows
            or coordinates.
    """
    view = View(result)
    types = {"route": int, "vehicle": str, "stop": int, "kind": str, "id": str, "name": str}
    types |= dict.fromkeys((*_ROW_FIGURES, *view.axes), float)
    return _frame([row_record(view, t, row) for t in view.route_views for row in t.rows], types)


def routes_frame(result: Result) -> "pd.DataFrame":
    """A row for each route, with its times in hours, its tonnes, km, litres and cost parts.

    Args:
        result: Without a plan, it gives no rows. Without its instance, it gives no capacities.
    """
    types = {"route": int, "vehicle": str, "stops": int, "late_stops": int}
    types |= dict.fromkeys(("capacity", *_ROUTE_FIGURES, *attrs.fields_dict(Cost), "cost"), float)
    return _frame([route_record(route_view) for route_view in View(result).route_views], types)


def row_record(view: View, route_view: RouteView, row: Row) -> dict[str, Any]:
    return {
        "route": route_view.number,
        "vehicle": route_view.route.vehicle,
        **{name: getattr(row, name) for name in ("stop", "kind", "id", "name", *_ROW_FIGURES)},
        **{axis: getattr(row.place, axis) for axis in view.axes},
    }


def route_record(route_view: RouteView) -> dict[str, Any]:
    route = route_view.route
    return {
        "route": route_view.number,
        "vehicle": route.vehicle,
        "stops": len(route.stops),
        "late_stops": route_view.late_stops,
        "capacity": route_view.capacity,
        **{name: getattr(route, name) for name in _ROUTE_FIGURES},
        **attrs.asdict(route.cost),
        "cost": route.cost.total,
    }


def _frame(records: list[dict[str, Any]], types: dict[str, type]) -> "pd.DataFrame":
    import pandas as pd  # Slow to import, and the command never needs it.

    return pd.DataFrame(records, columns=list(types)).astype(types)
