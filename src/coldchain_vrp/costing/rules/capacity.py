"""Capacity: a truck carries no more tonnes than it can."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from coldchain_vrp.costing.rules.rule import Rule
from coldchain_vrp.costing.schedule import loads
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.plan import Route
from coldchain_vrp.domain.tolerance import EVALUATOR, PROOF, tolerated


class Capacity(Rule):
    def route_faults(self, instance: Instance, vehicle: Vehicle, route: Route) -> Iterator[str]:
        if overloads(route.load, vehicle):
            yield (
                f"carries {route.load:.10g} t, "
                f"over the capacity {vehicle.capacity:g} t of {vehicle.id!r}"
            )

    def why_impossible(self, instance: Instance) -> Iterator[str]:
        if fleet := [vehicle for vehicle in instance.vehicles if vehicle.count != 0]:
            yield from _orders_too_heavy(instance, fleet)
            yield from _fleet_too_small(instance, fleet)

    def vehicles_for(
        self, instance: Instance, places: Sequence[int], vehicles: list[Vehicle]
    ) -> list[Vehicle]:
        load = loads(instance.network.demand[list(places)])[0]
        needed = min(load, max(vehicle.capacity for vehicle in vehicles))
        return [vehicle for vehicle in vehicles if not overloads(needed, vehicle)]

    def may_begin(
        self, instance: Instance, vehicle: Vehicle, path: Sequence[int], arrival: float
    ) -> bool:
        demand = instance.network.demand
        return not overloads(sum(map(demand.item, path)), vehicle, PROOF)


def overloads(tonnes: float | Floats, vehicle: Vehicle, roundings: float = EVALUATOR) -> Any:
    """Whether a load, or each of several, is too much for one truck."""
    return tonnes > tolerated(vehicle.capacity, roundings)


def _orders_too_heavy(instance: Instance, fleet: list[Vehicle]) -> Iterator[str]:
    largest = max(fleet, key=lambda vehicle: vehicle.capacity)
    for customer in instance.customers:
        if overloads(customer.demand, largest):
            yield (
                f"customer {customer.id!r} orders {customer.demand:.10g} t, "
                f"but the largest truck carries {largest.capacity:g} t"
            )


def _fleet_too_small(instance: Instance, fleet: list[Vehicle]) -> Iterator[str]:
    trucks = sum(vehicle.count or np.inf for vehicle in fleet)
    room = sum(vehicle.capacity * (vehicle.count or np.inf) for vehicle in fleet)
    total = instance.network.demand.sum()
    if total > sum(tolerated(v.capacity, PROOF) * (v.count or np.inf) for v in fleet):
        yield f"total demand is {total:.10g} t, but the whole fleet of {trucks} carries {room:g} t"
