"""Pricing: finding the routes whose reduced cost is below a threshold."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.kernels.curves import POINT
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.strategies.branch_price.duals import Duals
from coldchain_vrp.strategies.branch_price.graph import Bounds
from coldchain_vrp.strategies.branch_price.labelling import state
from coldchain_vrp.strategies.branch_price.labelling.labels import advance
from coldchain_vrp.strategies.branch_price.labelling.state import ALL, EXACT, QUICK, Store, Table
from coldchain_vrp.strategies.branch_price.neighbours import first_memory
from coldchain_vrp.strategies.branch_price.routes import NO_ROUTES, Routes

_SLICE = 20_000  # Work between two looks at the clock.
_ROUND = 4000  # The work of a round of column generation, pricing aside.
_CHEAP, _DEAR = 1.5, 5.0  # A labelling's work, against that of the round and its tables.
_GREED = 0.2  # Routes less than this share as good as the best are not worth their labels.
_ENOUGH = 100  # With this many routes in hand, a long labelling is cut short.


class Found(NamedTuple):
    """Routes below the threshold, and the work that they took.

    `least` is a bound on the reduced cost of all routes; minus infinity unless the labelling was
    exact and complete. If it was, `used` has each arc of each route below a fixed threshold.
    """

    routes: Routes
    least: float
    used: Flags
    work: float


class Pricer:
    """Labels for each vehicle class in turn, in one block of memory. `spend` is told the work."""

    def __init__(self, day: Day, labels: int, spend: Callable[[float], None]) -> None:
        self.day, self._spend = day, spend
        vehicles = np.flatnonzero(day.fleet["count"]).tolist()
        self.classes = [Bounds(day, vehicle, spend) for vehicle in vehicles]
        self.floor: Floats = np.min([bounds.floor for bounds in self.classes], axis=0)
        """The least that each arc costs any class; infinity where none can drive it."""
        weightless = np.any([bounds.weightless for bounds in self.classes], axis=0)
        self.memory = first_memory(self.floor + self.floor.T, weightless)
        self._store = _store(labels, len(day.places))
        self._first_mode, self._overhead = QUICK, 0.0
        self._priced: Duals | None = None
        self._tables: dict[int, tuple[Table, Table]] = {}

    def improving(self, prices: Duals, tolerance: float) -> Iterator[Found]:
        """Ever more thorough attempts at routes whose reduced cost is below `-tolerance`.

        The last is exact. The heuristics are skipped while they save little beside the tables.
        """
        for mode in range(self._first_mode, EXACT + 1):
            found = self._label(prices, mode, -tolerance, tolerance, _GREED, math.inf)
            if found.work < _CHEAP * self._overhead:
                self._first_mode = min(EXACT, mode + 1)
            elif found.work > _DEAR * self._overhead and mode == self._first_mode:
                self._first_mode = max(QUICK, mode - 1)
            yield found

    def arcs_within(self, prices: Duals, gap: float, tolerance: float, work: float) -> Found:
        """The arcs that a route with a reduced cost below `gap` can use."""
        return self._label(prices, EXACT, gap, tolerance, 0.0, work)

    def routes_within(self, prices: Duals, gap: float, tolerance: float, work: float) -> Found:
        """The routes with no repeat and a reduced cost below `gap`, but not their dearer orders."""
        return self._label(prices, ALL, gap, tolerance, 0.0, work)

    def _label(
        self, prices: Duals, mode: int, below: float, tolerance: float, greed: float, most: float
    ) -> Found:
        routes, least, work = NO_ROUTES, below if mode >= EXACT else -math.inf, 0.0
        store, words = self._store, prices.tolls.member.shape[1]
        if store.odd.shape[1] != words:
            store = self._store = store._replace(
                odd=np.empty((len(store.labels), words), np.uint64)
            )
        store.used[:] = False
        for bounds in self.classes:
            if prices.trucks[bounds.graph.vehicle] == math.inf:
                continue
            _reset(store, self.day, mode)
            tally = store.tally[0]
            tally["threshold"], tally["greed"], tally["tie"] = below, greed, tolerance / 100
            self._advance(bounds, prices, store, most - work)
            work += tally["work"]
            least = min(least, tally["least"]) if tally["done"] else -math.inf
            if greed or (mode == ALL and tally["done"]):
                routes += _routes(store, bounds.graph.vehicle, 20 * _ENOUGH if greed else None)
            elif not tally["done"]:
                break
        return Found(routes, float(least), store.used.T.copy(), float(work))

    def _advance(self, bounds: Bounds, prices: Duals, store: Store, most: float) -> None:
        vehicle, tally = bounds.graph.vehicle, store.tally[0]
        arcs = prices.arcs.copy()
        arcs[0] += self.day.fleet[vehicle]["fixed"] + prices.trucks[vehicle]
        if prices is not self._priced:
            self._priced, self._tables, self._overhead = prices, {}, _ROUND
        if vehicle not in self._tables:
            tables = bounds.by_load(arcs, self.memory), bounds.by_time(arcs, self.memory)
            self._tables[vehicle] = tables
            work = sum(table.best.size for table in tables) * (0.5 + len(arcs) / 400)
            self._overhead += work
            self._spend(work)
        given = self.day, bounds.graph, self.memory, arcs.T.copy(), prices.tolls
        while not (tally["done"] or tally["full"]) and tally["work"] < most:
            before = tally["work"]
            advance(*given, *self._tables[vehicle], store, before + _SLICE)
            self._spend(200 + tally["work"] - before)
            if tally["greed"] and tally["found"] >= _ENOUGH:
                most = min(most, 2 * tally["work"])


def _store(labels: int, places: int) -> Store:
    """Memory that is never written to takes no room."""
    each = min(labels, 100 + 4 * labels // places)
    return Store(
        tally=np.zeros(1, state.TALLY),
        labels=np.empty(labels, state.LABEL),
        points=np.empty(12 * labels, POINT),
        odd=np.empty((labels, 1), np.uint64),
        queue=np.empty(4 * labels + places, state.WAITING),
        rivals=np.empty((places, each), state.RIVAL),
        kept=np.zeros(places, np.int64),
        contenders=np.empty(each, state.CONTENDER),
        cells=np.empty(min(labels, 2 ** min(places, 40)) | 1, np.int32),
        marks=np.empty(places, np.int64),
        found=np.empty(labels, state.FOUND),
        used=np.zeros((places, places), bool),
    )


def _reset(store: Store, day: Day, mode: int) -> None:
    """Leave only label 0, the return to the depot. Points 2 and 3 are the kernel's scratch."""
    store.tally[0], store.labels[0], store.odd[0], store.kept[:], store.marks[:] = 0, 0, 0, 0, -1
    store.labels[0]["end"] = 2
    store.points[:2] = [(day.places[0][end], 0.0, 0.0) for end in ("open", "deadline")]
    tally = store.tally[0]
    tally["mode"], tally["labels"], tally["points"], tally["least"] = mode, 1, 4, math.inf
    if mode == ALL:
        store.cells[:] = 0


def _routes(store: Store, vehicle: int, most: int | None) -> Routes:
    """The best routes found, read off by following the parents of their labels."""
    found = store.found[: store.tally[0]["found"]]
    found = found[np.argsort(found["reduced"], kind="stable")[:most]]
    labels = found["label"]
    stops = np.zeros((len(found), 1 + store.labels["stops"][labels].max(initial=0)), np.int16)
    for column in stops.T:
        column[:], labels = store.labels["place"][labels], store.labels["parent"][labels]
    return Routes(stops, np.full(len(found), vehicle), found["cost"].copy())
