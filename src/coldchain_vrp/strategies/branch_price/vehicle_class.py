"""What pricing works out once for a vehicle class, and its completion bounds at given duals."""

from collections.abc import Callable
from typing import cast

import numpy as np

from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.kernels.curves import Point, growth
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.kernels.floors import least_hours, least_per_tonne
from coldchain_vrp.kernels.records import Cube
from coldchain_vrp.strategies.branch_price.columns import Columns
from coldchain_vrp.strategies.branch_price.days import class_view
from coldchain_vrp.strategies.branch_price.labelling import completion
from coldchain_vrp.strategies.branch_price.labelling.completion import (
    ForwardPass,
    LoadLayers,
    TimedArc,
)
from coldchain_vrp.strategies.branch_price.labelling.subproblem import (
    CompletionBounds,
    Floors,
    ForwardPath,
    Graph,
    NgSets,
    Rules,
    SubsetRowDuals,
)
from coldchain_vrp.strategies.branch_price.params import COMPLETION, NG, STEP_WORK, TOLERANCE


class VehicleClass:
    """One class's `graph`, and its completion bounds. `spend` is told the work.

    Matrices here are [origin, destination], and those of `graph` are their transposes.
    """

    def __init__(self, day: Day, index: int, spend: Callable[[float], None], paths: int) -> None:
        self.index = index
        """Its place in the fleet."""
        self._day, self._spend, self._paths = class_view(day, index), spend, paths
        places, vehicle = self._day.places, self._day.fleet[0]
        self._shift, self._capacity = vehicle["close"] - vehicle["open"], vehicle["capacity"]
        self.floor: Floats = self._time_arcs(self._shift, 1)["cost"][:, 0].copy()
        """The least cost of each arc, with only its destination's order aboard."""
        hours, self._per_tonne = least_hours(self._day), least_per_tonne(self._day, 0)
        self._stop_hours = hours.min(axis=0) + places["service"]
        load_costs = bool(self._per_tonne.any() or vehicle["rates"]["spoil_closed"] * day.onboard)
        affordable = max(COMPLETION.min_load_layers, COMPLETION.max_cells // len(places) ** 2)
        self._layer_tonnes, self._blocks_per_tonne = self._choose_layer_tonnes(affordable), 0.0
        # Where load costs and no window is hard, bounds by time alone prune next to nothing.
        by_time = not load_costs or np.isfinite(places["deadline"][1:]).any()
        width = self._choose_layer_hours(len(day.fleet), COMPLETION.layers) if by_time else 0.0
        self._layer_hours = width
        self._timed_arcs = self._time_arcs(width, int(self._shift / width) + 1) if width else None
        self.graph = Graph(
            day=self._day,
            vehicle=vehicle,
            floors=self._floors(hours),
            rules=self._rules(hours),
            tracks_load=bool(load_costs or not width),
            growth=growth(day),
            keys=np.random.default_rng(0).integers(2**64, size=len(places), dtype=np.uint64),
        )

    def holds(self, routes: Columns) -> Flags:
        """Which routes are within its capacity. Where load is not tracked, some may not be."""
        if self.graph.tracks_load:
            return np.ones(len(routes), bool)
        loads = self._day.places["demand"][routes.stops].sum(axis=1)
        return np.asarray(loads <= self._capacity)

    def track_load(self) -> None:
        """Make load a resource from now on."""
        self.graph = self.graph._replace(tracks_load=True)

    def negligible_stops(self) -> Flags:
        """The places that use next to no load and no time, so that neither ends a cycle of them."""
        demand = self._day.places["demand"]
        share = 0.0 if self._layer_hours else NG.negligible_share / len(demand)
        is_quick = self._stop_hours < share * self._shift
        return np.asarray(is_quick & (demand < share * self._capacity))

    def bounds_by_load(
        self, arc_duals: Floats, ng: NgSets, cuts: SubsetRowDuals
    ) -> CompletionBounds:
        """Completion bounds by the load aboard.

        A customer lighter than a layer counts as one, so as many layers are added on top.
        """
        if not self.graph.tracks_load:
            return self._no_bounds()
        demand, tonnes = self._day.places["demand"], self._layer_tonnes
        drops = (demand / tonnes).astype(np.int64)
        light = int(np.count_nonzero(((drops == 0) & (self._stop_hours < np.inf))[1:]))
        drops[1:] = drops[1:].clip(min=1)
        layers = int(self._capacity / tonnes) + 1 + light
        loads = LoadLayers((np.arange(layers) - light).clip(min=0) * tonnes, drops)
        costs = arc_duals + self.floor - self._per_tonne * demand
        forward = self._forward_pass(ng, cuts, layers, self._paths)
        completion.fill_by_load(forward, loads, costs, self._per_tonne)
        return CompletionBounds(
            0.0, 1 / tonnes, layers, 0.0, forward.paths, _first_costs(forward.paths)
        )

    def bounds_by_time(
        self, arc_duals: Floats, ng: NgSets, cuts: SubsetRowDuals
    ) -> CompletionBounds:
        """Completion bounds by the time of leaving."""
        if self._timed_arcs is None:
            return self._no_bounds()
        demand, layers = self._day.places["demand"], self._timed_arcs.shape[1]
        scale, costs, per_tonne = self._blocks_per_tonne, arc_duals, np.zeros_like(arc_duals)
        blocks = np.arange(int(self._capacity * scale) + 1)
        loads = LoadLayers(blocks / (scale or 1.0), (demand * scale).astype(np.int64))
        if scale:
            costs, per_tonne = arc_duals - self._per_tonne * demand, self._per_tonne
        forward = self._forward_pass(ng, cuts, len(blocks) * layers, self._paths)
        completion.fill_by_time(forward, self._timed_arcs, loads, costs, per_tonne)
        first = _first_costs(forward.paths).reshape(len(demand), len(blocks), layers)
        least = np.minimum.accumulate(first, axis=2).reshape(len(demand), -1)
        opens = float(self.graph.vehicle["open"])
        return CompletionBounds(opens, 1 / self._layer_hours, layers, scale, forward.paths, least)

    def refine(self) -> bool:
        """Bound by time and load together from now on, if the day is small enough. False if not."""
        places = len(self._day.places)
        width = self._choose_layer_hours(1, COMPLETION.time_layers_in_blocks)
        if self._blocks_per_tonne or not (width and self.graph.tracks_load):
            return False
        layers = int(self._shift / width) + 1
        blocks = COMPLETION.max_cells_in_blocks // (places**2 * layers)
        if blocks < COMPLETION.min_load_layers:
            return False
        self._layer_hours, self._timed_arcs = width, self._time_arcs(width, layers)
        self._paths = COMPLETION.paths_in_blocks
        self._blocks_per_tonne = 1 / self._choose_layer_tonnes(blocks)
        return True

    def _floors(self, hours: Floats) -> Floors:
        places = self._day.places
        per_tonne = np.where(np.isfinite(self.floor), self._per_tonne, np.inf)
        leave_after = places["earliest"][:, None] + _shortest_paths(hours) + places["service"]
        return Floors(
            cost=self.floor.T.copy(),
            per_tonne=self._per_tonne.T.copy(),
            hours=hours.T.copy(),
            leave_after=(leave_after - TOLERANCE.time_pad).T.copy(),
            per_tonne_from_start=np.nan_to_num(_from_start(per_tonne), posinf=0.0),
        )

    def _rules(self, hours: Floats) -> Rules:
        day, places, vehicle = self._day, self._day.places, self._day.fleet[0]
        closed_loss, open_loss = (
            (places[f"{doors}_loss"] - places["demand"] * vehicle["rates"][f"spoil_{doors}"])
            for doors in ("closed", "open")
        )
        closed_loss *= day.onboard
        shortest_cap = min(places["max_aboard"].min(), vehicle["max_hours"])
        has_caps = shortest_cap < self._shift or places["release"].max() > vehicle["open"]
        is_priced = closed_loss.any() or open_loss.any() or places["pickup"].any()
        free_places = places.copy()
        free_places["late"] = 0.0
        return Rules(
            has_tallies=bool(is_priced or day.limits.shape[1] or vehicle["max_km"] < np.inf),
            has_caps=bool(has_caps),
            closed_loss=closed_loss,
            open_loss=open_loss,
            most_pickup=float(min(places["pickup"].sum(), self._capacity)),
            km_from_start=_from_start(day.km),
            hours_from_start=_from_start(hours + places["service"]) - TOLERANCE.time_pad,
            free_places=free_places,
        )

    def _choose_layer_hours(self, classes: int, layers: int) -> float:
        """For this many layers or more. It is 0 where some stop would not outlast a layer."""
        places = self._day.places
        most = min(COMPLETION.max_time_layers, COMPLETION.max_cells / (len(places) ** 2 * classes))
        # Every stop must outlast a layer, even with the padding that `time_arcs` gives its times.
        quickest = COMPLETION.stop_share * self._stop_hours[1:].min() - 4 * TOLERANCE.time_pad
        width = min(self._shift / min(most, layers), quickest)
        covers_shift = width * most >= self._shift * (1 - TOLERANCE.ratio)
        return float(width) if covers_shift and width > COMPLETION.min_hours else 0.0

    def _choose_layer_tonnes(self, affordable: int) -> float:
        """A common divisor of the demands, if it is large enough, loses nothing to rounding."""
        demand, steps = self._day.places["demand"], COMPLETION.steps_per_tonne
        finest = self._capacity / min(COMPLETION.layers, affordable)
        divisor = np.gcd.reduce((demand * steps).round().astype(np.int64)) / steps
        return float(max(finest, divisor * (1 - TOLERANCE.ratio)))

    def _time_arcs(self, width: float, layers: int) -> Cube[TimedArc]:
        """Each arc in each layer of `width` hours, as [origin, layer, destination]."""
        places = len(self._day.places)
        arcs = np.zeros((places, layers, places), TimedArc.dtype)
        arcs["cost"], arcs["last"] = np.inf, -1
        points = 2 + growth(self._day)
        scratch = Point.grid(2, points)
        for origin, row in enumerate(arcs):
            completion.time_arcs(self._day, origin, float(width), scratch, row)
            cells = places * (layers + 2 * points)
            self._spend(STEP_WORK.timed_origin + STEP_WORK.timed_arc * cells)
        return cast(Cube[TimedArc], arcs)

    def _forward_pass(
        self, ng: NgSets, cuts: SubsetRowDuals, layers: int, paths: int
    ) -> ForwardPass:
        cutoff = np.full((layers, len(self._day.places)), np.inf)
        return ForwardPass(ng, cuts, self._initial_paths(layers, paths, np.inf), cutoff)

    def _no_bounds(self) -> CompletionBounds:
        paths = self._initial_paths(1, 1, -np.inf)
        return CompletionBounds(0.0, 0.0, 1, 0.0, paths, _first_costs(paths))

    def _initial_paths(self, layers: int, room: int, cost: float) -> Cube[ForwardPath]:
        """One path in each state, with no memory. It costs 0 at the start, and `cost` elsewhere."""
        paths = np.empty((len(self._day.places), layers, room), ForwardPath.dtype)
        first = paths[:, :, 0]
        first["cost"], first["memory"], first["states"] = cost, 0, 0
        paths["cost"][0, :, 0] = 0.0
        return cast(Cube[ForwardPath], paths)


def _first_costs(paths: Cube[ForwardPath]) -> Floats:
    return paths["cost"][:, :, 0].copy()


def _from_start(lengths: Floats) -> Floats:
    """The shortest path from place 0 to each, by Bellman and Ford."""
    paths, longer = np.append(0.0, lengths[0, 1:]), np.empty(0)
    while not np.array_equal(paths, longer):
        paths, longer = np.minimum(paths, (paths[:, None] + lengths).min(axis=0)), paths
    return paths


def _shortest_paths(lengths: Floats) -> Floats:
    """Between all places, by Floyd and Warshall."""
    paths = lengths.copy()
    for via in range(len(paths)):
        np.minimum(paths, paths[:, via, None] + paths[via], out=paths)
    return paths
