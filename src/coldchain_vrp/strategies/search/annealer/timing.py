"""Work out a changed route again: its loads, times and cost."""

import numpy as np

from coldchain_vrp.kernels.curves import at_home, lowest, prepend, set_point
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.kernels.jit import Record, Records, inline, inner, wide
from coldchain_vrp.kernels.legs import drive, leg_over, start_for, window_cost
from coldchain_vrp.strategies.search.annealer.state import STALE, Fleet


@inner
def time_simply(day: Day, nodes: Records, route: Record, head: int) -> bool:
    """For a timeless day, on which the departure cannot change the cost. False if infeasible."""
    rates, index = day.fleet[route.vehicle], wide(route.last)
    load, latest = 0.0, day.places[0].deadline
    while True:
        node = nodes[index]
        if node.points == STALE:
            leg = leg_over(day, rates, node.place, node.next, 1.0, node.km)
            period = day.periods[leg.road, 0]
            node.hours, node.points = leg.km * period.pace, 0
            hourly_per_tonne = rates.spoil_closed if day.onboard and node.next != 0 else 0.0
            node.per_tonne = leg.per_tonne + hourly_per_tonne * node.hours
            node.flat = leg.flat + node.hours * (leg.hourly + leg.drag * period.cube)
            node.flat -= node.per_tonne
        node.load, node.latest = load, latest
        if index == head:
            break
        place = day.places[index]
        load, index = load + place.demand, wide(node.prev)
        latest = min(place.deadline, latest - node.hours - place.service)
    time, carry, cost, km = day.places[0].open, 0.0, rates.fixed, 0.0
    while index != 0:
        node = nodes[index]
        node.early, node.carry, node.base = time, carry, node.flat + node.per_tonne * node.load
        index = wide(node.next)
        place = day.places[index]
        if not time + node.hours <= place.deadline:
            return False
        time = max(time + node.hours, place.open) + place.service
        carry, cost, km = carry + node.per_tonne, cost + node.base, km + node.km
    route.load, route.cost, route.km = load, cost, km
    return bool(km < np.inf)


@inner
def time_fully(
    day: Day, fleet: Fleet, route: Record, head: int, scratch: Records, wait_cap: float
) -> bool:
    """For any day: find a departure, and drive from it. False if the route is infeasible.

    The departure is the best by the curves, or a quick guess if the route is marked `rough`.
    """
    if route.rough:
        departure = _guess_back(day, fleet.nodes, route, head)
    else:
        departure = _curves_back(day, fleet, route, head, scratch)
    if departure == np.inf:
        return False
    _drive_forward(day, fleet.nodes, route, head, departure)
    _leeway_back(day, fleet.nodes, route, head, wait_cap)
    return True


@inline
def mismatch(late: float, first: float, last: float, node: Record) -> float:
    """The cost of ending a node's leg between `first` and `last`, if that misses its leeway."""
    return float(node.waiting * max(0.0, node.low - last) + late * max(0.0, first - node.high))


@inline
def _curves_back(day: Day, fleet: Fleet, route: Record, head: int, scratch: Records) -> float:
    """Redo the curves from the last change back to the depot. Those after it still hold."""
    rates, index = day.fleet[route.vehicle], wide(route.last)
    curve, load, changed = scratch[0], 0.0, False
    size = at_home(day.places, curve)
    while True:
        node = fleet.nodes[index]
        changed = changed or node.points == STALE
        if changed:
            place, earliest = day.places[node.next], day.places[node.place].earliest
            leg = leg_over(day, rates, node.place, node.next, load, node.km)
            node.load, node.latest = load, min(place.deadline, curve[size - 1].time - place.service)
            size = prepend(day.periods, leg, place, curve, size, earliest, scratch[1])
            if size == 0:
                return np.inf
            node.due = scratch[1, size - 1].time
            node.points, node.redrawn = keep(scratch[1], size, fleet.curves[index]), 1
        if index == head:
            route.load, route.points = load, node.points
            return lowest(fleet.curves[head], node.points)[1]
        curve, size = fleet.curves[index], wide(node.points)
        load, index = load + day.places[index].demand, wide(node.prev)


