"""The tuning of Benders decomposition. A share of time is of the seconds that are left."""

from typing import NamedTuple

from coldchain_vrp.formulation.params import TailingOff


class LpPhaseParams(NamedTuple):
    """The work on LPs, before and between the integer masters."""

    many_customers: int = 50
    """From here, a cold solve makes a plan before its first LP. Below, that LP takes a moment."""
    root_share: float = 0.3
    """For the first LP of the whole model. If that is slow, the decomposition needs the time."""
    share: float = 0.5
    """For one phase of cuts at the master's LP solutions, which leaves as much for the rest."""
    probing_share: float = 0.3
    """For probing the arcs, and again for the zones."""
    idle_rounds: int = 30
    """A cut that stays slack for this many solves is dropped. Sooner, it is often found again."""
    final_idle_rounds: int = 2
    """The same at the end of a phase, since each dense cut slows every node of a master."""
    tailing_off: TailingOff = TailingOff(rounds=50, gain=1e-5)
    """Many rounds, since each adds few cuts and the bound can stay flat for long."""


class MasterParams(NamedTuple):
    """The relative gaps of integer masters, with `loose_gaps`."""

    first_gap: float = 0.02
    """The first master lacks most of its cuts, so its optimum is not worth proving."""
    gap_divisor: float = 4.0
    """Each later master is solved this many times closer, so that only a few are rough."""
    last_gap: float = 1e-4
    """After a gap this small, each master is solved to the run's own."""


class GridParams(NamedTuple):
    """The discretised load flow."""

    steps: int = 7
    """In a truck's capacity. Twice as many add little to the bound, and quadruple an LP's time."""
    most_columns: int = 60_000
    """A larger day has fewer steps, so that its LP can still be solved in seconds."""
    fewest_steps: int = 3
    """A coarser grid is no stronger than the handover cuts that it replaces."""
    least_capacity: float = 1e-3
    """In the proof's unit of weight. A smaller truck's steps are too near HiGHS's tolerance."""
    violation: float = 0.02
    """A cut on a 2-cycle that is broken by less would hardly move the bound."""
    same: float = 1e-9
    """Loads within this share of a step are one. HiGHS would drop so small a weight."""


class TreeParams(NamedTuple):
    """Branch and Benders cut."""

    tailing_off: TailingOff = TailingOff(rounds=5, gain=1e-4)
    """Ends the LP phase before a tree. It is soon, since the nodes go on cutting."""
    probing_share: float = 0.03
    """For probing arcs before a tree. Past the first few, branching gains more in the time."""
    whole: float = 1e-5
    """A value this near to a whole number is whole. It is well above HiGHS's tolerance."""
    cut_rounds: int = 2
    """At a fractional node. Later rounds gain less than branching does."""
    least_shortfall: float = 0.1
    """The subproblem is slow, so it rests if it adds less than this share of a node's gap."""
    rest: int = 8
    """For so many rounds of cuts at fractional nodes."""
    candidates: int = 8
    """Tried at each node. Up to half have no pseudocost yet, so that new ones get their turn."""
    iterations: int = 30
    """Of the simplex method, on each half of a candidate: a tenth of a full solve."""
    least_gain: float = 1e-4
    """A smaller gain counts as this, so that a product still tells the other half's."""


class ParetoParams(NamedTuple):
    """The core point of Magnanti and Wong, and the cuts that are made from it."""

    core_share: float = 0.25
    """For finding the first core point. Without one, the classic cut still serves."""
    least_weight: float = 1e-2
    """The first core point keeps this weight. Halved for ever, it would round to the boundary."""
    steps: tuple[float, ...] = (0.8, 0.4)
    """Shares of the way from the core point to the master's, at which further cuts are made."""
    boundary_step: float = 0.99
    """One more where the way ends at the feasible set's boundary, which gave no optimality cut."""
    magnification: float = 1e3
    """On a right-hand side near the core point, whose entries are tiny. Duals do not change."""


class ToleranceParams(NamedTuple):
    """How much of a solver's answer is taken to be rounding."""

    zero: float = 1e-9
    """A value or a slack of the subproblem below this is 0."""
    dual: float = 1e-6
    """By how much duals may break their own rows. It is ten times HiGHS's tolerance."""
    tight: float = 1e-6
    """A cut is tight if it is within this share of its block's cost."""
    violation: float = 1e-6
    """A cut that is broken by less is not added."""
    sure_violation: float = 1e-5
    """A cut that is broken by less may leave HiGHS at the same integer solution."""
    least_weight: float = 1e-8
    """A smaller weight is taken out of its cut, before HiGHS drops it and makes the cut false."""
    same_time: float = 1e-6
    """Times this close count as the same, so that rounding cannot make a path seem too slow."""


LP_PHASE = LpPhaseParams()
MASTER = MasterParams()
GRID = GridParams()
TREE = TreeParams()
PARETO = ParetoParams()
TOLERANCES = ToleranceParams()
