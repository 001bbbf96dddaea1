"""A plan as records at full precision, and as pandas DataFrames."""

from typing import TYPE_CHECKING, Any

import attrs

from coldchain_vrp.domain.order_texts import OrderTexts
from coldchain_vrp.domain.plan import Cost
from coldchain_vrp.domain.result import Result
from coldchain_vrp.report.gauges import Gauge
from coldchain_vrp.report.rows import RouteView, Row
from coldchain_vrp.report.view import LeftOut, View

if TYPE_CHECKING:
    import pandas as pd

_ROW_FIGURES = (
    *("arrival", "start", "leave", "open", "close", "wait", "late"),
    *("delivered", "load", "km"),
)
_ROUTE_FIGURES = ("departure", "return_time", "load", "km", "driving_hours", "litres", "co2e_kg")
_SHARES = ("cost_share", "co2e_share_kg")

ROUTE_COSTS = tuple(part for part in attrs.fields_dict(Cost) if part != "skipped")
"""The cost parts that a route can have."""


def schedule_frame(result: Result) -> "pd.DataFrame":
    """A row for each departure, delivery, reload and return, in hours, tonnes and km.

    The columns are `route`, `vehicle`, `stop`, `kind` (`depart`, `deliver`, `reload` or `return`),
    `id`, `name`, `arrival`, `start`, `leave`, `open`, `close`, `wait`, `late`, `delivered`, `load`
    (on leaving), `km`, any coordinates, `cost_share` and `co2e_share_kg`.

    A day that uses their rules also has `hours_aboard`, `max_hours_aboard`, `value_lost`,
    `size:NAME`, `zone:NAME`, `trip` and `window_number` (both from 1), `takes_break`,
    `break_start`, `release`, `pickup` and `pickup:NAME`. Last come any `address`, `phone`, `notes`
    and `detail:NAME`.

    Args:
        result: Without a plan, it gives no rows. Without its instance, it gives no names, windows
            or coordinates.
    """
    view = View(result)
    types = {"route": int, "vehicle": str, "stop": int, "kind": str, "id": str, "name": str}
    types |= dict.fromkeys((*_ROW_FIGURES, *view.axes, *_ageing(view)), float)
    types |= {gauge.key: float for gauge in view.gauges if gauge.is_cargo}
    types |= _fleet_row_types(view) | dict.fromkeys(pickup_gauges(view), float)
    types |= dict.fromkeys(_SHARES, float) | dict.fromkeys(view.text_keys, str)
    return _frame([row_record(view, t, row) for t in view.route_views for row in t.rows], types)


def routes_frame(result: Result) -> "pd.DataFrame":
    """A row for each route, with its times in hours, its tonnes, km, litres and cost parts.

    The columns are `route`, `vehicle`, `stops`, `late_stops`, `capacity`, `departure`,
    `return_time`, `load` (of the first trip), `km`, `driving_hours`, `litres`, `co2e_kg`, each cost
    part but `skipped`, and `cost`.

    A day that uses their rules also has `size:NAME` with `limit:NAME`, `zone:NAME` with
    `compartment:NAME`, `hours` with `max_hours`, `max_km`, `start`, `end`, `reloads`, `breaks`,
    `peak_load`, `delivered` and `pickup`. A limit is NaN where there is none. An open route's `end`
    is its last customer.

    Args:
        result: Without a plan, it gives no rows. Without its instance, it gives no capacities.
    """
    view = View(result)
    types = {"route": int, "vehicle": str, "stops": int, "late_stops": int}
    types |= dict.fromkeys(("capacity", *_ROUTE_FIGURES, *ROUTE_COSTS, "cost"), float)
    types |= {key: float for gauge in view.gauges for key in (gauge.key, gauge.limit_key)}
    types |= _fleet_route_types(view)
    return _frame([route_record(view, route_view) for route_view in view.route_views], types)


