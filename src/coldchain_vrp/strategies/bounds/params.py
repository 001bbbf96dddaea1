"""The tuning constants of the bounds. None of them can make a bound false."""

from typing import NamedTuple

ROUNDING = 1e-9
"""The share of a sum's terms that is given up, so that rounding cannot raise a bound."""

COVER_UNITS = 4000
"""The parts in which a load is counted when trucks are chosen to hold it."""

BLOCK_CELLS = 250_000
"""The arcs that are worked on at a time, to keep a large day within the processor's cache."""


class GraphParams(NamedTuple):
    """The size of the graphs of relaxed routes."""

    groups: int = 6
    """With more vehicle classes than this, some share a graph."""
    max_arcs: int = 3_100_000
    """The most arcs in all graphs together, at about 120 bytes each. More seldom converge."""
    neighbours: int = 6
    """The cheapest arcs out of each order, and into it, that the ascent begins with."""
    min_layers: int = 20
    """With fewer, rounding leaves too little of a truck's capacity rule."""
    layers_per_stop: int = 25
    """More layers of load than this for each stop of a full truck gain next to nothing."""
    unit_samples: int = 21
    """The orders whose weights are tried as whole multiples of a layer."""
    max_layers: int = 1500
    """The most layers of load or of time."""
    time_layers: int = 400
    """The layers of time, unless the shortest step needs more."""
    pruned_share: float = 0.25
    """Time comes before load as the resource where hard windows rule out this share of arcs."""


class AscentParams(NamedTuple):
    """The search for the best prizes."""

    min_rounds: int = 3
    """How often every arc is priced, each time for a bound."""
    max_rounds: int = 30
    """The same at most."""
    exact_share: float = 0.25
    """Between the two, pricing every arc takes this share of the work."""
    min_steps: int = 80
    """The graph is made coarse enough for about this many steps."""
    max_steps: int = 3000
    """More steps than this gain next to nothing."""
    steps_per_order: int = 15
    """A small day needs no more than this many for each order."""
    first_temperature: float = 1.0
    """As a multiple of the cost of a short arc."""
    last_temperature: float = 0.02
    """The same at the end. About this share of an arc is lost at each stop."""
    growth: float = 1.1
    """The factor on a prize's gain, for each step that it goes on in the same direction."""
    shrink: float = 0.8
    """The same for a step after which it has overshot."""
    min_gain: float = 0.3
    """At a gain of 1, a prize moves by a temperature over a trip's stops, for a log ratio of 1."""
    max_gain: float = 30.0
    """Above this, a prize that had far to go overshoots by as much."""
    brake: float = 0.5
    """The share of its momentum that a prize loses when it has overshot."""
    stops_memory: float = 0.98
    """The stops of a trip fall by no more than this factor a step. They collapse when the prizes
    are too low, and the steps would then be far too long."""
    momentum: float = 0.9
    """The share of a move that is kept for the next."""
    max_log_ratio: float = 3.0
    """An order that is visited far too often, or too seldom, moves no faster than at this ratio."""
    mix_temperature: float = 0.1
    """For the choice among mixes of trucks, in temperatures for each order."""


class WorkParams(NamedTuple):
    """Estimates of work, in microseconds."""

    second: float = 1e6
    """The work done in a second."""
    max_pass: float = 5e5
    """Pricing every arc cannot be interrupted, so it should take no more than this."""
    step: float = 200.0
    """A step of the ascent, apart from its arcs."""
    state: float = 0.03
    """A node in one layer, in a step."""
    soft_arc: float = 0.012
    """An arc in one layer, in a step."""
    exact_arc: float = 0.002
    """An arc in one layer, when every arc is priced."""
    choose_arc: float = 0.004
    """An arc, when the promising ones are chosen after that."""
    bypass_arc: float = 0.003
    """An arc, for each order of less than a layer that it may pass through."""
    build_arc: float = 0.15
    """Working out an arc's floors."""


GRAPH = GraphParams()
ASCENT = AscentParams()
WORK = WorkParams()
