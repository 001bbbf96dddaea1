"""What the labelling reads: the pricing subproblem of one vehicle class.

Place 0 is the class's start as an origin, and its end as a destination. Labels are extended
backwards, so matrices over arcs are indexed [destination, origin].
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.kernels.day import Day, Place, Vehicle
from coldchain_vrp.kernels.records import Cube, Record, Records, Word

Words = NDArray[np.uint64]


class Floors(NamedTuple):
    """Lower bounds that hold at any time of day, and at any duals."""

    cost: Floats
    """An arc's cost with only its destination's order aboard. Infinite if it cannot be driven."""
    per_tonne: Floats
    """What an arc costs on top of that, for each tonne that stays aboard after its destination."""
    hours: Floats
    """An arc's driving time."""
    leave_after: Floats
    """The time of leaving the destination, if the origin was served at any point before."""
    per_tonne_from_start: Floats
    """By place: the cost of bringing a tonne there."""


class Rules(NamedTuple):
    """What `tallies` and `departures` read. Arrays are by place."""

    has_tallies: bool
    """Whether any rule needs a label's sums and fills. If not, none is written or read."""
    has_caps: bool
    """Whether a release or a cap on elapsed time limits the departure."""
    closed_loss: Floats
    """What its order adds to `Tally.closed_loss`."""
    open_loss: Floats
    """Likewise."""
    most_pickup: float
    """The most tonnes that one route can pick up."""
    km_from_start: Floats
    """The fewest km to get there."""
    hours_from_start: Floats
    """The fewest hours from the departure until leaving it."""
    free_places: Records[Place]
    """The places, with no price on lateness."""


class Graph(NamedTuple):
    """The part of the subproblem that no dual changes."""

    day: Day
    """As this class sees it: see `days.class_view`."""
    vehicle: Vehicle
    """The class itself."""
    floors: Floors
    """For screening an extension before its curve is worked out."""
    rules: Rules
    """For the resources other than load and time."""
    tracks_load: bool
    """If False, every label's load is 0: it costs nothing, and the capacity has yet to bind."""
    growth: int
    """The most points that an extension adds to a curve."""
    keys: Words
    """A random word for each place. Their exclusive or is the hash of a set of stops."""


class NgSets(NamedTuple):
    """For each place, the customers that a path there remembers having served."""

    members: Ints
    """A row for each place, in the order of the bits of an ng-memory there."""
    sizes: Ints
    """How much of each row is in use."""
    bit: Words
    """`bit[i, k]` stands for customer k in an ng-memory at i. It is 0 if k is not in i's set."""


class SubsetRowDuals(NamedTuple):
    """The subset-row cuts that have a dual, dearest first. Each is one bit in a row of words."""

    member: Words
    """For each place, the cuts whose three customers include it."""
    memory: Words
    """For each place, the cuts whose limited memory includes it."""
    penalty: Floats
    """For each cut, minus its dual: what a route pays for every second member that it serves."""


class ForwardPath(Record):
    """A relaxed path from the start until it leaves some place."""

    cost: float
    """A lower bound on its reduced cost."""
    memory: Word
    """Its ng-memory."""
    states: Word
    """Its states in the first word of the subset-row cuts, before its last place is counted."""


class CompletionBounds(NamedTuple):
    """Lower bounds on the reduced cost from the start until leaving a place, by load or by time."""

    offset: float
    """The load or time at which layer 0 begins."""
    scale: float
    """Layers to a tonne, or to an hour. It is 0 where there are no bounds by this resource."""
    layers: int
    """How many there are."""
    load_scale: float
    """By time, there may be a block of those for each layer of load, with this many to a tonne."""
    paths: Cube[ForwardPath]
    """By place and layer, in order of cost. The last in use has no ng-memory and no states."""
    least: Floats
    """By place and layer, the first path's cost. By time, the least such up to that layer."""


class Subproblem(NamedTuple):
    """A shortest-path problem with resource constraints, at one set of duals."""

    graph: Graph
    """The class's arcs and costs."""
    ng: NgSets
    """Which cycles are forbidden."""
    arc_duals: Floats
    """What the duals add to each arc. Those out of the start carry the truck's fixed cost too."""
    cuts: SubsetRowDuals
    """The duals that cannot be put on arcs."""
    by_load: CompletionBounds
    """By the load still aboard."""
    by_time: CompletionBounds
    """By the time of leaving."""
