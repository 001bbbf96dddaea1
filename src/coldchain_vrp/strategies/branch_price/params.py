"""Every tuning constant of branch-and-price. Apart from `Tolerances`, they set only its speed.

Work is counted in units of about a microsecond (see `budget`). Money is counted in the master's
units where a field says so: a typical route costs `MASTER.route_cost` of them. Kernels read these
tuples as constants, and are compiled again when one that they use changes.
"""

from typing import NamedTuple

from coldchain_vrp.lp.capacity_sets import SeparationParams


class Tolerances(NamedTuple):
    """Differences that are only rounding."""

    time: float = 1e-10
    """Hours. The rules allow a thousand times as much."""
    time_pad: float = 1e-9
    """Hours added to each end of a span of time, so that no instant falls between two spans."""
    ratio: float = 1e-9
    """Allowed for in a quotient that is about to be rounded to a whole number."""
    share: float = 1e-6
    """The value of a variable of the master that counts as 0."""
    integrality: float = 1e-4
    """An arc's flow or a number of trucks this close to a whole number is not branched on."""
    whole_flow_share: float = 1e-3
    """Where all flows are whole, a route with a smaller share is not part of their plan."""
    reduced_cost: float = 1e-6
    """In master units. A route improves the LP only if its reduced cost is below minus this."""
    dominance: float = 0.01
    """The share of `reduced_cost` by which a label may be dearer, and still dominate."""
    bound: float = 1e-7
    """A bound this close to the incumbent's cost, relatively, has reached it."""
    improvement: float = 1e-10
    """A whole LP solution is offered only if it beats the incumbent by this share."""
    decimals: int = 6
    """Scores are rounded to this many places before sorting, so that noise breaks no tie."""


class MasterParams(NamedTuple):
    """The restricted master problem."""

    route_cost: int = 1000
    """Master units in a typical route's cost. HiGHS's tolerances then suit any currency."""
    route_legs: int = 4
    """With no incumbent, a typical route is taken to cost a truck and this many median arcs."""
    kept_columns: int = 400
    """The columns kept in a clean-up, since the simplex method reads them all."""
    kept_per_place: int = 4
    """Columns kept on top of that for each place, since a larger basis needs more."""
    kept_per_cut: int = 2
    """Likewise for each cut."""
    column_surplus: int = 2
    """A clean-up waits for this multiple of the number to keep, so that it is rare."""
    kept_reduced_cost: float = 0.01
    """In master units. A column below this is always kept, as it may be in the basis."""
    interruptible_size: float = 1e6
    """Rows x columns from which HiGHS is asked to watch for a stop. That slows a small LP."""


class ArtificialParams(NamedTuple):
    """The costs of the artificial variables. Each caps a dual, and so stabilises it."""

    initial_routes: float = 2.0
    """The first cost, in typical routes: above any likely dual."""
    growth: float = 2.0
    """The factor on the cost of each that is still in use when pricing finds nothing."""
    infeasible_routes: float = 4.0
    """Once those in use cost this many typical routes, the node is likely to be infeasible."""
    infeasible_growth: float = 8.0
    """The factor on all costs from then on, so that the bound soon passes the cutoff."""
    max_cost: float = 1e6
    """In multiples of the cutoff. Beyond it HiGHS loses its accuracy, and the proof gives up."""


class BoxParams(NamedTuple):
    """The box around the duals. Its sizes are shares of the cost of an arc to a near neighbour."""

    neighbour: int = 2
    """The rank of that neighbour, from 0."""
    min_arc: float = 5.0
    """In master units, the least that the arc counts as. It costs 0 between two at one address."""
    first_centre: float = 0.8
    """Where the root's box lies at first. Low duals make pricing quick."""
    first_size: float = 0.2
    """How far a dual may be from the centre of a new box."""
    wide_size: float = 1.0
    """The same with short routes, and after a branch on trucks, which moves every dual far."""
    min_size: float = 0.05
    """The least that this shrinks to."""
    growth: float = 2.0
    """The factor on it, in a move, for a dual that the box has held back."""
    shrinkage: float = 0.85
    """The same for one that has turned."""
    patience: float = 0.5
    """The box moves once it costs the LP this multiple of what the new routes could save."""


class GenerationParams(NamedTuple):
    """Column generation."""

    long_route: int = 9
    """A route of this many stops counts as long: see `TreeState.has_long_routes`."""
    smoothing: float = 0.6
    """The weight of the stability centre against the LP's new duals (Wentges 1997)."""
    max_added: int = 100
    """The most columns added in an iteration. More would slow the LP for little gain."""
    max_candidates: int = 2000
    """How many of the best columns those are chosen from, for their variety."""


