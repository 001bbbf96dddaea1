"""What goes wrong on each of a route's random days, by the evaluator's own rules."""

from typing import NamedTuple

import numpy as np

from coldchain_vrp.costing.rules.breaks import limits_of
from coldchain_vrp.costing.rules.capacity import overloads
from coldchain_vrp.costing.rules.caps import over_caps, tolerated_hours
from coldchain_vrp.costing.rules.fleet import shift_of
from coldchain_vrp.costing.rules.measures import overfills
from coldchain_vrp.costing.schedule import Schedule, aboard
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Flags, Floats

AT_STOPS = ("late", "over_late_limit", "over_cap")
"""An order's mishaps: it passes its window, its limit on lateness, or its cap on time aboard."""

ON_ROUTES = ("overload", "late_return", "overtime", "late_reload", "late_break")
"""A truck's mishaps: it is too full, ends after its depot or shift closes, is over its `max_hours`,
leaves a reload later than planned, or passes a limit of its `breaks`."""


class Driven(NamedTuple):
    """A route on a batch of days: a row for each leg, and a column for each day."""

    schedule: Schedule
    load: Floats
    done: Floats
    """When the unloading or reloading at the leg's end is over, and a break can begin."""


def overfilled(instance: Instance, vehicle: Vehicle, schedule: Schedule) -> Flags:
    """By measure and day. Zones follow the tonnes, and sizes do not."""
    cargo, network, places = instance.cargo, instance.network, schedule.places
    planned = network.demand[places, None]
    factors = schedule.demand / np.where(planned > 0, planned, 1.0)
    # No pickup has a zone, so a compartment is fullest as a trip begins.
    zones = np.max([factors[trip].T @ cargo.sizes[places[trip]] for trip in schedule.trips], axis=0)
    sizes = aboard(network, places[:-1], cargo.sizes, cargo.pickup_sizes).max(axis=0)
    is_zone = np.array([measure.is_zone for measure in cargo.measures], dtype=bool)
    return overfills(instance, vehicle, np.where(is_zone, zones, sizes)).T


def mishaps_of(
    instance: Instance, vehicle: Vehicle, driven: Driven, too_full: Flags
) -> dict[str, Flags]:
    """Each has a column for each day, and a row for each customer or one for the route."""
    network, schedule = instance.network.local, driven.schedule
    customers = network.is_customer[schedule.places]
    late = schedule.arrival > network.tolerated(schedule.close)
    over = over_caps(network, vehicle, schedule)
    planned = np.array([[np.inf if leg.leave is None else leg.leave] for leg in schedule.legs[:-1]])
    return {
        "late": late[customers],
        "over_late_limit": (schedule.arrival > network.tolerated(schedule.deadline))[customers],
        "over_cap": over[customers],
        "overload": (overloads(driven.load.max(axis=0), vehicle) | too_full.any(axis=0))[None],
        "late_return": late[-1:],
        "overtime": over[-1:],
        "late_reload": (schedule.leave[1:] > network.tolerated(planned)).any(axis=0)[None],
        "late_break": _late_breaks(instance, vehicle, driven)[None],
    }


def _late_breaks(instance: Instance, vehicle: Vehicle, driven: Driven) -> Flags:
    """The days on which either clock passes its limit. A long stand at a reload is a break too."""
    network, schedule = instance.network.local, driven.schedule
    began, passed = schedule.leave[0], np.zeros(schedule.leave.shape[1], dtype=bool)
    if vehicle.breaks is None:
        return passed
    length, driving = shift_of(instance, vehicle).break_hours, np.zeros(len(began))
    for k, done in enumerate(driven.done):
        driving = driving + schedule.arrival[k] - schedule.leave[k]
        for hours, limit in zip((driving, done - began), limits_of(vehicle), strict=True):
            passed |= hours > tolerated_hours(network, limit, began)
        if k + 1 < len(driven.done):
            rested = done + length <= network.tolerated(schedule.leave[k + 1])
            began, driving = np.where(rested, schedule.leave[k + 1], began), driving * ~rested
    return passed
