"""A route as rows, from its start to its end: what every output shows of it."""

import math
from collections.abc import Iterator, Mapping
from itertools import groupby, takewhile
from typing import Literal, NamedTuple

from coldchain_vrp.costing.rules.breaks import break_start
from coldchain_vrp.costing.rules.fleet import shift_of, vehicle_of
from coldchain_vrp.costing.rules.windows import window_of
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.order_texts import NO_ORDER_TEXTS, OrderTexts
from coldchain_vrp.domain.places import Place
from coldchain_vrp.domain.plan import Route, Stop
from coldchain_vrp.domain.tolerance import TOLERANCE, tolerated
from coldchain_vrp.report.colours import route_colour
from coldchain_vrp.report.gauges import Gauge, Reading, amounts_of

Position = tuple[float, float]
"""Longitude and latitude, or on a plane x and y."""


class Row(NamedTuple):
    """A line of a schedule. `km` is the leg into it, and `load` what is aboard on leaving."""

    kind: Literal["depart", "deliver", "reload", "return"]
    stop: int
    """The customers so far, with this one. The return is one more."""
    trip: int
    id: str
    name: str
    place: Place | None
    arrival: float | None = None
    start: float | None = None
    leave: float | None = None
    open: float | None = None
    close: float | None = None
    wait: float | None = None
    late: float | None = None
    delivered: float | None = None
    load: float | None = None
    km: float | None = None
    hours_aboard: float | None = None
    max_hours_aboard: float | None = None
    value_lost: float | None = None
    cost_share: float | None = None
    co2e_share_kg: float | None = None
    amounts: Mapping[Gauge, float] = {}
    """The order's sizes, and its tonnes by zone."""
    pickup: float | None = None
    pickup_amounts: Mapping[Gauge, float] = {}
    release: float | None = None
    window_number: int | None = None
    """Which of several windows is used, from 1."""
    takes_break: bool | None = None
    """Whether a break follows the unloading. None at a depot, and for a truck with no breaks."""
    break_start: float | None = None
    """A break lasts from then until `leave`. A long stand at a reload has one too."""
    done: float | None = None
    """When the unloading or reloading ends."""
    texts: OrderTexts = NO_ORDER_TEXTS
    door: int = 0
    """The stop's number on the sheet and the map. Orders in a row at one door share it."""
    is_fixed: bool = False
    """Whether a re-plan found the truck already bound for it, or beyond."""

    @property
    def label(self) -> str:
        return label_of(self.id, self.name)

    @property
    def aboard(self) -> Reading | None:
        """The order's hours aboard, against its cap."""
        hours = self.hours_aboard
        return None if hours is None else Reading(hours, self.max_hours_aboard)


class RouteView(NamedTuple):
    """A route as it is shown: its number, and its rows. An open route has no row for a return."""

    number: int
    route: Route
    capacity: float | None
    rows: list[Row]
    readings: dict[Gauge, Reading]

    @property
    def deliveries(self) -> list[Row]:
        return [row for row in self.rows if row.kind == "deliver"]

    @property
    def doors(self) -> list[list[Row]]:
        """The rows, with the orders at one door together. A depot's row stands alone."""
        return [list(run) for _, run in groupby(self.rows, lambda row: (row.kind, row.door))]

    @property
    def stops(self) -> int:
        """The orders at one door count once."""
        return self.rows[-1].door

    @property
    def colour(self) -> str:
        return route_colour(self.number)

    @property
    def start(self) -> str:
        return self.rows[0].id

    @property
    def end(self) -> str:
        """The id of a depot, or of an open route's last customer."""
        return self.rows[-1].id

    @property
    def late_stops(self) -> int:
        return sum(bool(row.late) for row in self.rows)

    @property
    def reloads(self) -> int:
        return self.rows[-1].trip - 1

    @property
    def breaks(self) -> int:
        return sum(row.takes_break or row.break_start is not None for row in self.rows)

    @property
    def delivered(self) -> float:
        return math.fsum(row.load or 0.0 for row in self.rows if row.kind in ("depart", "reload"))

    @property
    def pickup(self) -> float:
        return math.fsum(row.pickup or 0.0 for row in self.rows)

    @property
    def peak_load(self) -> float:
        """The most tonnes on any leg. An open route's last pickup counts, as it must fit too."""
        return max(row.load or 0.0 for row in self.rows)

    @property
    def overloaded(self) -> bool:
        return self.capacity is not None and self.peak_load > tolerated(self.capacity)

    def departure(self, trip: int) -> float:
        """When a trip leaves the depot."""
        return next(row.leave or 0.0 for row in self.rows if row.trip == trip)

    def trip(self, number: int) -> list[Row]:
        """The deliveries of one trip, counted from 1."""
        return [row for row in self.deliveries if row.trip == number]


