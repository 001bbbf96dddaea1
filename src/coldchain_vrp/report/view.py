"""A result laid out for reading: the rows that every output shows, and their wording."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Literal, NamedTuple

import attrs

from coldchain_vrp.domain.places import Customer, Place
from coldchain_vrp.domain.plan import Plan, Route
from coldchain_vrp.domain.result import PENALTY_DETAIL, Result, Status
from coldchain_vrp.domain.tolerance import TOLERANCE, tolerated
from coldchain_vrp.report.gauges import Gauge, Reading, amounts_of, gauges_of, read_gauge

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


class Row(NamedTuple):
    """A line of a schedule. `km` is the leg into it, and `load` what is aboard on leaving."""

    kind: Literal["depart", "deliver", "return"]
    stop: int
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
    amounts: Mapping[Gauge, float] = {}
    """The order's sizes, and its tonnes by zone."""

    @property
    def label(self) -> str:
        return _label(self.id, self.name)

    @property
    def aboard(self) -> Reading | None:
        """The order's hours aboard, against its cap."""
        hours = self.hours_aboard
        return None if hours is None else Reading(hours, self.max_hours_aboard)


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
        return _label(self.id, self.name)


def _label(own_id: str, name: str) -> str:
    """The id, and the name where that says more."""
    return own_id if name in ("", own_id) else f"{own_id} {name}".strip()


class RouteView(NamedTuple):
    """A route as it is shown: its number, and its rows from the depot to the depot."""

    number: int
    route: Route
    capacity: float | None
    rows: list[Row]
    readings: dict[Gauge, Reading]

    @property
    def deliveries(self) -> list[Row]:
        return self.rows[1:-1]

    @property
    def late_stops(self) -> int:
        return sum(bool(row.late) for row in self.deliveries)

    @property
    def overloaded(self) -> bool:
        return self.capacity is not None and self.route.load > tolerated(self.capacity)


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

    @cached_property
    def route_views(self) -> list[RouteView]:
        capacity = {v.id: v.capacity for v in self.instance.vehicles} if self.instance else {}
        return [
            RouteView(
                number,
                route,
                capacity.get(route.vehicle),
                list(self._rows(route)),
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
        """The depot, then the customers."""
        return self.instance.places if self.instance else ()

    @cached_property
    def axes(self) -> tuple[str, ...]:
        """The coordinates that some place has."""
        names = ("lat", "lon", "x", "y")
        return tuple(n for n in names if any(getattr(p, n) is not None for p in self.places))

    @property
    def stops(self) -> int:
        return sum(len(route.stops) for route in self.plan.routes)

    @property
    def late_stops(self) -> int:
        return sum(route_view.late_stops for route_view in self.route_views)

    @property
    def load(self) -> float:
        return math.fsum(route.load for route in self.plan.routes)

    @property
    def fill(self) -> float | None:
        """The share of the trucks' capacity that is used."""
        capacity = sum(route_view.capacity or 0.0 for route_view in self.route_views)
        return self.load / capacity if capacity else None

    @property
    def totals(self) -> str:
        """The plan's size and fuel, in a line."""
        plan = self.plan
        stops = count(self.stops, "stop") + (
            f" ({late:,} late)" if (late := self.late_stops) else ""
        )
        stops += f", {len(plan.skipped):,} left out" if plan.skipped else ""
        text = f"{count(len(plan.routes), 'route')}, {stops}, {self.distance(plan.km)}"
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

    def remark(self, row: Row) -> str:
        """How a visit misses its window, if it does."""
        if row.late:
            return f"late {self.span(row.late)}"
        return f"wait {self.span(row.wait)}" if row.wait else ""

    def distance(self, km: float) -> str:
        return f"distance {km:,.1f}" if self.abstract else f"{km:,.1f} km"

    def weight(self, tonnes: float | None) -> str:
        """Tonnes to the kilogram."""
        return figure(tonnes, 3, trim=self.abstract)

    def heading(self, gauge: Gauge) -> str:
        """A gauge's name, with its unit if that is not the name."""
        if gauge.kind == "hours":
            return "Duration" if self.abstract else "Hours"
        return self.unit(gauge.name, "t") if gauge.kind == "zone" else gauge.name

    def against(self, reading: Reading | None, decimals: int = 3) -> str:
        """An amount, and its limit after a stroke."""
        known = [value for value in reading or () if value is not None]
        return "/".join(figure(value, decimals, trim=True) for value in known)

    def gauge_text(self, gauge: Gauge, reading: Reading) -> str:
        """Such as `pallets 5/6`, or `frozen 0.4/0.8 t`."""
        if gauge.kind == "hours":
            return f"{self.heading(gauge).lower()} {self.against(reading, 2)}"
        return f"{gauge.name} {self.against(reading)}{self.tonnes * (gauge.kind == 'zone')}"

    def fill_text(self, route_view: RouteView) -> str:
        """A truck's gauges in a line, less those that it has nothing of and no room for."""
        readings = route_view.readings.items()
        return ", ".join(self.gauge_text(*pair) for pair in readings if any(pair[1]))

    def order_text(self, row: Row) -> str:
        """An order's products and sizes, in a line."""
        if not isinstance(row.place, Customer):
            return ""
        goods = [f"{name} {self.weight(t)}{self.tonnes}" for name, t in row.place.goods.items()]
        sizes = [f"{name} {figure(size, 3, trim=True)}" for name, size in row.place.sizes.items()]
        return ", ".join(goods + sizes)

    def price(self, order: LeftOut) -> str:
        """What leaving an order out costs, if it has a price and that is known."""
        return "" if order.skip_cost is None else f"{order.skip_cost:,.2f}"

    def _rows(self, route: Route) -> Iterator[Row]:
        depot = self.places[0] if self.places else None
        home = Row("depart", 0, depot.id if depot else "", (depot and depot.name) or "Depot", depot)
        yield home._replace(leave=route.departure, load=route.load)
        loads = [stop.load for stop in route.stops[1:]] + [0.0]
        for number, (stop, left) in enumerate(zip(route.stops, loads, strict=True), start=1):
            row = Row(
                "deliver",
                number,
                stop.id,
                name="",
                place=None,
                arrival=stop.arrival,
                start=stop.start,
                leave=stop.leave,
                wait=stop.wait if stop.wait > TOLERANCE else 0.0,
                late=stop.late if stop.late > TOLERANCE else 0.0,
                delivered=stop.load - left,
                load=left,
                km=stop.km,
                hours_aboard=stop.hours_aboard,
                value_lost=stop.value_lost,
            )
            yield self._with_order(row)
        km = max(0.0, route.km - math.fsum(stop.km for stop in route.stops))
        yield home._replace(
            kind="return", stop=len(route.stops) + 1, arrival=route.return_time, km=km
        )

    def _with_order(self, row: Row) -> Row:
        if self.instance is None:
            return row
        network = self.instance.network
        at = network.index[row.id]
        return row._replace(
            name=self.places[at].name,
            place=self.places[at],
            open=float(network.open[at]),
            close=_finite(network.close[at]),
            delivered=float(network.demand[at]),
            max_hours_aboard=_finite(network.max_aboard[at]),
            amounts=amounts_of(self.instance, at),
        )


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def figure(value: float | None, decimals: int, trim: bool = False) -> str:
    """A number to some decimals, with `trim` less its last zeros; nothing for None."""
    text = "" if value is None else f"{value:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if trim and "." in text else text


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
