"""A plan as records at full precision, and as pandas DataFrames."""

from typing import TYPE_CHECKING, Any

import attrs

from coldchain_vrp.domain.plan import Cost
from coldchain_vrp.domain.result import Result
from coldchain_vrp.report.view import Row, Tour, View

if TYPE_CHECKING:
    import pandas as pd

_ROW_FIGURES = (
    *("arrival", "start", "leave", "open", "close", "wait", "late"),
    *("delivered", "load", "km"),
)
_ROUTE_FIGURES = ("departure", "return_time", "load", "km", "driving_hours", "litres", "co2e_kg")


def schedule_frame(result: Result) -> "pd.DataFrame":
    """A row for each departure, delivery and return, in hours, tonnes and km."""
    view = View(result)
    types = {"route": int, "vehicle": str, "stop": int, "kind": str, "id": str, "name": str}
    types |= dict.fromkeys((*_ROW_FIGURES, *view.axes), float)
    return _frame([row_record(view, t, row) for t in view.tours for row in t.rows], types)


def routes_frame(result: Result) -> "pd.DataFrame":
    """A row for each route, with its times, load, fuel and cost parts."""
    types = {"route": int, "vehicle": str, "stops": int, "late_stops": int}
    types |= dict.fromkeys(("capacity", *_ROUTE_FIGURES, *attrs.fields_dict(Cost), "cost"), float)
    return _frame([route_record(tour) for tour in View(result).tours], types)


def row_record(view: View, tour: Tour, row: Row) -> dict[str, Any]:
    return {
        "route": tour.number,
        "vehicle": tour.route.vehicle,
        **{name: getattr(row, name) for name in ("stop", "kind", "id", "name", *_ROW_FIGURES)},
        **{axis: getattr(row.place, axis) for axis in view.axes},
    }


def route_record(tour: Tour) -> dict[str, Any]:
    route = tour.route
    return {
        "route": tour.number,
        "vehicle": route.vehicle,
        "stops": len(route.stops),
        "late_stops": tour.late_stops,
        "capacity": tour.capacity,
        **{name: getattr(route, name) for name in _ROUTE_FIGURES},
        **attrs.asdict(route.cost),
        "cost": route.cost.total,
    }


def _frame(records: list[dict[str, Any]], types: dict[str, type]) -> "pd.DataFrame":
    import pandas as pd  # Slow to import, and the command never needs it.

    return pd.DataFrame(records, columns=list(types)).astype(types)