class PricingParams(NamedTuple):
    """When to label, how thoroughly, and for how long."""

    threshold_ratio: float = 0.2
    """Routes whose reduced cost is less than this share of the best are not worth their labels."""
    enough_routes: int = 100
    """With this many improving routes found, a long labelling is cut short."""
    overrun: float = 2.0
    """It may then run to this multiple of its work so far, in case it is nearly done."""
    cheap: float = 1.5
    """A heuristic that takes less than this multiple of an iteration's other work is skipped."""
    dear: float = 5.0
    """A labelling that takes more than this multiple gets a heuristic before it again."""
    give_way: float = 20.0
    """At this multiple it is broken off, and the heuristics that were skipped have their turn."""
    refine_work: float = 5e4
    """With long routes, a labelling that takes more prompts bounds by time and load together."""
    slice_work: int = 20_000
    """The work between two looks at the clock."""
    load_steps: int = 1024
    """Loads in a layer that the queue tells apart. Within one, the cheapest label goes first."""


class StoreParams(NamedTuple):
    """Room in the labelling's arrays, for each label that the option `labels` allows."""

    points: int = 12
    """Points of curves. Dominance trims most curves to fewer."""
    queued: int = 4
    """Extensions in the queue. Most of them are dominated, and never become labels."""
    bucket_skew: int = 4
    """A place's bucket holds this multiple of an even share of the labels."""
    min_bucket: int = 100
    """Entries on top of that, for when few labels are allowed."""


class NgParams(NamedTuple):
    """The ng-sets. Larger ones give a closer bound, and weaken dominance."""

    initial_size: int = 7
    """The nearest customers that each remembers from the start."""
    max_size: int = 24
    """The size to which a set may grow as cycles appear in the LP's solution."""
    cycles_per_route: int = 2
    """How many of a route's cycles are forbidden at once. The shortest need the fewest bits."""
    negligible_share: float = 0.25
    """All remember a customer who uses less than this share of an even part of load and time."""


class CompletionParams(NamedTuple):
    """The completion bounds. Finer ones prune more labels, and are worked out in each iteration."""

    layers: int = 300
    """Layers of load or of time, where the size of the day allows."""
    min_load_layers: int = 50
    """With fewer, rounding the orders down would leave the bounds too weak."""
    max_time_layers: int = 1200
    """A layer must be shorter than any stop. If that takes more, there are no bounds by time."""
    max_cells: int = 4_000_000
    """The most arcs x layers, which caps time and memory. By time, it is over all classes."""
    paths: int = 5
    """Paths kept in each state, so that one is likely to suit a label's ng-memory."""
    long_paths: int = 32
    """The same where routes are long, and so have many more cycles and cuts."""
    max_cells_in_blocks: int = 6_000_000
    """The most arcs x layers of time x layers of load, in bounds by both."""
    time_layers_in_blocks: int = 100
    """Layers of time in those, unless the quickest stop needs more."""
    paths_in_blocks: int = 8
    """Paths kept in each of their states."""
    stop_share: float = 0.999
    """The longest layer of time, as a share of the quickest stop: each stop must leave a layer."""
    min_hours: float = 1e-6
    """The shortest layer of time, well above the padding of its ends."""
    steps_per_tonne: int = 1000
    """Orders are taken to be whole kilograms, in looking for their common divisor."""


class CutParams(NamedTuple):
    """Separation."""

    capacity: SeparationParams = SeparationParams(
        min_violation=0.03, max_enumerated=0, max_overlap=1.0, one_per_seed=True
    )
    """Each row slows every later LP, so only the most violated set from each seed is taken."""
    max_capacity: int = 30
    """The most capacity cuts in a round."""
    demand_bias: float = 0.01
    """The flow that a truckload is worth in growing a set, so that heavy orders win ties."""
    few_capacity: int = 5
    """Subset-row cuts slow pricing, so they wait for a slow round, or for fewer capacity cuts."""
    slow_pricing: float = 1e6
    """The work of an exact pricing at which more subset-row cuts would cost more than branching."""
    min_violation: float = 0.03
    """A subset-row cut that is violated by less hardly raises the bound."""
    max_subset_rows: int = 10
    """The most subset-row cuts in a round, with one more for every `places_per_subset_row`."""
    places_per_subset_row: int = 4
    """A larger day has room for more cuts that share no customer."""
    max_subset_rows_in_pool: int = 50
    """The most once the routes are enumerated, when cuts no longer slow pricing."""
    max_per_customer: int = 3
    """The most subset-row cuts of a round on one customer, which spreads them out."""
    max_slack: float = 0.01
    """A cut with more slack is dropped. It is separated again if it is needed."""


class EnumerationParams(NamedTuple):
    """Arc fixing by reduced cost, and route enumeration."""

    refix_gap: float = 0.75
    """Arcs are fixed again once the gap has shrunk to this share of what it was last time."""
    failed_gap: float = 0.5
    """A further factor on that, if the work ran out."""
    retry_gap: float = 0.8
    """Enumeration is tried again once the gap is this share of the narrowest where it failed."""
    min_work: float = 6e5
    """The least work that either may take."""
    pricings: float = 15.0
    """On top of that, the work of this many exact pricings."""
    spent_share: float = 0.3
    """On top of that for enumeration, this share of the work so far: a long proof can afford it."""
    max_spent: float = 4e7
    """The most work so far that counts for that."""
    work_ratio: float = 5.0
    """Enumeration takes about this multiple of arc fixing's work, and is not tried without it."""
    max_mip_columns: int = 300
    """HiGHS closes a node faster than cuts and branching, with a pool of up to about this many."""


