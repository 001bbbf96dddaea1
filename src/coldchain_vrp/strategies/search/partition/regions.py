"""Improve a plan by covering the customers of a few related routes again, from the pool."""

from collections.abc import Callable

import numpy as np

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.strategies.search.partition.cover import MOST_ROWS, PIECE, Cover, cheaper_cover
from coldchain_vrp.strategies.search.partition.prices import Prices, prices_of
from coldchain_vrp.strategies.search.pool import Pool
from coldchain_vrp.strategies.search.tours import Column

_WORK = 2_000_000  # For one region: about a hundredth of a second.


def partition(
    day: Day,
    pool: Pool,
    plan: list[Column],
    random: np.random.Generator,
    work: float,
    should_stop: Callable[[], bool],
) -> list[Column]:
    """A plan that costs no more. `work` caps the routes looked at, so the outcome is repeatable."""
    pool = pool.after(plan)
    prices = prices_of(day, pool, should_stop)
    if prices is None:
        return plan
    regions = _Regions(day, pool, prices, len(plan))
    size = float(len(plan))
    while work > 0 and not should_stop():
        region = regions.draw(random, round(size))
        whole = len(region) == len(regions.plan)
        cover = regions.improve(region, _WORK)
        if whole and cover.complete:
            break
        # Regions grow while they can be searched to the end.
        size = min(size, len(region) + 1) + 0.3 if cover.complete else max(2, len(region) * 0.85)
        work -= cover.work + regions.pool.stops.size + 100_000
    return regions.pool.columns(regions.plan)


class _Regions:
    """`plan` and regions are rows of `pool`, which is in order of reduced cost."""

    def __init__(self, day: Day, pool: Pool, prices: Prices, routes: int) -> None:
        order = np.argsort(prices.reduced, kind="stable")
        gap = pool.cost[:routes].sum() - prices.bound
        order = order[(prices.reduced[order] < gap) | (order < routes)]
        self.day, self.bound, self.reduced = day, prices.bound, prices.reduced[order]
        self.pool = Pool(pool.stops[order], pool.vehicle[order], pool.cost[order])
        self.plan = np.flatnonzero(order < routes)
        self._ties = self._find_ties()

    def draw(self, random: np.random.Generator, size: int) -> Ints:
        """Routes of the plan, each tied to those drawn before it."""
        stops = np.count_nonzero(self.pool.stops[self.plan], axis=1)
        pull, inside = np.full(len(self.plan), 1e-9), np.zeros(len(self.plan), bool)
        for _ in range(size):
            weights = pull * ~inside * (stops + stops[inside].sum() <= MOST_ROWS)
            if not weights.any():
                break
            drawn = np.argmax(weights / random.exponential(size=len(weights)))
            inside[drawn], pull = True, pull + self._ties[drawn]
        return self.plan[inside]

    def improve(self, region: Ints, work: int) -> Cover:
        pool, rest = self.pool, np.setdiff1d(self.plan, region)
        gap = pool.cost[self.plan].sum() - self.bound - self.reduced[rest].sum()
        members = np.setdiff1d(pool.stops[region], [0])
        row = np.full(len(self.day.places), -1)
        row[0], row[members] = MOST_ROWS, np.arange(len(members))
        usable = np.flatnonzero(row[pool.stops[: self.reduced.searchsorted(gap), 0]] >= 0)
        usable = usable[(row[pool.stops[usable]] >= 0).all(axis=1)]
        stops, pieces = row[pool.stops[usable]], np.zeros(len(usable), PIECE)
        bits = np.uint64(1) << (stops & 63).astype(np.uint64)
        pieces["low"], pieces["high"] = ((bits * (stops >> 6 == k)).sum(axis=1) for k in (0, 1))
        pieces["cost"], pieces["reduced"] = pool.cost[usable], self.reduced[usable]
        pieces["size"], pieces["vehicle"] = (stops < MOST_ROWS).sum(axis=1), pool.vehicle[usable]
        counts = self.day.fleet["count"]
        spare = counts - np.bincount(pool.vehicle[rest], minlength=len(counts))
        cost = pool.cost[region].sum() * (1 - 1e-9)
        cover = cheaper_cover(pieces, stops, spare, len(members), cost, gap, work)
        if len(cover.chosen):
            self.plan = np.concatenate([rest, usable[cover.chosen]])
            self._ties = self._find_ties()
        return cover

    def _find_ties(self) -> Floats:
        """How many of the pool's best routes have customers of both of two routes of the plan."""
        owner = np.zeros(len(self.day.places), np.int64)
        owner[self.pool.stops[self.plan]] = np.arange(1, len(self.plan) + 1)[:, None]
        owner[0], best = 0, self.pool.stops[: 5 * len(owner)]
        touches = np.zeros((len(best), len(self.plan) + 1))
        np.put_along_axis(touches, owner[best], 1.0, axis=1)
        return touches[:, 1:].T @ touches[:, 1:]
