"""Completion bounds: the least that the start of a route can add to a backward label.

They come from a forward pass over layers of load or of time, in which each arc costs the least
that it can. A state is a place and a layer. Each keeps its few cheapest paths with their
ng-memories and cut states, and one last with neither that stands for all the rest. The bounds hold
for every elementary path. Matrices over arcs are indexed [origin, destination] here.
"""

from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.kernels.curves import Point, at_end, prepend
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.kernels.jit import inline, inner, kernel, wide
from coldchain_vrp.kernels.legs import NO_LOAD, drive, leg_of, with_order
from coldchain_vrp.kernels.records import Cube, Grid, Record, Records, Word
from coldchain_vrp.kernels.reference import by_reference
from coldchain_vrp.kernels.rules import roads, windows
from coldchain_vrp.strategies.branch_price.labelling.bits import EMPTY, extend_memory, penalty_of
from coldchain_vrp.strategies.branch_price.labelling.spans import extremes, piece_at
from coldchain_vrp.strategies.branch_price.labelling.subproblem import (
    CompletionBounds,
    ForwardPath,
    NgSets,
    SubsetRowDuals,
)
from coldchain_vrp.strategies.branch_price.params import TOLERANCE


class TimedArc(Record):
    """An arc that is entered within one layer of time."""

    cost: float
    """Its least cost, with only its destination's order aboard."""
    first: int
    """The first layer in which the truck may leave its destination."""
    last: int
    """The last such layer."""


class ForwardPass(NamedTuple):
    """What a forward pass works on."""

    ng: NgSets
    """Which cycles are forbidden."""
    cuts: SubsetRowDuals
    """Only those of the first word are charged. Leaving out the rest lowers the bounds."""
    paths: Cube[ForwardPath]
    """The result: see `CompletionBounds.paths`."""
    cutoff: Floats
    """By layer and place, the cost of the state's last path. No dearer one is of use there."""


class LoadLayers(NamedTuple):
    """The load aboard, rounded down to layers."""

    tonnes: Floats
    """The least load in each layer."""
    drops: Ints
    """The layers that each place takes off the load: at least one for a customer."""


@inline
def layer_of(bounds: CompletionBounds, value: float) -> int:
    """The layer of a load, or of a time."""
    return max(0, min(int((value - bounds.offset) * bounds.scale), bounds.layers - 1))


@inline
def block_of(bounds: CompletionBounds, load: float) -> int:
    """In bounds by time, where the layers for a load begin."""
    return int(load * bounds.load_scale) * bounds.layers


@inline
def completion_bound(bounds: CompletionBounds, place: int, layer: int, memory: Word) -> float:
    """The cost of the cheapest path whose ng-memory shares no customer with a label's."""
    k = 0
    while bounds.paths[place, layer, k].memory & memory:
        k += 1
    return bounds.paths[place, layer, k].cost


@kernel
def time_arcs(
    day: Day, origin: int, width: float, scratch: Grid[Point], arcs: Grid[TimedArc]
) -> None:
    """Fill `arcs[layer, destination]` from `origin`, in layers `width` hours long.

    `day` is a class's view. An entry is left as it is where the arc cannot be driven.
    """
    vehicle, layers, pad = day.fleet[0], len(arcs), TOLERANCE.time_pad
    free, curve = scratch[0], scratch[1]
    free_size, earliest = at_end(vehicle, free), windows.earliest_leave(day, vehicle, origin)
    for destination in range(len(day.places)):
        if destination == origin or not roads.fits(day.km[origin, destination]):
            continue
        place, k = day.places[destination], 0
        leg = leg_of(day, vehicle, origin, destination, with_order(NO_LOAD, place))
        size = prepend(day.periods, leg, place, free, free_size, earliest, curve)
        for layer in range(layers if size else 0):
            first = max(vehicle.open + layer * width - pad, earliest)
            last = min(vehicle.open + (layer + 1) * width + pad, curve[size - 1].time)
            if first <= last:
                arc = arcs[layer, destination]
                k += piece_at(curve[k:size], first)
                arc.cost = extremes(curve[k:size], first, last)[0]
                early = windows.extend(drive(day.periods, leg, first)[0], place)
                late = windows.extend(drive(day.periods, leg, last)[0], place)
                arc.first = min(int((early - pad - vehicle.open) / width), layers - 1)
                arc.last = min(int((late + pad - vehicle.open) / width), layers - 1)


