"""Caps on the hours since the departure: each order's time aboard, and a class's `max_hours`.

The orders' release times and the close of the class's start limit the departure too.

A curve over the time of leaving one place cannot hold them. So the route is driven forward from
its start, a piece at a time: a range of departures over which each of its times is linear.
"""

from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.matrix import Ints
from coldchain_vrp.domain.tolerance import ROUNDING, TOLERANCE
from coldchain_vrp.kernels.curves import Curve, is_lower
from coldchain_vrp.kernels.day import Day, Vehicle
from coldchain_vrp.kernels.jit import inline, inner, wide
from coldchain_vrp.kernels.legs import NO_LOAD, drive, is_customer, leg_of, period_at
from coldchain_vrp.kernels.rules import windows

_LEAST_STEP = 1e-10
"""The hours by which the sweep moves on at least, past a piece that rounding has cut short."""

_FLAT = 1e-12
"""Hours since the departure that change more slowly than this with it are constant."""


class _Delays(NamedTuple):
    """An interval of hours after a piece's first departure. It is empty if `low` is the greater."""

    low: float
    high: float


class _Piece(NamedTuple):
    length: float
    """The hours from its first departure to its last."""
    exact: _Delays
    """The departures that keep the caps with no tolerance."""
    tolerated: _Delays
    """Those that keep them with it."""
    excess: float
    """The most hours by which its first departure passes a cap and its tolerance."""


@inline
def cap_at(day: Day, vehicle: Vehicle, place: int) -> float:
    """The cap that holds on reaching a customer, or the class's end."""
    return day.places[place].max_aboard if is_customer(day, place) else vehicle.max_hours


@inner
def are_kept(day: Day, vehicle: Vehicle, stops: Ints, departure: float) -> bool:
    """Whether a departure keeps every cap, and every hard window too."""
    if not first_departure(day, vehicle, stops) <= departure <= vehicle.last_departure:
        return False
    origin, time = wide(vehicle.start), departure
    for k in range(len(stops) + 1):
        destination = stops[k] if k < len(stops) else wide(vehicle.end)
        place = day.places[destination]
        arrival, _ = drive(day.periods, leg_of(day, vehicle, origin, destination, NO_LOAD), time)
        excess = (
            windows.service_start(arrival, place) - departure - cap_at(day, vehicle, destination)
        )
        if excess > vehicle.cap_tolerance or not windows.fits(arrival, place):
            return False
        origin, time = destination, windows.extend(arrival, place)
    return time <= vehicle.close


@inline
def first_departure(day: Day, vehicle: Vehicle, stops: Ints) -> float:
    """When the shift has begun, and each order is released."""
    first = vehicle.open
    for stop in stops:
        first = max(first, day.places[stop].release)
    return first


@inner
def lowest_within(
    day: Day, vehicle: Vehicle, stops: Ints, curve: Curve, size: int, limit: float
) -> tuple[float, float]:
    """`lowest`, over the departures that keep the caps. Infinite if none is under `limit`."""
    time, latest = first_departure(day, vehicle, stops), curve[size - 1].time
    last = min(latest, max(time, vehicle.last_departure))
    if time > min(latest, vehicle.last_departure + vehicle.cap_tolerance):
        return np.inf, np.inf
    value, best = _lowest_between(curve, size, wide(0), time, last)
    if not value < limit:
        return np.inf, np.inf
    if _is_found_by_evaluator(day, vehicle, stops, best, latest):
        return value, best
    value, best, k, least_step = limit, np.inf, wide(0), _LEAST_STEP
    while True:
        while k < size - 1 and (curve[k + 1].time <= time or _stays_over(curve, k, time, value)):
            time, k = max(time, curve[k + 1].time), k + 1
        piece = _piece_at(day, vehicle, stops, time)
        low, high = _kept_delays(piece)
        if low <= high and time + low <= last:
            lower, when = _lowest_between(curve, size, k, time + low, min(time + high, last))
            if is_lower(lower, value):
                value, best = lower, when
        if time >= last:
            break
        least_step = _LEAST_STEP if piece.length > least_step else 2 * least_step
        # No time of the route falls as the departure rises, so an excess shrinks no faster.
        time = min(last, time + max(piece.length, piece.excess, least_step))
    is_kept = best < np.inf and _is_found_by_evaluator(day, vehicle, stops, best, latest)
    return (value, best) if is_kept else (np.inf, np.inf)


