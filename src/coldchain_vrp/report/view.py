"""A result laid out for reading: what every output shows of the whole plan."""

import math
from functools import cached_property
from typing import NamedTuple

from coldchain_vrp.domain.order_texts import NO_ORDER_TEXTS, OrderTexts
from coldchain_vrp.domain.places import Customer, Place
from coldchain_vrp.domain.plan import Plan
from coldchain_vrp.domain.result import PENALTY_DETAIL, Result, Status
from coldchain_vrp.report.changes import change_lines
from coldchain_vrp.report.cost_parts import CostPart, cost_parts
from coldchain_vrp.report.fleet_rules import FleetRules
from coldchain_vrp.report.gauges import gauges_of, read_gauge
from coldchain_vrp.report.phrases import Phrases
from coldchain_vrp.report.rows import RouteView, Row, label_of, rows_of
from coldchain_vrp.report.units import Units, count

SERVE_MOST = (
    "To plan as many orders as can be served, and list the rest, solve with --serve-most "
    "(in Python, serve_most=True)."
)

_WIDE_GAP = 0.03
"""The search's plans are seldom this far from the best known, so a wider gap is the bound's."""

_MOST_CHANGES = 200
"""The orders that are named for each kind of change."""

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
    reason: str
    texts: OrderTexts
    name: str = ""
    place: Customer | None = None
    demand: float | None = None
    skip_cost: float | None = None

    @property
    def label(self) -> str:
        return label_of(self.id, self.name)


class View:
    """A result, with what its instance adds: names, windows and places.

    A result that was read from a file has no instance, and is shown without those.
    """

    def __init__(self, result: Result) -> None:
        self.result = result
        self.instance = result.instance
        self.plan = result.plan or Plan()
        self.title = result.instance_name or "Delivery plan"
        self.verdict = _VERDICTS[result.status]
        self.good = result.status in (Status.OPTIMAL, Status.FEASIBLE)
        self.gauges = gauges_of(self.instance, self.plan)
        self.uses = FleetRules.of(self.instance, self.plan)
        self.units = Units.of(result)
        self.say = Phrases(self.units, self.uses)
        self.now = result.changes.now if result.changes else None
        """The time of a re-plan, or None."""
        self.reprint = result.changes.reprint if result.changes else ()

    @property
    def changes_title(self) -> str:
        return "Changes" + ("" if self.now is None else f" at {self.units.time(self.now)}")

    def is_past(self, row: Row) -> bool:
        """Whether the truck was done there by the time of a re-plan."""
        time = row.arrival if row.kind == "return" else row.leave if row.is_fixed else None
        return self.now is not None and time is not None and time <= self.now

    def changes(self, most: int = _MOST_CHANGES) -> list[tuple[str, str]]:
        """See `change_lines`."""
        return list(change_lines(self.result, self.units, most))

    @cached_property
    def route_views(self) -> list[RouteView]:
        capacity = {v.id: v.capacity for v in self.instance.vehicles} if self.instance else {}
        return [
            RouteView(
                number,
                route,
                capacity.get(route.vehicle),
                rows_of(route, self.instance, self.places, self.result.order_texts),
                {gauge: read_gauge(gauge, self.instance, route) for gauge in self.gauges},
            )
            for number, route in self.plan.numbered.items()
        ]

    @cached_property
    def left_out(self) -> list[LeftOut]:
        """Those that had to be served come first."""
        customers = {c.id: c for c in self.instance.customers} if self.instance else {}
        orders = []
        for name in self.plan.skipped:
            reason = self.result.skip_reasons.get(name, "")
            order = LeftOut(name, reason, self.result.order_texts.get(name, NO_ORDER_TEXTS))
            if c := customers.get(name):
                order = LeftOut(name, reason, order.texts, c.name, c, float(c.demand), c.skip_cost)
            orders.append(order)
        return sorted(orders, key=lambda order: order.skip_cost is not None)

    @cached_property
    def text_keys(self) -> list[str]:
        """The columns of `OrderTexts.flat` that some order has, with the details last."""
        keys = dict.fromkeys(key for own in self.result.order_texts.values() for key in own.flat())
        return list(dict.fromkeys(k for k in ("address", "phone", "notes", *keys) if k in keys))

    @cached_property
    def has_shares(self) -> bool:
        """Whether each order's share is known. An older saved result lacks them."""
        return any(route.stops[0].cost_share is not None for route in self.plan.routes)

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
        """The orders at one door count once."""
        return sum(route_view.stops for route_view in self.route_views)

    @cached_property
    def orders(self) -> int:
        """Those that are on a route."""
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
        stops = self.say.stops(*self.route_views, late=self.late_stops)
        stops += f", {len(plan.skipped):,} left out" if plan.skipped else ""
        facts = [count(len(plan.routes), "route"), stops, *self.say.pauses(*self.route_views)]
        text = ", ".join([*facts, self.units.distance(plan.km)])
        if self.units.abstract:
            return text
        speed = f" at {plan.mean_speed:.1f} km/h" if plan.mean_speed else ""
        return f"{text}{speed}, {plan.litres:,.1f} litres, {plan.co2e_kg:,.1f} kg CO2e"

    @property
    def cost_parts(self) -> list[CostPart]:
        return cost_parts(self.plan, self.instance)

    @property
    def origin(self) -> str:
        """Where the result came from, and how good it is known to be."""
        result = self.result
        if result.strategy == "evaluate":
            return "Checked and priced as given."
        text = f"Strategy {result.strategy or 'unknown'}, {result.seconds:.1f} s"
        text += ", interrupted." if result.interrupted else "."
        if result.lower_bound is not None:
            least = self.units.money(math.floor(result.lower_bound * 100) / 100)
            plans = "No plan" if self.now is None else "No plan that keeps what is fixed"
            text += f" {plans} costs less than {least}"
            notes = [] if result.gap is None else [f"gap {result.gap:.2%}"]
            notes += [f"bound by {result.bound_method}"] if result.bound_method else []
            text += f" ({', '.join(notes)})." if notes else "."
        if (result.gap or 0) > _WIDE_GAP and result.strategy == "auto" and not result.interrupted:
            text += (
                " A gap this wide is usually mostly the bound's, which relaxes the rules:"
                " it is not a saving to expect."
            )
        return text
