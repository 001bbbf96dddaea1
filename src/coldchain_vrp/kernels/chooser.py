"""The compiled side of `costing.chooser`: the windows, breaks and departures of a whole route.

The caller lists the route's visits: its start, its stops and reloads, and its end. It may fix any
window or break, and narrow any departure, which makes the choice quicker.
"""

import numpy as np

from coldchain_vrp.domain.tolerance import ROUNDING
from coldchain_vrp.kernels.day import FREE, Day, Place, Vehicle
from coldchain_vrp.kernels.jit import inline, inner, wide
from coldchain_vrp.kernels.legs import (
    NO_LOAD,
    Load,
    PricedLeg,
    drive,
    is_customer,
    leg_of,
    period_at,
    with_order,
)
from coldchain_vrp.kernels.pieces import (
    COST,
    DRIVEN,
    FIRST,
    NO_STEP,
    RESTED,
    SHARE,
    TIME,
    TRIP,
    Pieces,
    add_step,
    between,
    copy,
    is_better,
    keep,
    move_end,
    sweep,
)
from coldchain_vrp.kernels.records import Records
from coldchain_vrp.kernels.reloading import reload
from coldchain_vrp.kernels.rules.under_way import may_ride
from coldchain_vrp.kernels.visits import (
    ALONE,
    Chooser,
    Visit,
    departure_range,
    keep_clocks,
    stand,
)

_NEAR = 1e-14
"""A bend within this share of the clock is taken for one that has been passed."""


@inner
def choose(chooser: Chooser, number: int, size: int, width: int) -> float:
    """The cost of the first `size` visits on class `number`, with `width` pieces at most.

    It is infinite if none of them keeps the rules on time and km. The load is not checked.
    """
    day, visits, pieces = chooser.day, chooser.visits, chooser.pieces
    vehicle, fixed, picked_up = day.fleet[number], day.fleet[number].rates.fixed, 0.0
    pieces.counts.is_whole = True
    if not (_load(day, vehicle, visits, size) and _start(vehicle, visits[0], pieces)):
        return np.inf
    leg = _leg_from(day, vehicle, visits, wide(0))
    for k in range(1, size):
        place, arriving = day.places[visits[k].place], leg
        _drive(chooser, arriving, place)
        fixed += picked_up * arriving.per_tonne
        if k == size - 1:
            break
        leg = _leg_from(day, vehicle, visits, k)
        if is_customer(day, wide(visits[k].place)):
            if k == 1 and vehicle.first_break != FREE:
                visits[k].takes_break = vehicle.first_break
            if not vehicle.break_hours or (k == size - 2 and not vehicle.returns):
                visits[k].takes_break = 0
            _serve(chooser, vehicle, k, arriving.waiting, leg.waiting)
            picked_up += place.pickup
        else:
            reload(chooser, vehicle, k)
            picked_up = 0.0
        sweep(pieces, width)
        if pieces.counts.pieces == 0:
            return np.inf
    return fixed + _finish(chooser, vehicle, size)


@inline
def _load(day: Day, vehicle: Vehicle, visits: Records[Visit], size: int) -> bool:
    """Note the loads and release times. False if its km, reloads or orders break a rule."""
    load, release, km, trips = NO_LOAD, vehicle.open, 0.0, 0
    may_be_first = may_be_later = True
    for k in range(size - 2, -1, -1):
        visit, place = visits[k], day.places[visits[k].place]
        visit.tonnes, visit.closed_loss, visit.open_loss = load
        km += day.km[visit.place, visits[k + 1].place]
        if is_customer(day, wide(visit.place)):
            load, release = with_order(load, place), max(release, place.release)
            may_be_first &= may_ride(day, vehicle, wide(visit.place), True)
            may_be_later &= may_ride(day, vehicle, wide(visit.place), False)
        elif may_be_later if k else may_be_first:
            visit.release = max(release, vehicle.reopens) if k else release
            load, release, trips, may_be_first = NO_LOAD, vehicle.open, trips + 1, True
        else:
            return False
    return km <= vehicle.max_km and km < np.inf and trips <= 1 + vehicle.reloads


@inline
def _leg_from(day: Day, vehicle: Vehicle, visits: Records[Visit], k: int) -> PricedLeg:
    load = Load(visits[k].tonnes, visits[k].closed_loss, visits[k].open_loss)
    return leg_of(day, vehicle, wide(visits[k].place), wide(visits[k + 1].place), load)


@inline
def _start(vehicle: Vehicle, visit: Visit, pieces: Pieces) -> bool:
    counts, tag, times = pieces.counts, pieces.tags[0], departure_range(vehicle, visit, -np.inf)
    counts.pieces, counts.steps, tag.step, tag.breaks, tag.is_alive = 1, 0, NO_STEP, 0, True
    for end in range(2):
        own = pieces.figures[0, end]
        own[TIME] = own[FIRST] = own[TRIP] = times[end]
        own[RESTED], own[DRIVEN] = times[end] - vehicle.worked, vehicle.driven
        own[COST], own[SHARE] = 0.0, end
    return times[0] <= vehicle.last_departure + vehicle.cap_tolerance


