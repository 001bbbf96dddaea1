"""How freely the search moves, as a cooling goes from 0 to 1."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class Weather(NamedTuple):
    """`heat` is the temperature, in mean leg costs. While `lenient`, a truck may be overloaded.

    `rebate` is the share that is granted of the greatest rebate on a truck's fixed cost.
    """

    heat: float
    lenient: bool
    rebate: float


Cooling = Callable[[float], Weather]


def from_hot(progress: float) -> Weather:
    """Forget the plan, and settle into another. New routes are found while it is hot."""
    heat = np.exp(np.interp(progress, (0, 0.6, 0.85, 1), np.log((1, 0.15, 0.05, 0.005))))
    return Weather(float(heat), progress < 0.7, max(0.0, 1 - progress / 0.3))


def from_warm(progress: float) -> Weather:
    """Polish the plan."""
    return Weather(0.1 * 0.05**progress, False, 0.0)
