"""Work out a changed route again: its loads, times and cost.

Each function takes the route's slot and its `start` node. A walk backwards finds the loads and the
latest times, and one forwards the earliest times and the cost.
"""

import numpy as np

from coldchain_vrp.kernels.curves import at_end, lowest, prepend
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.kernels.jit import inline, inner, wide
from coldchain_vrp.kernels.legs import (
    NO_LOAD,
    departure_for,
    drive,
    leg_over,
    uniform_load,
    with_order,
)
from coldchain_vrp.kernels.records import Records
from coldchain_vrp.kernels.rules import capacity, roads, windows
from coldchain_vrp.strategies.search.annealer.solution import (
    END,
    NONE,
    STALE,
    LegSlack,
    Node,
    RouteSlot,
    load_on,
    set_load,
)
from coldchain_vrp.strategies.search.annealer.spans import keeps_caps, lowest_within_caps
from coldchain_vrp.strategies.search.annealer.state import State, without_choices
from coldchain_vrp.strategies.search.annealer.thinning import copy_thinned


@inner
def time_static_route(day: Day, nodes: Records[Node], slot: RouteSlot, start: int) -> bool:
    """For a day on which the departure cannot change the cost. False if the route is infeasible."""
    vehicle, index = day.fleet[slot.vehicle], wide(slot.last)
    load, latest = 0.0, slot.close
    while True:
        node = nodes[index]
        if node.curve.size == STALE:
            _price_static_leg(day, slot, node)
        node.leg.load, node.times.latest_end = load, latest
        if index == start:
            break
        place = day.places[index]
        load, index = capacity.extend(load, place), wide(node.prev)
        latest = windows.latest_arrival(latest - node.leg.hours, place)
    time, carry, cost, km = slot.open, 0.0, vehicle.rates.fixed, 0.0
    while index != END:
        node = nodes[index]
        leg, place, index = node.leg, day.places[node.next_place], wide(node.next)
        node.times.start, node.times.earliest_start, leg.carry = time, time, carry
        leg.cost = leg.empty + leg.per_tonne * leg.load
        if not windows.fits(time + leg.hours, place):
            return False
        time = windows.extend(time + leg.hours, place)
        carry, cost, km = carry + leg.per_tonne, cost + leg.cost, km + leg.km
    slot.load, slot.cost, slot.km = load, cost, km
    return roads.fits(km) and time <= slot.close


@inline
def _price_static_leg(day: Day, slot: RouteSlot, node: Node) -> None:
    """Split a leg's cost into that with no load and that for each tonne, by pricing one tonne."""
    vehicle, leg = day.fleet[slot.vehicle], node.leg
    priced = leg_over(day, vehicle, node.place, node.next_place, uniform_load(vehicle, 1.0), leg.km)
    period = day.periods[priced.road, 0]
    leg.hours, node.curve.size = priced.km * period.pace, 0
    spoiling = vehicle.rates.spoil_closed if day.onboard and node.next != END else 0.0
    unloading = vehicle.rates.spoil_open * day.places[node.next_place].service
    leg.per_tonne = priced.per_tonne + unloading + spoiling * leg.hours
    leg.empty = (
        priced.flat + leg.hours * (priced.hourly + priced.drag * period.cube) - leg.per_tonne
    )


@without_choices(otherwise=False)
def time_route(state: State, slot: RouteSlot, start: int) -> bool:
    """For any day: find a departure, and drive from it. False if the route is infeasible."""
    day, nodes, departure = state.day, state.trial.nodes, np.inf
    if slot.is_approximate:
        departure = guess_departure(day, nodes, slot, start)
        if day.has_caps and departure < np.inf:
            vehicle = wide(slot.vehicle)
            slot.is_approximate = keeps_caps(state, vehicle, start, wide(NONE), departure)
    if not slot.is_approximate:
        departure = _best_departure(state, slot, start)
    if departure == np.inf:
        return False
    drive_forward(day, nodes, slot, start, departure)
    find_slack(day, nodes, slot, start, state.data.params.max_waiting_price, np.inf)
    return True


@inline
def slack_cost(slack: LegSlack, first_end: float, last_end: float) -> float:
    """What the later stops pay if a leg can end only between these times."""
    waiting = slack.waiting_price * max(0.0, slack.first_end - last_end)
    return waiting + slack.late_price * max(0.0, first_end - slack.last_end)


