"""A part of the set of plans, and what is known about it."""

import attrs
import numpy as np

from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.strategies.branch_price.cuts import Cuts
from coldchain_vrp.strategies.branch_price.routes import Routes


@attrs.define(eq=False, kw_only=True)
class Node:
    """The plans that use only `allowed` arcs, and from `fewest` to `most` trucks.

    Those two have an entry for each class, then one for the whole fleet. No such plan that beats
    the best so far costs less than `bound`. If there is a `pool`, it holds the routes of a best
    such plan. `routes` and `cuts` are those to start from. Arrays are shared: never write to one.
    """

    allowed: Flags
    fewest: Floats
    most: Floats
    routes: Routes
    cuts: Cuts
    pool: Routes | None = None
    bound: float = 0.0

    def without(self, arcs: Flags) -> "Node":
        return attrs.evolve(self, allowed=self.allowed & ~arcs)

    def with_trucks(self, row: int, fewest: float = 0, most: float = np.inf) -> "Node":
        child = attrs.evolve(self, fewest=self.fewest.copy(), most=self.most.copy())
        child.fewest[row], child.most[row] = (
            max(fewest, self.fewest[row]),
            min(most, self.most[row]),
        )
        return child

    @property
    def classes(self) -> Flags:
        """Which vehicle classes its plans can use."""
        spare = self.most[-1] > self.fewest[:-1].sum()
        return np.asarray((self.most[:-1] > 0) & (spare | (self.fewest[:-1] > 0)))

    @property
    def bytes(self) -> int:
        """About how much memory it holds."""
        lists = [self.routes] if self.pool is None else [self.routes, self.pool]
        routes = sum(part.stops.nbytes + 16 * len(part) for part in lists)
        return routes + self.allowed.nbytes + 2 * self.cuts.member.nbytes
