"""A result laid out for reading: what every output shows, and its wording."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import attrs

from coldchain_vrp.domain.places import Customer, Place
from coldchain_vrp.domain.plan import Plan
from coldchain_vrp.domain.result import PENALTY_DETAIL, Result, Status
from coldchain_vrp.report.fleet_rules import FleetRules
from coldchain_vrp.report.gauges import Gauge, Reading, gauges_of, read_gauge
from coldchain_vrp.report.rows import RouteView, Row, label_of, rows_of

SERVE_MOST = (
    "To plan as many orders as can be served, and list the rest, solve with --serve-most "
    "(in Python, serve_most=True)."
)

_VERDICTS = {
    Status.OPTIMAL: "Optimal plan",
    Status.FEASIBLE: "Feasible plan",
    Status.INFEASIBLE: "Infeasible: no plan exists",
    Status.UNKNOWN: "Unknown: no plan was found",
    Status.INVALID: "Invalid plan: it breaks a rule",
    Status.PARTIAL: "Partial plan: orders are left out",
}


class LeftOut(NamedTuple):
    """An order that the plan leaves out. It has no price if it had to be served."""

    id: str
    name: str
    place: Customer | None
    demand: float | None
    skip_cost: float | None
    reason: str

    @property
    def label(self) -> str:
        return label_of(self.id, self.name)


class CostPart(NamedTuple):
    name: str
    amount: float
    share: float


class View:
    """A result, with what its instance adds: names, windows and places.

    A result that was read from a file has no instance, and is shown without those.
    """

    def __init__(self, result: Result) -> None:
        self.result = result
        self.instance = result.instance
        self.plan = result.plan or Plan()
        self.abstract = self.instance.abstract_units if self.instance else self.plan.litres is None
        self.title = result.instance_name or "Delivery plan"
        self.verdict = _VERDICTS[result.status]
        self.good = result.status in (Status.OPTIMAL, Status.FEASIBLE)
        self.tonnes = "" if self.abstract else " t"
        self.gauges = gauges_of(self.instance, self.plan)
        self.uses = FleetRules.of(self.instance, self.plan)

    @cached_property
    def route_views(self) -> list[RouteView]:
        capacity = {v.id: v.capacity for v in self.instance.vehicles} if self.instance else {}
        return [
            RouteView(
                number,
                route,
                capacity.get(route.vehicle),
                rows_of(route, self.instance, self.places),
                {gauge: read_gauge(gauge, self.instance, route) for gauge in self.gauges},
            )
            for number, route in enumerate(self.plan.routes, start=1)
        ]

    @cached_property
    def left_out(self) -> list[LeftOut]:
        """Those that had to be served come first."""
        customers = {c.id: c for c in self.instance.customers} if self.instance else {}
        orders = []
        for name in self.plan.skipped:
            order = LeftOut(name, "", None, None, None, self.result.skip_reasons.get(name, ""))
            if c := customers.get(name):
                order = LeftOut(name, c.name, c, float(c.demand), c.skip_cost, order.reason)
            orders.append(order)
        return sorted(orders, key=lambda order: order.skip_cost is not None)

    @cached_property
    def has_caps(self) -> bool:
        """Whether some order has a cap on its time aboard."""
        return self.instance is not None and bool(self.instance.network.max_aboard.min() < math.inf)

    @cached_property
    def has_ageing(self) -> bool:
        """Whether to show each order's hours aboard and loss of value."""
        if self.instance:
            return self.has_caps or bool(self.instance.products)
        stops = (stop for route in self.plan.routes for stop in route.stops)
        return bool(self.gauges) and any(stop.hours_aboard is not None for stop in stops)

    @cached_property
    def has_skip_costs(self) -> bool:
        """Whether some order may be left out at a price."""
        if self.instance:
            return bool(self.instance.network.skip_cost.min() < math.inf)
        return bool(self.plan.skipped)

    @property
    def advice(self) -> str:
        """What to try where there is no plan, unless something else went wrong or it was tried."""
        result = self.result
        failed = result.error or result.interrupted or PENALTY_DETAIL in result.details
        return SERVE_MOST if result.plan is None and not failed else ""

    @cached_property
    def places(self) -> tuple[Place, ...]:
        """The depot, the customers, then any further depots."""
        return self.instance.places if self.instance else ()

    @property
    def depots(self) -> tuple[Place, ...]:
        return (self.instance.depot, *self.instance.depots) if self.instance else ()

    @property
    def unserved(self) -> list[Customer]:
        """The orders that are on no route, though the plan does not leave them out."""
        known = {name for route in self.plan.routes for name in route.ids}.union(self.plan.skipped)
        return [c for c in self.instance.customers if c.id not in known] if self.instance else []

    @cached_property
    def axes(self) -> tuple[str, ...]:
        """The coordinates that some place has."""
        names = ("lat", "lon", "x", "y")
        return tuple(n for n in names if any(getattr(p, n) is not None for p in self.places))

    @cached_property
    def stops(self) -> int:
        """The visits to customers."""
        return sum(len(route_view.deliveries) for route_view in self.route_views)

    @property
    def late_stops(self) -> int:
        return sum(route_view.late_stops for route_view in self.route_views)

    def total(self, name: str) -> float:
        """The sum of one figure of `RouteView` over the routes."""
        return math.fsum(getattr(route_view, name) for route_view in self.route_views)

    @property
    def fill(self) -> float | None:
        """The share of the trucks' capacity that is used, with each at its fullest."""
        capacity = sum(route_view.capacity or 0.0 for route_view in self.route_views)
        return self.total("peak_load") / capacity if capacity else None

    @property
    def totals(self) -> str:
        """The plan's size and fuel, in a line."""
        plan = self.plan
        stops = count(self.stops, "stop") + (
            f" ({late:,} late)" if (late := self.late_stops) else ""
        )
        stops += f", {len(plan.skipped):,} left out" if plan.skipped else ""
        pauses = pauses_of(self.route_views)
        text = ", ".join([count(len(plan.routes), "route"), stops, *pauses, self.distance(plan.km)])
        if self.abstract:
            return text
        speed = f" at {plan.mean_speed:.1f} km/h" if plan.mean_speed else ""
        return f"{text}{speed}, {plan.litres:,.1f} litres, {plan.co2e_kg:,.1f} kg CO2e"

    @property
    def cost_parts(self) -> list[CostPart]:
        total = self.plan.cost.total
        return [
            CostPart(name.capitalize(), amount, amount / total if total else 0.0)
            for name, amount in attrs.asdict(self.plan.cost).items()
            if name != "skipped" or self.has_skip_costs
        ]

    @property
    def origin(self) -> str:
        """Where the result came from, and how good it is known to be."""
        result = self.result
        if result.strategy == "evaluate":
            return "Checked and priced as given."
        text = f"Strategy {result.strategy or 'unknown'}, {result.seconds:.1f} s"
        text += ", interrupted." if result.interrupted else "."
        if result.lower_bound is not None:
            text += f" No plan costs less than {math.floor(result.lower_bound * 100) / 100:.2f}"
            text += "." if result.gap is None else f" (gap {result.gap:.2%})."
        return text

    def unit(self, heading: str, unit: str) -> str:
        """A heading with its unit, which abstract figures lack."""
        return heading if self.abstract else f"{heading} ({unit})"

    @property
    def load_heading(self) -> str:
        return self.unit("Peak load" if self.uses.peaks else "Load", "t")

    @property
    def end_heading(self) -> str:
        return "End" if self.uses.open_routes else "Back"

    def time(self, hours: float | None) -> str:
        """The clock to the minute, with "+1" on the next day."""
        if hours is None or self.abstract:
            return figure(hours, 1)
        days, minutes = divmod(round(hours * 60), 24 * 60)
        return f"{minutes // 60:02d}:{minutes % 60:02d}" + (f"{days:+d}" if days else "")

    def span(self, hours: float | None) -> str:
        """A length of time; nothing for none."""
        if not hours:
            return ""
        if self.abstract:
            return f"{hours:.1f}" if hours >= 0.05 else "<0.1"
        whole, minutes = divmod(round(hours * 60), 60)
        return f"{whole} h {minutes:02d}" if whole else f"{minutes or '<1'} min"

    def window(self, row: Row) -> str:
        if row.open is None:
            return ""
        if row.close is None:
            return f"from {self.time(row.open)}"
        return f"{self.time(row.open)}-{self.time(row.close)}"

    def which_window(self, row: Row) -> str:
        """Such as `2 of 3`, for a customer who has several windows."""
        if row.window_number is None:
            return ""
        total = f" of {len(row.place.windows)}" if isinstance(row.place, Customer) else ""
        return f"{row.window_number}{total}"

    def remark(self, row: Row) -> str:
        """How a visit misses its window, if it does."""
        if row.late:
            return f"late {self.span(row.late)}"
        return f"wait {self.span(row.wait)}" if row.wait else ""

    def break_text(self, row: Row) -> str:
        """Such as `break 10:15-10:45`. A saved result knows only when it ends."""
        if row.break_start is not None:
            return f"break {self.time(row.break_start)}-{self.time(row.leave)}"
        return f"break until {self.time(row.leave)}" if row.takes_break else ""

    def ends_text(self, route_view: RouteView) -> str:
        """Where a route starts and ends, as far as that is known and routes differ in it."""
        words = [f"from {route_view.start}"] * self.uses.depots
        if not route_view.route.returns:
            words.append("no return")
        elif route_view.end != route_view.start:
            words.append(f"to {route_view.end}")
        return ", ".join(words)

    def distance(self, km: float) -> str:
        return f"distance {km:,.1f}" if self.abstract else f"{km:,.1f} km"

    def weight(self, tonnes: float | None) -> str:
        """Tonnes to the kilogram."""
        return figure(tonnes, 3, trim=self.abstract)

    def heading(self, gauge: Gauge) -> str:
        """A gauge's name, with its unit if that is not the name."""
        if gauge.kind == "hours":
            return "Duration" if self.abstract else "Hours"
        if gauge.kind == "km":
            return "Distance" if self.abstract else "Km"
        return self.unit(gauge.name, "t") if gauge.kind == "zone" else gauge.name

    def against(self, reading: Reading | None, decimals: int = 3) -> str:
        """An amount, and its limit after a stroke."""
        known = [value for value in reading or () if value is not None]
        return "/".join(figure(value, decimals, trim=True) for value in known)

    def gauge_text(self, gauge: Gauge, reading: Reading) -> str:
        """Such as `pallets 5/6`, or `frozen 0.4/0.8 t`."""
        if not gauge.is_cargo:
            return f"{self.heading(gauge).lower()} {self.against(reading, gauge.decimals)}"
        return f"{gauge.name} {self.against(reading)}{self.tonnes * (gauge.kind == 'zone')}"

    def fill_text(self, route_view: RouteView) -> str:
        """A truck's gauges in a line, less those that it has nothing of and no room for."""
        readings = route_view.readings.items()
        return ", ".join(self.gauge_text(*pair) for pair in readings if any(pair[1]))

    def order_text(self, *rows: Row) -> str:
        """The products and sizes of some orders together, in a line."""
        goods, sizes = Counter[str](), Counter[str]()
        for row in rows:
            if isinstance(row.place, Customer):
                goods.update(row.place.goods)
                sizes.update(row.place.sizes)
        weights = [f"{name} {self.weight(tonnes)}{self.tonnes}" for name, tonnes in goods.items()]
        return ", ".join(weights + _size_texts(sizes))

    def pickup_text(self, *rows: Row) -> str:
        """What is collected at some stops together, in a line. Nothing if there is none."""
        tonnes, sizes = math.fsum(row.pickup or 0.0 for row in rows), Counter[str]()
        for row in rows:
            sizes.update(row.place.pickup_sizes if isinstance(row.place, Customer) else {})
        weight = [self.weight(tonnes) + self.tonnes] * (tonnes > 0)
        return ", ".join(weight + _size_texts(+sizes))

    def depot_tasks(self, route_view: RouteView, row: Row) -> list[str]:
        """What to unload at a depot, and on a route of several trips, what to load for the next."""
        if row.kind == "deliver" or not self.uses.peaks:
            return []
        ended = route_view.trip(row.trip - (row.kind != "return"))
        tasks = [f"Unload what was collected: {text}"] if (text := self.pickup_text(*ended)) else []
        trip = route_view.trip(row.trip)
        if row.kind == "return" or not (route_view.reloads and trip):
            return tasks
        first, last = trip[0].stop, trip[-1].stop
        stops = f"stop {first}" if first == last else f"stops {first} to {last}"
        load = [self.weight(row.load) + self.tonnes] * bool(row.load) + [self.order_text(*trip)]
        return [*tasks, f"Load for {stops}: {', '.join(filter(None, load)) or 'nothing'}"]

    def price(self, order: LeftOut) -> str:
        """What leaving an order out costs, if it has a price and that is known."""
        return "" if order.skip_cost is None else f"{order.skip_cost:,.2f}"


def pauses_of(route_views: Sequence[RouteView]) -> list[str]:
    """Such as `1 reload` and `2 breaks`, if these routes have any."""
    totals = {
        "reload": sum(route_view.reloads for route_view in route_views),
        "break": sum(route_view.breaks for route_view in route_views),
    }
    return [count(number, noun) for noun, number in totals.items() if number]


def _size_texts(sizes: Mapping[str, float]) -> list[str]:
    return [f"{name} {figure(size, 3, trim=True)}" for name, size in sizes.items()]


def figure(value: float | None, decimals: int, trim: bool = False) -> str:
    """A number to some decimals, with `trim` less its last zeros; nothing for None."""
    text = "" if value is None else f"{value:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if trim and "." in text else text


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
