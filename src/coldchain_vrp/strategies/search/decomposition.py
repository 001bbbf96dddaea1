"""Route-based decomposition: workers that share one plan each take a region of it for a while."""

from itertools import compress

import numpy as np

from coldchain_vrp.domain.checks import LARGEST
from coldchain_vrp.domain.matrix import Ints
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.kernels.routes import route_costs
from coldchain_vrp.strategies.search.giant_tour import NO_STOPS, GiantTour
from coldchain_vrp.strategies.search.params import WORKER
from coldchain_vrp.strategies.search.worker import Worker


class Decomposition:
    """One plan and its workers. Those that `split` returns may anneal at the same time."""

    def __init__(self, day: Day, workers: list[Worker], random: np.random.Generator) -> None:
        self.workers = workers
        self._day, self._random = day, random
        self._busy = workers[:1]

    @property
    def best(self) -> GiantTour:
        """The best plan since the last `start` or `split`."""
        return GiantTour.joined(worker.best for worker in self._busy)

    def start(self, plan: GiantTour) -> bool:
        """Take up a plan, and insert whoever it leaves out. False if someone fits nowhere."""
        day, self._busy = self._day, self.workers[:1]
        worker, unrouted = self._busy[0], _by_truckloads(day, plan.left_out(day))
        # Those who must be served go in first. A new plan serves all the others that it can.
        must = np.isinf(day.places["skip_cost"][unrouted])
        worker.state.penalties["skip"] = LARGEST if plan.cost == np.inf else 0.0
        worker.load(plan, np.append(unrouted[~must], unrouted[must]), day.fleet["count"])
        worker.state.penalties["skip"] = 0.0
        return worker.current.cost < np.inf

    def drop_overloaded_routes(self) -> None:
        """Take up the plan again, with the customers of its overloaded routes inserted anew."""
        day, plan = self._day, self._current()
        costs = (route_costs(day, [stops], v) for v, stops in plan.decoded(day.fleet["start"]))
        self.start(plan.with_routes(compress(plan.routes(), (cost < np.inf for cost in costs))))

    def split(self) -> list[Worker]:
        """Cut the plan into new regions, once it serves everyone and has routes enough."""
        if len(self.workers) == 1:
            return self._busy
        plan = self._current()
        routes = plan.routes()
        count = min(len(self.workers), len(routes) // WORKER.region_routes)
        if plan.cost == np.inf or count < 2:
            if len(self._busy) > 1:
                self.start(plan)
            return self._busy
        regions = [np.concatenate(region) for region in self._regions(routes, count)]
        self._busy = self.workers[:count]
        shares = zip(regions, self._skipped(plan, regions), self._trucks(regions), strict=True)
        for worker, (region, skipped, trucks) in zip(self._busy, shares, strict=True):
            worker.load(plan.with_routes([region]), skipped, trucks, plan.cost)
        return self._busy

    def _current(self) -> GiantTour:
        return GiantTour.joined(worker.current for worker in self._busy)

    def _regions(self, routes: list[Ints], count: int) -> list[list[Ints]]:
        """Halve the routes again and again, by which of two random customers they are nearer."""
        if count == 1:
            return [routes]
        stops = np.concatenate([route[1:] for route in routes])
        sizes = np.array([len(route) - 1 for route in routes])
        poles = self._random.choice(stops, 2, replace=False)
        to_one, to_other = np.minimum(self._day.km[poles], LARGEST)
        nearer_other = np.add.reduceat((to_one - to_other)[stops], np.cumsum(sizes) - sizes) / sizes
        order, half = np.argsort(nearer_other, kind="stable"), count // 2
        cut = np.abs(np.cumsum(sizes[order]) - len(stops) * half / count).argmin() + 1
        cut = np.clip(cut, half, len(routes) - count + half)
        return [
            *self._regions([routes[k] for k in order[:cut]], half),
            *self._regions([routes[k] for k in order[cut:]], count - half),
        ]

    def _skipped(self, plan: GiantTour, regions: list[Ints]) -> list[Ints]:
        """Each skipped customer goes to the region with the nearest stop."""
        skipped, km = plan.left_out(self._day), self._day.km
        nearest = np.argmin([km[np.ix_(skipped, r[r > 0])].min(axis=1) for r in regions], axis=0)
        return [skipped[nearest == k] for k in range(len(regions))]

    def _trucks(self, regions: list[Ints]) -> Ints:
        """Each region keeps its trucks, and gets a random share of the spare ones."""
        counts = self._day.fleet["count"]
        vehicles = (GiantTour(region, np.inf).vehicles() for region in regions)
        used = np.array([np.bincount(own, minlength=len(counts)) for own in vehicles])
        even = np.full(len(regions), 1 / len(regions))
        spare: Ints = self._random.multinomial(counts - used.sum(axis=0), even).T
        return used + spare


def _by_truckloads(day: Day, customers: Ints) -> Ints:
    """An order that fills each truck with neighbours, far ones first. The first is at the end."""
    order, capacity = [NO_STOPS], day.fleet["capacity"].max()
    distance = day.km[day.fleet["start"]].min(axis=0)
    while len(customers):
        seed = customers[distance[customers].argmax()]
        customers = customers[np.argsort(day.km[seed, customers], kind="stable")]
        count = max(1, np.cumsum(day.places["demand"][customers]).searchsorted(capacity))
        order.append(customers[:count])
        customers = customers[count:]
    return np.concatenate(order)[::-1]
