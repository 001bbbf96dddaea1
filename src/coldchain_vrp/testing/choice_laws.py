"""The laws of a route's windows, breaks and departures. Each gives a fault as text, or None.

The evaluator's choices are set against a plain scan, which asks neither its chooser nor its rules.
What the scan finds counts only once the evaluator has priced it, with every choice stated.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from random import Random

import numpy as np

from coldchain_vrp.costing.choices import Choices
from coldchain_vrp.costing.chooser import ties_trips
from coldchain_vrp.costing.evaluate import to_trips
from coldchain_vrp.costing.parts import cost_parts, usage_of
from coldchain_vrp.costing.rules.fleet import shift_of, vehicle_of
from coldchain_vrp.costing.schedule import Leg, Schedule, drive, in_window, legs_of, places_of
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.domain.plan import Route, Trip
from coldchain_vrp.testing.priced import CLOSE, priced, priced_as

_MOST_WAYS = 32  # To choose windows and breaks. Of more, so many are drawn.
_DEPARTURES = 1000  # Scanned for each of those ways.
_LATER_DEPARTURES = 10  # Of those, so many share a first departure on a route with reloads.

_Way = Sequence[tuple[int | None, bool]]
"""For each stop, its window and whether a break follows. A reload's break is a long stand."""


def better_choices(day: Instance, trip: Trip) -> str | None:
    route, cost = priced(day, trip)
    vehicle, places = vehicle_of(day, route), places_of(day.network, route)
    if cost < math.inf and not is_chosen_exactly(day, route):
        return None
    for scanned, choices in _best_of_each_way(day, vehicle, places):
        # A far-off clock rounds the stated times, so the scan's own cost must be lower too.
        if scanned * (1 + CLOSE) < cost:
            other, checked = priced_as(day, places, vehicle, choices)
            if checked * (1 + CLOSE) < cost:
                return f"the choices made cost {cost}, but {to_trips([other])[0]} costs {checked}"
    return None


def needless_break(day: Instance, trip: Trip) -> str | None:
    route, cost = priced(day, trip)
    vehicle, places = vehicle_of(day, route), places_of(day.network, route)
    chosen = Choices.of(day.network, places)._replace(windows=tuple(s.window for s in route.stops))
    for stop in (stop for stop in route.stops if stop.takes_break and cost < math.inf):
        fewer = tuple(own.takes_break and own is not stop for own in route.stops)
        other = priced_as(day, places, vehicle, chosen._replace(breaks=fewer))[1]
        if other <= cost:
            return f"it costs {cost} with a break at {stop.id!r}, and {other} without"
    return None


def is_chosen_exactly(day: Instance, route: Route) -> bool:
    """Whether the evaluator surely finds the cheapest choices for these stops."""
    vehicle = vehicle_of(day, route)
    options = _options(day, vehicle, places_of(day.network, route))
    is_tied = ties_trips(vehicle) and any(stop.is_reload for stop in route.stops)
    return not is_tied and math.prod(map(len, options)) <= _MOST_WAYS


def _options(day: Instance, vehicle: Vehicle, places: list[int]) -> list[_Way]:
    """What may be chosen at each stop."""
    windows, breaks = day.network.windows, [False, True] if vehicle.breaks else [False]
    return [
        list(product(range(len(windows[place])) if place in windows else [None], breaks))
        for place in places
    ]


def _best_of_each_way(
    day: Instance, vehicle: Vehicle, places: list[int]
) -> Iterator[tuple[float, Choices]]:
    options, random, offset = _options(day, vehicle, places), Random(0), day.network.local.offset
    drawn = ([random.choice(own) for own in options] for _ in range(_MOST_WAYS))
    for way in product(*options) if math.prod(map(len, options)) <= _MOST_WAYS else drawn:
        schedule = _scan(day, vehicle, places, way)
        if (kept := _keeps_times(day, vehicle, schedule)).any():
            costs = sum(cost_parts(day, vehicle, schedule, usage_of(day, schedule)).values())
            best = (totals := np.where(kept, costs, np.inf)).argmin()
            yield (
                totals[best],
                Choices(
                    departures=tuple(
                        offset + schedule.leave.item(t.start, best) for t in schedule.trips
                    ),
                    windows=tuple(window for window, _ in way),
                    breaks=tuple(rests for _, rests in way),
                ),
            )


def _scan(day: Instance, vehicle: Vehicle, places: list[int], way: _Way) -> Schedule:
    """Departures across the day. After a reload, half leave at once and half at a random time."""
    network, shift = day.network.local, shift_of(day, vehicle)
    random, last = np.random.default_rng(0), min(shift.last_departure, network.last_change)
    legs, earliest = legs_of(network, places, shift), shift.open

    def after_reload(leg: Leg, rests: bool) -> Leg:
        times = random.uniform(earliest, max(earliest, last), _DEPARTURES)
        leave = np.where(random.random(_DEPARTURES) < 0.5, earliest, times)
        service = leg.service + rests * shift.break_hours
        return leg._replace(service=service, leave=leave)  # type: ignore[arg-type]

    for k in reversed(range(len(places))):  # Backwards, so that each trip's releases are known.
        (window, rests), place = way[k], places[k]
        if network.is_customer[place]:
            legs[k] = in_window(network, legs[k], window)._replace(rest=rests * shift.break_hours)
            earliest = max(earliest, network.release[place])
        else:
            legs[k], earliest = after_reload(legs[k], rests), shift.open
    each = 1 if network.is_customer[places].all() else _LATER_DEPARTURES
    departures = np.linspace(earliest, max(earliest, last), _DEPARTURES // each).repeat(each)
    return drive(network, legs, departures, may_slip=True)


def _keeps_times(day: Instance, vehicle: Vehicle, schedule: Schedule) -> Flags:
    """For each column, whether it keeps the deadlines, the caps and the clocks of breaks."""
    network, shift = day.network.local, shift_of(day, vehicle)
    leave, arrival = schedule.leave, schedule.arrival
    start = np.maximum(arrival, schedule.open)
    kept = (arrival <= schedule.deadline).all(axis=0)
    kept &= arrival[-1] - leave[0] <= (vehicle.max_hours or np.inf)
    for trip in schedule.trips:
        caps = network.max_aboard[schedule.places[trip], None]
        kept &= (start[trip] - leave[trip.start] <= caps).all(axis=0)
        kept &= leave[trip.start] <= shift.last_departure
    return np.asarray(kept & _keeps_clocks(day, vehicle, schedule, start))


def _keeps_clocks(day: Instance, vehicle: Vehicle, schedule: Schedule, start: Floats) -> Flags:
    kept, shift = np.ones(start.shape[1], dtype=bool), shift_of(day, vehicle)
    if vehicle.breaks is None:
        return kept
    driven, rested = np.zeros(len(kept)), schedule.leave[0]
    for k, leave in enumerate([*schedule.leave[1:], start[-1]]):
        place, is_last = schedule.places[k], k == len(start) - 1
        is_reload = not (is_last or day.network.is_customer[place])
        done = start[k] + (shift.reload_hours if is_reload else schedule.service[k])
        driven = driven + schedule.arrival[k] - schedule.leave[k]
        kept &= driven <= (vehicle.breaks.after_driving_hours or np.inf)
        kept &= done - rested <= (vehicle.breaks.after_working_hours or np.inf)
        rests = leave - done >= shift.break_hours * (1 - CLOSE)
        driven, rested = np.where(rests, 0.0, driven), np.where(rests, leave, rested)
    return kept