@inline
def _guess_back(day: Day, nodes: Records, route: Record, head: int) -> float:
    """A departure that keeps the times after the last change, or else the departure as it was."""
    rates, index = day.fleet[route.vehicle], wide(route.last)
    load, due, leave, changed = 0.0, np.inf, np.inf, False
    while True:
        node = nodes[index]
        changed = changed or node.points == STALE
        if changed:
            place = day.places[node.next]
            leg = leg_over(day, rates, node.place, node.next, load, node.km)
            node.load, node.latest = load, min(place.deadline, due - place.service)
            if node.km == np.inf or place.open > due - place.service:
                return np.inf
            node.due = start_for(day.periods, leg, node.latest)
            if leave < np.inf:
                arrival = min(max(leave - place.service, place.open), place.close)
                leave = start_for(day.periods, leg, arrival)
        else:
            leave = node.leave
        if index == head:
            route.load, opens = load, day.places[0].open
            guess = leave if leave < np.inf else node.leave
            return float(max(opens, min(guess, node.due)) if node.due >= opens else np.inf)
        due, load, index = node.due, load + day.places[index].demand, wide(node.prev)


@inline
def keep(curve: Records, size: int, out: Records) -> int:
    """Copy a curve to `out`. If it has too many points, the flattest bends go.

    That can only make the search miss a route's best departure a little: the last point, which
    decides feasibility, stays, and costs come from driving the route.
    """
    if size > len(out):
        size = _thin(curve, size, len(out))
    for k in range(size):
        out[k] = curve[k]
    return size


@inner
def _thin(curve: Records, size: int, most: int) -> int:
    total = 0.0
    for k in range(1, size - 1):
        total += _bend(curve[k - 1], curve[k], curve[k + 1])
    allowed = 1e-12 + total / size * min(1.0, (size - most) / most) / 2
    while size > most:
        count = 1
        for k in range(1, size):
            point, last = curve[k], curve[count - 1]
            if (
                k == size - 1
                or size - k + count <= most
                or _bend(last, point, curve[k + 1]) > allowed
            ):
                span = point.time - last.time
                last.slope = (point.value - last.value) / span if span > 0 else 0.0
                set_point(curve[count], point.time, point.value, 0.0)
                count += 1
        size, allowed = count, 3 * allowed
    return size


@inline
def _bend(before: Record, point: Record, after: Record) -> float:
    """How far a point lies from the line between its neighbours."""
    span = after.time - before.time
    if span <= 0:
        return 0.0
    line = before.value + (after.value - before.value) * (point.time - before.time) / span
    return float(abs(point.value - line))


@inline
def _drive_forward(day: Day, nodes: Records, route: Record, head: int, time: float) -> None:
    rates, index = day.fleet[route.vehicle], head
    early, relaxed = day.places[0].open, day.places[0].deadline
    carry, route.cost, route.km = 0.0, rates.fixed, 0.0
    while index != 0:
        node = nodes[index]
        index = wide(node.next)
        place, leg = day.places[index], leg_over(day, rates, node.place, index, node.load, node.km)
        arrival, node.base = drive(day.periods, leg, time)
        node.early, node.relaxed, node.leave, node.carry = early, relaxed, time, carry
        node.hours, start = arrival - time, max(arrival, place.open)
        route.cost += node.base + window_cost(leg, place, arrival)
        route.km += node.km
        carry += leg.per_tonne + (rates.spoil_closed * (start - time) if day.onboard else 0.0)
        first = arrival if early == time else drive(day.periods, leg, early)[0]
        early = max(first, place.open) + place.service
        relaxed = max(early, min(relaxed + node.hours, place.close) + place.service)
        time = start + place.service


@inline
def _leeway_back(day: Day, nodes: Records, route: Record, head: int, wait_cap: float) -> None:
    rates, index = day.fleet[route.vehicle], wide(route.last)
    low, high = day.places[0].open, np.inf
    while True:
        node = nodes[index]
        node.low, node.high = low, high
        first, last = node.early + node.hours, node.relaxed + node.hours
        node.waiting = _waiting_price(rates, node, wait_cap)
        node.base += mismatch(rates.late, first, last, node)
        if index == head:
            return
        place, index = day.places[index], wide(node.prev)
        shift = node.hours + place.service
        low = min(max(low - shift, place.open), place.close)
        high = min(max(high - shift, place.open), place.close)


@inline
def _waiting_price(rates: Record, node: Record, wait_cap: float) -> float:
    """Roughly what an hour of waiting costs, given that lateness elsewhere may replace it."""
    return float(min(wait_cap, rates.waiting + rates.closed + rates.spoil_closed * node.load))
