"""The list of rules, and each question that is put to all of them."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial

import numpy as np

from coldchain_vrp.costing.features import Feature
from coldchain_vrp.costing.reach import all_served_directly, reach_of
from coldchain_vrp.costing.rules import (
    breaks,
    capacity,
    caps,
    distance,
    fleet,
    measures,
    products,
    reloads,
    roads,
    shifts,
    sites,
    traffic,
    under_way,
    visits,
    windows,
)
from coldchain_vrp.costing.rules.rule import Rule
from coldchain_vrp.costing.schedule import Leg, Schedule
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Flags
from coldchain_vrp.domain.plan import Plan, Route
from coldchain_vrp.domain.shift import Shift

RULES: tuple[Rule, ...] = (
    visits.ServeOnce(),
    fleet.FleetCounts(),
    under_way.TrucksUnderWay(),
    sites.AllowedVehicles(),
    capacity.Capacity(),
    measures.Measures(),
    shifts.Departures(),
    reloads.Reloads(),
    roads.Roads(),
    windows.TimeWindows(),
    shifts.RouteEnd(),
    caps.Caps(),
    distance.MaxKm(),
    breaks.BreakClocks(),
    traffic.TrafficSpeeds(),
    products.Products(),
)
"""Reasons are given in this order."""


def features_of(instance: Instance) -> frozenset[Feature]:
    """The features that an instance needs."""
    return frozenset(feature for rule in RULES for feature in rule.features(instance))


def day_warnings(instance: Instance) -> tuple[str, ...]:
    """What was in doubt when the day was read, and what it allows but is likely a slip."""
    return (*instance.warnings, *(warning for rule in RULES for warning in rule.warnings(instance)))


def broken_rules(instance: Instance, plan: Plan) -> Iterator[str]:
    """A sentence for each rule that the plan breaks."""
    for rule in RULES:
        yield from rule.plan_faults(instance, plan)
    for number, route in plan.numbered.items():
        for fault in route_faults(instance, route):
            yield f"route {number} {fault}"


def route_faults(instance: Instance, route: Route) -> Iterator[str]:
    """The end of a sentence for each rule that one route breaks by itself."""
    vehicle = fleet.vehicle_of(instance, route)
    for rule in RULES:
        yield from rule.route_faults(instance, vehicle, route)


def why_impossible(instance: Instance) -> tuple[str, ...]:
    """True reasons, with their figures, why there is no plan. Finding none proves nothing."""
    must, ids = visits.must_serve(instance), instance.network.ids
    if not must.any():
        return ()
    own = (f"customer {ids[p]!r} {why}" for p, why in why_unservable(instance).items() if must[p])
    return (*own, *(reason for rule in RULES for reason in rule.why_impossible(instance)))


def why_unservable(instance: Instance, among: Iterable[int] | None = None) -> dict[int, str]:
    """The places that no plan can serve, each with every class's first reason against it."""
    unreachable, reasons = cache(partial(_unreachable, instance)), []
    places = set(range(len(instance.places)) if among is None else among)
    for vehicle in fleet.available(instance):
        found = [rule.shuts_out(instance, vehicle) for rule in reversed(RULES)]
        own = {place: why for each in found for place, why in each.items()}
        if not places <= own.keys():  # The search for paths is slow.
            own = unreachable(fleet.shift_of(instance, vehicle)) | own
        reasons.append(own)
        if not (places := places & own.keys()):
            return {}
    return {
        place: "; and ".join(dict.fromkeys(own[place] for own in reasons))
        for place in sorted(places if reasons else ())
    }


def _unreachable(instance: Instance, shift: Shift) -> dict[int, str]:
    """The first reason for each customer that is out of a shift's reach."""
    network = instance.network.local
    if all_served_directly(network, shift):
        return {}
    reach, found = reach_of(network, shift), {}
    for place in range(1, len(instance.customers) + 1):
        reasons = (rule.why_unreachable(instance, reach, place) for rule in RULES)
        if reason := next(filter(None, reasons), None):
            found[place] = reason
    return found


def limiting_departures(instance: Instance, vehicle: Vehicle, legs: Sequence[Leg]) -> list[float]:
    """The departures at which some rule is just kept."""
    return [time for rule in RULES for time in rule.departures(instance, vehicle, legs)]


def keeps_rules(instance: Instance, vehicle: Vehicle, schedule: Schedule) -> Flags:
    """For each departure of the schedule, whether it keeps every rule that depends on it."""
    kept = np.ones(schedule.leave.shape[1], dtype=bool)
    for rule in RULES:
        if (keeps := rule.keeps(instance, vehicle, schedule)) is not True:
            kept &= keeps
    return kept


def vehicles_for(instance: Instance, places: Sequence[int]) -> list[Vehicle]:
    """The vehicle classes on which a route is worth pricing. There is always one."""
    vehicles = list(instance.vehicles)
    for rule in RULES:
        if len(vehicles) > 1:
            vehicles = rule.vehicles_for(instance, places, vehicles) or vehicles
    return vehicles


def may_begin(instance: Instance, vehicle: Vehicle, path: Sequence[int], arrival: float) -> bool:
    """Whether a route that begins with `path` may keep every rule: see `Rule.may_begin`."""
    return all(rule.may_begin(instance, vehicle, path, arrival) for rule in RULES)
