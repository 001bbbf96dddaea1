"""The cooling schedule of each phase of a cycle, as its progress goes from 0 to 1."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from coldchain_vrp.strategies.search.params import COOLING, SKIP


class Step(NamedTuple):
    """One step of a cooling schedule."""

    temperature: float
    """In mean leg costs."""
    allow_overload: bool = False
    """Whether a truck may carry too much, at a penalty."""
    discount: float = 0.0
    """The share that is waived of the fixed cost of a truck's empty room."""
    skip_penalty: float = 0.0
    """What is added to the price of leaving an order out, in mean leg costs."""


CoolingSchedule = Callable[[float], Step]


def reheating(progress: float, discount: float) -> Step:
    """Undo the plan. With a discount, the number and classes of its trucks are chosen anew."""
    left = 1 - progress
    return Step(COOLING.reheated_to**progress, True, discount * left, SKIP.reheating_penalty * left)


def cooling(progress: float) -> Step:
    """Settle into another plan."""
    logarithm = np.interp(progress, COOLING.cooling_marks, np.log(COOLING.cooling_temperatures))
    return Step(float(np.exp(logarithm)), progress < COOLING.overload_until)


def intensification(progress: float) -> Step:
    """Improve the plan as it is."""
    return Step(COOLING.intensify_from * COOLING.intensify_fall**progress)