@inline
def _best_departure(state: State, slot: RouteSlot, start: int) -> float:
    """Redo the curves from the route's last change back to its start. Those after it still hold."""
    day, nodes, curves = state.day, state.trial.nodes, state.trial.curves
    vehicle, index, out = day.fleet[slot.vehicle], wide(slot.last), state.scratch[1]
    curve, load, is_stale = state.scratch[0], NO_LOAD, False
    size = at_end(vehicle, curve)
    while True:
        node = nodes[index]
        is_stale = is_stale or node.curve.size == STALE
        if is_stale:
            place = day.places[node.next_place]
            leg = leg_over(day, vehicle, node.place, node.next_place, load, node.leg.km)
            set_load(node, load)
            node.times.latest_end = windows.latest_arrival(curve[size - 1].time, place)
            earliest = windows.earliest_leave(day, vehicle, wide(node.place))
            size = prepend(day.periods, leg, place, curve, size, earliest, out)
            if size == 0:
                return np.inf
            node.times.latest_start = out[size - 1].time
            node.curve.size, node.curve.is_changed = copy_thinned(out, size, curves[index]), True
        if index == start:
            break
        curve, size = curves[index], wide(node.curve.size)
        load, index = with_order(load, day.places[index]), wide(node.prev)
    curve, size = curves[start], wide(node.curve.size)
    slot.load, slot.curve_size = load.tonnes, size
    if day.has_caps:
        number = wide(slot.vehicle)
        return lowest_within_caps(state, number, start, wide(NONE), curve[:size], np.inf)[1]
    return lowest(curve, size)[1]


@inline
def guess_departure(day: Day, nodes: Records[Node], slot: RouteSlot, start: int) -> float:
    """A feasible departure that keeps the times after the last change, or else the one it had."""
    vehicle, index = day.fleet[slot.vehicle], wide(slot.last)
    load, latest, leave, is_stale = NO_LOAD, slot.close, np.inf, False
    is_feasible = True
    while True:
        node = nodes[index]
        times, is_stale = node.times, is_stale or node.curve.size == STALE
        if is_stale:
            place = day.places[node.next_place]
            leg = leg_over(day, vehicle, node.place, node.next_place, load, node.leg.km)
            set_load(node, load)
            times.latest_end = windows.latest_arrival(latest, place)
            if not roads.fits(node.leg.km):
                return np.inf
            is_feasible &= place.open <= latest - place.service
            times.latest_start = departure_for(day.periods, leg, times.latest_end)
            if leave < np.inf:
                arrival = min(max(leave - place.service, place.open), place.close)
                leave = departure_for(day.periods, leg, arrival)
        else:
            leave = times.start
        if index == start:
            slot.load, guess = load.tonnes, leave if leave < np.inf else times.start
            is_feasible &= times.latest_start >= slot.open
            return max(slot.open, min(guess, times.latest_start)) if is_feasible else np.inf
        latest, load = times.latest_start, with_order(load, day.places[index])
        index = wide(node.prev)


@inline
def drive_forward(day: Day, nodes: Records[Node], slot: RouteSlot, start: int, time: float) -> None:
    """Price the route from a departure, and note how early and how late each leg could start."""
    vehicle, index = day.fleet[slot.vehicle], start
    earliest, last_start = slot.open, slot.close
    carry, closed_hours, open_hours = 0.0, 0.0, 0.0
    slot.cost, slot.km = vehicle.rates.fixed, 0.0
    while index != END:
        node = nodes[index]
        leg, place, index = node.leg, day.places[node.next_place], wide(node.next)
        priced = leg_over(day, vehicle, node.place, node.next_place, load_on(node), leg.km)
        arrival, leg.cost = drive(day.periods, priced, time)
        node.times.start, node.times.earliest_start = time, earliest
        node.slack.last_start, leg.hours = last_start, arrival - time
        leg.carry, leg.closed_hours, leg.open_hours = carry, closed_hours, open_hours
        slot.cost += leg.cost + windows.penalty(arrival, place, priced)
        slot.km += leg.km
        carry, open_hours = carry + priced.per_tonne, open_hours + place.service
        closed_hours += windows.service_start(arrival, place) - time if day.onboard else 0.0
        first_arrival = arrival if earliest == time else drive(day.periods, priced, earliest)[0]
        earliest, time = windows.extend(first_arrival, place), windows.extend(arrival, place)
        last_start = max(earliest, min(last_start + leg.hours, place.close) + place.service)


@inline
def find_slack(
    day: Day,
    nodes: Records[Node],
    slot: RouteSlot,
    start: int,
    max_waiting_price: float,
    last_end: float,
) -> None:
    """Note between which times each leg can end at no cost to the stops after it.

    Any later trip is late if the last leg ends after `last_end`.
    """
    vehicle, index = day.fleet[slot.vehicle], wide(slot.last)
    rates, first_end, late_price = vehicle.rates, slot.open, vehicle.rates.late
    while True:
        node = nodes[index]
        leg, slack = node.leg, node.slack
        slack.first_end, slack.last_end, slack.late_price = first_end, last_end, late_price
        waiting_price = rates.waiting + rates.closed + leg.closed_loss
        slack.waiting_price = min(max_waiting_price, waiting_price)
        soonest, latest = node.times.earliest_start + leg.hours, slack.last_start + leg.hours
        leg.cost += slack_cost(slack, soonest, latest)
        if index == start:
            return
        place, index = day.places[index], wide(node.prev)
        shift = leg.hours + place.service
        first_end = min(max(first_end - shift, place.open), place.close)
        late_price = place.late if place.close < last_end - shift else late_price
        last_end = min(max(last_end - shift, place.open), place.close)
