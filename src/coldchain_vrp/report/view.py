"""A result laid out for reading: the rows that every output shows, and their wording."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Literal, NamedTuple

import attrs

from coldchain_vrp.domain.places import Place
from coldchain_vrp.domain.plan import Plan, Route
from coldchain_vrp.domain.result import Result, Status
from coldchain_vrp.domain.tolerance import TOLERANCE, tolerated

_VERDICTS = {
    Status.OPTIMAL: "Optimal plan",
    Status.FEASIBLE: "Feasible plan",
    Status.INFEASIBLE: "Infeasible: no plan exists",
    Status.UNKNOWN: "Unknown: no plan was found",
    Status.INVALID: "Invalid plan: it breaks a rule",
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

    @property
    def label(self) -> str:
        """The id, and the name where that says more."""
        return self.id if self.name in ("", self.id) else f"{self.id} {self.name}".strip()


class RouteView(NamedTuple):
    """A route as it is shown: its number, and its rows from the depot to the depot."""

    number: int
    route: Route
    capacity: float | None
    rows: list[Row]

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

    @cached_property
    def route_views(self) -> list[RouteView]:
        capacity = {v.id: v.capacity for v in self.instance.vehicles} if self.instance else {}
        return [
            RouteView(number, route, capacity.get(route.vehicle), list(self._rows(route)))
            for number, route in enumerate(self.plan.routes, start=1)
        ]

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
            close=float(network.close[at]) if math.isfinite(network.close[at]) else None,
            delivered=float(network.demand[at]),
        )


def figure(value: float | None, decimals: int, trim: bool = False) -> str:
    """A number to some decimals, with `trim` less its last zeros; nothing for None."""
    text = "" if value is None else f"{value:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if trim and "." in text else text


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
