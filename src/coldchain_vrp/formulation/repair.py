"""Turn a fractional or broken solution into routes that may be a plan."""

from itertools import pairwise

import numpy as np
import xarray as xr

from coldchain_vrp.costing.reach import earliest_arrivals
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.tolerance import tolerated
from coldchain_vrp.formulation.params import REPAIR, TOLERANCES


class Repairer:
    """Joins customers into routes, first along the arcs that a solution uses, then by savings."""

    def __init__(self, data: xr.Dataset, instance: Instance) -> None:
        self._network = network = instance.network
        self._usable = data["is_arc"].any("vehicle").values
        fleet = (vehicle for vehicle in instance.vehicles if vehicle.count != 0)
        self._capacity = tolerated(max((vehicle.capacity for vehicle in fleet), default=0.0))
        self._earliest = earliest_arrivals(network)
        km = data["km"].values
        self._saving = km[:, :1] + km[:1, :] - km

    def routes(self, x: Floats) -> list[list[str]]:
        """No more joins are made than bring the trucks down to the number in `x`."""
        flow = x.sum(axis=2).round(REPAIR.flow_decimals)
        trucks = np.ceil(flow[0].sum() - TOLERANCES.integer)
        arcs = np.argwhere(self._usable[1:, 1:]) + 1
        i, j = arcs.T
        starting = {place: [place] for place in range(1, len(flow))}
        ending = dict(starting)
        tries = REPAIR.tries_per_place * len(flow)
        for last, first in arcs[np.lexsort((-self._saving[i, j], -flow[i, j]))].tolist():
            if len(starting) <= trucks or tries == 0:
                break
            if last not in ending or first not in starting or ending[last] is starting[first]:
                continue
            joined = ending[last] + starting[first]
            if self._network.demand[joined].sum() > self._capacity:
                continue
            tries -= 1
            if self._in_time(joined):
                del ending[last], starting[first]
                starting[joined[0]] = ending[joined[-1]] = joined
        return [[self._network.ids[place] for place in route] for route in starting.values()]

    def _in_time(self, stops: list[int]) -> bool:
        network, time = self._network, self._earliest[stops[0]]
        for i, j in pairwise([*stops, 0]):
            if network.km[i, j] == np.inf:
                return True  # Only the way home can be missing, and a later join may mend that.
            leave = max(time, network.open[i]) + network.service[i]
            profile = network.profiles[network.road_class[i, j]]
            time = profile.arrival(leave, network.km[i, j] / network.speed_factor[i, j])
            if time > tolerated(network.deadline[j]):
                return False
        return True
