"""How freely the search moves, as a cooling goes from 0 to 1."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class Weather(NamedTuple):
    """`heat` is the temperature, in mean leg costs. While `lenient`, a truck may be overloaded.

    `rebate` is the share that is waived of the fixed cost of a truck's empty room.
    """

    heat: float
    lenient: bool = False
    rebate: float = 0.0


Cooling = Callable[[float], Weather]


def melting(progress: float, rebate: float) -> Weather:
    """Forget the plan. With a rebate, the number and classes of its trucks are chosen anew."""
    return Weather(0.4**progress, True, rebate * (1 - progress))


def freezing(progress: float) -> Weather:
    """Settle into another plan."""
    heat = np.exp(np.interp(progress, (0, 0.45, 0.8, 1), np.log((0.4, 0.15, 0.05, 0.005))))
    return Weather(float(heat), progress < 0.3)


def polishing(progress: float) -> Weather:
    """Improve the plan as it is."""
    return Weather(0.1 * 0.05**progress)
