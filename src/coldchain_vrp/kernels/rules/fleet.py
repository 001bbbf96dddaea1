"""Fleet counts: a plan uses no more trucks of a class than there are.

The resource is shared by all routes: `spare` holds the unused trucks of each class.
"""

from coldchain_vrp.domain.matrix import Ints
from coldchain_vrp.kernels.jit import inline


@inline
def fits(spare: Ints, vehicle: int) -> bool:
    """Whether one more route can have a truck of this class."""
    return bool(spare[vehicle] > 0)


@inline
def take(spare: Ints, vehicle: int) -> None:
    spare[vehicle] -= 1


@inline
def release(spare: Ints, vehicle: int) -> None:
    spare[vehicle] += 1
