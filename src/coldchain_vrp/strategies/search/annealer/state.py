"""All that one thread of the annealer reads and writes."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coldchain_vrp.domain.matrix import Flags, Floats, Ints
from coldchain_vrp.kernels.curves import Point
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.kernels.floors import KmFloor
from coldchain_vrp.kernels.jit import only_if
from coldchain_vrp.kernels.records import Grid, Record, Records, Word
from coldchain_vrp.kernels.visits import Chooser
from coldchain_vrp.strategies.search.annealer.rng import Rng
from coldchain_vrp.strategies.search.annealer.solution import Choice, Solution

LAST_NUMBER = 0x3FFFFFFF
"""The numbers of screenings and ruins go round after this, to stay within 32 bits."""


class DayParams(Record):
    """The parameters that depend on the day."""

    mean_removed: float
    """How many customers a ruin removes, on average."""
    open_rate: float
    """The chance of opening a route in an iteration."""
    blind_rate: float
    """The chance of inserting one customer with no screening."""
    max_waiting_price: float
    """The most that an hour of waiting can cost, since lateness elsewhere may replace it."""
    first_load_penalty: float
    """For a tonne too many."""
    max_load_penalty: float
    """It is high enough that an overload cannot pay, even if it spares a truck or a skip."""
    has_skips: bool
    """Whether any order may be left out."""
    is_static: bool
    """Whether no departure can change a route's cost, so that no curves are needed."""
    leaves_at_once: bool
    """Whether a day with choices is such that no trip gains by leaving later than it may."""


class Preprocessed(NamedTuple):
    """What is worked out once for a day, and shared by its threads."""

    km_into: Floats
    """The distances by destination and origin, so that those into one place lie together."""
    neighbours: Ints
    """For each customer, the nearest others in place, time and class, in order."""
    single_costs: Floats
    """By customer and vehicle class, the cost of a route with that one stop."""
    floors: Records[KmFloor]
    """For each vehicle class."""
    sort_keys: Floats
    """A row for each order in which customers may be put back, the highest key first."""
    params: DayParams


class Sizes(Record):
    """How much of each of the state's lists is in use."""

    customers: int
    absent: int
    removed: int
    touched: int
    candidates: int
    slots: int
    """The route slots that have ever been used."""
    tour: int


class Totals(Record):
    """Sums over the current solution."""

    cost: float
    """Its true cost, with no penalty or discount."""
    cost_elsewhere: float
    """That of the plan's other regions, which other threads hold."""
    routes: int
    skipped: int
    """How many customers it leaves out at their price, which is part of `cost`."""
    overloaded: int
    """How many of those routes are over their capacity."""


class Penalties(Record):
    """How the search departs, for now, from the true costs and rules."""

    load: float
    """The price of a tonne too many."""
    load_factor: float
    """The most that a truck may carry in this iteration, as a multiple of its capacity."""
    discount: float
    """The share that is waived of the fixed cost of a truck's empty room."""
    skip: float
    """What is added to the price of leaving an order out."""
    withheld_trucks: int
    """How many trucks must stay unused."""
    allow_overload: bool
    """If not, overloading ends as soon as no truck is overloaded."""


class Errors(Record):
    """Running means of how far the search's short cuts are off."""

    insertion: float
    """Between the estimate of an insertion and its true cost."""
    departure: float
    """Between a solution's cost at guessed departures and at the best."""


class Iteration(Record):
    """Where the annealer stands."""

    skip_cost: float
    """What the trial solution pays for the customers that it skips, less what the current does."""
    skipped: int
    """Their number, less that of the current one's."""
    cursor: int
    """The position among the customers near which the next ruin has its seed."""
    screening: int
    """The number of the latest screening."""
    ruin: int
    """The number of the latest ruin."""
    broken_trip: int
    """The first trip of the truck that was last found to break a rule."""
    is_loading: bool
    """Whether this iteration builds the solution from the giant tour, in place of a ruin."""


class Best(Record):
    """The best solution since the last loading that serves everyone and keeps every rule."""

    cost: float
    """Infinite while there is none."""
    size: int
    """The length of its giant tour."""
    age: int
    """The iterations since it was copied out."""


ON_TRIP, BEFORE_TRIP, AFTER_TRIP = range(3)


class Candidate(Record):
    """A position for a customer."""

    estimate: float
    """About what it adds to the cost, `penalty` included."""
    penalty: float
    """As in `Loading`."""
    pickup_cost: float
    """The part of the estimate that pickups add."""
    departure: float
    """On a day with caps, one that is likely to keep them."""
    after: int
    """The node that the customer would follow."""
    vehicle: int
    """The class that would then drive the route."""
    side: int
    """ON_TRIP; or for a trip of their own, its side of the trip that starts at `after`."""


class PoolEntry(Record):
    """A route in the pool's hash table."""

    key: Word
    """A hash of its vehicle class and its set of stops."""
    cost: float
    """That of the cheapest order seen."""
    plan_cost: float
    """The cost of the best plan that it was part of."""
    size: int
    """Its number of stops; 0 for a free row."""
    vehicle: int


class Lists(NamedTuple):
    """Each is in use as far as the field of its name in `Sizes`."""

    customers: Ints
    """Those of this thread's region."""
    absent: Ints
    """Those whom the current solution leaves out, though they must be served."""
    removed: Ints
    """Those who are on no route of the trial solution."""
    touched: Ints
    """The routes that this iteration has changed."""
    candidates: Records[Candidate]
    """The best positions for one customer, best first."""
    tour: Ints
    """The current solution as a giant tour, which is how Python gives and takes it."""
    best_tour: Ints
    """The same for the best solution, as far as `Best.size`."""
    choices: Records[Choice]
    """Those that go with `tour`, by customer."""
    best_choices: Records[Choice]
    absences: Floats
    """SISR's absence counters: for each customer, how often a trial solution has left them out."""
    is_own: Flags
    """For each customer, whether they are of this thread's region."""
    stops: Ints
    """Room for the stops of one route."""


class RouteTable(NamedTuple):
    """The routes of accepted solutions, for set partitioning."""

    entries: Records[PoolEntry]
    stops: NDArray[np.int16]
    """A row for each entry."""


class State(NamedTuple):
    """An iteration changes `trial`, then copies the routes that it touched to or from `current`."""

    day: Day
    """On a day with choices, each customer's place has their chosen window, and their break too."""
    chooser: Chooser
    """It has the day as it was given. None on a day with no choices."""
    has_rules: bool | None
    """True with caps, limits, pickups, optional orders or choices, or in a re-plan; else None."""
    data: Preprocessed
    trial: Solution
    current: Solution
    rng: Rng
    sizes: Sizes
    totals: Totals
    penalties: Penalties
    errors: Errors
    iteration: Iteration
    lists: Lists
    best: Best
    pool: RouteTable
    scratch: Grid[Point]
    """Two rows, each of which fits a curve."""


# The annealer is compiled apart for plain days, days with rules, and days with choices too. Each
# leaves out what it does not need, which spares the time to compile it and to step over it.
with_rules = partial(only_if, "has_rules", True)
with_choices = partial(only_if, "chooser", True)
without_choices = partial(only_if, "chooser", False)
