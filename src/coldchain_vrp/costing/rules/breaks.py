"""Breaks: neither the hours driven nor all hours may pass their limit before one begins."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from coldchain_vrp.costing.features import Feature
from coldchain_vrp.costing.reach import shortest
from coldchain_vrp.costing.rules.caps import tolerated_hours
from coldchain_vrp.costing.rules.fleet import shift_of
from coldchain_vrp.costing.rules.rule import Rule
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.plan import Route, Stop
from coldchain_vrp.domain.remainder import under_way
from coldchain_vrp.domain.tolerance import PROOF

_NO_ROADSIDE = "and there is no break at the roadside"


class Spell(NamedTuple):
    """The work between two breaks, or a break and an end of the route."""

    began: float
    ended: float
    legs: list[float]
    """The hours of driving on each."""


class BreakClocks(Rule):
    def features(self, instance: Instance) -> Iterator[Feature]:
        if any(vehicle.breaks is not None for vehicle in instance.vehicles):
            yield Feature.BREAKS

    def route_faults(self, instance: Instance, vehicle: Vehicle, route: Route) -> Iterator[str]:
        if vehicle.breaks is None:
            for stop in route.stops:
                if stop.takes_break:
                    yield f"takes a break at {stop.id!r}, but {vehicle.id!r} has no breaks"
            return
        if route.stops[-1].takes_break and not vehicle.returns:
            yield f"takes a break at {route.stops[-1].id!r}, where the route has ended"
        for spell in spells_of(instance, vehicle, route):
            yield from _spell_faults(instance, vehicle, spell)

    def shuts_out(self, instance: Instance, vehicle: Vehicle) -> dict[int, str]:
        """The orders that cannot be reached or left by legs that each fit between two breaks."""
        if vehicle.breaks is None:
            return {}
        network, shift = instance.network, shift_of(instance, vehicle)
        driving, working = tolerated_hours(
            network, np.array(limits_of(vehicle)), network.horizon, PROOF
        )

        def too_long(origin: Any, destination: Any) -> Floats:
            hours = network.least_hours(origin, destination)
            over = (hours > driving) | (hours + network.service[destination] > working)
            return np.where(hours < np.inf, over, np.inf)

        places = np.flatnonzero(network.is_customer)
        back = too_long(places, shift.end) if shift.returns else 0.0
        if not np.any(too_long(shift.start, places) + back):
            return {}
        legs = shortest(network, shift, too_long, False) + shortest(network, shift, too_long, True)
        reason = f"needs a leg that is too long for the breaks of {vehicle.id!r}, {_NO_ROADSIDE}"
        return dict.fromkeys(places[(legs[places] > 0) & (legs[places] < np.inf)].tolist(), reason)


def limits_of(vehicle: Vehicle) -> tuple[float, float]:
    """The most hours of driving, and of work, before a break. Each may be infinite."""
    if vehicle.breaks is None:
        return np.inf, np.inf
    return (
        vehicle.breaks.after_driving_hours or np.inf,
        vehicle.breaks.after_working_hours or np.inf,
    )


def first_clocks(instance: Instance, vehicle: Vehicle) -> tuple[float, float]:
    """The hours of driving and of work with which a route begins: 0, unless it is under way."""
    truck = under_way(instance, vehicle)
    return (0.0, 0.0) if truck is None else (truck.driven, truck.worked)


def break_start(instance: Instance, vehicle: Vehicle, stop: Stop) -> float | None:
    """When the break at a stop begins, if it has one. A long enough stand at a reload is one."""
    shift = shift_of(instance, vehicle)
    if not stop.is_reload:
        return stop.leave - shift.break_hours if stop.takes_break else None
    loaded = stop.arrival + shift.reload_hours
    is_long = loaded + shift.break_hours <= instance.network.tolerated(stop.leave)
    return loaded if is_long and vehicle.breaks is not None else None


def spells_of(instance: Instance, vehicle: Vehicle, route: Route) -> Iterator[Spell]:
    """The stretches of work into which a route's breaks cut it."""
    driven, worked = first_clocks(instance, vehicle)
    began, left, legs = route.departure - worked, route.departure, [driven] if driven else []
    for stop in route.stops:
        legs.append(stop.arrival - left)
        left = stop.leave
        if (ended := break_start(instance, vehicle, stop)) is not None:
            yield Spell(began, ended, legs)
            began, legs = left, []
    yield Spell(began, route.return_time, [*legs, route.return_time - left])


def _spell_faults(instance: Instance, vehicle: Vehicle, spell: Spell) -> Iterator[str]:
    span, when = instance.hours_text, instance.time_text
    hours = {"drives": sum(spell.legs), "works": spell.ended - spell.began}
    for (verb, own), limit in zip(hours.items(), limits_of(vehicle), strict=True):
        most = tolerated_hours(instance.network, limit, spell.began)
        if own > most:
            hint = f": one leg is too long, {_NO_ROADSIDE}" if max(spell.legs) > most else ""
            yield (
                f"{verb} for {span(own)} from {when(spell.began)} with no break, "
                f"over the limit of {span(limit)} on {vehicle.id!r}{hint}"
            )
