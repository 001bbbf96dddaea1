"""What every output says of a stop or a route, each in a line of plain text."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from coldchain_vrp.domain.places import Customer
from coldchain_vrp.report.fleet_rules import FleetRules
from coldchain_vrp.report.gauges import Gauge, Reading
from coldchain_vrp.report.rows import RouteView, Row
from coldchain_vrp.report.units import Units, count, figure


class Phrases(NamedTuple):
    """Each method gives nothing where there is nothing to say."""

    units: Units
    uses: FleetRules

    @property
    def load_heading(self) -> str:
        return self.units.load_heading("Peak load" if self.uses.peaks else "Load")

    @property
    def end_heading(self) -> str:
        return "End" if self.uses.open_routes else "Back"

    def window(self, row: Row) -> str:
        if row.open is None:
            return ""
        if row.close is None:
            return f"from {self.units.time(row.open)}"
        return f"{self.units.time(row.open)}-{self.units.time(row.close)}"

    def which_window(self, row: Row) -> str:
        """Such as `2 of 3`, for a customer who has several windows."""
        if row.window_number is None:
            return ""
        total = f" of {len(row.place.windows)}" if isinstance(row.place, Customer) else ""
        return f"{row.window_number}{total}"

    def deadline(self, row: Row) -> str:
        """The mark of a window that must not be missed, or only by so much."""
        order = row.place
        if not isinstance(order, Customer) or row.close is None:
            return ""
        if order.hard or order.max_late_minutes == 0:
            return "Hard window"
        if order.max_late_minutes is None:
            return ""
        return f"Not after {self.units.time(row.close + order.max_late_minutes / 60)}"

    def remark(self, row: Row) -> str:
        """How a visit misses its window, if it does."""
        if row.late:
            return f"late {self.units.span(row.late)}"
        return f"wait {self.units.span(row.wait)}" if row.wait else ""

    def pause(self, row: Row) -> str:
        """Such as `break 10:15-10:45`. A saved result knows only when it ends."""
        if row.break_start is not None:
            return f"break {self.units.time(row.break_start)}-{self.units.time(row.leave)}"
        return f"break until {self.units.time(row.leave)}" if row.takes_break else ""

    def stops(self, *route_views: RouteView, late: int = 0) -> str:
        """Such as `4 stops`, or `4 stops (6 orders)` where some share a door."""
        stops = sum(route_view.stops for route_view in route_views)
        orders = sum(len(route_view.deliveries) for route_view in route_views)
        asides = [count(orders, "order")] * (orders > stops) + [f"{late:,} late"] * (late > 0)
        return count(stops, "stop") + (f" ({', '.join(asides)})" if asides else "")

    def pauses(self, *route_views: RouteView) -> list[str]:
        """Such as `1 reload` and `2 breaks`."""
        totals = {
            "reload": sum(route_view.reloads for route_view in route_views),
            "break": sum(route_view.breaks for route_view in route_views),
        }
        return [count(number, noun) for noun, number in totals.items() if number]

    def ends(self, route_view: RouteView) -> str:
        """Where a route starts and ends, as far as that is known and routes differ in it."""
        words = [f"from {route_view.start}"] * self.uses.depots
        if not route_view.route.returns:
            words.append("no return")
        elif route_view.end != route_view.start:
            words.append(f"to {route_view.end}")
        return ", ".join(words)

    def fill(self, route_view: RouteView) -> str:
        """A truck's gauges, less those that it has nothing of and no room for."""
        readings = route_view.readings.items()
        return ", ".join(self._gauge(*pair) for pair in readings if any(pair[1]))

    def _gauge(self, gauge: Gauge, reading: Reading) -> str:
        """Such as `pallets 5/6`, or `frozen 0.4/0.8 t`."""
        name = gauge.name if gauge.is_cargo else self.units.gauge_heading(gauge).lower()
        suffix = self.units.load_suffix if gauge.kind == "zone" else ""
        return f"{name} {self.units.fill(gauge, reading)}{suffix}"

    def amounts(self, goods: Mapping[str, float], sizes: Mapping[str, float]) -> list[str]:
        """Such as `peas 40 kg` and `pallets 2`. Goods that are not weighed are only named."""
        weights = [f"{name} {self.units.weight(t)}" if t else name for name, t in goods.items()]
        return weights + [f"{name} {figure(size, 3, trim=True)}" for name, size in sizes.items()]

    def contents(self, *rows: Row) -> list[str]:
        """The products and sizes of some orders together."""
        goods, sizes = Counter[str](), Counter[str]()
        for order in _orders(rows):
            goods.update(order.goods)
            sizes.update(order.sizes)
        return self.amounts(+goods or goods, +sizes)

    def pickup(self, *rows: Row) -> str:
        """What is collected at some stops together."""
        if not self.uses.pickups:
            return ""
        tonnes, sizes = math.fsum(row.pickup or 0.0 for row in rows), Counter[str]()
        for order in _orders(rows):
            sizes.update(order.pickup_sizes)
        return ", ".join([self.units.weight(tonnes)] * (tonnes > 0) + self.amounts({}, +sizes))

    def depot_tasks(self, route_view: RouteView, row: Row) -> list[str]:
        """What to unload at a depot, and on a route of several trips, what to load for the next."""
        if row.kind == "deliver" or not self.uses.peaks:
            return []
        ended = route_view.trip(row.trip - (row.kind != "return"))
        tasks = [f"Unload what was collected: {text}"] if (text := self.pickup(*ended)) else []
        trip = route_view.trip(row.trip)
        if row.kind == "return" or not (route_view.reloads and trip):
            return tasks
        first, last = trip[0].door, trip[-1].door
        stops = f"stop {first}" if first == last else f"stops {first} to {last}"
        load = [self.units.weight(row.load)] * bool(row.load) + self.contents(*trip)
        return [*tasks, f"Load for {stops}: {', '.join(load) or 'nothing'}"]


def _orders(rows: Sequence[Row]) -> list[Customer]:
    return [row.place for row in rows if isinstance(row.place, Customer)]
