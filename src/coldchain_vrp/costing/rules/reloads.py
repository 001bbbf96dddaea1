"""Reloads: between two trips, a truck goes back to its start and stands there to be loaded."""

from collections.abc import Iterator, Sequence

from coldchain_vrp.costing.features import Feature
from coldchain_vrp.costing.rules.fleet import shift_of
from coldchain_vrp.costing.rules.rule import Rule
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Route


class Reloads(Rule):
    def features(self, instance: Instance) -> Iterator[Feature]:
        if any(vehicle.max_reloads for vehicle in instance.vehicles):
            yield Feature.RELOADS

    def route_faults(self, instance: Instance, vehicle: Vehicle, route: Route) -> Iterator[str]:
        if not (reloads := [stop for stop in route.stops if stop.is_reload]):
            return
        network, shift, when = instance.network, shift_of(instance, vehicle), instance.time_text
        if len(reloads) > vehicle.max_reloads:
            yield (
                f"has {len(reloads)} reload{'s' * (len(reloads) > 1)}, "
                f"over the max_reloads of {vehicle.id!r}, {vehicle.max_reloads}"
            )
        for stop in reloads:
            if stop.id != (start := network.ids[shift.start]):
                yield f"reloads at {stop.id!r}, but {vehicle.id!r} reloads at its start, {start!r}"
            if (ready := stop.arrival + shift.reload_hours) > network.tolerated(stop.leave):
                yield f"leaves again at {when(stop.leave)}, before it is reloaded at {when(ready)}"

    def vehicles_for(
        self, instance: Instance, places: Sequence[int], vehicles: list[Vehicle]
    ) -> list[Vehicle]:
        depots = [place for place in places if not instance.network.is_customer[place]]
        return [
            vehicle
            for vehicle in vehicles
            if len(depots) <= vehicle.max_reloads
            and {*depots} <= {shift_of(instance, vehicle).start}
        ]

    def may_begin(
        self, instance: Instance, vehicle: Vehicle, path: Sequence[int], arrival: float
    ) -> bool:
        return path[1:-1].count(path[0]) <= vehicle.max_reloads
