"""By how much a rule may be missed, and how much of a figure is only rounding."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Figure = TypeVar("Figure", float, NDArray[np.float64])

TOLERANCE = 1e-7
"""By how many hours or tonnes a rule may be missed."""

ROUNDING = 1e-12
"""Hours or tonnes that are only the rounding of everyday figures."""

TIE = 1e-9
"""Departures whose costs are this close, relatively, tie; the earliest wins."""

SEARCH, EVALUATOR, PROOF = 1, 2, 1000
"""How many roundings each allows on top of the tolerance.

The evaluator then accepts every plan that the search finds, and a proof covers every plan that the
evaluator accepts, though each does its sums in its own order.
"""

_RELATIVE_ROUNDING = 2e-15  # About ten units in the last place.


def rounding(figure: Figure) -> Figure:
    """How far rounding may have moved a time or a weight of this size."""
    return ROUNDING + _RELATIVE_ROUNDING * abs(figure)


def tolerance(limit: Figure, roundings: float = EVALUATOR) -> Figure:
    """By how much this limit may be passed.

    Rounding is allowed on top. Otherwise three orders of 0.6666667 t, which pass 2 t by exactly
    the tolerance, would fit or not by the order in which they are added up.
    """
    return TOLERANCE + roundings * rounding(limit)


def tolerated(limit: Figure, roundings: float = EVALUATOR) -> Figure:
    """The greatest figure that keeps this limit."""
    return limit + tolerance(limit, roundings)
