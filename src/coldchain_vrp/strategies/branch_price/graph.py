"""What pricing works out once for a vehicle class, and its completion bounds at given prices."""

import numpy as np

from coldchain_vrp.costing.reach import earliest_arrivals
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.formulation.program import Flags
from coldchain_vrp.kernels.curves import POINT, growth
from coldchain_vrp.kernels.day import SLACK, Day, day_of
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
    """The day, with the earliest times that the fastest paths allow."""
    day, network = day_of(instance), instance.network
    arrival = earliest_arrivals(network).clip(max=network.horizon + 1) - PAD
    day.places["earliest"] = np.maximum(day.places["earliest"], arrival + network.service)
    return day


class Bounds:
    """The least that arcs and the starts of routes cost one vehicle class.

    Matrices here are [origin, destination]; those of `graph` are turned for the kernel.
    """

    def __init__(self, day: Day, vehicle: int) -> None:
        self._day, self._vehicle = day, vehicle
        places, rates = day.places, day.fleet[vehicle]
        road, km = np.isfinite(day.km), np.nan_to_num(day.km, posinf=0.0)
        fastest = day.periods["speed"].max(axis=1)[day.arcs["road"]] * day.arcs["factor"]
        hours = np.where(road, km / fastest, np.inf)
        np.fill_diagonal(hours, np.inf)
        self._span = places[0]["deadline"] - places[0]["open"]
        self.floor: Floats = self._measure(self._span, 1)["cost"][:, 0].copy()
        per_tonne = km * (rates["per_tonne_km"] + day.arcs["haulage"])
        per_tonne += rates["spoil_open"] * places["service"]
        aging = rates["spoil_closed"] * day.onboard
        per_tonne[:, 1:] += aging * (km / fastest)[:, 1:]
        self._per_tonne = per_tonne

        takes = hours.min(axis=0) + places["service"]
        free_load = not (aging or per_tonne.any())
        self._width = self._layer_of_time(takes[1:].min(), free_load)
        layers = int(self._span / self._width) + 1 if self._width else 0
        self._steps = self._measure(self._width, layers) if self._width else None
        total = places["demand"].sum()
        by_load = not (free_load and self._width and total <= rates["capacity"])
        capacity = min(rates["capacity"], total + SLACK)
        self._tonnes = self._layer_of_load(capacity)
        share = 1 / (4 * len(places))
        self.weightless: Flags = (
            (takes < share * self._span) & (places["demand"] < share * capacity) & (not self._width)
        )
        paths = _shortest(np.where(np.isfinite(self.floor), per_tonne, np.inf))
        self.graph = Graph(
            vehicle=vehicle,
            capacity=float(capacity),
            by_load=bool(by_load),
            weight=places["demand"] * by_load,
            floor=self.floor.T.copy(),
            per_tonne=per_tonne.T.copy(),
            hours=hours.T.copy(),
            soonest=(places["earliest"] + _shortest(hours).T + places["service"][:, None]).copy()
            - PAD,
            carriage=np.nan_to_num(paths[0], posinf=0.0),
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
        light = np.count_nonzero(strides[1:] == 0)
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
        completion.measure(self._day, self._vehicle, float(width), scratch, steps)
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
    return float(1 + 2 * size * (most["fixed"] + 2 * leg + hourly * hours))


def _shortest(lengths: Floats) -> Floats:
    """The shortest paths, by Floyd and Warshall."""
    paths = lengths.copy()
    for via in range(len(paths)):
        np.minimum(paths, paths[:, via, None] + paths[via], out=paths)
    return paths
