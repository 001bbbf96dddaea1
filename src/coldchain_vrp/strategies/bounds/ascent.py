"""The Lagrangian of "each order is served once", and the search for its best prizes.

For any prize on each order, up to its skip price, a plan costs at least the prizes plus, for each
trip, the least that a trip of its class costs net of prizes. So any prizes give a true bound.
"""

import numpy as np
from scipy.special import softmax

from coldchain_vrp.costing.rules.visits import must_serve
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Flags, Floats, Ints
from coldchain_vrp.strategies.bounds.fleet import Fleet
from coldchain_vrp.strategies.bounds.graph import Graph
from coldchain_vrp.strategies.bounds.params import ASCENT, GRAPH, ROUNDING, WORK
from coldchain_vrp.strategies.bounds.paths import HOME, Paths, price, spread
from coldchain_vrp.strategies.bounds.trucks import cheapest_mix

_LEAST_TRIPS = 1e-3
"""The visits of a graph with fewer trips than this are not worked out."""


class Pricer:
    """One graph: whole for bounds, and with only its promising arcs for the steps between."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._chosen = _cheapest_arcs(graph.cost)
        self._whole = graph.paths()
        self._few = self._promising()

    @property
    def step_work(self) -> float:
        return WORK.step + WORK.state * len(self._few.live) + WORK.soft_arc * _arc_layers(self._few)

    @property
    def exact_work(self) -> float:
        return WORK.exact_arc * _arc_layers(self._whole) + WORK.choose_arc * self._chosen.size

    def least(self, prizes: Floats) -> float:
        """The least net cost of any trip. Each arc that is some state's best becomes promising."""
        price(self._whole, prizes, 0.0)
        layers, tails = self._whole.live.T
        heads = self._whole.states["next"][layers, tails]
        self._chosen[tails[heads != HOME], heads[heads != HOME]] = True
        self._few = self._promising()
        return float(_start_values(self._whole).min())

    def soft_least(self, prizes: Floats, temperature: float) -> float:
        """The soft minimum of the net costs of trips."""
        price(self._few, prizes, temperature)
        return float(-temperature * np.logaddexp.reduce(-_start_values(self._few) / temperature))

    def visits(self, prizes: Floats, temperature: float) -> Floats:
        """After `soft_least`, how often its average trip passes each node."""
        values, visits = _start_values(self._few), np.zeros(len(prizes))
        self._few.flows[: len(values), 0, 0] = softmax(-values / temperature)
        spread(self._few, prizes, temperature, visits)
        return visits

    def _promising(self) -> Paths:
        arcs, starts = self.graph.arcs(self._chosen)
        return self._whole._replace(arcs=arcs, starts=starts)


