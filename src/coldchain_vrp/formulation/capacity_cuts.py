"""Rounded capacity cuts: a set of customers is entered by as many trucks as its orders need.

They forbid subtours and overloads, and at a whole solution one is found whenever there is either.
"""

import numpy as np

from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.formulation.arrays import Arrays
from coldchain_vrp.formulation.data import trucks_needed
from coldchain_vrp.lp.program import Rows

_VIOLATION = 0.01
_ENUMERATED = 16
"""Up to this many customers, every set is tried."""


def capacity_cuts(arrays: Arrays, values: Floats) -> Rows:
    """The cuts that these values break most."""
    flow = arrays.read("x", values).sum(axis=2)[1:, 1:]
    demand = arrays.data["demand"].values[1:]
    sets, inside = _every_set(flow) if len(flow) <= _ENUMERATED else _grown_sets(flow)
    most = sets.sum(axis=1) - trucks_needed(arrays.data, sets @ demand)
    excess = inside - most
    broken = np.flatnonzero(excess > _VIOLATION)
    broken = broken[np.argsort(-excess[broken], kind="stable")]
    chosen = _unlike(sets, broken[:5000], limit=len(flow))
    x = arrays.columns["x"]
    terms, uppers = [], []
    for k in chosen:
        members = np.append(False, sets[k])
        size = members.sum()
        # Each customer is entered once, so the cut has two forms. The sparser is faster.
        if 2 * size <= len(members):
            terms.append((x[np.ix_(members, members)], 1.0))
            uppers.append(most[k])
        else:
            terms.append((x[np.ix_(~members, members)], -1.0))
            uppers.append(most[k] - size)
    return arrays.rows(terms, uppers)


def _every_set(flow: Floats) -> tuple[Flags, Floats]:
    """Each set of customers, and the flow inside it."""
    sets = (np.arange(1, 2 ** len(flow))[:, None] >> np.arange(len(flow))) & 1 > 0
    return sets, ((sets @ flow) * sets).sum(axis=1)


def _grown_sets(flow: Floats) -> tuple[Flags, Floats]:
    """From each customer, the sets that grow by adding the one most tied to them."""
    ties, seeds = flow + flow.T, np.arange(len(flow))
    members, pull = np.eye(len(flow), dtype=bool), ties.copy()
    sets, inside = [members.copy()], [np.zeros(len(flow))]
    for _ in seeds[1:]:
        nearest = np.where(members, -1.0, pull).argmax(axis=1)
        inside.append(inside[-1] + pull[seeds, nearest])
        members[seeds, nearest] = True
        pull += ties[nearest]
        sets.append(members.copy())
    return np.concatenate(sets), np.concatenate(inside)


def _unlike(sets: Flags, candidates: np.ndarray, limit: int) -> list[int]:
    """The first candidates that are not near copies of an earlier one."""
    chosen: list[int] = []
    while len(candidates) and len(chosen) < limit:
        chosen.append(candidates[0])
        first, others = sets[candidates[0]], sets[candidates]
        candidates = candidates[(others & first).sum(axis=1) < 0.75 * (others | first).sum(axis=1)]
    return chosen
