"""A country is a plan. It is founded by splitting a tour of all customers, then by descent."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import chain, combinations, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import coldchain_vrp as cv
from coldchain_vrp_ica_vns.moves import Move, Stops, cross, relocate, reverse, shift, swap

Neighbourhood = Callable[..., Iterator[Move]]

_NEIGHBOURHOODS: list[tuple[Neighbourhood, int]] = [
    (reverse, 1),
    (shift, 1),
    (cross, 2),
    (relocate, 2),
    (swap, 2),
]
_BROKEN = 1e9  # Charged for each stop of a route that breaks a rule, or that has no truck.
_BATCH = 1000  # Moves priced in one call.


class Country(NamedTuple):
    cost: float
    routes: tuple[Stops, ...]

    @property
    def tour(self) -> list[int]:
        return list(chain.from_iterable(self.routes))


class Atlas:
    """Founds countries, and offers each one that is the best so far. An iteration founds one."""

    def __init__(self, instance: cv.Instance, run: cv.Run, pricer: cv.RoutePricer) -> None:
        self.network, self.run, self.founded = instance.network, run, 0
        self._instance, self._pricer = instance, pricer
        self._counts = [math.inf if v.count is None else v.count for v in instance.vehicles]
        # Countries share most of their routes, so most of a descent has been worked out before.
        self._better = lru_cache(maxsize=200_000)(self._look_for_better)

    @property
    def spent(self) -> bool:
        cap = self.run.iterations
        return self.run.should_stop() or (cap is not None and self.founded >= cap)

    def found(self, tour: list[int]) -> Country:
        self.founded += 1
        return self.settle(self._descend(self._split(tuple(tour))))

    def settle(self, routes: list[Stops]) -> Country:
        """Give out the trucks, heaviest route first, and offer the plan if it is the best."""
        costs, left, total, trips = self._by_vehicle(routes), list(self._counts), 0.0, []
        loads = [self.network.demand[list(stops)].sum() for stops in routes]
        for r in np.argsort(loads, kind="stable")[::-1]:
            cost, k = min((costs[k, r] if left[k] else math.inf, k) for k in range(len(left)))
            left[k] -= cost < math.inf
            total += min(cost, _BROKEN * len(routes[r]))
            ids = [self.network.ids[place] for place in routes[r]]
            trips.append(cv.Trip(stops=ids) if cost < math.inf else None)
        best = self.run.best
        if all(trips) and (best is None or total < best.cost.total * (1 - 1e-7)):
            self.run.offer([trip for trip in trips if trip])
        return Country(total, tuple(routes))

    def _by_vehicle(self, routes: list[Stops]) -> NDArray[np.float64]:
        none = np.full(len(routes), np.inf)
        return np.array(
            [self._pricer.costs(routes, k) if n else none for k, n in enumerate(self._counts)]
        )

    def _costs(self, routes: list[Stops]) -> NDArray[np.float64]:
        costs = self._by_vehicle(routes).min(axis=0)
        sizes = np.fromiter(map(len, routes), float, len(routes))
        return np.where(costs < np.inf, costs, _BROKEN * sizes)

    def _split(self, tour: Stops) -> list[Stops]:
        """The cheapest way to cut the tour into routes: a shortest path."""
        most = max(vehicle.capacity for vehicle in self._instance.vehicles) + 1e-7
        loads = np.cumsum(self.network.demand[[0, *tour]])
        best, cut = np.append(0.0, np.full(len(tour), np.inf)), np.zeros(len(tour) + 1, int)
        for i in range(len(tour)):
            last = i + 1 if self.run.should_stop() else loads.searchsorted(loads[i] + most, "right")
            ends = np.arange(i + 1, min(max(last, i + 2), len(tour) + 1))
            totals = best[i] + self._costs([tour[i:j] for j in ends])
            cut[ends[totals < best[ends]]] = i
            best[ends] = np.minimum(best[ends], totals)
        routes, end = [], len(tour)
        while end:
            routes.append(tour[cut[end] : end])
            end = cut[end]
        return routes[::-1]

    def _descend(self, routes: list[Stops]) -> list[Stops]:
        """Variable neighbourhood descent: after any gain, go back to the first neighbourhood."""
        level = 0
        while level < len(_NEIGHBOURHOODS) and not self.run.should_stop():
            level = 0 if self._sweep(routes, *_NEIGHBOURHOODS[level]) else level + 1
        return routes

    def _sweep(self, routes: list[Stops], neighbourhood: Neighbourhood, arity: int) -> bool:
        spare = sum(self._counts) - len(routes)
        if spare > 0:
            routes.append(())
        gained = False
        for places in combinations(range(len(routes)), arity):
            now = tuple(sorted(routes[place] for place in places))
            if better := self._better(neighbourhood, now, spare < 0):
                for place, stops in zip(places, better, strict=True):
                    routes[place] = stops
                gained = True
        routes[:] = filter(None, routes)
        return gained

    def _look_for_better(self, neighbourhood: Neighbourhood, now: Move, short: bool) -> Move | None:
        """The best move of the first batch with a gain. If trucks are short, each costs more."""
        moves = neighbourhood(*now)
        while not self.run.should_stop() and (batch := list(islice(moves, _BATCH))):
            routes = list(chain(now, *batch))
            costs = self._costs(routes)
            if short:
                costs += np.array([_BROKEN / 10 if stops else 0 for stops in routes])
            totals = costs.reshape(-1, len(now)).sum(axis=1)
            if totals.min() < totals[0] * (1 - 1e-9):
                return batch[int(totals.argmin()) - 1]
        return None
