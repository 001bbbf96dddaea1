"""Valid inequalities for the master, and their separation.

A rounded capacity cut counts the trucks that enter a set of customers. A subset-row cut (Jepsen
et al. 2008) lets at most one route serve two of three customers. It has a limited memory (Pecin et
al. 2017), a set of places: a route that leaves that set between the two customers is not counted,
which keeps pricing fast.
"""

import attrs
import numpy as np
from numpy.typing import NDArray

from coldchain_vrp.domain.matrix import Flags, Floats, Ints
from coldchain_vrp.lp.capacity_sets import violated_sets
from coldchain_vrp.strategies.branch_price.columns import Columns
from coldchain_vrp.strategies.branch_price.params import CUTS, TOLERANCE


@attrs.frozen(eq=False)
class Cuts:
    """Cuts of both kinds, with a row of each array for each."""

    member: Flags
    """By place: its customers."""
    memory: Flags
    """By place: a subset-row cut's memory, which includes its customers."""
    trucks: Floats
    """The trucks that a capacity cut asks for. It is 0 for a subset-row cut."""

    @classmethod
    def none(cls, places: int) -> "Cuts":
        return cls(np.zeros((0, places), bool), np.zeros((0, places), bool), np.zeros(0))

    def __len__(self) -> int:
        return len(self.trucks)

    def __getitem__(self, chosen: Flags | Ints | slice) -> "Cuts":
        return Cuts(self.member[chosen], self.memory[chosen], self.trucks[chosen])

    def __add__(self, other: "Cuts") -> "Cuts":
        return Cuts(
            np.vstack([self.member, other.member]),
            np.vstack([self.memory, other.memory]),
            np.append(self.trucks, other.trucks),
        )

    @property
    def lower(self) -> Floats:
        return np.where(self.trucks > 0, self.trucks, -np.inf)

    @property
    def upper(self) -> Floats:
        return np.where(self.trucks > 0, np.inf, 1.0)

    def coefficients(self, routes: Columns) -> NDArray[np.int16]:
        """The coefficient of each route (a row) in each cut."""
        member, memory = self.member.T.copy(), self.memory.T.copy()
        counts = np.zeros((len(routes), len(self)), np.int16)
        inside, odd = np.zeros(counts.shape, bool), np.zeros(counts.shape, bool)
        capacity = self.trucks > 0
        for stops in routes.stops.T[:-1]:
            before, inside = inside, member[stops]
            odd &= memory[stops]
            counts += inside & ((capacity & ~before) | (~capacity & odd))
            odd ^= inside
        return counts


def capacity_cuts(flows: Floats, demand: Floats, capacity: float) -> Cuts:
    """The most violated rounded capacity cuts, for trucks of at most this capacity."""

    def trucks_needed(load: Floats) -> Floats:
        return np.maximum(1.0, np.ceil(load / capacity - TOLERANCE.ratio))

    bias = CUTS.demand_bias * demand[1:] / capacity
    sets = violated_sets(
        flows[1:, 1:], demand[1:], trucks_needed, CUTS.capacity, CUTS.max_capacity, bias
    )
    member = np.pad(sets, ((0, 0), (1, 0)))
    return Cuts(member, member, trucks_needed((member * demand).sum(axis=1)))


def subset_row_cuts(
    routes: Columns, shares: Floats, places: int, limit: int, *, limited_memory: bool
) -> Cuts:
    """The most violated subset-row cuts, each with the least memory that keeps its violation."""
    serves = routes.visits(places).clip(max=1)
    triples = _spread(_violated_triples(serves, shares), places, limit)
    member = np.zeros((len(triples), places), bool)
    memory = np.full(member.shape, not limited_memory)
    memory[:, 0] = False
    lists = routes.lists()
    for row, triple in enumerate(triples):
        member[row, triple] = memory[row, triple] = True
        for route in np.flatnonzero(serves[:, triple].sum(axis=1) > 1) if limited_memory else ():
            first, second, *_ = (k for k, stop in enumerate(lists[route]) if stop in triple)
            memory[row, lists[route][first:second]] = True
    return Cuts(member, memory, np.zeros(len(triples)))


def _violated_triples(serves: Floats, shares: Floats) -> list[list[int]]:
    """The triples of which routes with a share of over 1 in all serve two, most violated first."""
    pairs = pair_shares(serves, shares)
    found: list[tuple[float, int, int, int]] = []
    for i in range(1, len(pairs)):
        near = i + 1 + np.flatnonzero(pairs[pairs[i] > 0, i + 1 :].any(axis=0))
        rows = np.flatnonzero(serves[:, i])
        all_three = pair_shares(serves[np.ix_(rows, near)], shares[rows])
        use = pairs[i, near, None] + pairs[i, near] + pairs[np.ix_(near, near)] - 2 * all_three
        j, k = np.nonzero(np.triu(use, 1) > 1 + CUTS.min_violation)
        scores = (-use[j, k]).round(TOLERANCE.decimals).tolist()
        found += zip(scores, [i] * len(j), near[j], near[k], strict=True)
    return [triple for _, *triple in sorted(found)]


def _spread(triples: list[list[int]], places: int, limit: int) -> list[list[int]]:
    """The first triples, but not too many on any one customer."""
    chosen: list[list[int]] = []
    times = np.zeros(places, int)
    for triple in triples:
        if len(chosen) < limit and times[triple].max() < CUTS.max_per_customer:
            chosen.append(triple)
            times[triple] += 1
    return chosen


def pair_shares(serves: Floats, shares: Floats) -> Floats:
    """The share of routes that serve each pair. Not by `@`, which may start threads."""
    return np.asarray(np.einsum("ri,rj->ij", serves * shares[:, None], serves))
