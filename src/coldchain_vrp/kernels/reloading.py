"""For `chooser`: when a truck leaves again after a reload."""

import numpy as np

from coldchain_vrp.kernels.day import Vehicle
from coldchain_vrp.kernels.jit import inline, inner, wide
from coldchain_vrp.kernels.pieces import (
    COST,
    DRIVEN,
    FIRST,
    RESTED,
    SHARE,
    TIME,
    TRIP,
    Pieces,
    add_step,
    copy,
    keep,
    move_end,
    trim,
)
from coldchain_vrp.kernels.visits import (
    ALONE,
    Chooser,
    departure_range,
    keep_clocks,
    stand,
)


@inner
def reload(chooser: Chooser, vehicle: Vehicle, k: int) -> None:
    """Load, and leave at each time that may be best, with a break and without."""
    pieces, visit, arrived = chooser.pieces, chooser.visits[k], chooser.pieces.counts.pieces
    slack = vehicle.cap_tolerance
    for piece in range(arrived):
        stand(pieces, piece, vehicle.reload_hours, vehicle.per_hour, False)
        keep_clocks(pieces, piece, vehicle)
    for piece in range(arrived if vehicle.break_hours else 0):
        other = copy(pieces, piece) if pieces.tags[piece].is_alive else -1
        if other >= 0:
            stand(pieces, other, vehicle.break_hours, vehicle.per_hour, True)
    ready = pieces.counts.pieces
    for piece in range(ready):
        keep(pieces, piece, TIME, ALONE, vehicle.last_departure, slack)
    for piece in range(ready):
        for end in range(2 if pieces.tags[piece].is_alive else 0):
            if not _is_dominated(pieces, vehicle, piece, end, ready):
                _leave_later(chooser, vehicle, k, piece, end, piece >= arrived)
    for piece in range(ready):
        first, last = pieces.figures[piece, 0], pieces.figures[piece, 1]
        # A piece of one departure has already left from here, unless the visit asks for later.
        is_spent = (
            first[FIRST] == last[FIRST] and first[TRIP] == last[TRIP] and visit.low <= first[TIME]
        )
        pieces.tags[piece].is_alive &= not is_spent
        trim(pieces, piece, visit.release - first[TIME], visit.release - last[TIME], slack)
        if pieces.tags[piece].is_alive:
            _begin_trip(pieces, piece, k)


@inline
def _is_dominated(pieces: Pieces, vehicle: Vehicle, piece: int, end: int, count: int) -> bool:
    """Whether an end of another piece is as good in every way, for a truck that may now stand."""
    own = pieces.figures[piece, end]
    cost = own[COST] - vehicle.per_hour * own[TIME]
    for k in range(2 * count):
        other = pieces.figures[k >> 1, k & 1]
        gains = (
            own[TIME] - other[TIME],
            cost - (other[COST] - vehicle.per_hour * other[TIME]),
            other[FIRST] - own[FIRST] if vehicle.max_hours < np.inf else 0.0,
            other[RESTED] - own[RESTED] if vehicle.break_hours else 0.0,
            own[DRIVEN] - other[DRIVEN] if vehicle.break_hours else 0.0,
        )
        # Of two ends that are alike, the one with fewer breaks stays, or else the first.
        fewer = pieces.tags[piece].breaks - pieces.tags[k >> 1].breaks
        wins_tie = fewer > 0 or (fewer == 0 and k < 2 * piece + end)
        if pieces.tags[k >> 1].is_alive and min(gains) >= 0 and (max(gains) > 0 or wins_tie):
            return True
    return False


@inline
def _leave_later(
    chooser: Chooser, vehicle: Vehicle, k: int, source: int, end: int, rests: bool
) -> None:
    """Add a piece that stands at the depot from one end of another, until any time asked for."""
    pieces, piece = chooser.pieces, copy(chooser.pieces, source)
    if piece < 0:
        return
    move_end(pieces, piece, 1 - end, float(end))
    times = departure_range(vehicle, chooser.visits[k], pieces.figures[piece, 0, TIME])
    for side in range(2):
        own = pieces.figures[piece, side]
        own[COST] += vehicle.per_hour * (times[side] - own[TIME])
        own[TIME], own[RESTED] = times[side], times[side] if rests else own[RESTED]
    pieces.tags[piece].is_alive = times[0] <= vehicle.last_departure + vehicle.cap_tolerance
    _begin_trip(pieces, piece, k)


@inline
def _begin_trip(pieces: Pieces, piece: int, k: int) -> None:
    add_step(pieces, piece, k, wide(0))
    for end in range(2):
        own = pieces.figures[piece, end]
        own[TRIP], own[SHARE] = own[TIME], end