class DivingParams(NamedTuple):
    """The primal heuristic."""

    min_work: float = 3e5
    """The least work that the dives from one node may take."""
    cubic_work: float = 3.0
    """On top of that, for each of customers cubed: a larger day has more steps, and slower ones."""
    spent_share: float = 0.15
    """On top of that, this share of the work so far."""
    interval: float = 1.5
    """The next dives wait until the work has grown by this factor."""
    listing_share: float = 0.15
    """An attempt at listing their routes may take this share of all that."""
    first_threshold: float = 5.0
    """In master units. The routes with a lower reduced cost are listed at first."""
    threshold_step: float = 1.5
    """The factor by which that rises while the routes are few. It falls if they are too many."""
    growth: float = 3.0
    """About the factor by which one step multiplies the routes, and the work."""
    routes: int = 30_000
    """The most routes to dive among. A node with a smaller pool finds plans by branching."""
    max_discrepancies: int = 2
    """The most times that one dive passes over the route with the largest share."""


class BranchingParams(NamedTuple):
    """When to stop cutting, and how to branch."""

    slow_round: float = 0.15
    """A round that closes less of the gap than this prompts the heuristic, or a truck branch."""
    tailing_off: float = 0.03
    """A round that closes less of the gap than this is tailing off."""
    good_gain: float = 1e-4
    """Not so if it raises the bound by this share: a wide gap may be the incumbent's."""
    tailing_rounds: int = 3
    """After this many such rounds, the node branches."""
    head_start: float = 0.15
    """A node waits once it is ahead of another by this share of its own gap."""
    max_gap: float = 0.03
    """The gap counts as at most this share of the bound, since the incumbent may be poor."""
    arc_candidates: int = 10
    """The most fractional arcs that strong branching tries, at two LPs each."""
    pair_candidates: int = 5
    """The same for pairs of customers, in a pool."""
    skip_candidates: int = 3
    """The same for the orders that are partly left out."""
    min_gain: float = 1e-3
    """In master units, the least gain of a child in the product rule, lest 0 hide its sibling's."""
    max_bytes: float = 1e9
    """With more memory than this in open nodes, the tree is searched depth first."""


class StepWork(NamedTuple):
    """The estimated work of each step outside the labelling."""

    lp: float = 1000.0
    """Solving an LP of any size."""
    lp_size: float = 2e-4
    """On top of that, for each of its rows x rows x columns."""
    mip_size: float = 10.0
    """Each of a MIP's rows x columns."""
    pool_route: float = 0.1
    """Pricing one route of a pool by inspection."""
    iteration: float = 4000.0
    """An iteration of column generation, other than its pricing."""
    kernel_call: float = 200.0
    """Entering the labelling from Python."""
    bound_state: float = 0.5
    """One state of the completion bounds."""
    bound_arc: float = 0.0025
    """On top of that, for each arc out of the state."""
    timed_origin: float = 20.0
    """Timing the arcs out of one place, whatever their number."""
    timed_arc: float = 0.03
    """On top of that, for each arc in each layer or point of a curve."""


class LabelWork(NamedTuple):
    """The estimated work of each step of the labelling."""

    arc: float = 0.02
    """Screening one arc into a label's place."""
    pop: float = 0.5
    """Taking an extension off the queue."""
    large_pop: float = 1.5
    """The same, where the queue outgrows the processor's cache."""
    large_queue: int = 100_000
    """The entries at which it does."""
    point: float = 0.02
    """Working out one point of a new curve."""
    tally: float = 0.05
    """Working out a new label's tally and fills."""
    departure_point: float = 0.05
    """Its earliest departure, for each point of its cost."""
    handicap: float = 0.01
    """Comparing the tallies of two labels."""
    time_bound: float = 0.3
    """Trimming a curve by the completion bounds by time."""
    bucket_entry: float = 0.002
    """Passing over one entry of a bucket."""
    cut_states: float = 0.003
    """Comparing the cut states of two labels."""
    cut: float = 0.0005
    """On top of that, for each subset-row cut with a dual."""
    comparison: float = 0.03
    """Comparing two curves for the first time."""
    recomparison: float = 0.01
    """Comparing them again, when they are in the cache."""
    compared_point: float = 0.004
    """On top of either, for each point of the new curve."""


TOLERANCE = Tolerances()
MASTER = MasterParams()
ARTIFICIAL = ArtificialParams()
BOX = BoxParams()
GENERATION = GenerationParams()
PRICING = PricingParams()
STORE = StoreParams()
NG = NgParams()
COMPLETION = CompletionParams()
CUTS = CutParams()
ENUMERATION = EnumerationParams()
DIVING = DivingParams()
BRANCHING = BranchingParams()
STEP_WORK = StepWork()
LABEL_WORK = LabelWork()

MIP_OPTIONS: dict[str, bool | int | str] = {
    "presolve": "off",
    "mip_max_nodes": 100,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
"""For HiGHS. The MIPs are small and have a close cutoff, so its set-up and heuristics do not pay.

One that needs more nodes is left to branch-and-price's own tree.
"""
