"""How full a truck is besides its weight: by each size, in each compartment, in hours and in km."""

from typing import Literal, NamedTuple

from coldchain_vrp.costing.rules.fleet import vehicle_of
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.plan import Plan, Route
from coldchain_vrp.domain.tolerance import tolerated

_LIMIT_KEYS = {"size": "limit:{}", "zone": "compartment:{}", "hours": "max_hours", "km": "max_km"}


class Gauge(NamedTuple):
    """Something that a truck has a limited amount of."""

    kind: Literal["size", "zone", "hours", "km"]
    name: str

    @property
    def is_cargo(self) -> bool:
        """Whether each order has an amount of it."""
        return self.kind in ("size", "zone")

    @property
    def decimals(self) -> int:
        return {"hours": 2, "km": 1}.get(self.kind, 3)

    @property
    def key(self) -> str:
        """Its column in a record. The prefix keeps a user's name apart from every other column."""
        return f"{self.kind}:{self.name}" if self.is_cargo else self.kind

    @property
    def limit_key(self) -> str:
        return _LIMIT_KEYS[self.kind].format(self.name)


class Reading(NamedTuple):
    """An amount against its limit, which is None where there is none or it is not known."""

    amount: float
    limit: float | None

    @property
    def over(self) -> bool:
        return self.limit is not None and self.amount > tolerated(self.limit)


def gauges_of(instance: Instance | None, plan: Plan) -> list[Gauge]:
    """Those that the day uses. Without the day, those that the routes show."""
    if instance is None:
        sizes = [Gauge("size", name) for route in plan.routes for name in route.sizes]
        zones = [Gauge("zone", name) for route in plan.routes for name in route.zones]
        return list(dict.fromkeys(sizes + zones))
    measures = sorted(instance.cargo.measures, key=lambda measure: measure.is_zone)
    gauges = [Gauge("zone" if is_zone else "size", name) for name, is_zone in measures]
    gauges += [Gauge("hours", "hours")] * any(v.max_hours is not None for v in instance.vehicles)
    return gauges + [Gauge("km", "km")] * any(v.max_km is not None for v in instance.vehicles)


def read_gauge(gauge: Gauge, instance: Instance | None, route: Route) -> Reading:
    """What a route uses, against its truck's limit."""
    vehicle = instance and vehicle_of(instance, route)
    if gauge.kind == "hours":
        return Reading(route.return_time - route.departure, vehicle.max_hours if vehicle else None)
    if gauge.kind == "km":
        return Reading(route.km, vehicle.max_km if vehicle else None)
    if gauge.kind == "size":
        limit = vehicle.limits.get(gauge.name) if vehicle else None
        return Reading(route.sizes.get(gauge.name, 0.0), limit)
    rooms = vehicle.compartments if vehicle else None
    room = None if rooms is None else rooms.get(gauge.name, 0.0)
    return Reading(route.zones.get(gauge.name, 0.0), room)


def amounts_of(instance: Instance, amounts: Floats) -> dict[Gauge, float]:
    """A row of the day's `Cargo`, by size and by zone."""
    sizes = zip(instance.cargo.measures, amounts.tolist(), strict=True)
    return {Gauge("zone" if is_zone else "size", name): size for (name, is_zone), size in sizes}
