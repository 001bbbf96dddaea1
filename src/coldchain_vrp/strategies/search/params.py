"""Every tuning constant of the search. A kernel reads these as constants, at no cost.

SISR is the method of Christiaens and Vanden Berghe (2020). Temperatures are in units of the mean
cost of a leg in the best plan, fixed costs aside.
"""

from typing import NamedTuple


class RuinParams(NamedTuple):
    """Which strings of customers an iteration removes."""

    max_string_length: float = 10.0
    """SISR's L max. On a plan of shorter routes, their mean length takes its place."""
    min_max_string_length: float = 3.0
    """The least that may take its place, so that short routes can still lose several stops."""
    min_max_strings: float = 2.0
    """The least cap on the number of strings, so that customers can change routes."""
    split_rate: float = 0.5
    """SISR's alpha: the chance that a string keeps a run of customers in its midst."""
    split_depth: float = 0.1
    """SISR's beta: the chance that the kept run ends at each further customer."""
    whole_route_rate: float = 0.02
    """The chance of emptying the first route, which is how a truck comes to be unused."""
    max_whole_route: int = 30
    """A longer route is never emptied: rebuilding it from nothing is slow, and seldom pays."""
    seed_window: int = 12
    """The seed is one of this many customers that sweep the day, so its routes are in cache."""
    absent_seed_rate: float = 0.5
    """While customers are absent, the chance that one of them is the seed."""
    spare_rate_if_absent: float = 0.05
    """And the chance of removing no one, as a route that no insertion can rebuild would be lost."""


class PerturbParams(NamedTuple):
    """The chance, in an iteration, of each move between ruin and recreate."""

    open_rate: float = 0.04
    """Of opening a route, half by a walk from the depot and half by splitting another."""
    open_rate_if_needed: float = 0.3
    """The same where some customer cannot be served alone, so that no insertion opens one."""
    open_rate_if_absent: float = 0.5
    """The same while customers are absent."""
    single_stop_rate: float = 0.5
    """The share of walks that stop after one customer."""
    reversal_rate: float = 0.03
    """Of a 2-opt move. Traffic and load make a route's direction matter."""
    partial_reversal_rate: float = 0.5
    """The share of those that turn round only a part of the route."""
    tail_swap_rate: float = 0.3
    """Of a 2-opt* move, which inserting customers one by one would seldom make."""
    blind_insertions: float = 1.0
    """Insertions with no screening, in as many iterations as there are customers."""
    max_blind_rate: float = 0.15
    """A cap on their chance, for the smallest days."""
    blind_neighbours: int = 10
    """Such an insertion is beside one of this many nearest customers."""
    reassign_rate: float = 0.5
    """Of choosing the ruined routes' vehicle classes again, before their customers return."""
    random_vehicle_rate: float = 0.05
    """Of trying any class for a route, since the estimate of the best one can be wrong."""


class RecreateParams(NamedTuple):
    """How the removed customers are put back."""

    neighbours: int = 100
    """How many nearest customers are listed for each, for the ruin to walk through."""
    screened_neighbours: int = 40
    """Positions beside this many are screened. Further ones seldom hold the best."""
    window_weight: float = 0.05
    """An hour between two windows parts their customers as this many hours of driving would."""
    class_weight: float = 2.0
    """A neighbour is further by this multiple, times the share of its classes that do not suit."""
    blink_rate: float = 0.01
    """SISR's chance of overlooking a position, for variety."""
    candidates: int = 4
    """How many of the best estimates may be priced exactly."""
    error_margin: float = 2.0
    """An estimate within this many mean errors of another figure may be on either side of it."""
    error_smoothing: float = 0.002
    """The weight of each insertion in the running mean of the estimates' error."""
    early_abort_rate: float = 0.9
    """How often an iteration is given up once too dear. An insertion can save, but seldom does."""
    max_sorted: int = 100
    """More removed customers than this keep their order, as the sort is quadratic."""
    random_orders: int = 4
    """SISR's weight of inserting in random order. Nearest first has the weight 1."""
    demand_orders: int = 4
    """The weight of largest order first."""
    far_orders: int = 2
    """The weight of furthest first."""
    window_orders: int = 2
    """The weight of narrowest window first. Earliest open and latest close each have 1."""
    class_orders: int = 24
    """The weight of fewest possible vehicle classes first, where orders differ in that."""
    price_orders: int = 4
    """The weight of dearest to leave out first, on a day with optional orders."""