def skipped_frame(result: Result) -> "pd.DataFrame":
    """A row for each order that is left out, with its tonnes, its price and the reason.

    The columns are `id`, `name`, `demand`, `skip_cost`, `reason`, and any coordinates and texts.

    Args:
        result: Without its instance, it gives only ids and reasons.
    """
    view = View(result)
    types = {"id": str, "name": str, "demand": float, "skip_cost": float, "reason": str}
    types |= dict.fromkeys(view.axes, float) | dict.fromkeys(view.text_keys, str)
    return _frame([left_out_record(view, order) for order in view.left_out], types)


def row_record(view: View, route_view: RouteView, row: Row) -> dict[str, Any]:
    return {
        "route": route_view.number,
        "vehicle": route_view.route.vehicle,
        **{name: getattr(row, name) for name in ("stop", "kind", "id", "name", *_ROW_FIGURES)},
        **{axis: getattr(row.place, axis) for axis in view.axes},
        **{name: getattr(row, name) for name in _ageing(view)},
        **{gauge.key: row.amounts.get(gauge) for gauge in view.gauges if gauge.is_cargo},
        **{name: getattr(row, name) for name in _fleet_row_types(view)},
        **{key: row.pickup_amounts.get(gauge) for key, gauge in pickup_gauges(view).items()},
        **{name: getattr(row, name) for name in _SHARES},
        **_texts(view, row.texts),
    }


def left_out_record(view: View, order: LeftOut) -> dict[str, Any]:
    return {
        **{name: getattr(order, name) for name in ("id", "name", "demand", "skip_cost", "reason")},
        **{axis: getattr(order.place, axis) for axis in view.axes},
        **_texts(view, order.texts),
    }


def route_record(view: View, route_view: RouteView) -> dict[str, Any]:
    route = route_view.route
    return {
        "route": route_view.number,
        "vehicle": route.vehicle,
        "stops": len(route_view.deliveries),
        "late_stops": route_view.late_stops,
        "capacity": route_view.capacity,
        **{name: getattr(route, name) for name in _ROUTE_FIGURES},
        **{part: getattr(route.cost, part) for part in ROUTE_COSTS},
        "cost": route.cost.total,
        **{gauge.key: reading.amount for gauge, reading in route_view.readings.items()},
        **{gauge.limit_key: reading.limit for gauge, reading in route_view.readings.items()},
        **{name: getattr(route_view, name) for name in _fleet_route_types(view)},
    }


def pickup_gauges(view: View) -> dict[str, Gauge]:
    """By its column, each size that some pickup has."""
    customers = view.instance.customers if view.instance and view.uses.pickups else ()
    names = dict.fromkeys(name for customer in customers for name in customer.pickup_sizes)
    return {f"pickup:{name}": Gauge("size", name) for name in names}


def _fleet_row_types(view: View) -> dict[str, Any]:
    """The fields of `Row` for the rules of fleets that the day uses."""
    uses = view.uses
    return _in_use(
        (uses.reloads, "trip", int),
        (uses.windows, "window_number", "Int64"),
        (uses.breaks, "takes_break", "boolean"),
        (uses.breaks, "break_start", float),
        (uses.releases, "release", float),
        (uses.pickups, "pickup", float),
    )


def _fleet_route_types(view: View) -> dict[str, Any]:
    """The same of `RouteView`."""
    uses = view.uses
    return _in_use(
        (uses.ends, "start", str),
        (uses.ends, "end", str),
        (uses.reloads, "reloads", int),
        (uses.breaks, "breaks", int),
        (uses.peaks, "peak_load", float),
        (uses.peaks, "delivered", float),
        (uses.pickups, "pickup", float),
    )


def _texts(view: View, texts: OrderTexts) -> dict[str, str]:
    return dict.fromkeys(view.text_keys, "") | texts.flat()


def _in_use(*columns: tuple[bool, str, object]) -> dict[str, Any]:
    return {name: kind for is_used, name, kind in columns if is_used}


def _ageing(view: View) -> list[str]:
    cap = ["max_hours_aboard"] if view.has_caps else []
    return ["hours_aboard", *cap, "value_lost"] if view.has_ageing else []


def _frame(records: list[dict[str, Any]], types: dict[str, Any]) -> "pd.DataFrame":
    import pandas as pd  # Slow to import, and the command never needs it.

    return pd.DataFrame(records, columns=list(types)).astype(types)
