"""Capacity: a truck carries no more than it can. The resource is the tonnes aboard."""

from coldchain_vrp.kernels.day import Place, Vehicle
from coldchain_vrp.kernels.jit import inline

_SUMMING = 1e-14
"""The share by which one load can differ from itself, when it is added up in another order."""


@inline
def extend(load: float, place: Place) -> float:
    """The load with one more order aboard."""
    return load + place.demand


@inline
def fits(load: float, vehicle: Vehicle) -> bool:
    return load <= vehicle.capacity


@inline
def fits_within(load: float, vehicle: Vehicle, factor: float) -> bool:
    """Whether a load is at most `factor` times the capacity, for a search that may overload."""
    return load <= vehicle.capacity * factor


@inline
def excess(load: float, vehicle: Vehicle) -> float:
    """The tonnes too many, or 0."""
    return max(0.0, load - vehicle.capacity)


@inline
def dominates(load: float, other: float) -> bool:
    """Whether a load leaves room for all that the other does."""
    return load <= other * (1 + _SUMMING)