class SkipParams(NamedTuple):
    """How orders that were left out get another chance."""

    draws: float = 20.0
    """How many neighbours of the removed customers an iteration draws, on average, to recall."""
    neighbours: int = 40
    """Each is one of this many nearest, and more often a near one."""
    reheating_penalty: float = 2.0
    """Mean leg costs added to each price as reheating begins. No first stop pays for its route."""


class TimingParams(NamedTuple):
    """How closely a route's best departure is worked out."""

    kept_points: int = 32
    """A kept curve is thinned to this many points, which bounds the work for each stop."""
    total_points: int = 2000
    """A small day shares out this many points instead, and so is timed exactly."""
    thinning_growth: float = 3.0
    """Each further pass of thinning drops bends this many times as sharp."""
    approximate_from: int = 24
    """A route whose curve has this many points keeps its times until the iteration ends."""
    gain_smoothing: float = 0.01
    """The weight of each iteration in the running mean of what timing such routes then saves."""
    gain_sampling_rate: float = 0.02
    """The chance of timing them even so in a plan that is too dear, to keep that mean fair."""


class ChoiceParams(NamedTuple):
    """How windows, breaks and reloads are chosen. A width is the most pieces kept at a stop."""

    quick_width: int = 16
    """While an iteration lasts, when each trip keeps its departure."""
    width: int = 64
    """When departures are chosen anew."""
    small_day: int = 12
    """With no more customers, all is chosen anew together, at the end of each iteration."""
    small_width: int = 128
    """The width for that."""
    near_share: float = 0.05
    """On a larger day, a departure is sought within this share of the day from its present one."""
    whole_day_rate: float = 0.1
    """The chance of seeking it in the whole day instead."""
    trip_move_rate: float = 0.1
    """The chance of a move on whole trips, where the ruin's first truck may reload."""
    trip_blink_rate: float = 0.2
    """The chance of overlooking a gap for a further trip, as many often cost the same."""
    polished_customers: int = 120
    """With no more, each plan is also offered bare, for the evaluator's wider choice."""


class PenaltyParams(NamedTuple):
    """The price of a tonne too many. At first, a truckload costs as much as a one-stop route."""

    max_load_factor: float = 1.2
    """While overloading is allowed, a truck may carry this multiple of its capacity."""
    increase: float = 1.002
    """The penalty's factor after an iteration that leaves a truck overloaded."""
    decrease: float = 0.0007
    """The share taken off after any other. With `increase`, a quarter of plans are overloaded."""
    min_factor: float = 1e-3
    """The least penalty, as a multiple of the first."""
    max_factor: float = 1e4
    """The greatest. It holds while customers are absent, so that the search turns to packing."""


class CoolingParams(NamedTuple):
    """The temperatures of a cycle's three phases."""

    reheated_to: float = 0.4
    """Reheating falls from 1 to this, which is hot enough to undo most of a plan."""
    cooling_marks: tuple[float, ...] = (0, 0.45, 0.8, 1)
    """Shares of the cooling phase, between which the temperature falls geometrically."""
    cooling_temperatures: tuple[float, ...] = (0.4, 0.15, 0.05, 0.005)
    """The temperature at each mark. It lingers where the routes take shape."""
    overload_above: float = 0.21
    """Trucks may be overloaded at any higher temperature."""
    heat_exponent: float = 2.5
    """A day is hotter by (all classes / those that suit an order, on average) to this power."""
    max_heat: float = 4.0
    """A cap on that factor."""
    intensify_from: float = 0.1
    """Intensification starts cool enough to keep the best plan's routes."""
    intensify_fall: float = 0.05
    """It ends at this share of that."""
    step_iterations: int = 5
    """The iterations for each customer at one temperature."""
    min_steps: int = 10
    """The fewest temperatures in a phase."""
    max_steps: int = 200
    """The most, since each step returns to Python."""


