"""Capacity: a truck carries no more tonnes than it can, on any leg."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from coldchain_vrp.costing.features import Feature
from coldchain_vrp.costing.rules.fleet import available
from coldchain_vrp.costing.rules.rule import Rule
from coldchain_vrp.costing.rules.visits import must_serve
from coldchain_vrp.costing.schedule import aboard, places_of
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.plan import Route
from coldchain_vrp.domain.tolerance import EVALUATOR, PROOF, tolerated
from coldchain_vrp.domain.weights import limit_text, weight_text


class Capacity(Rule):
    def features(self, instance: Instance) -> Iterator[Feature]:
        if instance.network.pickup.any() or instance.cargo.pickup_sizes.any():
            yield Feature.PICKUPS

    def route_faults(self, instance: Instance, vehicle: Vehicle, route: Route) -> Iterator[str]:
        tonnes = _tonnes(instance, places_of(instance.network, route))
        if overloads(tonnes.max(), vehicle):
            unit = instance.load_unit
            yield (
                f"carries {weight_text(tonnes.max(), unit)}{on_leg(route, int(tonnes.argmax()))}, "
                f"over the capacity {limit_text(vehicle.capacity, unit)} of {vehicle.id!r}"
            )

    def why_impossible(self, instance: Instance) -> Iterator[str]:
        fleet, network, unit = available(instance), instance.network, instance.load_unit
        for name, tonnes in (("demand", network.demand), ("pickup", network.pickup)):
            total = tonnes[must_serve(instance)].sum()
            room = too_little_room(fleet, (vehicle.capacity for vehicle in fleet), total)
            if fleet and room is not None:
                trucks = sum(vehicle.count or 0 for vehicle in fleet)
                yield (
                    f"total {name} is {weight_text(total, unit)}, "
                    f"but the whole fleet of {trucks} carries {limit_text(room, unit)}"
                )

    def shuts_out(self, instance: Instance, vehicle: Vehicle) -> dict[int, str]:
        network, largest = instance.network, max(v.capacity for v in available(instance))
        unit = instance.load_unit
        return {
            place: f"{verb} {weight_text(tonnes[place], unit)}, but "
            + (
                f"the largest truck carries {limit_text(largest, unit)}"
                if tonnes[place] > tolerated(largest)
                else f"{vehicle.id!r} carries {limit_text(vehicle.capacity, unit)}"
            )
            for verb, tonnes in (("has a pickup of", network.pickup), ("orders", network.demand))
            for place in np.flatnonzero(overloads(tonnes, vehicle)).tolist()
        }

    def vehicles_for(
        self, instance: Instance, places: Sequence[int], vehicles: list[Vehicle]
    ) -> list[Vehicle]:
        needed = min(_tonnes(instance, places).max(), max(vehicle.capacity for vehicle in vehicles))
        return [vehicle for vehicle in vehicles if not overloads(needed, vehicle)]

    def may_begin(
        self, instance: Instance, vehicle: Vehicle, path: Sequence[int], arrival: float
    ) -> bool:
        return not overloads(_tonnes(instance, path[1:]).max(), vehicle, PROOF)


def on_leg(route: Route, leg: int) -> str:
    """Which leg a load is on, as words that can follow it. The first needs none."""
    if leg == 0:
        return ""
    stop = route.stops[leg - 1]
    return f" after {f'its reload at stop {leg}' if stop.is_reload else f'customer {stop.id!r}'}"


def _tonnes(instance: Instance, stops: Sequence[int]) -> Floats:
    network = instance.network
    return aboard(network, stops, network.demand, network.pickup)


def overloads(tonnes: float | Floats, vehicle: Vehicle, roundings: float = EVALUATOR) -> Any:
    """Whether a load, or each of several, is too much for one truck."""
    return tonnes > tolerated(vehicle.capacity, roundings)


def too_little_room(fleet: list[Vehicle], limits: Iterable[float], total: float) -> float | None:
    """What these classes carry in all, by a limit for each, if that is less than the total."""
    trips = [(vehicle.count or np.inf) * (1 + vehicle.max_reloads) for vehicle in fleet]
    pairs = list(zip(limits, trips, strict=True))
    if total <= sum(tolerated(limit, PROOF) * count for limit, count in pairs):
        return None
    return float(sum(limit * count for limit, count in pairs))
