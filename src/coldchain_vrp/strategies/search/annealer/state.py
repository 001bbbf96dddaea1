"""What one chain of annealing works on, and its random numbers."""

from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.kernels.day import Day, layout
from coldchain_vrp.kernels.jit import Record, Records, inline, wide

NOWHERE = -1
STALE = -1

STRETCH = 1.2
"""The most that a truck may carry while the search is lenient, as a multiple of its capacity."""

INTRICATE = 24
"""A route whose curve has this many points is timed roughly until the end of an iteration."""

DOUBT = 2.0
"""An estimate within this many typical errors of another figure may be on either side of it."""

NODE = layout(
    "early latest base carry load relaxed high waiting low leave km due hours flat per_tonne",
    "route points redrawn seen",
    indices="next prev place",
)
"""A customer, or the start of a route, with the leg that leaves it.

Nodes 1 to n are the customers, and the starts follow. `next` is 0 for the leg home.

- `km`, `load`, `base`: the leg's length, load and cost.
- `carry`: the cost of bringing one more tonne from the depot to the start of the leg.
- `early`: the earliest start of the leg. `due`, `latest`: its latest allowed start and end.
- `points`: the size of the node's curve, or STALE if the route from here on has changed.
- `redrawn`: the curve may differ from that of the node's twin in the other fleet.
- On a timeless day: the leg's `hours`, and its cost as `flat` + `per_tonne` x load.
- On any other: the leg starts at `leave`, and could start from `early` to `relaxed`, or end from
  `low` to `high`, at no further waiting or lateness if driving times stayed as they are.
  `waiting` is the price of an hour's wait after it.
"""

ROUTE = layout(
    "load excess km cost offset fine",
    "carrier size vehicle touched seen points rough",
    indices="last",
)
"""`points` is the size of its last curve. A `rough` route has not been given its best departure.

`seen`, here and on a node, is the stamp of the last screening to look at it. That one found which
`carrier` would take the new load, for what `offset` in cost, and how much of that is a `fine`.
"""

FLOOR = layout("per_km closed per_tonne fastest slowest")
"""The least that a vehicle pays for a km: empty, for cooling, and for each tonne.

A km takes from `fastest` to `slowest` hours.
"""

CANDIDATE = layout("estimate fine", "after vehicle")
"""A position for a customer. The estimate includes the `fine` for overloading."""

COLUMN = layout("cost score", "size vehicle", "key")
"""A route in the pool. `score` is the cost of the best plan that it was part of."""

TALLY = layout(
    "cost best_cost elsewhere fine rebate stretch error slip",
    "members unserved pending touched routes overloaded slots found stamp loading lenient "
    "best_size since_best cursor withheld",
    "random",
)
"""Counts for the arrays of a chain, and what it learns as it goes.

- `elsewhere`: the cost of the routes that other chains hold.
- `fine`, `stretch`: a truck may for now carry `stretch` times its capacity, at a fine per tonne.
  Unless `lenient`, that ends as soon as no truck is overloaded.
- `rebate`: the share that is waived for now of the fixed cost of a truck's empty room.
- `withheld`: how many trucks must stay spare.
- `cursor`: where among the members the next ruin is.
- `error`: by how much the estimate of an insertion tends to be wrong.
- `slip`: how much the best departures tend to save on a plan with rough routes.
"""

TUNING = layout("removed opening blind_insertion wait_cap fine", "timeless")
"""What depends on the day.

- `removed`: how many customers a ruin takes out, on average.
- `opening`: the chance of opening a route in an iteration.
- `blind_insertion`: the chance of inserting one customer with no screening.
- `wait_cap`: the most that an hour of waiting can cost, since lateness may replace it.
- `fine`: the first fine for a tonne too many.
- `timeless`: no departure can change a route's cost, so no curves are needed.
"""


class Fleet(NamedTuple):
    """A plan in the making. `spare` counts the unused trucks of each class."""

    nodes: Records
    routes: Records
    curves: Records
    spare: Ints


class Guide(NamedTuple):
    """What is worked out once for a day, and shared by its chains."""

    km_into: Floats
    near: Ints
    alone: Floats
    floors: Records
    ranks: Floats
    tuning: Record


class Chain(NamedTuple):
    """Moves are made on `work`; the routes that they touched are then copied to or from `kept`."""

    day: Day
    guide: Guide
    work: Fleet
    kept: Fleet
    tally: Record
    members: Ints
    unserved: Ints
    pending: Ints
    touched: Ints
    absences: Floats
    candidates: Records
    scratch: Records
    best: Ints
    columns: Records
    column_stops: Records


@inline
def uniform(tally: Record) -> float:
    """A random number from 0 up to 1, by a 64-bit linear congruential generator."""
    tally.random = tally.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(wide(tally.random >> np.uint64(11))) * 2.0**-53


@inline
def below(tally: Record, bound: int) -> int:
    """A random whole number from 0 up to, but not including, `bound`."""
    return int(uniform(tally) * bound)