class CycleParams(NamedTuple):
    """How the budget is shared out. A phase's end is given as a share of its cycle."""

    length: int = 12
    """The iterations of a cycle, for each pair of customers."""
    partitioned_length: int = 5
    """The same with set partitioning, which gains from many different plans."""
    min_customers: int = 10
    """A smaller day's cycles are as long as for this many customers."""
    growth: float = 0.25
    """A cycle takes at least this share of the budget used so far, so a long run goes deeper."""
    first_share: float = 0.02
    """The share of the budget for a first descent, which soon gives a fair plan."""
    first_cycle_fraction: int = 10
    """That descent is also at most a cycle divided by this."""
    reheating_end: float = 0.15
    """Reheating only has to forget the plan, so it is short."""
    fleet_share: float = 0.15
    """The most of a cycle that fleet minimisation may take."""
    cooling_end: float = 0.83
    """Before set partitioning. Without that, cooling runs to the cycle's end."""
    partition_end: float = 0.95
    """Under an iteration cap, partitioning uses no iterations, and cooling runs until here."""
    packing_iterations: float = 5.0
    """For each customer, in the first try at a plan for a tight fleet."""
    packing_growth: float = 1.3
    """Each further try is this many times as long."""
    min_running_share: float = 1e-3
    """Temperatures treat at least this share of a plan's cost as other than fixed."""


class FleetParams(NamedTuple):
    """Fleet minimisation: taking a truck away, and packing its customers on the others."""

    min_legs_saved: float = 2
    """A truck is worth it if it costs this many mean legs. Annealing alone drops a cheaper one."""
    min_share_saved: float = 0.005
    """And this share of the plan's cost. Otherwise the time is better spent elsewhere."""
    repair_temperature: float = 0.4
    """For undoing the overloads that reheating left."""
    packing_temperature: float = 1.0
    """For finding room for the truck's customers."""
    recovery_temperature: float = 0.3
    """For improving the packed plan."""
    recovery_iterations: int = 25
    """For each customer. If the plan is no cheaper by then, the truck returns."""
    batch: int = 200
    """The iterations between two looks at whether a goal is met."""


class PartitionParams(NamedTuple):
    """Set partitioning over the pool of routes. Work is counted in routes looked at."""

    max_customers: int = 400
    """With more, the linear program takes too much of the time."""
    pool_size: int = 30_000
    """The most routes given to the linear program."""
    table_rows: int = 65_521
    """The rows of each worker's hash table of routes. It is a prime."""
    rows_per_set: int = 8
    """On a small day it has only this many rows for each set of places, so that few collide."""
    max_stops: int = 60
    """A longer route is not kept, since it could seldom be combined with others."""
    work_per_iteration: int = 400
    """Under an iteration cap. It comes to about an eighth of the time."""
    min_work: float = 1e6
    """With less than this, the linear program would not pay for itself."""
    region_work: int = 2_000_000
    """For one region: about a hundredth of a second."""
    region_overhead: int = 100_000
    """What setting a region up counts as."""
    node_work: int = 100
    """What a node of the depth-first search counts as, beside the routes that it lists."""
    region_growth: float = 0.3
    """The routes added to the next region after one that was searched to the end."""
    region_shrinkage: float = 0.85
    """The factor on its routes after one that was not."""
    first_columns: int = 5
    """Routes for each customer in the first linear program."""
    added_columns: int = 2
    """The most added for each customer in a round of sifting."""
    link_columns: int = 5
    """The best routes for each place that decide which routes of the plan are related."""


class WorkerParams(NamedTuple):
    """Threads, and how often the kernel returns to Python."""

    region_customers: int = 110
    """The fewest customers for which a region of the plan is worth a thread of its own."""
    region_routes: int = 3
    """The fewest routes in a region. With fewer, there are too few moves between routes."""
    slice_seconds: float = 0.05
    """How long the kernel runs between two looks at the clock."""
    best_copy_ratio: int = 200
    """Copying out the best plan costs about an iteration for each this many customers."""
    offer_ratio: int = 25
    """An offer is priced in Python, so the search then runs this many times as long."""
    offer_iterations: int = 4
    """An offer costs about this many iterations a customer. A cap on them counts that instead."""
    clock_head_start: float = 0.25
    """With both limits, the clock steers only a search that is this far behind its iterations."""
    numbering_block: int = 16
    """Places are renumbered by halving, down to groups smaller than this."""


RUIN = RuinParams()
PERTURB = PerturbParams()
RECREATE = RecreateParams()
SKIP = SkipParams()
TIMING = TimingParams()
CHOICE = ChoiceParams()
PENALTY = PenaltyParams()
COOLING = CoolingParams()
CYCLE = CycleParams()
FLEET = FleetParams()
PARTITION = PartitionParams()
WORKER = WorkerParams()

IMPROVEMENT = 1e-11
"""A plan must be cheaper by this share to count as better, and not as the rounding of a sum."""
