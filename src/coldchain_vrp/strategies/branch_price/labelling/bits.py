"""Sets as bits: the memory of ng-routes, and the state of subset-row cuts."""

from typing import Any

import numpy as np
from numba.cpython.unsafe import numbers
from numpy.typing import NDArray

from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.kernels.jit import inline, kernel
from coldchain_vrp.strategies.branch_price.labelling.state import Bits, Memory, Tolls

NONE, ONE = np.uint64(0), np.uint64(1)

Word = Any
"""64 bits."""

_lowest_bit: Any = numbers.trailing_zeros


@inline
def carried(memory: Memory, bits: Word, place: int, onto: int) -> Word:
    """What a path that remembers `bits` at `place` remembers at the next place."""
    result = memory.bit[onto, place]
    while bits:
        result |= memory.bit[onto, memory.neighbours[place, _lowest_bit(bits)]]
        bits &= bits - ONE
    return result


@inline
def price_of(prices: Floats, word: int, bits: Word) -> float:
    """The sum of the prices of some cuts."""
    total = 0.0
    while bits:
        total += prices[64 * word + np.int64(_lowest_bit(bits))]
        bits &= bits - ONE
    return total


@inline
def toll(tolls: Tolls, place: int, odd: Bits, before: int, after: int) -> float:
    """What the cuts charge for serving `place` in state `odd[before]`. Writes the next state."""
    total = 0.0
    for word in range(tolls.member.shape[1]):
        state = odd[before, word] & tolls.memory[place, word]
        total += price_of(tolls.price, word, state & tolls.member[place, word])
        odd[after, word] = state ^ tolls.member[place, word]
    return total


@kernel
def add_prices(
    stops: NDArray[np.int16], arcs: Floats, tolls: Tolls, odd: Bits, costs: Floats
) -> None:
    """Add to each route's cost the prices of its arcs and cuts. `odd` is a row of zeros."""
    for route in range(len(stops)):
        origin = 0
        for k in range(stops.shape[1]):
            place = stops[route, k]
            costs[route] += arcs[place, origin] + toll(tolls, place, odd, 0, 0)
            if place == 0:
                break
            origin = place