def position(place: Place | None) -> Position | None:
    if place is None:
        return None
    first, second = (place.x, place.y) if place.lat is None else (place.lon, place.lat)
    return None if first is None or second is None else (first, second)


def label_of(own_id: str, name: str) -> str:
    """The id, and the name where that says more."""
    return own_id if name in ("", own_id) else f"{own_id} {name}".strip()


def rows_of(
    route: Route,
    instance: Instance | None,
    places: tuple[Place, ...],
    texts: Mapping[str, OrderTexts],
) -> list[Row]:
    """Without the instance and its places, they hold only what the route itself does."""
    rows = list(_bare_rows(route))
    first, *rest = rows if instance is None else _with_places(rows, route, instance, places)
    rows, addresses = [first], set[str]()
    for bare in rest:
        row, before = bare._replace(texts=texts.get(bare.id, NO_ORDER_TEXTS)), rows[-1]
        address = {"".join(filter(str.isalnum, row.texts.address.casefold()))} - {""}
        # Two addresses are two doors, even at one point: it may be the middle of a postcode.
        is_same = _stays(before, row) and len(addresses | address) < 2
        addresses = addresses | address if is_same else address
        rows.append(row._replace(door=before.door + (row.kind == "deliver" and not is_same)))
    return rows


def _stays(before: Row, row: Row) -> bool:
    """Whether the truck goes from one order to the next with no drive and no break."""
    here, there = position(before.place), position(row.place)
    is_there = here == there if here else row.km == 0
    return before.kind == "deliver" and not before.takes_break and is_there


def _with_places(
    rows: list[Row], route: Route, instance: Instance, places: tuple[Place, ...]
) -> list[Row]:
    shift = shift_of(instance, vehicle_of(instance, route))
    visits = (
        _with_day(row, instance, route, stop, places[instance.network.index[stop.id]])
        for row, stop in zip(rows[1:], route.stops, strict=False)
    )
    end = [_at_depot(rows[-1], places[shift.end])] if route.returns else []
    return [_at_depot(rows[0], places[shift.start]), *visits, *end]


def _bare_rows(route: Route) -> Iterator[Row]:
    start = Row("depart", 0, 1, "", "Depot", None, leave=route.departure, load=route.load)
    yield start._replace(is_fixed=route.stops[0].is_fixed)
    last_trip = takewhile(lambda stop: not stop.is_reload, reversed(route.stops))
    loads = [stop.load for stop in route.stops[1:]] + [math.fsum(s.pickup for s in last_trip)]
    number, trip = 0, 1
    for stop, left in zip(route.stops, loads, strict=True):
        number, trip = number + (not stop.is_reload), trip + stop.is_reload
        row = Row("reload", number, trip, stop.id, "", None, stop.arrival, stop.start, stop.leave)
        row = row._replace(done=stop.leave, load=left, km=stop.km, is_fixed=stop.is_fixed)
        yield row if stop.is_reload else _as_delivery(row, stop, left)
    if route.returns:
        km = max(0.0, route.km - math.fsum(stop.km for stop in route.stops))
        yield Row("return", number + 1, trip, "", "Depot", None, route.return_time, km=km)


def _as_delivery(row: Row, stop: Stop, left: float) -> Row:
    return row._replace(
        kind="deliver",
        wait=stop.wait if stop.wait > TOLERANCE else 0.0,
        late=stop.late if stop.late > TOLERANCE else 0.0,
        delivered=max(0.0, stop.load + stop.pickup - left),
        pickup=stop.pickup,
        hours_aboard=stop.hours_aboard,
        value_lost=stop.value_lost,
        cost_share=stop.cost_share,
        co2e_share_kg=stop.co2e_share_kg,
        window_number=None if stop.window is None else stop.window + 1,
        takes_break=stop.takes_break or None,
    )


def _with_day(row: Row, instance: Instance, route: Route, stop: Stop, place: Place) -> Row:
    network, vehicle = instance.network, vehicle_of(instance, route)
    row = row._replace(break_start=break_start(instance, vehicle, stop))
    if stop.is_reload:
        return _at_depot(row, place)._replace(done=stop.arrival + vehicle.reload_minutes / 60)
    at = network.index[stop.id]
    opens, closes = window_of(network, at, stop.window)
    return row._replace(
        name=place.name,
        place=place,
        open=opens,
        close=_finite(closes),
        delivered=float(network.demand[at]),
        max_hours_aboard=_finite(network.max_aboard[at]),
        amounts=amounts_of(instance, instance.cargo.sizes[at]),
        pickup_amounts=amounts_of(instance, instance.cargo.pickup_sizes[at]),
        release=_finite(network.release[at]),
        takes_break=row.takes_break if vehicle.breaks is None else stop.takes_break,
        done=stop.leave if row.break_start is None else row.break_start,
    )


def _at_depot(row: Row, depot: Place) -> Row:
    return row._replace(id=depot.id, name=depot.name or "Depot", place=depot)


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
