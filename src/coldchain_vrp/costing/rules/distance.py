"""A class's cap on the km of a whole route."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from coldchain_vrp.costing.features import Feature
from coldchain_vrp.costing.reach import shortest
from coldchain_vrp.costing.rules.fleet import shift_of
from coldchain_vrp.costing.rules.rule import Rule
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.plan import Route
from coldchain_vrp.domain.tolerance import PROOF, tolerated


class MaxKm(Rule):
    def features(self, instance: Instance) -> Iterator[Feature]:
        if any(vehicle.max_km is not None for vehicle in instance.vehicles):
            yield Feature.MAX_KM

    def route_faults(self, instance: Instance, vehicle: Vehicle, route: Route) -> Iterator[str]:
        if vehicle.max_km is not None and route.km > tolerated(vehicle.max_km):
            cap = f"the max_km of {vehicle.id!r}, {vehicle.max_km:g}"
            yield f"drives {route.km:.10g} km, over {cap}"

    def shuts_out(self, instance: Instance, vehicle: Vehicle) -> dict[int, str]:
        if vehicle.max_km is None:
            return {}
        network, shift = instance.network, shift_of(instance, vehicle)
        direct = network.km[shift.start] + (network.km[:, shift.end] if shift.returns else 0.0)
        if (direct[network.is_customer] <= vehicle.max_km).all():
            return {}

        def step(origin: Any, destination: Any) -> Floats:
            return np.asarray(network.km[origin, destination])

        km = shortest(network, shift, step, False) + shortest(network, shift, step, True)
        too_far = network.is_customer & (km < np.inf) & (km > tolerated(vehicle.max_km, PROOF))
        return {
            place: f"needs a route of at least {km[place]:.10g} km, "
            f"over the max_km of {vehicle.id!r}, {vehicle.max_km:g}"
            for place in np.flatnonzero(too_far).tolist()
        }

    def may_begin(
        self, instance: Instance, vehicle: Vehicle, path: Sequence[int], arrival: float
    ) -> bool:
        return vehicle.max_km is None or bool(
            instance.network.km[path[:-1], path[1:]].sum() <= tolerated(vehicle.max_km, PROOF)
        )
