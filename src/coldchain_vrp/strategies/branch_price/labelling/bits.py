"""The resources that are sets, held as bits: ng-memories, and the states of subset-row cuts."""

from collections.abc import Callable
from typing import cast

import numpy as np
from numba.cpython.unsafe import numbers
from numpy.typing import NDArray

from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.kernels.jit import inline, kernel, wide
from coldchain_vrp.kernels.records import WORD_BITS, Word
from coldchain_vrp.kernels.reference import by_reference
from coldchain_vrp.strategies.branch_price.labelling.subproblem import (
    NgSets,
    SubsetRowDuals,
    Words,
)

EMPTY, ONE = np.uint64(0), np.uint64(1)

_lowest_bit = cast(Callable[[Word], int], numbers.trailing_zeros)


@inline
def extend_memory(ng: NgSets, memory: Word, place: int, onto: int) -> Word:
    """The ng-memory of a path at `place`, once it is extended `onto` another."""
    result = ng.bit[onto, place]
    while memory:
        result |= ng.bit[onto, ng.members[place, _lowest_bit(memory)]]
        memory &= memory - ONE
    return result


@inline
def penalty_of(penalties: Floats, word: int, bits: Word) -> float:
    """The sum of the penalties of the cuts that are set in one word."""
    total = 0.0
    while bits:
        total += penalties[WORD_BITS * word + wide(_lowest_bit(bits))]
        bits &= bits - ONE
    return total


@inline
def extend_cuts(cuts: SubsetRowDuals, place: int, states: Words, before: int, after: int) -> float:
    """The penalty for serving `place` with the cut states of row `before`. Writes row `after`."""
    total = 0.0
    for word in range(cuts.member.shape[1]):
        state = states[before, word] & cuts.memory[place, word]
        total += penalty_of(cuts.penalty, word, state & cuts.member[place, word])
        states[after, word] = state ^ cuts.member[place, word]
    return total


@kernel
def add_duals(
    stops: NDArray[np.int16], arc_duals: Floats, cuts: SubsetRowDuals, state: Words, costs: Floats
) -> None:
    """Add to each route's cost the duals of its arcs and cuts. `state` is one row of zeros."""
    subset_rows, row = by_reference(cuts), wide(0)
    for route in range(len(stops)):
        origin = 0
        for k in range(stops.shape[1]):
            place = wide(stops[route, k])
            penalty = extend_cuts(subset_rows, place, state, row, row)
            costs[route] += arc_duals[place, origin] + penalty
            if place == 0:
                break
            origin = place
