"""Completion bounds: the least that the start of a route can add to a label.

They come from a forward pass over layers of load or of time, in which each arc costs the least
that it can. Each state keeps its few cheapest paths with their ng-memories, and one last that
remembers nothing and stands for all the rest. The bounds hold for every start with no repeat.
"""

import numpy as np

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.kernels.curves import prepend, set_point
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.kernels.jit import Records, inline, inner, kernel
from coldchain_vrp.kernels.legs import drive, leg_of
from coldchain_vrp.strategies.branch_price.labelling.bits import NONE, Word, carried
from coldchain_vrp.strategies.branch_price.labelling.spans import extremes, piece_at
from coldchain_vrp.strategies.branch_price.labelling.state import PAD, Memory, Table


@inline
def layer_of(table: Table, value: float) -> int:
    layers = len(table.best[0])
    return max(0, min(int((value - table.origin) * table.rate), layers - 1))


@inline
def least_prefix(prefixes: Records, place: int, layer: int, memory: Word) -> float:
    """The bound for a label: the cheapest path that remembers none of the same places."""
    k = 0
    while prefixes[place, layer, k].memory & memory:
        k += 1
    return float(prefixes[place, layer, k].cost)


@kernel
def measure(
    day: Day, vehicle: int, origin: int, width: float, scratch: Records, steps: Records
) -> None:
    """Fill `steps[layer, destination]` for the arcs from `origin`, in layers `width` hours long.

    That is the least cost of the arc with only its own order aboard, and the layers in which the
    truck may leave its destination. A step is left as it is where the arc cannot be driven.
    """
    places, layers, opens = day.places, len(steps), day.places[0].open
    flat, curve, earliest = scratch[0, :2], scratch[1], places[origin].earliest
    set_point(flat[0], opens, 0.0, 0.0)
    set_point(flat[1], places[0].deadline, 0.0, 0.0)
    for destination in range(len(places)):
        place, k = places[destination], 0
        leg = leg_of(day, day.fleet[vehicle], origin, destination, place.demand)
        size = prepend(day.periods, leg, place, flat, len(flat), earliest, curve)
        for layer in range(layers if size and origin != destination else 0):
            first = max(opens + layer * width - PAD, earliest)
            last = min(opens + (layer + 1) * width + PAD, curve[size - 1].time)
            if first <= last:
                step = steps[layer, destination]
                k += piece_at(curve[k:size], first)
                step.cost = extremes(curve[k:size], first, last)[0]
                early = max(drive(day.periods, leg, first)[0], place.open) + place.service
                late = max(drive(day.periods, leg, last)[0], place.open) + place.service
                step.first = min(int((early - PAD - opens) / width), layers - 1)
                step.last = min(int((late + PAD - opens) / width), layers - 1)


@kernel
def fill_by_time(
    steps: Records, arcs: Floats, memory: Memory, prefixes: Records, worst: Floats
) -> None:
    """Each step out of a customer must lead to a later layer. `arcs` is [origin, destination]."""
    places, layers = prefixes.shape[:2]
    for layer in range(layers):
        for origin in range(places):
            least = prefixes[origin, layer, 0].cost
            for place in range(1, places if least < np.inf else 0):
                step = steps[origin, layer, place]
                cost = step.cost + arcs[origin, place]
                for target in range(step.first, step.last + 1):
                    if least + cost < worst[target, place]:
                        _follow(memory, prefixes, worst, origin, layer, place, target, cost)


@kernel
def fill_by_load(
    arcs: Floats,
    per_tonne: Floats,
    strides: Ints,
    loads: Floats,
    memory: Memory,
    prefixes: Records,
    worst: Floats,
) -> None:
    """A customer takes `strides` layers off the load, at least one. `loads` is a layer's least."""
    places, layers = prefixes.shape[:2]
    for layer in range(layers - 1, -1, -1):
        for origin in range(places):
            least, target = prefixes[origin, layer, 0].cost, layer - strides[origin]
            for place in range(1, places if least < np.inf and target >= 0 else 0):
                cost = arcs[origin, place] + per_tonne[origin, place] * loads[target]
                if least + cost < worst[target, place] and target >= strides[place] - 1:
                    _follow(memory, prefixes, worst, origin, layer, place, target, cost)


@inner
def _follow(
    memory: Memory,
    prefixes: Records,
    worst: Floats,
    origin: int,
    layer: int,
    place: int,
    target: int,
    cost: float,
) -> None:
    """Extend the paths of one state over an arc."""
    barred = memory.bit[origin, place]
    for k in range(prefixes.shape[2]):
        path = prefixes[origin, layer, k]
        if path.cost + cost >= worst[target, place]:
            break
        if not path.memory & barred:
            bits = carried(memory, path.memory, origin, place)
            end = _insert(prefixes[place, target], path.cost + cost, bits)
            worst[target, place] = min(worst[target, place], end)
        if not path.memory:
            break


@inline
def _insert(paths: Records, cost: float, bits: Word) -> float:
    """Put a path in its place, unless it is dominated. Returns the new last cost, or infinity."""
    k = 0
    while paths[k].cost <= cost:
        if not paths[k].memory & ~bits:
            return np.inf
        k += 1
    write, held = k, bits
    while held and write < len(paths) - 1:
        while paths[k].memory & bits == bits:
            k += 1
        next_cost, next_held = paths[k].cost, paths[k].memory
        paths[write].cost, paths[write].memory = cost, held
        cost, held, write, k = next_cost, next_held, write + 1, k + 1
    paths[write].cost, paths[write].memory = cost, NONE
    return cost
