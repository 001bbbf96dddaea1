"""What pricing works out once for a vehicle class, and its completion bounds at given prices."""

from collections.abc import Callable

import numpy as np

from coldchain_vrp.costing.reach import earliest_arrivals
from coldchain_vrp.costing.units import units_of
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.domain.tolerance import PROOF, tolerated
from coldchain_vrp.kernels.curves import POINT, growth
from coldchain_vrp.kernels.day import Day, day_of, in_time_unit
from coldchain_vrp.kernels.jit import Records
from coldchain_vrp.strategies.branch_price.labelling import completion
from coldchain_vrp.strategies.branch_price.labelling.state import (
    PAD,
    PREFIX,
    STEP,
    Graph,
    Memory,
    Table,
)

_STEPS = 4_000_000  # The most arcs times layers in a table, over all classes for one of time.
_LAYERS = 300
_PATHS = 8  # Kept in each state of a table.


def tight_day(instance: Instance) -> Day:
    """The day for a proof: lenient, in a moderate unit of time, and with true earliest times."""
    network, hours = instance.network, units_of(instance).hours
    day = in_time_unit(day_of(instance, PROOF), hours)
    leave = earliest_arrivals(network).clip(max=network.horizon + hours) + network.service
    day.places["earliest"] = np.maximum(day.places["earliest"], leave / hours - PAD)
    day.places["deadline"] += PAD * (hours > 1)  # Dominance gives up more time in a larger unit.
    return day


