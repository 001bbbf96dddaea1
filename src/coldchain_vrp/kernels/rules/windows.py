"""Time windows, and the hours of a vehicle. The resource is the time on the clock.

Neither of two times dominates the other, since a truck may not wait of its own accord.
"""

from coldchain_vrp.kernels.day import Day, Place, Vehicle
from coldchain_vrp.kernels.jit import inline
from coldchain_vrp.kernels.legs import PricedLeg


@inline
def service_start(arrival: float, place: Place) -> float:
    """When unloading starts."""
    return max(arrival, place.open)


@inline
def extend(arrival: float, place: Place) -> float:
    """When the truck leaves again."""
    return max(arrival, place.open) + place.service


@inline
def fits(arrival: float, place: Place) -> bool:
    """Whether an arrival keeps the place's hard window, if it has one."""
    return arrival <= place.deadline


@inline
def latest_arrival(latest_leave: float, place: Place) -> float:
    """The latest arrival that keeps the hard window, and lets the truck leave in time."""
    return min(place.deadline, latest_leave - place.service)


@inline
def earliest_leave(day: Day, vehicle: Vehicle, origin: int) -> float:
    """No truck of this class leaves `origin` sooner, be it the class's start or a customer."""
    return vehicle.open if origin == vehicle.start else day.places[origin].earliest


@inline
def penalty(arrival: float, place: Place, leg: PricedLeg) -> float:
    """What arriving early or late costs."""
    early, late = max(0.0, place.open - arrival), max(0.0, arrival - place.close)
    return leg.waiting * early + place.late * late