class Ascent:
    """Prizes that rise where an order is visited less than once, and fall where it is more.

    `groups` has, for each class of the fleet, the position of its graph. All have the same nodes.
    """

    def __init__(self, instance: Instance, fleet: Fleet, groups: Ints, graphs: list[Graph]) -> None:
        network, places = instance.network, graphs[0].places
        self.pricers, self._groups = [Pricer(graph) for graph in graphs], groups
        # A truck's fixed cost is shared among the most trips that it can make.
        self._fixed, self._capacity = fleet.fixed / fleet.trips, fleet.capacity
        self._trips = np.minimum(fleet.trucks * fleet.trips, len(instance.customers))
        self._load = float(network.demand[must_serve(instance)].sum())
        self._skip_cost = np.append(0.0, network.skip_cost[places[1:]])
        self._settled = graphs[0].settled
        self._stops = 1.0
        self._mixes: dict[bytes, Ints] = {}
        cost = np.min([graph.cost for graph in graphs], axis=0)
        self.scale = _short_arc(graphs)
        """The cost of a short arc, which temperatures are multiples of."""
        filled = network.demand[places] / self._capacity.max()
        trip = np.nan_to_num(cost[0] + cost[:, 0], posinf=0) + self._fixed.min()
        first = np.nan_to_num(cost.min(axis=0), posinf=0) + filled * trip
        self.prizes = np.minimum(first, self._skip_cost)
        """For each node. That of node 0 stays at 0."""
        self._move, self._gain = np.zeros(len(places)), np.ones(len(places))

    def bound(self) -> float:
        """The Lagrangian at the present prizes, over every arc."""
        net = np.array([pricer.least(self.prizes) for pricer in self.pricers])[self._groups]
        counts = np.where(np.isfinite(net), self._trips, 0)
        # A trip's sum of prizes and costs is rounded by a share of its terms, not of the result.
        terms = self._settled + np.abs(self.prizes).sum()
        costs = self._fixed + np.nan_to_num(net, posinf=0)
        costs -= ROUNDING * (terms + self._fixed + np.abs(costs))
        mix = cheapest_mix(costs, self._capacity, counts, self._load)
        return float(self._settled + self.prizes.sum() + costs @ mix - ROUNDING * terms)

    def step(self, temperature: float) -> None:
        """Move the prizes once, with Nesterov's momentum, and a gain for each that adapts."""
        coasting = ASCENT.momentum * self._move
        prizes = np.minimum(self.prizes + coasting, self._skip_cost)
        visits = self._visits(prizes, temperature)
        stops = visits[1:].sum() / visits[0] if visits[0] else 0.0
        self._stops = max(1.0, stops, ASCENT.stops_memory * self._stops)
        is_free = (prizes < self._skip_cost) | (visits > 1)
        is_free[0] = False
        excess = np.zeros(len(prizes))
        if is_free.any():
            excess[is_free] = _excess(visits[is_free])
        has_overshot = excess * self._move > 0
        self._gain *= np.where(has_overshot, ASCENT.shrink, ASCENT.growth)
        self._gain = self._gain.clip(ASCENT.min_gain, ASCENT.max_gain)
        prizes -= ASCENT.brake * has_overshot * coasting
        prizes -= self._gain * temperature / self._stops * excess
        prizes = np.minimum(prizes, self._skip_cost)
        self.prizes, self._move = prizes, prizes - self.prizes

    def _visits(self, prizes: Floats, temperature: float) -> Floats:
        """How often the whole fleet passes each node, at this temperature."""
        net = np.array([pricer.soft_least(prizes, temperature) for pricer in self.pricers])
        trips = np.bincount(self._groups, self._soft_mix(net[self._groups], temperature))
        visits = np.zeros(len(prizes))
        for pricer, count in zip(self.pricers, trips, strict=True):
            if count > _LEAST_TRIPS:
                visits += count * pricer.visits(prizes, temperature)
        return visits

    def _soft_mix(self, net: Floats, temperature: float) -> Floats:
        """The trips of each class: a blend of the mixes seen, and more of any that nearly pays."""
        counts = np.where(np.isfinite(net), self._trips, 0)
        costs = np.maximum(self._fixed + np.nan_to_num(net, posinf=0), ROUNDING * temperature)
        if len(costs) > 1 or not self._mixes:
            mix = cheapest_mix(costs, self._capacity, counts, self._load)
            self._mixes[mix.tobytes()] = mix
        mixes = np.array(list(self._mixes.values()))
        warmth = temperature * max(1.0, ASCENT.mix_temperature * len(self.prizes))
        blend = softmax(-(mixes @ costs) / warmth) @ mixes
        return np.where(counts, blend + (counts - blend) * np.exp(-costs / temperature), 0.0)


def _excess(visits: Floats) -> Floats:
    """The log of each order's visits, held within a limit, and with the mean that it should have.

    Otherwise, while a few orders draw all the visits, the prizes as a whole would drift upwards.
    """
    limit = np.exp(ASCENT.max_log_ratio)
    mean = max(visits.mean(), 1 / limit)
    logs = np.log((visits / mean).clip(1 / limit, limit))
    return np.asarray(logs - logs.mean() + np.log(mean))


def _start_values(paths: Paths) -> Floats:
    return np.asarray(paths.states["value"][: paths.nodes["last"][0] + 1, 0])


def _arc_layers(paths: Paths) -> float:
    """How many times a pass looks at an arc."""
    layers = np.maximum(paths.nodes["last"] - paths.nodes["first"] + 1, 0)
    return float(layers @ np.diff(paths.starts))


def _cheapest_arcs(cost: Floats) -> Flags:
    """Each arc from the start, and the cheapest few out of each order and into it."""
    chosen, count = np.zeros(cost.shape, dtype=bool), min(GRAPH.neighbours, len(cost) - 1)
    # What every arc into an order pays says nothing of which are near it.
    beyond = cost - np.nan_to_num(cost.min(axis=0), posinf=0)
    np.put_along_axis(chosen, beyond.argpartition(count, axis=1)[:, :count], True, axis=1)
    np.put_along_axis(chosen, cost.argpartition(count, axis=0)[:count], True, axis=0)
    chosen[0] = True
    return chosen


def _short_arc(graphs: list[Graph]) -> float:
    """The mean cost of an order's few cheapest ways in, half laden."""
    laden = np.min([g.cost + g.slope * g.nodes["last"].max() / 2 for g in graphs], axis=0)[:, 1:]
    count = min(GRAPH.neighbours, len(laden) - 1)
    short = np.partition(laden, count, axis=0)[: count + 1]
    short = short[np.isfinite(short) & (short > 0)]
    return float(np.median(short)) if len(short) else 0.0
