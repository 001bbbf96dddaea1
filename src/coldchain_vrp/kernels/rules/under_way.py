"""Trucks under way, and the price of a move. A day that is not planned again has neither."""

from coldchain_vrp.kernels.day import Day, Vehicle
from coldchain_vrp.kernels.jit import inline


@inline
def may_ride(day: Day, vehicle: Vehicle, place: int, is_first_trip: bool) -> bool:
    """Whether an order may be on a truck's first trip, or else on a later one."""
    if not day.is_replan:
        return True
    order = day.pending[place]
    return order.boarding <= vehicle.left if is_first_trip else not order.is_aboard


@inline
def is_anchor(day: Day, place: int) -> bool:
    return day.is_replan and day.pending[place].is_anchor


@inline
def move_price(day: Day, vehicle: Vehicle, place: int) -> float:
    """What an order costs for being on this class."""
    if not day.is_replan or day.pending[place].home == vehicle.number:
        return 0.0
    return day.pending[place].move_price
