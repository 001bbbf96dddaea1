"""Capacity: a truck carries no more tonnes than it can."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from coldchain_vrp.costing.rules.fleet import available
from coldchain_vrp.costing.rules.rule import Rule
from coldchain_vrp.costing.rules.visits import must_serve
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
        fleet, total = available(instance), instance.network.demand[must_serve(instance)].sum()
        capacities = [vehicle.capacity for vehicle in fleet]
        if fleet and (room := too_little_room(fleet, capacities, total)) is not None:
            trucks = sum(vehicle.count or 0 for vehicle in fleet)
            yield (
                f"total demand is {total:.10g} t, "
                f"but the whole fleet of {trucks} carries {room:g} t"
            )

    def shuts_out(self, instance: Instance, vehicle: Vehicle) -> dict[int, str]:
        demand, largest = instance.network.demand, max(v.capacity for v in available(instance))
        return {
            place: f"orders {demand[place]:.10g} t, but "
            + (
                f"the largest truck carries {largest:g} t"
                if demand[place] > tolerated(largest)
                else f"{vehicle.id!r} carries {vehicle.capacity:g} t"
            )
            for place in np.flatnonzero(overloads(demand, vehicle)).tolist()
        }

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


def too_little_room(fleet: list[Vehicle], limits: Iterable[float], total: float) -> float | None:
    """What these classes carry in all, by a limit for each, if that is less than the total."""
    pairs = [(limit, v.count or np.inf) for limit, v in zip(limits, fleet, strict=True)]
    if total <= sum(tolerated(limit, PROOF) * count for limit, count in pairs):
        return None
    return float(sum(limit * count for limit, count in pairs))