@kernel
def fill_by_time(
    forward: ForwardPass, arcs: Cube[TimedArc], loads: LoadLayers, costs: Floats, per_tonne: Floats
) -> None:
    """`arcs` is [origin, layer, destination]. Each out of a customer must reach a later layer.

    There is a block of layers for each of `loads`. `costs` and `per_tonne` are as by load.
    """
    states = by_reference(forward)
    places, layers = arcs.shape[:2]
    for load in range(len(loads.tonnes) - 1, -1, -1):
        for layer in range(layers):
            for origin in range(places):
                state, left = load * layers + layer, load - loads.drops[origin]
                least = forward.paths[origin, state, 0].cost
                for place in range(1, places if least < np.inf and left >= 0 else 0):
                    arc = arcs[origin, layer, place]
                    cost = arc.cost + costs[origin, place]
                    cost += per_tonne[origin, place] * loads.tonnes[left]
                    for target in range(left * layers + arc.first, left * layers + arc.last + 1):
                        if least + cost < forward.cutoff[target, place]:
                            _extend_state(states, origin, state, place, target, cost)


@kernel
def fill_by_load(forward: ForwardPass, loads: LoadLayers, costs: Floats, per_tonne: Floats) -> None:
    """An arc has a reduced cost of `costs`, and `per_tonne` for all the load aboard on it."""
    states = by_reference(forward)
    places, layers = forward.paths.shape[:2]
    for layer in range(layers - 1, -1, -1):
        for origin in range(places):
            least, target = forward.paths[origin, layer, 0].cost, layer - loads.drops[origin]
            for place in range(1, places if least < np.inf and target >= 0 else 0):
                cost = costs[origin, place] + per_tonne[origin, place] * loads.tonnes[target]
                if (
                    least + cost < forward.cutoff[target, place]
                    and target >= loads.drops[place] - 1
                ):
                    _extend_state(states, origin, layer, place, target, cost)


@inner
def _extend_state(
    forward: ForwardPass, origin: int, layer: int, place: int, target: int, cost: float
) -> None:
    """Extend the paths at (`origin`, `layer`) to (`place`, `target`), over an arc of this cost."""
    paths, cutoff, forbidden = forward.paths, forward.cutoff, forward.ng.bit[origin, place]
    penalties, counted = forward.cuts.penalty, forward.cuts.member[origin, 0]
    remembered = forward.cuts.memory[place, 0]
    for k in range(paths.shape[2]):
        path = paths[origin, layer, k]
        if path.cost + cost >= cutoff[target, place]:
            break
        total = path.cost + cost + penalty_of(penalties, wide(0), path.states & counted)
        if total < cutoff[target, place] and not path.memory & forbidden:
            memory = extend_memory(forward.ng, path.memory, origin, place)
            states = (path.states ^ counted) & remembered
            last = _insert(paths[place, target], penalties, total, memory, states)
            cutoff[target, place] = min(cutoff[target, place], last)
        if not path.memory | path.states:
            break


@inline
def _insert(
    paths: Records[ForwardPath], penalties: Floats, cost: float, memory: Word, states: Word
) -> float:
    """Put a path in its place by cost, and drop those that it dominates.

    Returns the cost of the state's new last path, or infinity if the path is itself dominated.
    """
    k, word = 0, wide(0)
    while paths[k].cost <= cost:
        path = paths[k]
        if not path.memory & ~memory and (
            path.cost + penalty_of(penalties, word, path.states & ~states) <= cost
        ):
            return np.inf
        k += 1
    write, held = k, (cost, memory, states)
    while held[1] | held[2] and write < len(paths) - 1:
        while (
            paths[k].memory & memory == memory
            and paths[k].memory | paths[k].states
            and cost + penalty_of(penalties, word, states & ~paths[k].states) <= paths[k].cost
        ):
            k += 1
        following = paths[k].cost, paths[k].memory, paths[k].states
        paths[write].cost, paths[write].memory, paths[write].states = held
        held, write, k = following, write + 1, k + 1
    paths[write].cost, paths[write].memory, paths[write].states = held[0], EMPTY, EMPTY
    return held[0]
