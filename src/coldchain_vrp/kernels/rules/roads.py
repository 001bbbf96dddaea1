"""Missing roads: no truck drives an arc that has no distance."""

import math

from coldchain_vrp.kernels.jit import inline


@inline
def fits(km: float) -> bool:
    """Whether a leg of this length, or a route of such legs, has a road all the way."""
    return km < math.inf
