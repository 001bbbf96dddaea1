"""Workers that share one plan: each takes a region of it for a while."""

from itertools import compress

import numpy as np

from coldchain_vrp.domain.matrix import Ints
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.strategies.search.tours import NO_TOUR, Tour, joined
from coldchain_vrp.strategies.search.worker import Worker

_ROUTES_EACH = 3  # With fewer, a region has too few moves between routes.


class Crew:
    """Between `deal` and `gather`, the workers that `deal` returns may anneal at the same time."""

    def __init__(self, day: Day, workers: list[Worker], random: np.random.Generator) -> None:
        self.workers = workers
        self._day, self._random = day, random
        self._busy = workers[:1]

    def start(self, tour: Tour) -> bool:
        """Take up a plan, and insert whoever it leaves out. False if someone fits nowhere."""
        absent = np.setdiff1d(np.arange(1, len(self._day.places)), tour.items)
        self._busy = self.workers[:1]
        self._busy[0].load(tour.items, _by_truckloads(self._day, absent), self._day.fleet["count"])
        return self._busy[0].current.cost < np.inf

    def unload(self) -> None:
        """Take up the plan again without its overloaded routes."""
        day, plan = self._day, joined(worker.current for worker in self._busy)
        fits = plan.loads(day.places["demand"]) <= day.fleet["capacity"][plan.vehicles()]
        light = compress(plan.routes(), fits)
        self.start(Tour(np.concatenate([NO_TOUR.items, *light]), np.inf))

    def deal(self) -> list[Worker]:
        """Cut the plan into new regions, once it serves everyone and has routes enough."""
        if len(self.workers) == 1:
            return self._busy
        plan = joined(worker.current for worker in self._busy)
        routes = plan.routes()
        count = min(len(self.workers), len(routes) // _ROUTES_EACH)
        if plan.cost == np.inf or count < 2:
            if len(self._busy) > 1:
                self.start(plan)
            return self._busy
        regions = [np.concatenate(region) for region in self._regions(routes, count)]
        self._busy = self.workers[:count]
        for worker, region, trucks in zip(self._busy, regions, self._trucks(regions), strict=True):
            worker.load(region, NO_TOUR.items, trucks, plan.cost)
        return self._busy

    def gather(self) -> Tour:
        """The best plan since the last `deal`."""
        return joined(worker.best for worker in self._busy)

    def _regions(self, routes: list[Ints], count: int) -> list[list[Ints]]:
        """Halve the routes again and again, by which of two random customers they are nearer."""
        if count == 1:
            return [routes]
        stops, sizes = (
            np.concatenate([r[1:] for r in routes]),
            np.array([len(r) - 1 for r in routes]),
        )
        one, other = np.minimum(self._day.km[self._random.choice(stops, 2, replace=False)], 1e12)
        lean = np.add.reduceat((one - other)[stops], np.cumsum(sizes) - sizes) / sizes
        order, half = np.argsort(lean, kind="stable"), count // 2
        cut = np.abs(np.cumsum(sizes[order]) - len(stops) * half / count).argmin() + 1
        cut = np.clip(cut, half, len(routes) - count + half)
        return [
            *self._regions([routes[k] for k in order[:cut]], half),
            *self._regions([routes[k] for k in order[cut:]], count - half),
        ]

    def _trucks(self, regions: list[Ints]) -> Ints:
        """Each region keeps its trucks, and gets a random share of the spare ones."""
        counts = self._day.fleet["count"]
        used = np.array([np.bincount(-1 - r[r < 0], minlength=len(counts)) for r in regions])
        even = np.full(len(regions), 1 / len(regions))
        spare: Ints = self._random.multinomial(counts - used.sum(axis=0), even).T
        return used + spare


def _by_truckloads(day: Day, customers: Ints) -> Ints:
    """An order that fills each truck with neighbours, far ones first. The first is at the end."""
    order, capacity = [NO_TOUR.items], day.fleet["capacity"].max()
    while len(customers):
        seed = customers[day.km[0, customers].argmax()]
        customers = customers[np.argsort(day.km[seed, customers], kind="stable")]
        count = max(1, np.cumsum(day.places["demand"][customers]).searchsorted(capacity))
        order.append(customers[:count])
        customers = customers[count:]
    return np.concatenate(order)[::-1]
