"""The tuning of the MILP's branch-and-cut. A share of time is of the seconds that are left."""

from typing import NamedTuple


class RootParams(NamedTuple):
    """How the work before branching is shared out."""

    flow_cut_share: float = 0.7
    """For cuts on the LP of routes and loads alone. On a large day that gives the only bound."""
    cut_share: float = 0.3
    """For cuts on the whole LP, which leaves most of the time for branching."""
    probing_share: float = 0.5
    """For probing arcs. Each that is dropped makes every node faster."""
    recut_share: float = 0.1
    """For cuts after probing, when few are left to find."""
    few_customers: int = 10
    """With no more than this, branching finds plans sooner than HiGHS's heuristics."""
    heuristic_nodes: int = 20
    """The nodes in which HiGHS's heuristics look for a first plan, to give probing a cutoff."""


class TailingOff(NamedTuple):
    """When a loop of cuts has stopped paying: the bound gained too little in its last rounds."""

    rounds: int
    gain: float
    """As a share of the bound."""

    def applies_to(self, bounds: list[float]) -> bool:
        """Whether it has, given the bound after each round."""
        if len(bounds) <= self.rounds:
            return False
        return bounds[-1] - bounds[-1 - self.rounds] <= self.gain * abs(bounds[-1])


class CutLoopParams(NamedTuple):
    """The loop that adds cuts to an LP."""

    idle_rounds: int = 3
    """A cut that stays slack for this many solves is dropped, to keep the LP small."""
    tailing_off: TailingOff = TailingOff(rounds=4, gain=2e-5)
    """A few rounds, since one can leave the bound flat and the next still raise it."""


class ProbingParams(NamedTuple):
    """Probing goes on for as long as it fixes enough of the variables that it tries."""

    free_tries: int = 20
    """Tries before any success is needed."""
    tries_per_fix: int = 5
    """Further tries that each success earns."""


class HandoverParams(NamedTuple):
    """The separation of handover cuts."""

    violation: float = 0.01
    """A cut that is broken by less would hardly move the bound."""
    hinge_scale: float = 0.25
    """A hinge's violation is measured in this share of the range of its load or time."""
    narrowest: float = 1e-4
    """Where that measure is smaller, a violation may be only the solver's tolerance."""
    flat_slope: float = 1e-4
    """A flatter line is made level, since HiGHS would drop so small a weight."""
    same_time: float = 1e-6
    """Times this close count as the same, so that rounding cannot make a false cut."""


class RepairParams(NamedTuple):
    """The mending of an LP's solution into a plan."""

    tries_per_place: int = 5
    """Joins that are checked for time, which is the slow step."""
    flow_decimals: int = 6
    """Flows that agree to this many decimals tie, so that savings decide between their arcs."""
    served: float = 0.5
    """An optional order is kept if at least this much flow enters it."""
    packing_tries: int = 5
    """How often too many routes are packed anew, while there is no plan."""


class PackingParams(NamedTuple):
    """The local search that packs routes. Costs are in lengths of the day's longest arc."""

    share: float = 0.2
    """For one try."""
    steps_per_order: int = 30
    """The most in one try, so that it ends where there is no time limit."""
    first_price: float = 0.1
    """For an overload of the largest order. It is low, so that routes first become compact."""
    price_rise: float = 1.2
    """At each local optimum. A faster rise forces long detours, which leave no time for moves."""
    tries: int = 100
    """Moves that are priced exactly in one step, which is the slow part."""
    no_road: float = 10.0
    """The length of an arc that no plan can use: more than any detour."""
    gain: float = 1e-9
    """A move that saves less is rounding, and could be undone for ever."""


class ToleranceParams(NamedTuple):
    """How much of a solver's answer is taken to be rounding."""

    zero: float = 1e-6
    """A value or a slack below this is 0. It is ten times HiGHS's feasibility tolerance."""
    integer: float = 1e-3
    """A value this near to a whole number is whole, even from a solver with loose tolerances."""
    fixing: float = 1e-7
    """The share by which a bound must pass the cutoff, before a variable is fixed for it."""
    gap_share: float = 0.99
    """The share of the run's gap that the solver is given, so that rounding cannot undo a proof."""
    bound_share: float = 1e-3
    """The share of that gap by which a bound is lowered: an LP's value can round above the best."""
    solved: float = 1e-9
    """A bound that is within this share of the cutoff has reached it."""


ROOT = RootParams()
CUT_LOOP = CutLoopParams()
PROBING = ProbingParams()
HANDOVER = HandoverParams()
REPAIR = RepairParams()
PACKING = PackingParams()
TOLERANCES = ToleranceParams()
