"""A plan as GeoJSON (RFC 7946): a line for each route, and a point for each place.

Routes, deliveries and skipped orders have the properties of the DataFrames in `frames`. Any other
order that is on no route is `unserved`.
"""

import json
from collections.abc import Iterator
from typing import Any

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.order_texts import OrderTexts
from coldchain_vrp.domain.places import Place
from coldchain_vrp.domain.result import Result
from coldchain_vrp.report.frames import left_out_record, route_record, row_record
from coldchain_vrp.report.legs import CREDIT, is_on_roads, route_points
from coldchain_vrp.report.view import View


def obstacle(instance: Instance | None) -> str | None:
    """Why a plan of this instance cannot be GeoJSON, if it cannot."""
    if instance is None:
        return "GeoJSON needs places, which a saved result lacks: evaluate it on its instance first"
    for place in instance.places:
        if place.lat is None:
            return (
                f"GeoJSON needs lat and lon for every place, and {place.id!r} has none: "
                "give them, or save the plan as .html, .xlsx or .csv"
            )
    return None


def render(result: Result) -> str:
    view = View(result)
    features = ",\n".join(json.dumps(f, allow_nan=False) for f in _features(view))
    credit = f'"attribution": {json.dumps(CREDIT)}, ' if is_on_roads(view) else ""
    return f'{{"type": "FeatureCollection", {credit}"features": [\n{features}\n]}}\n'


def _features(view: View) -> Iterator[dict[str, Any]]:
    for route_view in view.route_views:
        line = route_points(view.instance, route_view)
        yield _feature("LineString", line, {"kind": "route", **route_record(view, route_view)})
    yield from (_point(depot, {"kind": "depot"}) for depot in view.depots)
    for route_view in view.route_views:
        for row in route_view.deliveries:
            if row.place:
                yield _point(row.place, row_record(view, route_view, row))
    for order in view.left_out:
        if order.place:
            yield _point(order.place, {"kind": "skipped", **left_out_record(view, order)})
    for customer in view.unserved:
        yield _point(customer, {"kind": "unserved", **OrderTexts.of(customer).flat()})


def _point(place: Place, facts: dict[str, Any]) -> dict[str, Any]:
    return _feature("Point", [place.lon, place.lat], {"id": place.id, "name": place.name, **facts})


def _feature(shape: str, coordinates: object, facts: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": facts}
