"""Missing roads: no truck drives an arc that has no distance."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from coldchain_vrp.costing.features import Feature
from coldchain_vrp.costing.reach import Reach
from coldchain_vrp.costing.rules.fleet import shift_of
from coldchain_vrp.costing.rules.rule import Rule
from coldchain_vrp.costing.schedule import places_of
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Route


class Roads(Rule):
    def features(self, instance: Instance) -> Iterator[Feature]:
        km = instance.distances
        if km is not None and np.isinf(km).sum() > np.isinf(km.diagonal()).sum():
            yield Feature.MISSING_ROADS

    def route_faults(self, instance: Instance, vehicle: Vehicle, route: Route) -> Iterator[str]:
        network, shift = instance.network, shift_of(instance, vehicle)
        for i, j in pairwise(
            [shift.start, *places_of(network, route), *[shift.end] * shift.returns]
        ):
            if network.km[i, j] == np.inf:
                yield (
                    f"drives from {network.ids[i]!r} to {network.ids[j]!r}, where there is no road "
                    "(priced as 0 km)"
                )

    def why_unreachable(self, instance: Instance, reach: Reach, place: int) -> str | None:
        if reach.earliest_arrival[place] == np.inf:
            return "cannot be reached: no road leads there that a truck can take"
        if reach.in_time[place] and reach.latest_leave[place] == -np.inf:
            return "has no road back to the depot that a truck can take"
        return None

    def may_begin(
        self, instance: Instance, vehicle: Vehicle, path: Sequence[int], arrival: float
    ) -> bool:
        return bool(instance.network.km[path[-2], path[-1]] < np.inf)
