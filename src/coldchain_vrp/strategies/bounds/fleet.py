"""The vehicle classes as the bounds see them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coldchain_vrp.costing.rates import Rates, rates_of
from coldchain_vrp.costing.rules.fleet import trucks_of
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Flags, Floats, Ints
from coldchain_vrp.domain.remainder import move_prices
from coldchain_vrp.domain.shift import Shift
from coldchain_vrp.domain.tolerance import PROOF, tolerated


class Fleet(NamedTuple):
    """A figure for each class that has a truck."""

    rows: Ints
    """Its position among the day's classes."""
    fixed: Floats
    capacity: Floats
    """With the tolerance."""
    trucks: Ints
    trips: Ints
    """The most that one truck makes."""


def fleet_of(instance: Instance) -> Fleet:
    """The classes that have a truck. None needs more trucks or trips than there are orders."""
    size = len(instance.customers)
    rows = [row for row, vehicle in enumerate(instance.vehicles) if vehicle.count != 0]
    vehicles = [instance.vehicles[row] for row in rows]
    return Fleet(
        rows=np.array(rows),
        fixed=np.array([vehicle.fixed_cost for vehicle in vehicles], dtype=float),
        capacity=tolerated(np.array([vehicle.capacity for vehicle in vehicles], float), PROOF),
        trucks=np.array([trucks_of(vehicle, size) for vehicle in vehicles]),
        trips=np.array([min(size, vehicle.max_reloads + 1) for vehicle in vehicles]),
    )


class Group(NamedTuple):
    """Some classes as one, which can do all that any of them can, and for no more."""

    rates: Rates
    shifts: list[Shift]
    capacity: float
    serves: Flags
    """For each place, whether it is an order that one of the classes may take."""
    stop_cost: Floats
    """For each place, the least that its unloading and any price of a move come to."""
    blur: float
    """The hours that the evaluator's clock may round off a leg or a stop."""

    @property
    def starts(self) -> list[int]:
        return sorted({shift.start for shift in self.shifts})

    @property
    def ends(self) -> list[int]:
        """The depots at which a trip can end. There are none if it can end at its last stop."""
        if not all(shift.returns for shift in self.shifts):
            return []
        return sorted({s.end for s in self.shifts} | {s.start for s in self.shifts if s.reloads})


def group_of(instance: Instance, rows: Sequence[int] | Ints) -> Group:
    """The classes at these positions, as one."""
    network, vehicles = instance.network.local, [instance.vehicles[row] for row in rows]
    rates = Rates(*np.min([rates_of(instance, vehicle) for vehicle in vehicles], axis=0).tolist())
    capacity = tolerated(np.array([vehicle.capacity for vehicle in vehicles], float), PROOF)
    fits = instance.cargo.allowed[:, rows] & (network.demand[:, None] <= capacity)
    blur, moves = 4 * math.ulp(network.horizon), move_prices(instance)
    stop_cost = rates.service * np.maximum(network.service - blur, 0) * network.is_customer
    return Group(
        rates=rates,
        shifts=[network.shifts[row] for row in rows],
        capacity=float(capacity.max()),
        serves=network.is_customer & fits.any(axis=1),
        stop_cost=stop_cost if moves is None else stop_cost + moves[:, rows].min(axis=1),
        blur=blur,
    )
