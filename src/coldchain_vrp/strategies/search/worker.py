"""One chain of annealing, as Python drives it."""

import time
from collections.abc import Callable
from functools import cache

import numpy as np

from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Ints
from coldchain_vrp.domain.places import Customer, Depot
from coldchain_vrp.domain.traffic import Period
from coldchain_vrp.kernels.curves import POINT, growth
from coldchain_vrp.kernels.day import Day, day_of
from coldchain_vrp.strategies.search.annealer.loop import anneal
from coldchain_vrp.strategies.search.annealer.state import (
    CANDIDATE,
    COLUMN,
    NODE,
    NOWHERE,
    ROUTE,
    TALLY,
    Chain,
    Fleet,
    Guide,
)
from coldchain_vrp.strategies.search.cooling import Weather
from coldchain_vrp.strategies.search.guide import guide_of
from coldchain_vrp.strategies.search.tours import NO_TOUR, Tour

_SLICE_SECONDS = 0.05  # How long the kernel runs between two looks at the clock.
_POINTS = 32  # The most that a kept curve has; but a small day shares out the next figure.
_ALL_POINTS = 2000
_CANDIDATES = 4
_POOL_ROWS = 65_521
_POOL_STOPS = 60


class Worker:
    """A chain with its own random numbers and pool of routes. It holds a plan, or part of one."""

    def __init__(self, day: Day, guide: Guide, seed: int) -> None:
        size, timeless = len(day.places), guide.tuning["timeless"]
        points = 0 if timeless else max(_POINTS, _ALL_POINTS // size)
        rows = min(_POOL_ROWS, 2 ** min(size + 3, 20) + 1)
        self.chain = Chain(
            day=day,
            guide=guide,
            work=_fleet(day, points),
            kept=_fleet(day, points),
            tally=np.zeros(1, TALLY)[0],
            members=np.zeros(size, np.int64),
            unserved=np.zeros(size, np.int64),
            pending=np.zeros(size, np.int64),
            touched=np.zeros(size, np.int64),
            absences=np.ones(size),
            candidates=np.zeros(1 if timeless else _CANDIDATES, CANDIDATE),
            scratch=np.zeros((2, points + growth(day) + 2), POINT),
            best=np.zeros(2 * size, np.int64),
            columns=np.zeros(rows, COLUMN),
            column_stops=np.zeros((rows, min(size, _POOL_STOPS)), np.int16),
        )
        self._tally = self.chain.tally
        self._tally["random"], self._tally["best_cost"] = seed, np.inf
        self._tally["fine"] = guide.tuning["fine"]
        self._tour, self._size, self._rate = np.zeros(2 * size, np.int64), 0, 0.0
        self.trucks: Ints = day.fleet["count"]
        self._blank = self.chain.work.nodes.copy(), self.chain.work.routes.copy()

    @property
    def current(self) -> Tour:
        """The plan as it stands. Its cost is infinite while a customer is left out."""
        cost = np.inf if self._tally["unserved"] else float(self._tally["cost"])
        return Tour(self._tour[: self._size].copy(), cost)

    @property
    def best(self) -> Tour:
        """The best whole plan since the last `load`."""
        if self._tally["best_cost"] == np.inf:
            return NO_TOUR
        kept = Tour(self.chain.best[: self._tally["best_size"]].copy(), self._tally["best_cost"])
        return kept if self._tally["overloaded"] else min(kept, self.current, key=lambda t: t.cost)

    def load(
        self, items: Ints, pending: Ints, trucks: Ints, whole: float = 0.0, withheld: int = 0
    ) -> None:
        """Start from the routes of a tour, with `trucks` in all, and insert `pending`, last first.

        `whole` is the cost of the plan that the tour is a part of. `withheld` trucks stay spare.
        """
        chain, tally, self.trucks = self.chain, self._tally, trucks
        for fleet in (chain.work, chain.kept):
            # As bytes, since numpy copies records field by field.
            fleet.nodes.view(np.uint8)[:] = self._blank[0].view(np.uint8)
            fleet.routes.view(np.uint8)[:] = self._blank[1].view(np.uint8)
            fleet.spare[:] = trucks
        members = np.sort(np.concatenate([items[items > 0], pending]))
        chain.members[: len(members)], chain.pending[: len(pending)] = members, pending
        self._tour[: len(items)] = items
        for field in ("cost", "unserved", "overloaded", "routes", "slots"):
            tally[field] = 0
        tally["withheld"] = withheld
        tally["members"], tally["pending"] = len(members), len(pending)
        tally["loading"], tally["best_cost"] = len(items) + 1, np.inf
        self._size = anneal(chain, self._tour, 1, 0.0)
        tally["elsewhere"] = max(0.0, whole - tally["cost"])

    def anneal(
        self, iterations: int, weather: Weather, leg_cost: float, seconds: Callable[[], float]
    ) -> int:
        """Run while `seconds` are left. Returns the iterations done, which slicing cannot alter."""
        done, temperature = 0, weather.heat * leg_cost
        self._tally["lenient"] = weather.lenient
        self._tally["rebate"] = weather.rebate
        while done < iterations and (left := seconds()) > 0:
            step = min(iterations - done, 1 + int(self._rate * min(left, _SLICE_SECONDS)))
            began = time.perf_counter()
            self._size = anneal(self.chain, self._tour, step, temperature)
            self._rate = step / max(time.perf_counter() - began, 1e-6)
            done += step
        return done


@cache
def load_annealer() -> None:
    """Load the kernels, or compile them, by searching the smallest of days."""
    instance = Instance(
        depot=Depot(id="depot", x=0, y=0, open=0),
        customers=[Customer(id="shop", x=1, y=0, demand=1)],
        vehicles=[Vehicle(id="truck", capacity=1)],
        traffic=[Period(start=0, speed=1)],
    )
    day = day_of(instance)
    worker = Worker(day, guide_of(day, 1), 0)
    worker.load(NO_TOUR.items, np.array([1]), day.fleet["count"])


def _fleet(day: Day, points: int) -> Fleet:
    places = len(day.places)
    slots = min(places, day.fleet["count"].sum())
    nodes, routes = np.zeros(places + slots, NODE), np.zeros(slots, ROUTE)
    nodes["place"][:places], nodes["route"][:places] = np.arange(places), NOWHERE
    nodes["route"][places:] = np.arange(slots)
    routes["vehicle"], routes["last"] = NOWHERE, places + np.arange(slots)
    return Fleet(
        nodes, routes, np.zeros((len(nodes), points), POINT), np.zeros(len(day.fleet), np.int64)
    )
