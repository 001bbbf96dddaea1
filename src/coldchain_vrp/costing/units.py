"""The units in which a proof counts money, time and weight.

A solver's tolerances are absolute, so they suit only figures of a moderate size. Each unit is a
power of two, which converts with no rounding, and is 1 where the figures are moderate already.
"""

import math
from typing import NamedTuple

from coldchain_vrp.costing.rates import BY_WEIGHT, HOURLY, Rates
from coldchain_vrp.domain.instance import Instance

_MODERATE_COSTS = (100.0, 10_000.0)
_MODERATE_HOURS = (0.0, 4096.0)
_MODERATE_TONNES = (0.1, 4096.0)

_TARGET = 1000.0
"""What a figure that is not moderate comes to in its unit, roughly."""


class Units(NamedTuple):
    """How much money, how many hours and how many tonnes count as 1."""

    money: float = 1.0
    hours: float = 1.0
    tonnes: float = 1.0

    def rates(self, rates: Rates) -> Rates:
        """The rates in these units. Km and speeds keep theirs."""
        return Rates._make(
            rate * self.hours ** (name in HOURLY) * self.tonnes ** (name in BY_WEIGHT) / self.money
            for name, rate in rates._asdict().items()
        )


def units_of(instance: Instance, cost: float = _TARGET) -> Units:
    """The units for a day whose plans cost about `cost`."""
    network = instance.network
    return Units(
        money=money_unit(cost),
        hours=_unit(network.horizon - network.dawn, *_MODERATE_HOURS),
        tonnes=_unit(heaviest_load(instance), *_MODERATE_TONNES),
    )


def money_unit(cost: float) -> float:
    """The unit for plans that cost about `cost`."""
    return _unit(cost, *_MODERATE_COSTS)


def heaviest_load(instance: Instance) -> float:
    """The most tonnes that one truck can have aboard."""
    largest = max(vehicle.capacity for vehicle in instance.vehicles)
    return float(min(largest, (instance.network.demand + instance.network.pickup).sum()))


def _unit(size: float, low: float, high: float) -> float:
    if size == 0 or low <= size <= high:
        return 1.0
    return float(2.0 ** round(math.log2(size / _TARGET)))
