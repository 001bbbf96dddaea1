"""By how much a rule may be missed, and how much of a figure is only rounding."""

from typing import TypeVar

from coldchain_vrp.domain.matrix import Floats

Figure = TypeVar("Figure", float, Floats)

TOLERANCE = 1e-7
"""By how many hours or tonnes a rule may be missed."""

ROUNDING = 1e-12
"""Hours or tonnes that are only the rounding of everyday figures."""

_RELATIVE_ROUNDING = 2e-15  # About ten units in the last place.


def rounding(figure: Figure) -> Figure:
    """How far rounding may have moved a time or a weight of this size."""
    return ROUNDING + _RELATIVE_ROUNDING * abs(figure)


def tolerance(limit: Figure) -> Figure:
    """By how much the evaluator lets this limit be passed.

    Rounding is allowed on top. Otherwise three orders of 0.6666667 t, which pass 2 t by exactly
    the tolerance, would fit or not by the order in which they are added up.
    """
    return TOLERANCE + 2 * rounding(limit)


def tolerated(limit: Figure) -> Figure:
    """The greatest figure that keeps this limit."""
    return limit + tolerance(limit)
