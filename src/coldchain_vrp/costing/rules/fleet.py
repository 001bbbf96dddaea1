"""Fleet counts: a plan uses no more trucks of a class than there are."""

from collections import Counter
from collections.abc import Iterable, Iterator

from coldchain_vrp.costing.features import Feature
from coldchain_vrp.costing.rules.rule import Rule
from coldchain_vrp.costing.rules.visits import must_serve
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan, Route
from coldchain_vrp.domain.shift import Shift


class FleetCounts(Rule):
    def features(self, instance: Instance) -> Iterator[Feature]:
        if len(instance.vehicles) > 1:
            yield Feature.MIXED_FLEET
        customers = len(instance.customers)
        if any(trucks_of(vehicle, customers) < customers for vehicle in instance.vehicles):
            yield Feature.LIMITED_FLEET

    def plan_faults(self, instance: Instance, plan: Plan) -> Iterator[str]:
        for vehicle, used in overused(instance, plan.routes):
            yield (
                f"{used} trucks of class {vehicle.id!r} are used, but the fleet has {vehicle.count}"
            )

    def why_impossible(self, instance: Instance) -> Iterator[str]:
        if (customers := must_serve(instance).sum()) and not available(instance):
            yield f"there are {customers} customers, but every vehicle count is 0"


def available(instance: Instance) -> list[Vehicle]:
    """The classes that have a truck."""
    return [vehicle for vehicle in instance.vehicles if vehicle.count != 0]


def row_of(instance: Instance, vehicle: Vehicle) -> int:
    """A class's position among the day's."""
    return next(row for row, own in enumerate(instance.vehicles) if own.id == vehicle.id)


def shift_of(instance: Instance, vehicle: Vehicle) -> Shift:
    """A class's shift, on the local clock."""
    return instance.network.local.shifts[row_of(instance, vehicle)]


def trucks_of(vehicle: Vehicle, wanted: int) -> int:
    """How many of the trucks that are wanted this class can supply."""
    return wanted if vehicle.count is None else min(vehicle.count, wanted)


def overused(instance: Instance, routes: Iterable[Route]) -> list[tuple[Vehicle, int]]:
    """Each class that has too few trucks for its routes, and the number of those routes."""
    used = Counter(route.vehicle for route in routes)
    return [(v, used[v.id]) for v in instance.vehicles if trucks_of(v, used[v.id]) < used[v.id]]


def vehicle_of(instance: Instance, route: Route) -> Vehicle:
    """The class that drives a route."""
    return next(vehicle for vehicle in instance.vehicles if vehicle.id == route.vehicle)
