"""The relaxed trips of a group of classes, as a graph with layers of load or of time.

Each real trip is a path in it that costs no more. A path may also visit an order twice, and keeps
only the rules that one resource and single arcs can show.
"""

from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Flags, Floats, Ints
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.tolerance import PROOF
from coldchain_vrp.kernels.records import Records
from coldchain_vrp.strategies.bounds.fleet import Group
from coldchain_vrp.strategies.bounds.legs import shortest_paths
from coldchain_vrp.strategies.bounds.params import GRAPH, ROUNDING
from coldchain_vrp.strategies.bounds.paths import Arc, Node, Paths, State


class Floors(NamedTuple):
    """Matrices over the orders, with row 0 for a trip's start and column 0 for its end."""

    cost: Floats
    """With no load, and with the stop at the arc's head. Infinite where it cannot be driven."""
    per_tonne: Floats
    hours: Floats
    """From the start of unloading at the tail to the arrival at the head."""
    earliest: Floats
    """For each node, when unloading can start."""
    latest: Floats


class Graph(NamedTuple):
    """Matrices over the nodes, of which the first is the start."""

    places: Ints
    nodes: Records[Node]
    cost: Floats
    slope: Floats
    layers: Ints
    settled: float = 0.0
    """The prizes of the orders that are no nodes, which the arcs through them have earned."""

    def paths(self) -> Paths:
        """The graph with every arc, for the kernels."""
        first, last = self.nodes["first"], self.nodes["last"]
        layer = np.arange(last.max() + 1)[:, None]
        is_live = (first <= layer) & (layer <= last)
        live, shape = np.ascontiguousarray(np.argwhere(is_live)), is_live.shape
        arcs = self.arcs(np.ones(self.cost.shape, dtype=bool))
        return Paths(self.nodes, *arcs, live, State.grid(*shape), np.zeros((*shape, 2)))

    def arcs(self, chosen: Flags) -> tuple[Records[Arc], Ints]:
        """`Paths.arcs` and `Paths.starts`, for those chosen that lead to an order."""
        tails, heads = np.nonzero(chosen)
        is_arc = (heads > 0) & np.isfinite(self.cost[tails, heads])
        tails, heads = tails[is_arc], heads[is_arc]
        arcs = Arc.array(len(heads))
        arcs["head"][:] = heads
        for name in ("cost", "slope", "layers"):
            arcs[name][:] = getattr(self, name)[tails, heads]
        return arcs, tails.searchsorted(np.arange(len(chosen) + 1))


def floors_of(instance: Instance, group: Group) -> Floors:
    """The least that each arc costs and takes, at any time of day."""
    network, rates, size = instance.network.local, group.rates, len(instance.customers) + 1
    has_road = np.isfinite(network.km)
    km = np.where(has_road, network.km, 0.0)
    top = np.array([profile.speeds.max() for profile in network.profiles])
    hours = np.maximum(km / (top[network.road_class] * network.speed_factor) - group.blur, 0)
    cost = km * _km_floors(network, group) - (rates.driving + rates.closed) * group.blur
    cost = np.maximum(cost, 0) + group.stop_cost
    per_tonne = km * (rates.per_tonne_km + network.per_tonne_km)
    per_tonne += rates.spoil_open * (network.service * network.is_customer)[:, None]
    if instance.spoilage.exposure == "onboard":
        per_tonne += rates.spoil_closed * hours
    else:
        cost += instance.cargo.closed_loss * network.demand * hours
    hours += np.maximum(network.service * network.is_customer - group.blur, 0)[:, None]
    cost[~has_road] = hours[~has_road] = np.inf
    cost, per_tonne, hours = (_between_depots(m, group, size) for m in (cost, per_tonne, hours))
    cost[:, 1:][:, ~group.serves[1:size]] = np.inf
    np.fill_diagonal(cost, np.inf)
    return _within_windows(network, group, cost, per_tonne, hours)


def _km_floors(network: Network, group: Group) -> Floats:
    """On each arc, the cost of an empty km at the most frugal of its road's speeds."""
    rates, floors = group.rates, np.full(network.km.shape, np.inf)
    hourly = rates.driving + rates.closed * network.is_customer
    frugal = np.cbrt(hourly / (2 * rates.drag)) if rates.drag else np.inf
    for road, profile in enumerate(network.profiles):
        speeds = np.unique(profile.speeds)
        # The cost is convex in the speed, so the least is on one side of `frugal` or the other.
        above = speeds.searchsorted(frugal / network.speed_factor)
        for side in (above - 1, above):
            speed = speeds.take(side, mode="clip") * network.speed_factor
            cost = rates.per_km + hourly / speed + rates.drag * speed**2
            np.minimum(floors, cost, out=floors, where=network.road_class == road)
    return floors


