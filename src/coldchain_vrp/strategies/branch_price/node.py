"""A node of the branch-and-bound tree."""

from typing import NamedTuple

import attrs
import numpy as np

from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.strategies.branch_price.box import Box
from coldchain_vrp.strategies.branch_price.columns import Columns
from coldchain_vrp.strategies.branch_price.cuts import Cuts


class Pair(NamedTuple):
    """Two customers who must share a route, or must not (Ryan and Foster 1981)."""

    one: int
    other: int
    together: bool


@attrs.define(eq=False, kw_only=True)
class Node:
    """A subset of the plans. Nodes share their arrays: never write to one."""

    allowed: Flags
    """The arcs that its plans may use, [origin, destination]."""
    skip_costs: Floats
    """By customer, the price of leaving it out. Infinite if its plans serve that one."""
    min_trucks: Floats
    """The fewest trucks of each class, and then of the whole fleet."""
    max_trucks: Floats
    """The most, likewise."""
    routes: Columns
    """The columns of its restricted master."""
    cuts: Cuts
    """The cuts in its restricted master."""
    pool: Columns | None = None
    """After enumeration, routes that include its best plan's, if that beats the incumbent."""
    pairs: tuple[Pair, ...] = ()
    """Branches on pairs. Only a node with a pool has any, since the labelling cannot keep them."""
    box: Box | None = None
    """What keeps the duals steady, on a day of long routes."""
    fixing_gap: float = np.inf
    """The gap at which arc fixing was last tried, here or in an ancestor."""
    bound: float = 0.0
    """No plan of it that beats the incumbent costs less."""

    def without(self, arcs: Flags) -> "Node":
        """A child that forbids these arcs too."""
        return attrs.evolve(self, allowed=self.allowed & ~arcs)

    def driving(self, stops: list[int]) -> "Node":
        """A child whose plans all have this route."""
        others = np.zeros(self.allowed.shape, bool)
        others[stops], others[:, stops] = True, True
        others[[0, *stops], [*stops, 0]] = False
        return self.without(others).serving(*stops)

    def with_pair(self, pair: Pair) -> "Node":
        """A child with one more branch on a pair."""
        return attrs.evolve(self, pairs=(*self.pairs, pair))

    def admits(self, routes: Columns) -> Flags:
        """Which routes its plans may use."""
        admitted = routes.within(self.allowed)
        for pair in self.pairs:
            one, other = routes.serve(pair.one), routes.serve(pair.other)
            admitted &= one == other if pair.together else ~(one & other)
        return admitted

    def serving(self, *places: int) -> "Node":
        """A child that leaves out none of these places."""
        served = np.isin(np.arange(1, self.places), places)
        return attrs.evolve(self, skip_costs=np.where(served, np.inf, self.skip_costs))

    def with_trucks(self, row: int, fewest: float = 0, most: float = np.inf) -> "Node":
        """A child with narrower limits on one entry of `min_trucks` and `max_trucks`."""
        lower, upper = self.min_trucks.copy(), self.max_trucks.copy()
        lower[row], upper[row] = max(fewest, lower[row]), min(most, upper[row])
        return attrs.evolve(self, min_trucks=lower, max_trucks=upper)

    @property
    def places(self) -> int:
        """The customers, and place 0."""
        return len(self.allowed)

    @property
    def usable_classes(self) -> Flags:
        """Which vehicle classes its plans can use."""
        spare = self.max_trucks[-1] > self.min_trucks[:-1].sum()
        return np.asarray((self.max_trucks[:-1] > 0) & (spare | (self.min_trucks[:-1] > 0)))

    @property
    def nbytes(self) -> int:
        """About how much memory it holds."""
        routes = self.routes.nbytes + (0 if self.pool is None else self.pool.nbytes)
        return routes + self.allowed.nbytes + self.cuts.member.nbytes + self.cuts.memory.nbytes
