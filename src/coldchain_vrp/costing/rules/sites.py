"""Allowed vehicles: an order may name the classes that can serve it."""

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from coldchain_vrp.costing.features import Feature
from coldchain_vrp.costing.rules.capacity import too_little_room
from coldchain_vrp.costing.rules.fleet import row_of
from coldchain_vrp.costing.rules.rule import Rule
from coldchain_vrp.costing.rules.visits import must_serve
from coldchain_vrp.costing.schedule import places_of
from coldchain_vrp.domain.checks import listed
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Flags
from coldchain_vrp.domain.plan import Route
from coldchain_vrp.domain.weights import limit_text, weight_text


class AllowedVehicles(Rule):
    def features(self, instance: Instance) -> Iterator[Feature]:
        if not instance.cargo.allowed.all():
            yield Feature.ALLOWED_VEHICLES

    def route_faults(self, instance: Instance, vehicle: Vehicle, route: Route) -> Iterator[str]:
        allowed = _allowed(instance, vehicle)
        for place, stop in zip(places_of(instance.network, route), route.stops, strict=True):
            if not allowed[place]:
                yield (
                    f"brings {vehicle.id!r} to customer {stop.id!r}, who {_allows(instance, place)}"
                )

    def why_impossible(self, instance: Instance) -> Iterator[str]:
        """The orders that only some classes may serve must fit on those."""
        must = must_serve(instance)
        allowed, demand = instance.cargo.allowed[must], instance.network.demand[must]
        for classes in np.unique(allowed[~allowed.all(axis=1)], axis=0):
            fleet = [v for v in compress(instance.vehicles, classes) if v.count != 0]
            total = demand[(allowed <= classes).all(axis=1)].sum()
            room = too_little_room(fleet, (vehicle.capacity for vehicle in fleet), total)
            if fleet and room is not None:
                yield (
                    f"{weight_text(total, instance.load_unit)} of orders allow only "
                    f"{listed(v.id for v in fleet)}, "
                    f"whose trucks carry {limit_text(room, instance.load_unit)} in all"
                )

    def shuts_out(self, instance: Instance, vehicle: Vehicle) -> dict[int, str]:
        barred = np.flatnonzero(~_allowed(instance, vehicle)).tolist()
        return {place: _allows(instance, place) for place in barred}

    def vehicles_for(
        self, instance: Instance, places: Sequence[int], vehicles: list[Vehicle]
    ) -> list[Vehicle]:
        return [vehicle for vehicle in vehicles if _allowed(instance, vehicle)[list(places)].all()]

    def may_begin(
        self, instance: Instance, vehicle: Vehicle, path: Sequence[int], arrival: float
    ) -> bool:
        return bool(_allowed(instance, vehicle)[path[-1]])


def _allowed(instance: Instance, vehicle: Vehicle) -> Flags:
    return instance.cargo.allowed[:, row_of(instance, vehicle)]


def _allows(instance: Instance, place: int) -> str:
    names = instance.customers[place - 1].vehicles or ()
    empty = {vehicle.id for vehicle in instance.vehicles if vehicle.count == 0}
    if not names:
        return "allows no vehicle"
    return f"allows only {listed(names)}" + (", whose count is 0" if empty >= set(names) else "")
