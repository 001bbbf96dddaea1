"""What the search keeps of the caps on the hours since a route's departure.

With the legs' hours fixed, as they are on a static day, all that is here is exact. In traffic it
only screens positions, and `kernels.rules.caps` decides.
"""

import numpy as np

from coldchain_vrp.kernels.curves import Curve
from coldchain_vrp.kernels.jit import inner, wide
from coldchain_vrp.kernels.legs import NO_LOAD, drive, leg_of
from coldchain_vrp.kernels.rules import caps, windows
from coldchain_vrp.strategies.search.annealer.routes import start_of
from coldchain_vrp.strategies.search.annealer.solution import END, NONE, RouteSlot
from coldchain_vrp.strategies.search.annealer.state import State, with_rules


@with_rules(otherwise=True)
def keeps_caps(state: State, vehicle: int, after: int, customer: int, departure: float) -> bool:
    """Whether the route of a node keeps the caps. One more customer, or NONE, follows the node."""
    stops = state.lists.stops[: _list_stops(state, after, customer)]
    return caps.are_kept(state.day, state.day.fleet[vehicle], stops, departure)


@with_rules(otherwise=(np.inf, np.inf))
def lowest_within_caps(
    state: State, vehicle: int, after: int, customer: int, curve: Curve, limit: float
) -> tuple[float, float]:
    """`caps.lowest_within`, for the same route and its curve."""
    stops = state.lists.stops[: _list_stops(state, after, customer)]
    return caps.lowest_within(state.day, state.day.fleet[vehicle], stops, curve, len(curve), limit)


@inner
def _list_stops(state: State, after: int, customer: int) -> int:
    nodes, stops, size = state.trial.nodes, state.lists.stops, 0
    index = start = start_of(state, wide(nodes[after].route))
    while index != END:
        stops[size] = index
        size += index != start
        if index == after and customer != NONE:
            stops[size], size = customer, size + 1
        index = wide(nodes[index].next)
    return size


@with_rules(otherwise=True)
def note_spans(state: State, slot: RouteSlot, start: int, max_hours: float) -> bool:
    """For a route that has been timed. False if its legs' hours let no departure keep the caps."""
    day, nodes, spans = state.day, state.trial.nodes, state.trial.spans
    vehicle, index, hours = day.fleet[slot.vehicle], start, 0.0
    time, first, last, last_on_time = slot.open, slot.open, vehicle.last_departure, np.inf
    while index != END:
        node, spans[index].hours = nodes[index], hours
        place, index = day.places[node.next_place], wide(node.next)
        hours, time = hours + node.leg.hours, windows.service_start(time + node.leg.hours, place)
        first = max(first, place.release, time - (max_hours if index == END else place.max_aboard))
        last = min(last, (slot.close if index == END else place.deadline) - hours)
        last_on_time = min(last_on_time, place.close - hours)
        hours, time = hours + place.service, time + place.service
    departures = slot.departures
    departures.first, departures.last, departures.last_on_time = first, last, last_on_time
    index, most = wide(slot.last), max_hours
    while index != start:
        node, place, spans[index].max_hours = nodes[index], day.places[index], most
        most, index = min(place.max_aboard, most - node.leg.hours - place.service), wide(node.prev)
    spans[start].max_hours = most
    return first <= last and nodes[start].leg.hours <= most + vehicle.cap_tolerance


@with_rules(otherwise=(0.0, 0.0))
def departure_with(state: State, slot: RouteSlot, after: int, customer: int) -> tuple[float, float]:
    """A departure that would keep the caps with a customer after a node, or else infinity.

    It comes with about what it adds in lateness, where a cap no longer lets the truck wait.
    """
    day, node, span = state.day, state.trial.nodes[after], state.trial.spans[after]
    vehicle, place, departures = day.fleet[slot.vehicle], day.places[customer], slot.departures
    leg = leg_of(day, vehicle, wide(node.place), customer, NO_LOAD)
    arrival, _ = drive(day.periods, leg, node.times.start)
    hours_in, leave = arrival - node.times.start, windows.extend(arrival, place)
    leg = leg_of(day, vehicle, customer, wide(node.next_place), NO_LOAD)
    hours_out = drive(day.periods, leg, leave)[0] - leave
    to_stop = span.hours + hours_in
    to_next = to_stop + place.service + hours_out
    if max(to_stop - place.max_aboard, to_next - span.max_hours) > vehicle.cap_tolerance:
        return np.inf, 0.0
    soonest = windows.service_start(node.times.earliest_start + hours_in, place)
    next_soonest = soonest + place.service + hours_out
    first = max(departures.first, soonest - place.max_aboard, next_soonest - span.max_hours)
    first = max(first, place.release)
    last = min(departures.last, place.deadline - to_stop, node.times.latest_end - to_next)
    if first > last:
        return np.inf, 0.0
    on_time = min(departures.last_on_time, place.close - to_stop, node.slack.last_end - to_next)
    price = max(0.0, node.slack.late_price - node.slack.waiting_price)
    present = state.trial.nodes[start_of(state, wide(node.route))].times.start
    return min(max(present, first), last), price * max(0.0, first - max(departures.first, on_time))
