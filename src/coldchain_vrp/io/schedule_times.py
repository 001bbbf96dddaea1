"""When the trips of a saved schedule leave, for a plan that is being driven."""

from contextlib import suppress
from itertools import pairwise

import attrs

from coldchain_vrp.costing.evaluate import Evaluator
from coldchain_vrp.costing.rules.shifts import trips_of
from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Trip
from coldchain_vrp.io.schedule_routes import Line

SAVED_ROUNDING = 0.51 / 60
"""The most hours by which a saved time is off."""


def with_departures(instance: Instance, trip: Trip, lines: list[Line]) -> Trip:
    """The route with the times in its rows, if each trip has one and its breaks are known."""
    rows = [line for line in lines if line.kind != "break"]
    times = [before.leave for before, line in pairwise(rows) if line.is_visit > before.is_visit]
    visits = sum(line.is_visit for line in rows)
    has_breaks = any(vehicle.breaks for vehicle in instance.vehicles)
    saved = [time for time in times if time is not None]
    if len(saved) != 1 + len(trip.stops) - visits or (has_breaks and len(trip.breaks) < visits):
        return trip
    first, *later = _unrounded(instance, trip, saved)
    return attrs.evolve(trip, departure=first, reload_departures=later)


def _unrounded(instance: Instance, trip: Trip, saved: list[float]) -> list[float]:
    """A time that is the best departure, but for its rounding, stands for that."""
    with suppress(InputError):  # The day may no longer have all its stops.
        best = [time for time, _ in trips_of(Evaluator(instance).plan([trip]).routes[0])]
        return [b if abs(b - s) <= SAVED_ROUNDING else s for b, s in zip(best, saved, strict=True)]
    return saved
