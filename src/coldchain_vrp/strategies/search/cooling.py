"""The cooling schedule of each phase of a cycle, as its progress goes from 0 to 1."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.matrix import Floats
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


def heat_of(single_costs: Floats) -> float:
    """A day's factor on the temperatures, from the cost of each customer alone on each class.

    Where orders suit only some classes, the nearest route often cannot take one. Routes then take
    shape at a higher temperature, since each move costs a longer detour.
    """
    classes = np.isfinite(single_costs).sum(axis=1)
    ratio = classes.max() / classes[classes > 0].mean() if classes.any() else 1.0
    return float(min(ratio**COOLING.heat_exponent, COOLING.max_heat))


def reheating(progress: float, discount: float, heat: float) -> Step:
    """Undo the plan. With a discount, the number and classes of its trucks are chosen anew."""
    left, temperature = 1 - progress, heat * COOLING.reheated_to**progress
    return Step(temperature, True, discount * left, SKIP.reheating_penalty * left)


def cooling(progress: float, heat: float) -> Step:
    """Settle into another plan. The last temperature is the same at any heat."""
    *hot, last = COOLING.cooling_temperatures
    logarithms = np.log([*np.multiply(heat, hot), last])
    temperature = float(np.exp(np.interp(progress, COOLING.cooling_marks, logarithms)))
    return Step(temperature, temperature > COOLING.overload_above)


def intensification(progress: float) -> Step:
    """Improve the plan as it is."""
    return Step(COOLING.intensify_from * COOLING.intensify_fall**progress)