@inline
def _is_found_by_evaluator(
    day: Day, vehicle: Vehicle, stops: Ints, departure: float, last: float
) -> bool:
    """Whether a departure keeps the caps, and needs not both their tolerance and a window's."""
    excess = _piece_at(day, vehicle, stops, departure).excess
    if departure < last or excess <= ROUNDING - vehicle.cap_tolerance:
        return excess <= 0
    return _piece_at(day, vehicle, stops, max(vehicle.open, last - TOLERANCE)).excess <= 0


@inner
def _piece_at(day: Day, vehicle: Vehicle, stops: Ints, departure: float) -> _Piece:
    """The piece that begins at a departure. `slope` is how fast each time moves with that."""
    origin, time, slope, length, worst = wide(vehicle.start), departure, 1.0, np.inf, -np.inf
    exact = tolerated = _Delays(0.0, np.inf)
    for k in range(len(stops) + 1):
        destination = stops[k] if k < len(stops) else wide(vehicle.end)
        place, leg = day.places[destination], leg_of(day, vehicle, origin, destination, NO_LOAD)
        arrival, _ = drive(day.periods, leg, time)
        if slope > 0:
            leaving = day.periods[leg.road, period_at(day.periods, leg.road, time)]
            arriving = day.periods[leg.road, period_at(day.periods, leg.road, arrival)]
            length = min(length, (leaving.end - time) / slope)
            slope *= leaving.speed * arriving.pace
            waits = arrival < place.open
            until = min(arriving.end, place.open) if waits else arriving.end
            length, slope = min(length, (until - arrival) / slope), 0.0 if waits else slope
        excess = (
            windows.service_start(arrival, place) - departure - cap_at(day, vehicle, destination)
        )
        if excess > -np.inf:
            if abs(slope - 1) > _FLAT:
                exact = _within(exact, excess, slope - 1)
            excess -= vehicle.cap_tolerance
            tolerated, worst = _within(tolerated, excess, slope - 1), max(worst, excess)
        origin, time = destination, windows.extend(arrival, place)
    return _Piece(length, exact, tolerated, worst)


@inline
def _within(delays: _Delays, excess: float, slope: float) -> _Delays:
    """Those of the delays at which `excess + slope * delay` is 0 or less."""
    if slope > _FLAT:
        return _Delays(delays.low, min(delays.high, -excess / slope))
    if slope < -_FLAT:
        return _Delays(max(delays.low, -excess / slope), delays.high)
    return delays if excess <= 0 else _Delays(np.inf, delays.high)


@inline
def _kept_delays(piece: _Piece) -> _Delays:
    """As in the evaluator, no end of them is placed so as to use the tolerance up."""
    first, last = piece.tolerated.low, min(piece.tolerated.high, piece.length)
    low, high = min(piece.exact.low, piece.length), min(max(piece.exact.high, 0.0), piece.length)
    has_low, has_high = first <= low <= last, first <= high <= last
    if has_low and has_high:
        return _Delays(min(low, high), max(low, high))
    if has_low or has_high:
        return _Delays(low, low) if has_low else _Delays(high, high)
    return _Delays(np.inf, 0.0)


@inline
def _value_at(curve: Curve, k: int, time: float) -> float:
    hours = time - curve[k].time
    return curve[k].value + (curve[k].slope * hours if hours > ROUNDING else 0.0)


@inline
def _stays_over(curve: Curve, k: int, time: float, value: float) -> bool:
    """Whether the curve is nowhere under a value, from a time until its next point."""
    return min(_value_at(curve, k, time), curve[k + 1].value) >= value


@inline
def _lowest_between(
    curve: Curve, size: int, k: int, first: float, last: float
) -> tuple[float, float]:
    """`lowest` between two times, neither of which is before point k."""
    while k < size - 1 and curve[k + 1].time <= first:
        k += 1
    value, time = _value_at(curve, k, first), first
    while k < size - 1 and curve[k + 1].time <= last:
        k += 1
        if is_lower(curve[k].value, value):
            value, time = curve[k].value, curve[k].time
    at_last = _value_at(curve, k, last)
    return (at_last, last) if is_lower(at_last, value) else (value, time)