def _between_depots(matrix: Floats, group: Group, size: int) -> Floats:
    """The matrix over the orders, with the least of any start in row 0 and any end in column 0."""
    merged = matrix[:size, :size].copy()
    merged[0] = matrix[group.starts, :size].min(axis=0)
    merged[:, 0] = matrix[:size, group.ends].min(axis=1) if group.ends else 0
    return merged


def _within_windows(
    network: Network, group: Group, cost: Floats, per_tonne: Floats, hours: Floats
) -> Floors:
    """Charge each arc the lateness that it cannot avoid, and drop it if that breaks a rule."""
    size, opens = len(cost), min(shift.open for shift in group.shifts)
    slack = network.tolerated(network.horizon, PROOF) - network.horizon
    # Each trip may leave early by the tolerance.
    earliest = opens - size * slack + shortest_paths(hours, [0]) * (1 - ROUNDING)
    earliest[1:] = np.maximum(earliest[1:], network.open[1:size] - slack)
    close = max(shift.close for shift in group.shifts)
    deadlines = np.append(close, np.minimum(network.deadline[1:size], close))
    latest = network.tolerated(deadlines, PROOF) + size * slack
    arrival = earliest[:, None] + hours
    cost[(arrival > latest) | np.isinf(arrival)] = np.inf
    arrival[np.isinf(arrival)] = 0
    late = np.maximum(arrival[:, 1:] - network.close[1:size] - slack, 0)
    cost[:, 1:] += network.late_per_hour[1:size] * late
    return Floors(cost, per_tonne, hours, earliest, latest)


def load_graphs(
    instance: Instance, groups: list[Group], floors: list[Floors], unit: float
) -> list[Graph]:
    """Layers of `unit` tonnes. An order of less is no node, but an arc may pass through it.

    Such an order's prize is the cost of its cheapest way in, so that no cycle through it pays.
    """
    network, size = instance.network, len(instance.customers) + 1
    units = np.floor(network.demand[:size] / unit)
    costs = [_with_haulage(own, network.demand[:size] - units * unit) for own in floors]
    prizes = np.min([network.skip_cost[:size], *(cost.min(axis=0) for cost in costs)], axis=0)
    places = np.append(0, np.flatnonzero(units))
    prizes[places] = prizes[np.isinf(prizes)] = 0
    graphs, kept = [], np.ix_(places, places)
    for group, own, cost in zip(groups, floors, costs, strict=True):
        cost, slope = cost - prizes, own.per_tonne * unit
        for place in np.flatnonzero(units[1:] == 0) + 1:
            np.minimum(cost, cost[:, place, None] + cost[place], out=cost)
            np.minimum(slope, slope[:, place, None] + slope[place], out=slope)
        np.fill_diagonal(cost[1:, 1:], np.inf)  # Node 0's loop is a trip to such orders alone.
        top = int(min(group.capacity / unit * (1 + ROUNDING), units.sum()))
        used = np.minimum(units[places], top + 1).astype(np.int64)
        nodes, layers = _nodes(cost[places, 0], used, top), np.tile(used, (len(places), 1))
        graphs.append(Graph(places, nodes, cost[kept], slope[kept], layers, prizes.sum()))
    return graphs


def _with_haulage(floors: Floors, tonnes: Floats) -> Floats:
    """The arcs' costs, each with that of bringing its head's tonnes by the cheapest way."""
    ways = shortest_paths(np.where(np.isfinite(floors.cost), floors.per_tonne, np.inf), [0])
    return np.asarray(floors.cost + np.maximum(tonnes, 0) * np.nan_to_num(ways, posinf=0))


def time_graph(instance: Instance, floors: Floors) -> Graph | None:
    """Layers of time. None if the day is too long for its shortest step from order to order."""
    usable, dawn = np.isfinite(floors.cost), floors.earliest[0]
    span = floors.latest[1:].max() - dawn
    shortest = floors.hours[1:, 1:].min(where=usable[1:, 1:], initial=np.inf) * (1 - 2 * ROUNDING)
    unit = min(shortest, span / GRAPH.time_layers)
    if not 0 < span < unit * GRAPH.max_layers:
        return None

    def in_layers(hours: Floats) -> Ints:
        return np.asarray(np.floor(np.clip(hours / unit, -1, GRAPH.max_layers + 1)), np.int64)

    cost = _with_haulage(floors, instance.network.demand[: len(usable)])
    last = np.append(0, in_layers(floors.latest[1:] - dawn))
    nodes = _nodes(cost[:, 0], in_layers(floors.earliest - dawn), last)
    layers = in_layers(floors.hours * (1 - ROUNDING))
    return Graph(np.arange(len(cost)), nodes, cost, np.zeros(cost.shape), layers)


def _nodes(home: Floats, first: Ints, last: Ints | int) -> Records[Node]:
    nodes = Node.array(len(home))
    nodes["home"][:], nodes["first"][:], nodes["last"][:] = home, first, last
    return nodes
