"""Separation of rounded capacity cuts, for the MILP and for branch-and-price.

A set of customers must be entered by as many trucks as its orders need. Each customer is entered
once, so the flow into a set is its size less the flow inside it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.matrix import Flags, Floats, Ints

TrucksNeeded = Callable[[Floats], Floats | Ints]
"""The fewest trucks that can carry each of some loads, in tonnes."""

_MAX_CANDIDATES = 5000
"""Only this many of the most violated sets are compared for overlap, which caps its time."""


class SeparationParams(NamedTuple):
    """Which sets to look at, and which to keep."""

    min_violation: float = 0.01
    """In trucks. A cut that is violated by less hardly raises the bound."""
    max_enumerated: int = 16
    """Up to this many customers, every set is tried. Beyond it, sets are grown from seeds."""
    max_overlap: float = 0.75
    """A set is left out if it shares this much of their union with a more violated one."""
    one_per_seed: bool = False
    """Whether only the most violated of the sets grown from each seed is a candidate."""


def violated_sets(
    flow: Floats,
    demand: Floats,
    trucks_needed: TrucksNeeded,
    params: SeparationParams,
    limit: int,
    bias: Floats | float = 0.0,
) -> Flags:
    """Up to `limit` sets that too few trucks enter, a row of flags each, the most violated first.

    `flow` is by origin and destination. Like `demand` and the flags, it leaves out the depots.
    `bias` is added to the flow that ties each customer to a growing set.
    """
    if len(flow) <= params.max_enumerated:
        sets, entering = _every_set(flow)
        violation = trucks_needed(sets @ demand) - entering
    else:
        joined_at, entering, load = _grow(flow, demand, bias)
        sets, violation = _candidates(joined_at, trucks_needed(load) - entering, params)
    violated = np.flatnonzero(violation > params.min_violation)
    order = violated[np.argsort(-violation[violated], kind="stable")]
    return _diverse(sets[order[:_MAX_CANDIDATES]], limit, params.max_overlap)


def _every_set(flow: Floats) -> tuple[Flags, Floats]:
    """Each set of customers, and the flow into it."""
    sets = (np.arange(1, 2 ** len(flow))[:, None] >> np.arange(len(flow))) & 1 > 0
    return sets, sets.sum(axis=1) - ((sets @ flow) * sets).sum(axis=1)


def _grow(flow: Floats, demand: Floats, bias: Floats | float) -> tuple[Ints, Floats, Floats]:
    """Grow a set from each customer, its seed, by adding the one with most flow to and from it.

    Returns the step at which each customer joins, [seed, customer], and then each set's entering
    flow and load, [step, seed].
    """
    edges, seeds = flow + flow.T, np.arange(len(flow))
    joined_at = np.where(np.eye(len(flow), dtype=bool), 0, len(flow))
    ties, entering, load = edges.copy(), [np.ones(len(flow))], [demand]
    for step in range(1, len(flow)):
        joins = np.where(joined_at < step, -np.inf, ties + bias).argmax(axis=1)
        joined_at[seeds, joins] = step
        entering.append(entering[-1] + (1 - ties[seeds, joins]))
        load.append(load[-1] + demand[joins])
        ties += edges[joins]
    return joined_at, np.array(entering), np.array(load)


def _candidates(
    joined_at: Ints, violation: Floats, params: SeparationParams
) -> tuple[Flags, Floats]:
    """The grown sets to choose from, with their violations. `violation` is [step, seed]."""
    if params.one_per_seed:
        steps = violation.argmax(axis=0)
        sets, seeds = np.unique(joined_at <= steps[:, None], axis=0, return_index=True)
        return sets, violation[steps[seeds], seeds]
    steps, seeds = np.nonzero(violation > params.min_violation)
    return joined_at[seeds] <= steps[:, None], violation[steps, seeds]


def _diverse(sets: Flags, limit: int, max_overlap: float) -> Flags:
    """The first sets that are not near copies of an earlier one."""
    chosen: list[int] = []
    left = np.arange(len(sets))
    while len(left) and len(chosen) < limit:
        chosen.append(left[0])
        first, others = sets[left[0]], sets[left]
        left = left[(others & first).sum(axis=1) < max_overlap * (others | first).sum(axis=1)]
    return sets[chosen]
