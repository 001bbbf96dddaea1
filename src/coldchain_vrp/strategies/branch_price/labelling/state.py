"""What the labelling reads and writes. Matrices over arcs are indexed [destination, origin]."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.kernels.day import layout
from coldchain_vrp.kernels.jit import Records

Bits = NDArray[np.uint64]

QUICK, ROUGH, EXACT, ALL = range(4)
"""When a label gives way to another that has no more load.

QUICK: the other's lowest point is lower. ROUGH: wherever its curve is lower. EXACT: and it is free
to go wherever this one is. ALL: and it has the same stops, so that no set of stops is lost.
"""

TINY = 1e-10
"""Hours that are only rounding. The rules allow a thousand times as much."""

PAD = 1e-9
"""A curve that is cut short keeps this many hours more, so that no time falls between two."""

LABEL = layout("load price low", "place parent start end stops chain", "memory key")
"""The end of a route, from leaving `place`. Its curve is the points from `start` to `end`. Its
reduced cost is that plus `price`, and at least `low`.
 `memory` has a bit for each neighbour of `place` that may not come before. `key` is a
hash of the stops, and `chain` the last label before it in the same cell of the hash table.
"""

RIVAL = layout("low least first last load", "label", "memory")
"""What rules most labels out as dominators. `least` is the lowest `low` so far at the place."""

CONTENDER = layout("margin", "label")
WAITING = layout("order value", "parent place")
FOUND = layout("cost reduced", "label")
STEP = layout("cost", "first last")
PREFIX = layout("cost", bits="memory")

TALLY = layout(
    "threshold greed least tie work", "mode labels expanded points waiting found full done"
)
"""Only routes below `threshold` are sought. It falls to `greed` times the `least` found."""


class Graph(NamedTuple):
    """What one vehicle class pays at least, whatever the time.

    An arc costs `floor`, plus `per_tonne` for the load that stays aboard after its destination.
    A tonne brought from the depot to a place costs `carriage`. A truck that has served the origin,
    at any point before, cannot leave the destination until `soonest`. `weight` is the demand, or
    0 where the load can never matter.
    """

    vehicle: int
    capacity: float
    by_load: bool
    weight: Floats
    floor: Floats
    per_tonne: Floats
    hours: Floats
    soonest: Floats
    carriage: Floats
    keys: Bits


class Memory(NamedTuple):
    """The ng-sets. `bit[i, k]` marks k in the memory of a label at i, and is 0 if i forgets k."""

    neighbours: Ints
    sizes: Ints
    bit: Bits


class Tolls(NamedTuple):
    """The subset-row cuts that have a price, as bits: a row of words for each place."""

    member: Bits
    memory: Bits
    price: Floats


class Table(NamedTuple):
    """Lower bounds on the reduced cost from the depot until leaving a place.

    A load or a time x is in layer `(x - origin) * rate`. `prefixes[place, layer]` is in order of
    cost, and ends with one that remembers nothing. `best` is the first cost; for time, the least
    such up to that layer.
    """

    origin: float
    rate: float
    prefixes: Records
    best: Floats


class Store(NamedTuple):
    """The working memory of one labelling."""

    tally: Records
    labels: Records
    points: Records
    odd: Bits
    """For each label, the cuts of which it has served an odd number of members."""
    queue: Records
    rivals: Records
    kept: Ints
    contenders: Records
    cells: NDArray[np.int32]
    marks: Ints
    found: Records
    used: NDArray[np.bool_]
    """The arcs over which some label had promise."""
