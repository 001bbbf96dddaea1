"""A route as `chooser` takes it, and the steps that its stops and its reloads share."""

from typing import NamedTuple

from coldchain_vrp.kernels.curves import growth
from coldchain_vrp.kernels.day import Day, Vehicle
from coldchain_vrp.kernels.jit import inline
from coldchain_vrp.kernels.pieces import (
    COST,
    DRIVEN,
    FIRST,
    RESTED,
    TIME,
    Pieces,
    keep,
    pieces_for,
)
from coldchain_vrp.kernels.records import Index, Record, Records

ALONE = -1
"""For `keep`: no other figure is taken from the one that is limited."""


class Visit(Record):
    """A place on a route. The chooser replaces each FREE, and sets the departures."""

    low: float
    """At a depot, a trip leaves as soon as it may, or else between this time and the next."""
    high: float
    departure: float
    release: float
    """At a depot, the earliest that the trip may leave. The chooser works it out."""
    tonnes: float
    """With the next two, the `Load` on the leg that leaves it. The chooser works them out."""
    closed_loss: float
    open_loss: float
    place: Index
    window: int
    takes_break: int
    """0, 1 or FREE. It counts as 0 where no break can be taken."""


class Chooser(NamedTuple):
    """A day, and room to choose for one of its routes."""

    day: Day
    visits: Records[Visit]
    pieces: Pieces


def chooser_for(day: Day, stops: int, width: int) -> Chooser:
    """For routes of up to this many stops, and pieces up to this width."""
    visits = stops + 2
    return Chooser(day, Visit.array(visits), pieces_for(width, growth(day), visits))


@inline
def departure_range(vehicle: Vehicle, visit: Visit, ready: float) -> tuple[float, float]:
    """The departures that a visit asks for, as far as the rules allow them."""
    first = max(ready, visit.release, min(visit.low, vehicle.last_departure))
    return first, max(first, min(visit.high, vehicle.last_departure))


@inline
def keep_clocks(pieces: Pieces, piece: int, vehicle: Vehicle) -> None:
    """Those of the breaks, and the two limits on the whole route, which it is no use passing."""
    slack = vehicle.cap_tolerance
    keep(pieces, piece, DRIVEN, ALONE, vehicle.max_driving, slack)
    keep(pieces, piece, TIME, RESTED, vehicle.max_working, slack)
    keep(pieces, piece, TIME, FIRST, vehicle.max_hours, slack)
    keep(pieces, piece, TIME, ALONE, vehicle.close - slack, slack)


@inline
def stand(pieces: Pieces, piece: int, hours: float, price: float, rests: bool) -> None:
    for end in range(2):
        own = pieces.figures[piece, end]
        own[TIME], own[COST] = own[TIME] + hours, own[COST] + price * hours
        if rests:
            own[RESTED], own[DRIVEN] = own[TIME], 0.0
