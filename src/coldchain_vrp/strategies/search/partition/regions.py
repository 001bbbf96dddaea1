"""Improve a plan by covering the customers of a few related routes again, from the pool."""

from collections.abc import Callable

import numpy as np

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.kernels.records import WORD_BITS, Records
from coldchain_vrp.strategies.columns import Column
from coldchain_vrp.strategies.search.params import PARTITION
from coldchain_vrp.strategies.search.partition.cover import (
    MAX_ROWS,
    Cover,
    CoverColumn,
    cheaper_cover,
)
from coldchain_vrp.strategies.search.partition.reduced_costs import (
    ReducedCosts,
    counts_of,
    reduced_costs_of,
)
from coldchain_vrp.strategies.search.pool import Pool

_IMPROVEMENT = 1e-9
"""A cover must be cheaper by this share, or the same routes added in another order would do."""

_LEAST_WEIGHT = 1e-9
"""That of a route with no link to a region, so that it is drawn only when no linked one is left."""


def partition(
    day: Day,
    pool: Pool,
    plan: list[Column],
    random: np.random.Generator,
    work: float,
    should_stop: Callable[[], bool],
) -> list[Column]:
    """A plan that costs no more. `work` caps the routes looked at, so the outcome is repeatable."""
    skips, served = _skips(day), {stop for route in plan for stop in route.stops}
    cover_now = plan + [skip for skip in skips if skip.stops[0] not in served]
    pool = pool.prepended(cover_now + [skip for skip in skips if skip.stops[0] in served])
    reduced = reduced_costs_of(day, pool, should_stop)
    if reduced is None:
        return plan
    regions, size = _Regions(day, pool, reduced, len(cover_now)), float(len(cover_now))
    while work > 0 and not should_stop():
        region = regions.draw(random, round(size))
        is_whole_plan = len(region) == len(regions.plan)
        cover = regions.improve(region)
        if not cover.is_complete:
            size = max(2, len(region) * PARTITION.region_shrinkage)
        elif is_whole_plan:
            break
        else:
            size = min(size, len(region) + 1) + PARTITION.region_growth
        work -= cover.work + regions.pool.stops.size + PARTITION.region_overhead
    return [route for route in regions.pool.columns(regions.plan) if route.vehicle < len(day.fleet)]


def _skips(day: Day) -> list[Column]:
    """Leaving an order out is a route of its own, on one more class: see `counts_of`."""
    prices = day.places["skip_cost"]
    optional = np.flatnonzero(np.isfinite(prices)).tolist()
    return [Column((place,), len(day.fleet), float(prices[place])) for place in optional]


class _Regions:
    """`plan` and each region are rows of `pool`, which is in order of reduced cost."""

    def __init__(self, day: Day, pool: Pool, reduced: ReducedCosts, routes: int) -> None:
        """The plan is the pool's first `routes` rows. Routes in no cheaper plan are dropped."""
        order = np.argsort(reduced.values, kind="stable")
        gap = pool.cost[:routes].sum() - reduced.bound
        order = order[(reduced.values[order] < gap) | (order < routes)]
        self._day, self._bound, self._reduced = day, reduced.bound, reduced.values[order]
        self.pool = Pool(pool.stops[order], pool.vehicle[order], pool.cost[order])
        self.plan = np.flatnonzero(order < routes)
        self._links = self._count_links()

    def draw(self, random: np.random.Generator, size: int) -> Ints:
        """Up to `size` routes of the plan, each drawn by its links to those drawn before it."""
        stops = np.count_nonzero(self.pool.stops[self.plan], axis=1)
        links, inside = np.full(len(self.plan), _LEAST_WEIGHT), np.zeros(len(self.plan), bool)
        for _ in range(size):
            weights = links * ~inside * (stops + stops[inside].sum() <= MAX_ROWS)
            if not weights.any():
                break
            drawn = np.argmax(weights / random.exponential(size=len(weights)))
            inside[drawn], links = True, links + self._links[drawn]
        return self.plan[inside]

    def improve(self, region: Ints) -> Cover:
        """Replace the region's routes by a cheaper cover of their customers, if one is found."""
        pool, rest = self.pool, np.setdiff1d(self.plan, region)
        gap = pool.cost[self.plan].sum() - self._bound - self._reduced[rest].sum()
        customers = np.setdiff1d(pool.stops[region], [0])
        # A customer outside the region has the row -1, and the padding one past the last row.
        row = np.full(len(self._day.places), -1)
        row[0], row[customers] = MAX_ROWS, np.arange(len(customers))
        usable = np.flatnonzero(row[pool.stops[: self._reduced.searchsorted(gap), 0]] >= 0)
        usable = usable[(row[pool.stops[usable]] >= 0).all(axis=1)]
        rows, counts = row[pool.stops[usable]], counts_of(self._day)
        spare = counts - np.bincount(pool.vehicle[rest], minlength=len(counts))
        cost, columns = pool.cost[region].sum() * (1 - _IMPROVEMENT), self._columns(usable, rows)
        cover = cheaper_cover(
            columns, rows, spare, len(customers), cost, gap, PARTITION.region_work
        )
        if len(cover.chosen):
            self.plan = np.concatenate([rest, usable[cover.chosen]])
            self._links = self._count_links()
        return cover

    def _columns(self, routes: Ints, rows: Ints) -> Records[CoverColumn]:
        columns = CoverColumn.array(len(routes))
        word, bit = np.divmod(rows, WORD_BITS)
        bits = np.uint64(1) << bit.astype(np.uint64)
        for k, name in enumerate(("low", "high")):
            columns["rows"][name] = (bits * (word == k)).sum(axis=1)
        columns["cost"], columns["reduced_cost"] = self.pool.cost[routes], self._reduced[routes]
        columns["size"], columns["vehicle"] = (
            (rows < MAX_ROWS).sum(axis=1),
            self.pool.vehicle[routes],
        )
        return columns

    def _count_links(self) -> Floats:
        """For each two routes of the plan, how many of the pool's best have customers of both."""
        owner = np.zeros(len(self._day.places), np.int64)
        owner[self.pool.stops[self.plan]] = np.arange(1, len(self.plan) + 1)[:, None]
        owner[0], best = 0, self.pool.stops[: PARTITION.link_columns * len(owner)]
        touches = np.zeros((len(best), len(self.plan) + 1))
        np.put_along_axis(touches, owner[best], 1.0, axis=1)
        return touches[:, 1:].T @ touches[:, 1:]
