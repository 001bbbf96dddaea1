"""What a route has aboard: its sizes, and with pickups, its fullest legs and what they cost."""

from coldchain_vrp.kernels.jit import inline, inner, wide
from coldchain_vrp.kernels.legs import NO_LOAD, leg_of
from coldchain_vrp.kernels.rules import capacity, measures
from coldchain_vrp.strategies.search.annealer.routes import start_of
from coldchain_vrp.strategies.search.annealer.solution import END, NONE, RouteSlot
from coldchain_vrp.strategies.search.annealer.state import State, with_rules

_UP_TO, _FROM = 0, 1
"""The two rows of a node's `Solution.peaks`."""


@inline
def note_load(state: State, route: int) -> bool:
    """Work out the fill of a route that has been timed. False if it may not carry that."""
    slot = state.trial.routes[route]
    if state.day.has_pickups:
        _note_pickups(state, route)
    elif state.day.limits.shape[1]:
        _add_up_sizes(state, route)
    vehicle = state.day.fleet[slot.vehicle]
    slot.fill = fill_of(state, slot, wide(slot.vehicle), wide(vehicle.start), wide(NONE))
    slot.excess = capacity.excess(slot.fill, vehicle)
    return capacity.fits_within(slot.fill, vehicle, state.penalties.load_factor)


@inline
def fill_of(state: State, slot: RouteSlot, vehicle: int, place: int, after: int) -> float:
    """A route's fill on some class, with the order of one more place. A depot has none.

    With pickups it depends on the node that the place comes `after`. For NONE, it is a floor.
    """
    tonnes = capacity.extend(slot.load, state.day.places[place])
    return max(tonnes, _fill_by_rules(state, slot, vehicle, place, after))


@with_rules(otherwise=0.0)
def _fill_by_rules(state: State, slot: RouteSlot, vehicle: int, place: int, after: int) -> float:
    if state.day.has_pickups:
        return _fill_with_pickups(state, slot, vehicle, place, after)
    sizes = state.trial.sizes[state.trial.nodes[slot.last].route]
    return measures.fill_with(state.day, vehicle, 0.0, sizes, place)


@with_rules(otherwise=0.0)
def added_pickup_cost(state: State, slot: RouteSlot, customer: int, after: int) -> float:
    """What pickups add to a route's cost, with a customer after a node."""
    day, node, leg = state.day, state.trial.nodes[after], state.trial.pickups[after]
    vehicle = day.fleet[slot.vehicle]
    into = leg_of(day, vehicle, wide(node.place), customer, NO_LOAD).per_tonne
    out = leg_of(day, vehicle, customer, wide(node.next_place), NO_LOAD).per_tonne
    return leg.load * (into + out - leg.haulage) + day.places[customer].pickup * (out + leg.onward)


@with_rules()
def _add_up_sizes(state: State, route: int) -> None:
    nodes, slot, sizes = state.trial.nodes, state.trial.routes[route], state.trial.sizes[route]
    for measure in range(len(sizes)):
        sizes[measure] = 0.0
    index = slot.last
    for _ in range(slot.size):
        for measure in range(len(sizes)):
            sizes[measure] += state.day.sizes[index, measure]
        index = nodes[index].prev


@with_rules()
def _note_pickups(state: State, route: int) -> None:
    day, nodes, legs = state.day, state.trial.nodes, state.trial.pickups
    slot, start = state.trial.routes[route], start_of(state, route)
    for measure in range(measures.TONNES, day.sizes.shape[1]):
        _note_peaks(state, slot, start, measure)
    index, onward, slot.pickup_cost = wide(slot.last), 0.0, 0.0
    for _ in range(slot.size + 1):
        node, leg = nodes[index], legs[index]
        priced = leg_of(
            day, day.fleet[slot.vehicle], wide(node.place), wide(node.next_place), NO_LOAD
        )
        leg.haulage, leg.onward, onward = priced.per_tonne, onward, onward + priced.per_tonne
        slot.pickup_cost += day.places[node.place].pickup * onward
        index = wide(node.prev)
    index, load = start, 0.0
    while index != END:
        load += day.places[nodes[index].place].pickup
        legs[index].load, index = load, wide(nodes[index].next)
    slot.cost += slot.pickup_cost


@inline
def _note_peaks(state: State, slot: RouteSlot, start: int, measure: int) -> None:
    nodes, peaks, column = state.trial.nodes, state.trial.peaks, measure - measures.TONNES
    index, delivered = wide(slot.last), 0.0
    for _ in range(slot.size + 1):
        peaks[index, _FROM, column] = delivered
        delivered += measures.amounts_of(state.day, wide(nodes[index].place), measure)[0]
        index = wide(nodes[index].prev)
    index, picked_up, peak = start, 0.0, 0.0
    while index != END:
        picked_up += measures.amounts_of(state.day, wide(nodes[index].place), measure)[1]
        peaks[index, _FROM, column] += picked_up
        peaks[index, _UP_TO, column] = peak = max(peak, peaks[index, _FROM, column])
        index = wide(nodes[index].next)
    index, peak = wide(slot.last), 0.0
    for _ in range(slot.size + 1):
        peaks[index, _FROM, column] = peak = max(peak, peaks[index, _FROM, column])
        index = wide(nodes[index].prev)


@inner
def _fill_with_pickups(
    state: State, slot: RouteSlot, vehicle: int, place: int, after: int
) -> float:
    """A delivery rides on every leg up to its stop, and a pickup on every leg from it on."""
    day, peaks, fill = state.day, state.trial.peaks, 0.0
    start = start_of(state, wide(state.trial.nodes[slot.last].route))
    before, behind = (start, wide(slot.last)) if after == NONE else (after, after)
    for k in range(-1, day.limits.shape[1]):
        measure, tonnes = measures.limit_of(day, vehicle, k)
        delivery, pickup = measures.amounts_of(day, place, measure)
        column = measure - measures.TONNES
        peak = max(peaks[before, _UP_TO, column] + delivery, peaks[behind, _FROM, column] + pickup)
        fill = max(fill, tonnes * max(peak, peaks[start, _FROM, column]))
    return fill