@inline
def _drive(chooser: Chooser, leg: PricedLeg, place: Place) -> None:
    """Drive each piece to a place. Where one bends, the rest becomes a piece of its own."""
    pieces, periods, piece = chooser.pieces, chooser.day.periods, 0
    while piece < pieces.counts.pieces:
        first, last = pieces.figures[piece, 0], pieces.figures[piece, 1]
        arrival, cost = drive(periods, leg, first[TIME])
        last_arrival, last_cost = arrival, cost
        if last[TIME] > first[TIME]:
            bend = _next_bend(chooser, leg, place, first[TIME], arrival)
            if bend < last[TIME] - _rounding(bend):
                share, rest = (bend - first[TIME]) / (last[TIME] - first[TIME]), copy(pieces, piece)
                if rest >= 0:
                    move_end(pieces, rest, wide(0), share)
                move_end(pieces, piece, wide(1), share)
            last_arrival, last_cost = drive(periods, leg, last[TIME])
        first[DRIVEN], last[DRIVEN] = (
            first[DRIVEN] + arrival - first[TIME],
            last[DRIVEN] + last_arrival - last[TIME],
        )
        first[TIME], first[COST] = arrival, first[COST] + cost
        last[TIME], last[COST] = last_arrival, last[COST] + last_cost
        piece += 1


@inline
def _rounding(time: float) -> float:
    return ROUNDING + _NEAR * abs(time)


@inner
def _next_bend(
    chooser: Chooser, leg: PricedLeg, place: Place, time: float, arrival: float
) -> float:
    """The first later start of a leg that meets a change of speed, or an end of a window."""
    periods, past = chooser.day.periods, arrival + _rounding(arrival)
    leaving = periods[leg.road, period_at(periods, leg.road, time + _rounding(time))]
    arriving = periods[leg.road, period_at(periods, leg.road, past)]
    mark = arriving.end
    for window in chooser.day.windows[
        place.first_window : wide(place.first_window) + place.windows
    ]:
        if window.close > past:
            mark = min(mark, window.open if window.open > past else window.close)
    bend = min(leaving.end, time + (mark - arrival) * arriving.speed * leaving.pace)
    return max(bend, time + _rounding(time))


@inline
def _serve(chooser: Chooser, vehicle: Vehicle, k: int, waiting: float, resting: float) -> None:
    """Unload in each window that is allowed, and go on with a break and without."""
    pieces, visit = chooser.pieces, chooser.visits[k]
    place, arrived = chooser.day.places[visit.place], pieces.counts.pieces
    for window in range(1, place.windows if visit.window == FREE else 0):
        for piece in range(arrived):
            other = copy(pieces, piece)
            if other >= 0:
                add_step(pieces, other, k, window)
                _unload(chooser, vehicle, other, place, window, waiting)
    for piece in range(arrived):
        _unload(chooser, vehicle, piece, place, max(wide(visit.window), 0), waiting)
    for piece in range(pieces.counts.pieces if visit.takes_break else 0):
        if pieces.tags[piece].is_alive:
            other = copy(pieces, piece) if visit.takes_break == FREE else piece
            if other >= 0:
                add_step(pieces, other, k, wide(-1))
                pieces.tags[other].breaks += 1
                stand(pieces, other, vehicle.break_hours, resting, True)


@inner
def _unload(
    chooser: Chooser, vehicle: Vehicle, piece: int, place: Place, number: int, waiting: float
) -> None:
    pieces, slack = chooser.pieces, vehicle.cap_tolerance
    window = chooser.day.windows[wide(place.first_window) + number]
    keep(pieces, piece, TIME, ALONE, window.deadline - slack, slack)
    for end in range(2):
        own = pieces.figures[piece, end]
        early, late = max(0.0, window.open - own[TIME]), max(0.0, own[TIME] - window.close)
        own[TIME] = max(own[TIME], window.open) + place.service
        own[COST] += waiting * early + place.late * late
    keep(pieces, piece, TIME, TRIP, place.max_aboard + place.service, slack)
    keep_clocks(pieces, piece, vehicle)


@inline
def _finish(chooser: Chooser, vehicle: Vehicle, size: int) -> float:
    """The least cost of a piece that has reached the end. Its choices go into the visits."""
    pieces, best, best_end, least = chooser.pieces, wide(-1), wide(0), np.inf
    for piece in range(pieces.counts.pieces):
        keep_clocks(pieces, piece, vehicle)
        for end in range(2 if pieces.tags[piece].is_alive else 0):
            cost, breaks = pieces.figures[piece, end, COST], pieces.tags[piece].breaks
            if best < 0 or is_better(cost, breaks, least, pieces.tags[best].breaks):
                best, best_end, least = piece, end, cost
    if best >= 0:
        _trace_back(chooser, size, best, best_end)
    return least


@inline
def _trace_back(chooser: Chooser, size: int, piece: int, end: int) -> None:
    pieces, visits = chooser.pieces, chooser.visits
    for visit in visits[:size]:
        visit.window, visit.takes_break = max(visit.window, 0), 0
    departure, share = pieces.figures[piece, end, TRIP], pieces.figures[piece, end, SHARE]
    number = pieces.tags[piece].step
    while number != NO_STEP:
        step = pieces.steps[number]
        visit, number = visits[step.visit], step.before
        if not is_customer(chooser.day, wide(visit.place)):
            visit.departure = departure
            departure = between(step.first_departure, step.last_departure, share)
            share = between(step.first_share, step.last_share, share)
        elif step.window >= 0:
            visit.window = step.window
        else:
            visit.takes_break = 1
    visits[0].departure = departure
