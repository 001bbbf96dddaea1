"""Turn a fractional or broken solution into routes that may be a plan."""

from itertools import compress, pairwise

import numpy as np
import xarray as xr

from coldchain_vrp.costing.reach import earliest_arrivals
from coldchain_vrp.costing.route import price_route
from coldchain_vrp.costing.rules.caps import Caps
from coldchain_vrp.costing.rules.distance import MaxKm
from coldchain_vrp.costing.schedule import aboard
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.tolerance import tolerated
from coldchain_vrp.formulation.arcs import by_vehicle
from coldchain_vrp.formulation.params import REPAIR, TOLERANCES
from coldchain_vrp.formulation.shifts import ShiftNetworks


class Repairer:
    """Joins customers into routes, first along the arcs that a solution uses, then by savings."""

    def __init__(self, data: xr.Dataset, instance: Instance) -> None:
        self._instance, self._network = instance, instance.network
        self._usable = data["is_arc"].any("vehicle").values
        self._is_optional = data["is_optional"].values
        classes = [vehicle.id for vehicle in instance.vehicles]
        self._rows = [classes.index(name) for name in data["vehicle_class"].values]
        self._has_caps = "max_aboard" in data
        self._has_trucks = np.array([vehicle.count != 0 for vehicle in instance.vehicles])
        self._capacity = tolerated(np.array([vehicle.capacity for vehicle in instance.vehicles]))
        self._shifts = ShiftNetworks(self._network, range(len(instance.vehicles)))
        self._earliest = [earliest_arrivals(own, own.shifts[0]) for own in self._shifts.networks]
        km = by_vehicle(data, "km").min(axis=2)
        self._saving = km[:, :1] + km[:1, :] - km

    def routes(self, x: Floats) -> list[list[str]]:
        """No more joins are made than bring the trucks down to the number in `x`.

        An optional order is left out if `x` mostly does so, or if its route is one too many.
        """
        flow = x.sum(axis=2).round(REPAIR.flow_decimals)
        trucks = np.ceil(flow[0].sum() - TOLERANCES.integer)
        arcs = np.argwhere(self._usable[1:, 1:]) + 1
        i, j = arcs.T
        served = ~self._is_optional | (flow.sum(axis=0) >= REPAIR.served)
        starting = {place: [place] for place in range(1, len(flow)) if served[place]}
        ending = dict(starting)
        tries = REPAIR.tries_per_place * len(flow)
        for last, first in arcs[np.lexsort((-self._saving[i, j], -flow[i, j]))].tolist():
            if len(starting) <= trucks or tries == 0:
                break
            if last not in ending or first not in starting or ending[last] is starting[first]:
                continue
            joined = ending[last] + starting[first]
            if not (classes := self._carriers(joined)):
                continue
            tries -= 1
            if any(self._may_drive(row, joined) for row in classes):
                del ending[last], starting[first]
                starting[joined[0]] = ending[joined[-1]] = joined
        routes = self._without_surplus(list(starting.values()), int(trucks))
        return [[self._network.ids[place] for place in route] for route in routes]

    def may_drive(self, vehicle: int, stops: tuple[int, ...]) -> bool:
        """Whether an entry of the `vehicle` dimension can be on time, and keep its caps."""
        return self._may_drive(self._rows[vehicle], list(stops))

    def _carriers(self, stops: list[int]) -> list[int]:
        """The classes that may take these orders together, and have room on every leg."""
        network, cargo = self._network, self._instance.cargo
        tonnes = aboard(network, stops, network.demand, network.pickup).max()
        sizes = aboard(network, stops, cargo.sizes, cargo.pickup_sizes).max(axis=0)
        fits = self._has_trucks & (tonnes <= self._capacity) & cargo.allowed[stops].all(axis=0)
        return np.flatnonzero(fits & (sizes <= tolerated(cargo.limits)).all(axis=1)).tolist()

    def _may_drive(self, row: int, stops: list[int]) -> bool:
        """Whether a class can be on time, and keep its caps on hours and km."""
        day, vehicle = self._instance, self._instance.vehicles[row]
        if not self._in_time(self._shifts.numbers[row], stops):
            return False
        if not self._has_caps and vehicle.max_km is None:
            return True
        route = price_route(day, stops, vehicle)
        return not any(any(rule.route_faults(day, vehicle, route)) for rule in (Caps(), MaxKm()))

    def _without_surplus(self, routes: list[list[int]], trucks: int) -> list[list[int]]:
        """With more routes than trucks, leave out those that cost least to skip."""
        prices = np.array([self._network.skip_cost[route].sum() for route in routes])
        kept = np.isinf(prices)
        kept[np.argsort(-prices)[:trucks]] = True
        return list(compress(routes, kept))

    def _in_time(self, shift: int, stops: list[int]) -> bool:
        network = self._shifts.networks[shift]
        time = max(self._earliest[shift][stops[0]], network.release[stops].max())
        for i, j in pairwise([*stops, 0]):
            if network.km[i, j] == np.inf:
                return True  # Only the way home can be missing, and a later join may mend that.
            leave = max(time, network.open[i]) + network.service[i]
            profile = network.profiles[network.road_class[i, j]]
            time = profile.arrival(leave, network.km[i, j] / network.speed_factor[i, j])
            if time > tolerated(network.deadline[j]):
                return False
        return True
