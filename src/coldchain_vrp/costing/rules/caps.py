"""Caps on the hours since the departure: each order's time aboard, and a class's `max_hours`.

A later start can meet less traffic or less waiting, so the departures that keep them are a union
of intervals. Each end of one is a breakpoint, or a departure at which a cap is just met.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from coldchain_vrp.costing.features import Feature
from coldchain_vrp.costing.reach import fewest_hours
from coldchain_vrp.costing.rules.fleet import shift_of
from coldchain_vrp.costing.rules.rule import Rule
from coldchain_vrp.costing.rules.shifts import first_departure, trips_of
from coldchain_vrp.costing.schedule import (
    Leg,
    Schedule,
    breakpoints,
    drive,
    in_batches,
    with_near_misses,
)
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.plan import Route
from coldchain_vrp.domain.shift import Shift
from coldchain_vrp.domain.tolerance import EVALUATOR, PROOF, tolerance


class Caps(Rule):
    def features(self, instance: Instance) -> Iterator[Feature]:
        if np.isfinite(instance.network.max_aboard).any():
            yield Feature.TIME_ABOARD
        if any(vehicle.max_hours is not None for vehicle in instance.vehicles):
            yield Feature.MAX_HOURS

    def route_faults(self, instance: Instance, vehicle: Vehicle, route: Route) -> Iterator[str]:
        network, span = instance.network, instance.hours_text
        for departure, stop in ((left, stop) for left, own in trips_of(route) for stop in own):
            hours, cap = stop.start - departure, network.max_aboard[network.index[stop.id]]
            if cap < np.inf and hours > tolerated_hours(network, cap, departure):
                yield (
                    f"has the order of customer {stop.id!r} aboard for {span(hours)}, "
                    f"over its cap of {span(cap)}"
                )
        hours, cap = route.return_time - route.departure, max_hours_of(vehicle)
        if hours > tolerated_hours(network, cap, route.departure):
            yield f"takes {span(hours)}, over the max_hours of {vehicle.id!r}, {span(cap)}"

    def shuts_out(self, instance: Instance, vehicle: Vehicle) -> dict[int, str]:
        network, span, cap = instance.network, instance.hours_text, max_hours_of(vehicle)
        if _all_keep_caps_directly(network, shift := shift_of(instance, vehicle), cap):
            return {}
        out, reasons = fewest_hours(network, shift), {}
        trip = out + network.service + fewest_hours(network, shift, homeward=True)
        way = "there and back" if shift.returns else "to reach and unload"
        for place in np.flatnonzero(_surely_over(network, trip, cap)).tolist():
            reasons[place] = (
                f"takes at least {span(trip[place])} {way}, "
                f"over the max_hours of {vehicle.id!r}, {span(cap)}"
            )
        for place in np.flatnonzero(_surely_over(network, out, network.max_aboard)).tolist():
            reasons[place] = (
                f"is at least {span(out[place])} from the depot, "
                f"but its goods may be aboard for {span(network.max_aboard[place])}"
            )
        return reasons

    def departures(self, instance: Instance, vehicle: Vehicle, legs: Sequence[Leg]) -> Floats:
        network = instance.network.local
        caps = caps_of(network, vehicle, places := [leg.place for leg in legs])
        if np.isinf(caps).all():
            return np.empty(0)
        first = first_departure(instance, vehicle, places)
        times, found = np.unique(np.append(breakpoints(network, legs), first).clip(first)), []
        for batch in in_batches(legs, times):
            # Each batch goes on to the first time of the next, so that no interval is missed.
            ends = times[times.searchsorted(batch[0]) :][: len(batch) + 1]
            found.append(_roots(ends, elapsed(drive(network, legs, ends)) - caps))
        return with_near_misses(network, np.concatenate(found))

    def keeps(self, instance: Instance, vehicle: Vehicle, schedule: Schedule) -> Flags | bool:
        network = instance.network.local
        if np.isinf(caps_of(network, vehicle, schedule.places)).all():
            return True
        return np.asarray(~over_caps(network, vehicle, schedule).any(axis=0))


def max_hours_of(vehicle: Vehicle) -> float:
    """A class's cap on a route's hours. Infinite for none."""
    return np.inf if vehicle.max_hours is None else vehicle.max_hours


def caps_of(network: Network, vehicle: Vehicle, places: list[int]) -> Floats:
    """A row for each of a schedule's places: the order's cap, and last the class's."""
    return np.append(network.max_aboard[places[:-1]], max_hours_of(vehicle))[:, None]


def elapsed(schedule: Schedule) -> Floats:
    """The hours from its trip's departure until each unloading starts; last, the whole route's."""
    since = [trip.start for trip in schedule.trips for _ in range(trip.start, trip.stop)]
    return np.asarray(
        np.maximum(schedule.arrival, schedule.open) - schedule.leave[[*since[:-1], 0]]
    )


def over_caps(network: Network, vehicle: Vehicle, schedule: Schedule) -> Flags:
    """Whether each figure of `elapsed` breaks its cap."""
    most = tolerated_hours(network, caps_of(network, vehicle, schedule.places), schedule.leave[0])
    return np.asarray(elapsed(schedule) > most)


def tolerated_hours(
    network: Network, cap: float | Floats, departure: float | Floats, roundings: float = EVALUATOR
) -> Floats:
    """The most hours that keep a cap. They are a difference of clock times, and round as those."""
    return np.asarray(cap + tolerance(np.asarray(cap + departure + network.offset), roundings))


def _roots(times: Floats, excess: Floats) -> Floats:
    """Where each row of `excess`, which is linear between the times, crosses 0."""
    rows, columns = np.nonzero((excess[:, :-1] > 0) != (excess[:, 1:] > 0))
    before, after = excess[rows, columns], excess[rows, columns + 1]
    return np.asarray(times[columns] + np.diff(times)[columns] * before / (before - after))


def _all_keep_caps_directly(network: Network, shift: Shift, max_hours: float) -> bool:
    """Whether a truck of its own keeps each customer's caps, which spares the search for paths."""
    places = np.flatnonzero(network.is_customer)
    out = network.least_hours(shift.start, places)
    back = network.least_hours(places, shift.end) if shift.returns else 0.0
    trip = out + network.service[places] + back
    return bool((out <= network.max_aboard[places]).all() and (trip <= max_hours).all())


def _surely_over(network: Network, hours: Floats, cap: float | Floats) -> Flags:
    """A place with no road is left to that rule."""
    over = np.isfinite(hours) & (hours > tolerated_hours(network, cap, network.horizon, PROOF))
    return np.asarray(over & network.is_customer)
