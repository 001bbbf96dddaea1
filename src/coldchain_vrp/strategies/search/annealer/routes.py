"""Edits to the routes of a chain. After any of them, `refresh` the route."""

from coldchain_vrp.kernels.jit import Record, inline, inner, wide
from coldchain_vrp.strategies.search.annealer.state import INTRICATE, NOWHERE, STALE, Chain
from coldchain_vrp.strategies.search.annealer.timing import time_fully, time_simply


@inline
def head_of(chain: Chain, route: int) -> int:
    """The node at which a route starts."""
    return len(chain.day.places) + route


@inline
def link(chain: Chain, origin: int, destination: int) -> None:
    node = chain.work.nodes[origin]
    node.next, node.km, node.points = destination, chain.day.km[node.place, destination], STALE
    if destination == 0:
        chain.work.routes[node.route].last = origin
    else:
        chain.work.nodes[destination].prev = origin


@inline
def put(chain: Chain, customer: int, after: int) -> None:
    node = chain.work.nodes[after]
    chain.work.nodes[customer].route = node.route
    chain.work.routes[node.route].size += 1
    link(chain, customer, wide(node.next))
    link(chain, after, customer)


@inline
def take(chain: Chain, customer: int) -> None:
    node = chain.work.nodes[customer]
    link(chain, wide(node.prev), wide(node.next))
    chain.work.routes[node.route].size -= 1
    node.route = NOWHERE


@inline
def evict(chain: Chain, customer: int) -> None:
    """Take a customer out, to be put back later."""
    take(chain, customer)
    chain.pending[chain.tally.pending] = customer
    chain.tally.pending += 1


@inline
def relabel(chain: Chain, route: int) -> None:
    """Make a route own the nodes that now follow its start, and forget what was known of them."""
    index, size = head_of(chain, route), -1
    while index != 0:
        node = chain.work.nodes[index]
        node.route, node.points, chain.work.routes[route].last = route, STALE, index
        index, size = wide(node.next), size + 1
    chain.work.routes[route].size = size


@inline
def set_vehicle(chain: Chain, route: int, vehicle: int) -> None:
    slot = chain.work.routes[route]
    if slot.vehicle != vehicle:
        chain.work.spare[slot.vehicle] += 1
        chain.work.spare[vehicle] -= 1
        slot.vehicle = vehicle
        relabel(chain, route)


@inline
def may_open(chain: Chain, vehicle: int) -> bool:
    """Whether a route may be opened. Withheld trucks may only take the place of others."""
    spare = 0
    for count in chain.work.spare:
        spare += count
    return bool(chain.work.spare[vehicle] > 0 and spare > chain.tally.withheld)


@inline
def open_route(chain: Chain, vehicle: int) -> int:
    """Give a spare truck an empty route, and return that."""
    route = 0
    while chain.work.routes[route].vehicle != NOWHERE:
        route += 1
    chain.tally.slots = max(chain.tally.slots, route + 1)
    chain.work.routes[route].vehicle = vehicle
    chain.work.spare[vehicle] -= 1
    return route


@inner
def refresh(chain: Chain, route: int) -> bool:
    """Note that a route has changed, and time it again. False if it breaks a rule.

    Where its curves are intricate, and so slow to redo, that is left to `perfect`.
    """
    slot, tuning, head = chain.work.routes[route], chain.guide.tuning, head_of(chain, route)
    if not slot.touched:
        slot.touched = 1
        chain.touched[chain.tally.touched] = route
        chain.tally.touched += 1
    if slot.size == 0:
        chain.work.spare[slot.vehicle] += 1
        slot.vehicle, slot.cost, slot.load, slot.excess = NOWHERE, 0.0, 0.0, 0.0
        slot.points, slot.rough = 0, 0
        return True
    if tuning.timeless:
        on_time = time_simply(chain.day, chain.work.nodes, slot, head)
    else:
        slot.rough = slot.points >= INTRICATE
        on_time = time_fully(chain.day, chain.work, slot, head, chain.scratch, tuning.wait_cap)
    capacity = chain.day.fleet[slot.vehicle].capacity
    slot.excess = max(0.0, slot.load - capacity)
    return bool(on_time and slot.load <= capacity * chain.tally.stretch)


@inline
def charge(chain: Chain, slot: Record) -> float:
    """The cost of a route, with any fine for overloading, and less the rebate."""
    if slot.size == 0:
        return 0.0
    fine = chain.tally.fine * slot.excess
    return float(slot.cost + fine - rebate(chain, wide(slot.vehicle), slot.load))


@inline
def rebate(chain: Chain, vehicle: int, load: float) -> float:
    """What is waived, for now, of the fixed cost of a truck with this load."""
    rates, share = chain.day.fleet[vehicle], chain.tally.rebate
    return float(share * rates.fixed * (1 - load / rates.capacity)) if share else 0.0


@inline
def added_cost(chain: Chain) -> float:
    """What the changes since the plan was last kept add to it, fines included."""
    added = 0.0
    for k in range(chain.tally.touched):
        route = chain.touched[k]
        added += charge(chain, chain.work.routes[route]) - charge(chain, chain.kept.routes[route])
    return added


@inner
def refresh_or_empty(chain: Chain, route: int) -> None:
    """Refresh a route. If it breaks a rule, evict all its customers.

    Even taking a stop out can break one, where the stop lay on a shortcut.
    """
    while not refresh(chain, route):
        while chain.work.routes[route].size:
            evict(chain, wide(chain.work.routes[route].last))


@inline
def perfect(chain: Chain) -> None:
    """Give each rough route its best departure."""
    for k in range(chain.tally.touched):
        slot = chain.work.routes[chain.touched[k]]
        if slot.rough:
            slot.points = 0
            refresh_or_empty(chain, wide(chain.touched[k]))
