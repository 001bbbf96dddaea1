"""Random numbers for compiled code, by Knuth's 64-bit linear congruential generator."""

import numpy as np

from coldchain_vrp.kernels.jit import inline, wide
from coldchain_vrp.kernels.records import Record, Word

_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


class Rng(Record):
    """One stream of random numbers."""

    state: Word


@inline
def uniform(rng: Rng) -> float:
    """A number from 0 up to 1, made of the state's 53 highest bits."""
    rng.state = rng.state * _MULTIPLIER + _INCREMENT
    return float(wide(rng.state >> np.uint64(11))) * 2.0**-53


@inline
def below(rng: Rng, bound: int) -> int:
    """A whole number from 0 up to, but not including, `bound`."""
    return int(uniform(rng) * bound)
