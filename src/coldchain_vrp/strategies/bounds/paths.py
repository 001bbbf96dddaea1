"""Kernels that price relaxed routes: paths through layers of one resource, with no 2-cycles.

At a temperature of 0, a state's value is that of its cheapest way home. Above 0 it is a soft
minimum over all its ways, which makes the Lagrangian smooth.
"""

import math
from typing import NamedTuple

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.kernels.jit import inline, kernel
from coldchain_vrp.kernels.records import Grid, Index, Record, Records

HOME = -1
"""In place of a next node: the trip ends."""

_FAINT = 7.0
"""A way that is this many temperatures dearer than another counts for nothing beside it."""

_LEAST_FLOW = 1e-6
"""A state that a smaller share of the trips pass is not followed."""


class Arc(Record):
    cost: float
    slope: float
    """On top of that, for each layer that is left."""
    head: Index
    layers: int
    """How many it uses. From an order, at least 1."""


class Node(Record):
    """Node 0 is where trips start, and the others are orders."""

    home: float
    """The cost of ending the trip here."""
    first: int
    """A path that comes in an earlier layer waits for this one."""
    last: int


class State(Record):
    """A node in a layer."""

    value: float
    """The cost to go, less the prizes of this node and those to come."""
    other: float
    """The same without going on to `next`, for a path that came from there."""
    next: int
    """The node after this one on the cheapest way."""


class Paths(NamedTuple):
    """A graph, and room to price it."""

    nodes: Records[Node]
    arcs: Records[Arc]
    starts: Ints
    """Where each node's arcs begin, and where the last one's end."""
    live: Ints
    """A row of a layer and a node for each state that a path can be in, in order."""
    states: Grid[State]
    """By layer and node."""
    flows: Floats
    """By layer, by node, and by whether the state's `next` is barred. All 0 between passes."""


@kernel
def price(paths: Paths, prizes: Floats, temperature: float) -> None:
    """Fill in the states, from the last layer back."""
    nodes, states = paths.nodes, paths.states
    top, faint = len(states) - 1, _FAINT * temperature
    for cell in range(len(paths.live) - 1, -1, -1):
        layer, i = paths.live[cell, 0], paths.live[cell, 1]
        best, after, second, weight = nodes[i].home, HOME, math.inf, 0.0
        for k in range(paths.starts[i], paths.starts[i + 1]):
            arc = paths.arcs[k]
            reached = max(layer + arc.layers, nodes[arc.head].first)
            if reached > nodes[arc.head].last:
                continue
            value = _via(arc, states[reached, arc.head], i, top - layer)
            if not value < second + faint:
                continue
            if value < best:
                best, value, after = value, best, arc.head
            if value < second - faint:
                second, weight = value, 1.0
            elif value < second:
                second, weight = value, 1 + weight * math.exp((value - second) / temperature)
            elif value < second + faint:
                weight += math.exp((second - value) / temperature)
        if weight > 1:
            second -= temperature * math.log(weight)
        state = states[layer, i]
        state.value = _soft_min(best, second, temperature) - prizes[i]
        state.other, state.next = second - prizes[i], after


@kernel
def spread(paths: Paths, prizes: Floats, temperature: float, visits: Floats) -> None:
    """Send the flow at node 0 along the priced ways, each by its weight in the soft minimum.

    What passes each node is added to `visits`.
    """
    nodes, states, flows = paths.nodes, paths.states, paths.flows
    top, faint = len(states) - 1, _FAINT * temperature
    for cell in range(len(paths.live)):
        layer, i = paths.live[cell, 0], paths.live[cell, 1]
        free, barred, state = flows[layer, i, 0], flows[layer, i, 1], states[layer, i]
        flows[layer, i, 0] = flows[layer, i, 1] = 0.0
        visits[i] += free + barred
        if free + barred < _LEAST_FLOW:
            continue
        for k in range(paths.starts[i], paths.starts[i + 1]):
            arc = paths.arcs[k]
            reached = max(layer + arc.layers, nodes[arc.head].first)
            if reached > nodes[arc.head].last:
                continue
            ahead = states[reached, arc.head]
            value, flow = _via(arc, ahead, i, top - layer) - prizes[i], 0.0
            if value < state.value + faint:
                flow = free * math.exp((state.value - value) / temperature)
            if barred > 0 and arc.head != state.next and value < state.other + faint:
                flow += barred * math.exp((state.other - value) / temperature)
            flows[reached, arc.head, int(ahead.next == i)] += flow


@inline
def _via(arc: Arc, ahead: State, tail: int, left: int) -> float:
    return arc.cost + arc.slope * left + (ahead.other if ahead.next == tail else ahead.value)


@inline
def _soft_min(one: float, other: float, temperature: float) -> float:
    if not abs(one - other) < _FAINT * temperature:
        return min(one, other)
    return min(one, other) - temperature * math.log(1 + math.exp(-abs(one - other) / temperature))
