"""The closest that PyVRP's model comes to a day: fixed travel times, and a cost for each arc.

Its clock is an odometer: the km that a truck would have driven since midnight. On that clock a
drive takes as long whenever it starts, so with one class of road only unloading is approximate.
"""

from typing import Any

import numpy as np
import pyvrp
from numpy.typing import NDArray

import coldchain_vrp as cv

Floats = NDArray[np.float64]

_TICKS = 1e6  # In the whole day, and in the largest truck.
_LEG = 1e6  # What a short leg costs, in PyVRP's whole numbers.
_NO_ROAD = 10**12


class Static:
    """The approximation, made around the times and loads of `plan` where one is given.

    `caution`, from 0 to 1, moves travel and unloading times from typical to the slowest.
    """

    def __init__(self, instance: cv.Instance, plan: cv.Plan | None, caution: float) -> None:
        self._instance, self._network = instance, (network := instance.network)
        self._roads = np.isfinite(network.km)
        self._km = np.where(self._roads, network.km, 0.0)
        self._clock = _mean_profile(network)
        self._day = max(float(self._odometer(network.horizon)), 1e-9)
        starts, self._load = self._expected_starts(plan), self._expected_loads(plan)
        places = np.arange(len(network.ids))
        hours, ticks, unloading = [], [], []
        for start in starts:
            leave = (start + network.service)[:, None]
            arrival = np.where(self._roads, network.arrival(places[:, None], places, leave), leave)
            hours.append(arrival - leave)
            ticks.append(self._ticks(arrival) - self._ticks(leave))
            unloading.append(self._ticks(start + network.service) - self._ticks(start))
        self._hours = np.mean(hours, axis=0)
        self._travel, self._unloading = (
            (1 - caution) * np.mean(times, axis=0) + caution * np.max(times, axis=0)
            for times in (ticks, unloading)
        )
        self._fleet = [vehicle for vehicle in instance.vehicles if vehicle.count != 0]
        self._per_tonne = _TICKS / max(vehicle.capacity for vehicle in self._fleet)
        self._hour = _TICKS / max(network.horizon - network.open[0], 1e-9)
        self.data = self._problem()

    def _problem(self) -> pyvrp.ProblemData:
        network = self._network
        costs = [self._arc_costs(vehicle) for vehicle in self._fleet]
        nearby = np.sort(costs[0], axis=1)[:, 1:11].mean()
        fixed = max(vehicle.fixed_cost for vehicle in self._fleet)
        self._money = _LEG / max(nearby, fixed / 1000, 1e-6)
        travel: Any = np.where(self._roads, np.floor(self._travel), 2 * _TICKS).astype(np.int64)
        np.fill_diagonal(travel, 0)
        pairs = zip(self._fleet, costs, strict=True)
        types, matrices = zip(*(self._vehicle(k, *p) for k, p in enumerate(pairs)), strict=True)
        return pyvrp.ProblemData(
            locations=[pyvrp.Location(0, 0) for _ in network.ids],
            clients=self._clients(),
            depots=[pyvrp.Depot(0)],
            vehicle_types=list(types),
            distance_matrices=list(matrices),
            duration_matrices=[travel] * len(types),
        )

    def _clients(self) -> list[pyvrp.Client]:
        network = self._network
        opens = np.floor(self._ticks(network.open)).clip(0)
        closes = np.ceil(self._ticks(np.minimum(network.close, network.horizon)))
        # PyVRP has no soft windows. One that is free to miss, or cannot be met, is widened.
        soft = ~network.hard
        closes[soft] = np.maximum(closes, np.ceil(self._travel[0]))[soft]
        closes[soft & (self._instance.prices.late_per_hour == 0)] = _TICKS
        return [
            pyvrp.Client(
                place,
                delivery=[int(network.demand[place] * self._per_tonne + 1e-6)],
                service_duration=int(self._unloading[place]),
                tw_early=int(opens[place]),
                tw_late=int(max(opens[place], closes[place])),
            )
            for place in range(1, len(network.ids))
        ]

    def _vehicle(self, profile: int, vehicle: cv.Vehicle, costs: Floats) -> tuple[Any, Any]:
        """Waiting is priced through the route's duration, which is then taken off the arcs."""
        waiting = vehicle.per_hour + self._instance.prices.early_per_hour + self._cooling(vehicle)
        waiting += self._ageing() * self._load.mean()
        per_tick = round(self._money * waiting / self._hour)
        arcs = self._money * costs - per_tick * self._travel
        # Every customer is entered once, so lifting the arcs into one changes no plan's rank.
        arcs[:, 1:] -= arcs[:, 1:].min(axis=0).clip(max=0)
        arcs[1:] -= arcs[1:].min(axis=1, keepdims=True).clip(max=0)
        matrix = np.where(self._roads, arcs.round().clip(0, _NO_ROAD), _NO_ROAD).astype(np.int64)
        np.fill_diagonal(matrix, 0)
        size = len(self._instance.customers)
        kind = pyvrp.VehicleType(
            num_available=min(size, vehicle.count or size),
            capacity=[int(vehicle.capacity * self._per_tonne + 1e-6)],
            fixed_cost=round(self._money * vehicle.fixed_cost),
            tw_late=int(_TICKS),
            unit_duration_cost=per_tick,
            profile=profile,
            name=vehicle.id,
        )
        return kind, matrix

    def _arc_costs(self, vehicle: cv.Vehicle) -> Floats:
        """The true cost of each arc, at its expected speed and load."""
        network, prices, engine = self._network, self._instance.prices, vehicle.emissions
        km, hours, load = self._km, self._hours, np.minimum(self._load, vehicle.capacity)
        speed = km / np.maximum(hours, 1e-12)
        litres = engine.litres_per_hour * hours + km * (
            engine.litres_per_tonne_km * (engine.curb_kg / 1000 + load)
            + engine.litres_for_drag * speed**2
        )
        ageing = load if self._instance.spoilage.exposure == "onboard" else network.demand
        closed = hours * (self._cooling(vehicle) + self._ageing() * ageing)
        closed[:, 0] = 0
        costs: Floats = km * (vehicle.per_km + network.per_tonne_km * load) + closed
        costs += vehicle.per_hour * hours + litres * (
            prices.fuel_per_litre + prices.emission_per_litre
        )
        return costs

    def _cooling(self, vehicle: cv.Vehicle) -> float:
        prices = self._instance.prices
        litre = prices.fuel_per_litre + prices.emission_per_litre
        return prices.cooling_per_hour + litre * vehicle.emissions.reefer_closed_lph

    def _ageing(self) -> float:
        return self._instance.spoilage.value_per_tonne * self._instance.spoilage.closed_rate

    def _expected_starts(self, plan: cv.Plan | None) -> Floats:
        """A few times at which unloading may start at each place: a row for each."""
        network, places = self._network, np.arange(len(self._km))
        direct = network.arrival(0, places, network.open[0])
        first = np.maximum(network.open, np.where(self._roads[0], direct, network.open[0]))
        last = np.minimum(network.close, network.horizon - network.service).clip(first)
        last[0] = (first[0] + last[0]) / 2
        starts = first + np.array([[0.15], [0.5], [0.85]]) * (last - first)
        if plan is not None:
            starts[:, 0] = np.quantile(
                [route.departure for route in plan.routes], [0.15, 0.5, 0.85]
            )
            for stop in (stop for route in plan.routes for stop in route.stops):
                starts[:, network.index[stop.id]] = stop.start
        return np.asarray(starts)

    def _expected_loads(self, plan: cv.Plan | None) -> Floats:
        """The tonnes aboard on each arc: a full truck out of the depot, none on the way home."""
        network = self._network
        full = min(network.demand.sum(), 0.9 * max(v.capacity for v in self._instance.vehicles))
        after = np.maximum(full - network.demand, 0) / 2
        if plan is not None:
            full = float(np.mean([route.load for route in plan.routes]))
            for stop in (stop for route in plan.routes for stop in route.stops):
                place = network.index[stop.id]
                after[place] += (stop.load - network.demand[place] - after[place]) / 2
        load = (after[:, None] + after + network.demand) / 2
        load[0], load[:, 0] = full, 0
        return np.asarray(load)

    def _odometer(self, time: Any) -> Floats:
        starts, speeds = self._clock
        totals = np.append(0, np.cumsum(speeds[:-1] * np.diff(starts)))
        period = starts[1:].searchsorted(time, side="right")
        return np.asarray(totals[period] + speeds[period] * (time - starts[period]))

    def _ticks(self, time: Any) -> Floats:
        return self._odometer(time) * (_TICKS / self._day)


def _mean_profile(network: cv.Network) -> tuple[Floats, Floats]:
    """When each speed starts, from the depot's open on, and the mean speed over the arcs."""
    changes = np.concatenate([profile.starts for profile in network.profiles])
    starts = np.unique(np.append(changes[changes > network.open[0]], network.open[0]))
    speeds = [p.speeds[p.starts[1:].searchsorted(starts, side="right")] for p in network.profiles]
    arcs = np.bincount(network.road_class.ravel(), minlength=len(speeds))
    return starts, np.average(speeds, axis=0, weights=arcs)
