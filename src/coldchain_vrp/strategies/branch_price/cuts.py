"""Rows that every plan keeps, and finding those that the LP's solution breaks.

A capacity cut counts the trucks that enter a set of customers. A subset-row cut (Jepsen et al.
2008) lets at most one route serve two of three customers. It has a limited memory (Pecin et al.
2017): a route that leaves those places between the two is not counted, which keeps pricing fast.
"""

from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.strategies.branch_price.routes import Routes

_VIOLATION = 0.03
_PER_CUSTOMER = 3


@attrs.frozen(eq=False)
class Cuts:
    """A row of flags over the places for each cut. `trucks` is 0 for a subset-row cut."""

    member: Flags
    memory: Flags
    trucks: Floats

    @classmethod
    def none(cls, places: int) -> "Cuts":
        return cls(np.zeros((0, places), bool), np.zeros((0, places), bool), np.zeros(0))

    def __len__(self) -> int:
        return len(self.trucks)

    def __getitem__(self, chosen: NDArray[Any] | slice) -> "Cuts":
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

    def counts(self, routes: Routes) -> NDArray[np.int16]:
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


def capacity_cuts(flows: Floats, demand: Floats, capacity: float, most: int) -> Cuts:
    """Grow a set from each customer along the heaviest flows, and keep its most broken stage."""
    places = len(flows)
    link, seeds = flows + flows.T, np.arange(places - 1)
    member = np.eye(places, dtype=bool)[1:]
    pull, entering, load = link[1:].copy(), np.ones(places - 1), demand[1:].copy()
    best, worst = member.copy(), np.zeros(places - 1)
    for _ in range(places - 2):
        joins = 1 + np.where(member, -np.inf, pull + 0.01 * demand / capacity)[:, 1:].argmax(axis=1)
        entering += 1 - pull[seeds, joins]
        member[seeds, joins] = True
        pull += link[joins]
        load += demand[joins]
        short = _trucks(load, capacity) - entering
        best[short > worst] = member[short > worst]
        worst = np.maximum(worst, short)
    broken = np.flatnonzero(worst > _VIOLATION)
    sets, first = np.unique(best[broken], axis=0, return_index=True)
    sets = sets[np.argsort(-worst[broken][first], kind="stable")[:most]]
    return Cuts(sets, sets, _trucks((sets * demand).sum(axis=1), capacity))


def subset_cuts(routes: Routes, shares: Floats, places: int, most: int, forgetful: bool) -> Cuts:
    """The most broken triples, spread over the customers."""
    serves = routes.visits(places).clip(max=1)
    pairs = _together(serves, shares)
    found: list[tuple[float, int, int, int]] = []
    for i in range(1, places):
        near = i + 1 + np.flatnonzero(pairs[pairs[i] > 0, i + 1 :].any(axis=0))
        rows = np.flatnonzero(serves[:, i])
        all_three = _together(serves[np.ix_(rows, near)], shares[rows])
        use = pairs[i, near, None] + pairs[i, near] + pairs[np.ix_(near, near)] - 2 * all_three
        j, k = np.nonzero(np.triu(use, 1) > 1 + _VIOLATION)
        found += zip((-use[j, k]).round(6).tolist(), [i] * len(j), near[j], near[k], strict=True)
    triples: list[list[int]] = []
    times = np.zeros(places, int)
    for _, *triple in sorted(found):
        if len(triples) < most and times[triple].max() < _PER_CUSTOMER:
            triples.append(triple)
            times[triple] += 1
    member = np.zeros((len(triples), places), bool)
    memory = np.full(member.shape, not forgetful)
    memory[:, 0] = False
    lists = routes.lists()
    for row, triple in enumerate(triples):
        member[row, triple] = memory[row, triple] = True
        for route in np.flatnonzero(serves[:, triple].sum(axis=1) > 1) if forgetful else ():
            first, second, *_ = (k for k, stop in enumerate(lists[route]) if stop in triple)
            memory[row, lists[route][first:second]] = True
    return Cuts(member, memory, np.zeros(len(triples)))


def _together(serves: Floats, shares: Floats) -> Floats:
    """The share of routes that serve each pair. Not by `@`, which may start threads."""
    return np.asarray(np.einsum("ri,rj->ij", serves * shares[:, None], serves))


def _trucks(load: Floats, capacity: float) -> Floats:
    return np.maximum(1.0, np.ceil(load / capacity - 1e-9))