class Bounds:
    """The least that arcs and the starts of routes cost one vehicle class.

    Matrices here are [origin, destination]; those of `graph` are turned for the kernel.
    `weightless` marks the stops that use up next to no load and no time.
    """

    def __init__(self, day: Day, vehicle: int, spend: Callable[[float], None]) -> None:
        self._day, self._vehicle, self._spend = day, vehicle, spend
        places, rates = day.places, day.fleet[vehicle]
        self._span = places[0]["deadline"] - places[0]["open"]
        self.floor: Floats = self._measure(self._span, 1)["cost"][:, 0].copy()
        hours, self._per_tonne = _hours_and_haulage(day, vehicle)
        takes = hours.min(axis=0) + places["service"]
        free_load = not (self._per_tonne.any() or rates["spoil_closed"] * day.onboard)
        self._width = width = self._layer_of_time(takes[1:].min(), free_load)
        self._steps = self._measure(width, int(self._span / width) + 1) if width else None
        total = places["demand"].sum()
        capacity = float(min(rates["capacity"], tolerated(total, PROOF)))
        self._tonnes = self._layer_of_load(capacity)
        share = 0.0 if width else 1 / (4 * len(places))
        self.weightless: Flags = (takes < share * self._span) & (
            places["demand"] < share * capacity
        )
        self.graph = self._graph(hours, capacity, not (free_load and width and total <= capacity))

    def _graph(self, hours: Floats, capacity: float, by_load: bool) -> Graph:
        places = self._day.places
        carriage = _shortest(np.where(np.isfinite(self.floor), self._per_tonne, np.inf))[0]
        soonest = places["earliest"][:, None] + _shortest(hours) + places["service"] - PAD
        return Graph(
            vehicle=self._vehicle,
            capacity=capacity,
            by_load=by_load,
            weight=places["demand"] * by_load,
            floor=self.floor.T.copy(),
            per_tonne=self._per_tonne.T.copy(),
            hours=hours.T.copy(),
            soonest=soonest.T.copy(),
            carriage=np.nan_to_num(carriage, posinf=0.0),
            keys=np.random.default_rng(0).integers(2**64, size=len(places), dtype=np.uint64),
        )

    def by_load(self, arcs: Floats, memory: Memory) -> Table:
        """Completion bounds by the load aboard, where `arcs` are the prices.

        A customer lighter than a layer counts as one, so as many layers are added on top.
        """
        graph = self.graph
        if not graph.by_load:
            return self._no_table()
        strides = (graph.weight / self._tonnes).astype(np.int64)
        light = int(np.count_nonzero(strides[1:] == 0))
        strides[1:] = strides[1:].clip(min=1)
        layers = int(graph.capacity / self._tonnes) + 1 + light
        loads = (np.arange(layers) - light).clip(min=0) * self._tonnes
        costs = arcs + self.floor - self._per_tonne * graph.weight
        prefixes, worst = self._blank(layers)
        completion.fill_by_load(costs, self._per_tonne, strides, loads, memory, prefixes, worst)
        return Table(0.0, 1 / self._tonnes, prefixes, prefixes["cost"][:, :, 0].copy())

    def by_time(self, arcs: Floats, memory: Memory) -> Table:
        """Completion bounds by the time of leaving."""
        if self._steps is None:
            return self._no_table()
        prefixes, worst = self._blank(self._steps.shape[1])
        completion.fill_by_time(self._steps, arcs, memory, prefixes, worst)
        best = np.minimum.accumulate(prefixes["cost"][:, :, 0], axis=1)
        return Table(float(self._day.places[0]["open"]), 1 / self._width, prefixes, best)

    def _layer_of_time(self, quickest: float, free_load: bool) -> float:
        """Hours; or 0 where a table by time would not pay, or no stop outlasts a layer."""
        places = self._day.places
        if not free_load and np.isinf(places["deadline"][1:]).all():
            return 0.0
        most = min(4 * _LAYERS, _STEPS / (len(places) ** 2 * len(self._day.fleet)))
        width = min(self._span / min(most, _LAYERS), 0.999 * quickest - 4 * PAD)
        return float(width) if width * most >= self._span * (1 - 1e-9) and width > 1e-6 else 0.0

    def _layer_of_load(self, capacity: float) -> float:
        """Tonnes. A common divisor of the demands loses nothing to rounding."""
        demand = self._day.places["demand"]
        least = capacity / min(_LAYERS, max(50, _STEPS // len(demand) ** 2))
        divisor = np.gcd.reduce((demand * 1000).round().astype(np.int64)) / 1000
        return float(max(least, divisor * (1 - 1e-9)))

    def _measure(self, width: float, layers: int) -> Records:
        places = len(self._day.places)
        steps = np.zeros((places, layers, places), STEP)
        steps["cost"], steps["last"] = np.inf, -1
        scratch = np.empty((2, 2 + growth(self._day)), POINT)
        for origin, row in enumerate(steps):
            completion.measure(self._day, self._vehicle, origin, float(width), scratch, row)
            self._spend(20 + 0.03 * places * (layers + scratch.size))
        return steps

    def _blank(self, layers: int, cost: float = np.inf) -> tuple[Records, Floats]:
        places = len(self._day.places)
        prefixes = np.empty((places, layers, _PATHS), PREFIX)
        prefixes["cost"][:, :, 0], prefixes["memory"][:, :, 0] = cost, 0
        prefixes["cost"][0, :, 0] = 0.0
        return prefixes, np.full((layers, places), np.inf)

    def _no_table(self) -> Table:
        prefixes = self._blank(1, -np.inf)[0]
        return Table(0.0, 0.0, prefixes, prefixes["cost"][:, :, 0].copy())


def dearest_plan(day: Day) -> float:
    """More than any plan can cost. A bound this high proves that there is none."""
    places, fleet, km = day.places, day.fleet, np.nan_to_num(day.km, posinf=0.0)
    most = {name: fleet[name].max() for name in fleet.dtype.names}
    load, size = min(most["capacity"], places["demand"].sum()), len(places) - 1
    hourly = sum(most[name] for name in ("driving", "closed", "waiting", "late", "service"))
    hourly += load * (most["spoil_closed"] + most["spoil_open"])
    hours = places[0]["deadline"] - min(places[0]["open"], places["close"].min())
    top_speed = day.periods["speed"].max() * day.arcs["factor"]
    per_km = most["per_km"] + load * (most["per_tonne_km"] + day.arcs["haulage"])
    leg = (km * (per_km + most["drag"] * top_speed**2)).max()
    return float(2 * size * (most["fixed"] + 2 * leg + hourly * hours)) or 1.0


def _hours_and_haulage(day: Day, vehicle: int) -> tuple[Floats, Floats]:
    """The least hours on each arc, and the least that one more tonne aboard costs there."""
    rates, km = day.fleet[vehicle], np.nan_to_num(day.km, posinf=0.0)
    hours = km / (day.periods["speed"].max(axis=1)[day.arcs["road"]] * day.arcs["factor"])
    per_tonne = km * (rates["per_tonne_km"] + day.arcs["haulage"])
    per_tonne += rates["spoil_open"] * day.places["service"]
    per_tonne[:, 1:] += rates["spoil_closed"] * day.onboard * hours[:, 1:]
    hours[np.isinf(day.km)] = np.inf
    np.fill_diagonal(hours, np.inf)
    return hours, per_tonne


def _shortest(lengths: Floats) -> Floats:
    """The shortest paths, by Floyd and Warshall."""
    paths = lengths.copy()
    for via in range(len(paths)):
        np.minimum(paths, paths[:, via, None] + paths[via], out=paths)
    return paths
