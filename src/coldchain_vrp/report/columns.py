"""The rows and columns of the schedule and of the table of routes.

Programs read these, so a heading never changes, weights are tonnes, and new columns come last.

Unloading runs from Start to Leave, or until Break starts. Aboard is the load on leaving, and
Distance is that of the leg into the row. Vehicle, Fill and Fingerprint stand on a route's first row
only. The shares sum to the plan's totals, as an order that is left out bears its own price.
"""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from coldchain_vrp.domain.weights import TONNES_IN
from coldchain_vrp.io.schedule import LEFT_OUT
from coldchain_vrp.io.schedule_routes import fingerprint
from coldchain_vrp.report.frames import ROUTE_COSTS, left_out_record, pickup_gauges, row_record
from coldchain_vrp.report.gauges import Gauge
from coldchain_vrp.report.view import View

Record = dict[str, Any]


class Column(NamedTuple):
    key: str
    heading: str
    kind: Literal["text", "number", "clock", "minutes"] = "number"
    decimals: int = 0


def schedule_records(view: View) -> Iterator[Record]:
    for route_view in view.route_views:
        route = route_view.route
        truck = {
            "fill": view.say.fill(route_view),
            "fingerprint": fingerprint(route.vehicle, route.ids),
        }
        for row in route_view.rows:
            record = row_record(view, route_view, row)
            record["takes_break"] = "yes" if row.takes_break else None
            record["quantity"] = row.delivered and row.delivered / TONNES_IN[view.units.load_unit]
            yield record | (truck if row.kind == "depart" else {"vehicle": None})
    for order in view.left_out:
        yield left_out_record(view, order) | {"route": LEFT_OUT, "cost_share": order.skip_cost}


def schedule_columns(view: View) -> list[Column]:
    return [
        Column("route", "Route"),
        Column("vehicle", "Vehicle", "text"),
        Column("id", "Id", "text"),
        Column("name", "Name", "text"),
        _clock(view, "arrival", "Arrive"),
        _clock(view, "start", "Start"),
        _clock(view, "leave", "Leave"),
        _clock(view, "open", "Window opens"),
        _clock(view, "close", "Window closes"),
        _minutes(view, "wait", "Wait"),
        _minutes(view, "late", "Late"),
        Column("delivered", view.units.heading("Deliver", "t"), decimals=3),
        Column("load", view.units.heading("Aboard", "t"), decimals=3),
        Column("km", view.units.heading("Distance", "km"), decimals=2),
        *(Column(axis, axis.capitalize(), decimals=6) for axis in view.axes),
        *_goods_columns(view),
        *_fleet_columns(view),
        *_order_columns(view),
    ]


def _goods_columns(view: View) -> Iterator[Column]:
    """The columns of the rules that the day uses. No heading starts with a user's word."""
    if view.has_ageing:
        yield Column("hours_aboard", view.units.heading("Time aboard", "h"), decimals=2)
        if view.has_caps:
            yield Column("max_hours_aboard", view.units.heading("Cap", "h"), decimals=2)
        yield Column("value_lost", "Value lost", decimals=2)
    for gauge in view.gauges:
        if gauge.is_cargo:
            yield Column(gauge.key, f"Deliver {_gauge_heading(view, gauge)}", decimals=3)
    if view.gauges:
        yield Column("fill", "Fill", "text")
    if view.has_skip_costs or view.left_out:
        yield Column("demand", view.units.heading("Left out", "t"), decimals=3)
        yield Column("skip_cost", "Skip cost", decimals=2)
        yield Column("reason", "Reason", "text")


def _fleet_columns(view: View) -> Iterator[Column]:
    uses = view.uses
    if uses.reloads:
        yield Column("kind", "Kind", "text")
    if uses.breaks:
        yield Column("takes_break", "Break", "text")
        yield _clock(view, "break_start", "Break starts")
    if uses.windows:
        yield Column("window_number", "Window number")
    if uses.releases:
        yield _clock(view, "release", "Release")
    if uses.pickups:
        yield Column("pickup", view.units.heading("Collect", "t"), decimals=3)
    for key, gauge in pickup_gauges(view).items():
        yield Column(key, f"Collect {gauge.name}", decimals=3)
    if uses.breaks or uses.windows:
        yield Column("fingerprint", "Fingerprint", "text")


def _order_columns(view: View) -> Iterator[Column]:
    if view.units.load_unit != "t":
        yield Column("quantity", view.units.load_heading("Deliver"), decimals=1)
    yield Column("cost_share", "Cost share", decimals=2)
    if not view.units.abstract:
        yield Column("co2e_share_kg", "CO2e share (kg)", decimals=2)
    for key in view.text_keys:
        word, *name = key.split(":", maxsplit=1)
        yield Column(key, ": ".join([word.capitalize(), *name]), "text")


def _fleet_route_columns(view: View) -> Iterator[Column]:
    uses = view.uses
    if uses.ends:
        yield from (Column("start", "From", "text"), Column("end", "To", "text"))
    if uses.reloads:
        yield Column("reloads", "Reloads")
    if uses.breaks:
        yield Column("breaks", "Breaks")
    if uses.peaks:
        yield Column("peak_load", view.units.heading("Peak load", "t"), decimals=3)
        yield Column("delivered", view.units.heading("Deliver", "t"), decimals=3)
    if uses.pickups:
        yield Column("pickup", view.units.heading("Collect", "t"), decimals=3)


def route_columns(view: View) -> list[Column]:
    fuel = [Column("litres", "Fuel (L)", decimals=1), Column("co2e_kg", "CO2e (kg)", decimals=1)]
    return [
        Column("route", "Route"),
        Column("vehicle", "Vehicle", "text"),
        Column("stops", "Stops"),
        Column("late_stops", "Late stops"),
        _clock(view, "departure", "Leave"),
        _clock(view, "return_time", "Back"),
        Column("load", view.units.heading("Load", "t"), decimals=3),
        Column("capacity", view.units.heading("Capacity", "t"), decimals=3),
        Column("km", view.units.heading("Distance", "km"), decimals=1),
        *([] if view.units.abstract else fuel),
        *(Column(part, f"{part.capitalize()} cost", decimals=2) for part in ROUTE_COSTS),
        Column("cost", "Total cost", decimals=2),
        *(
            Column(key, f"{word}: {_gauge_heading(view, gauge)}", decimals=3)
            for gauge in view.gauges
            for word, key in (("Fill", gauge.key), ("Limit", gauge.limit_key))
        ),
        *_fleet_route_columns(view),
    ]


def _gauge_heading(view: View, gauge: Gauge) -> str:
    return view.units._replace(load_unit="t").gauge_heading(gauge)


def _clock(view: View, key: str, heading: str) -> Column:
    return Column(key, heading, "number" if view.units.abstract else "clock", 2)


def _minutes(view: View, key: str, heading: str) -> Column:
    return Column(
        key, view.units.heading(heading, "min"), "number" if view.units.abstract else "minutes", 1
    )
