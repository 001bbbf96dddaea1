"""Price a route whose truck is known to be off its schedule."""

from collections.abc import Mapping

import attrs
import numpy as np

from coldchain_vrp.costing.choices import Choices
from coldchain_vrp.costing.parts import usage_of
from coldchain_vrp.costing.route import price_route, route_of
from coldchain_vrp.costing.rules.fleet import shift_of
from coldchain_vrp.costing.schedule import Schedule, drive, legs_of
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Route, Trip


def price_reported(
    instance: Instance, trip: Trip, vehicle: Vehicle, done: Mapping[int, float]
) -> Route:
    """A route that states all its choices. `done` says, by stop, when the work there really ended.

    A truck that is late stood at that stop with its doors closed, and its goods aged. One that is
    early was there, and at every stop before, no later than it was done.
    """
    network, shift = instance.network.local, shift_of(instance, vehicle)
    places = [network.index[name] for name in trip.stops]
    stated = Choices.stated(network, places, trip)
    if not done:
        return price_route(instance, places, vehicle, stated)
    times = tuple(time and time - network.offset for time in stated.departures)
    legs = stated._replace(departures=times).applied(
        network, legs_of(network, places, shift), shift
    )
    local = {k: time - network.offset for k, time in done.items()}
    for k, time in local.items():
        if network.is_customer[places[k]]:
            legs[k] = legs[k]._replace(leave=time + legs[k].rest)
    schedule = drive(network, legs, np.array(times[:1]))
    held = _hold(schedule, local) * network.is_customer[schedule.places, None]
    usage = usage_of(instance, schedule)
    route = route_of(
        instance, vehicle, schedule, usage._replace(closed=usage.closed + held), stated
    )
    stops = (
        attrs.evolve(stop, start=min(stop.start, stop.leave), is_reported=k in done)
        for k, stop in enumerate(route.stops)
    )
    return attrs.evolve(route, stops=tuple(stops))


def _hold(schedule: Schedule, done: Mapping[int, float]) -> np.ndarray:
    """Pull back the times before each stop that was done early. Returns the hours of each delay."""
    held = np.zeros(schedule.arrival.shape)
    for k, time in sorted(done.items(), reverse=True):
        latest = max(time, schedule.leave.item(0))
        for times in (schedule.arrival, schedule.leave):
            times[: k + 1] = times[: k + 1].clip(max=latest)
        unloaded = np.maximum(schedule.arrival[k], schedule.open[k]) + schedule.service[k]
        held[k] = (time - unloaded).clip(0)
    return held
