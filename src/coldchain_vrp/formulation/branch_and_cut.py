"""Solve the whole MILP: cuts and fixing at the root, then HiGHS's branch and bound."""

import math
from typing import Any, Protocol

import attrs
import numpy as np

from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.formulation.arcs import LOADS
from coldchain_vrp.formulation.arrays import Arrays
from coldchain_vrp.formulation.capacity_cuts import capacity_cuts
from coldchain_vrp.formulation.floors import leg_floor, order_floors
from coldchain_vrp.formulation.params import ROOT
from coldchain_vrp.formulation.relaxation import Relaxation, Watch, with_dependants
from coldchain_vrp.lp.highs import Setting, Solver
from coldchain_vrp.lp.program import Ending, Outcome, Rows

NO_HEURISTICS: dict[str, Any] = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
"""HiGHS's settings for when a good plan is known, and only the proof is left."""

_LEAN: dict[str, Setting] = {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_lp_age_limit": 1,
    "mip_pool_age_limit": 1,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
    "presolve": "off",
}
"""After our own work at the root, these cost HiGHS more than they save. Its presolve can also cut
off the optimum, where two figures differ by about its tolerance."""

_FLOW = ("x", "trucks", "skipped", *LOADS)
"""The variables of routes and loads, without those of time."""


class Referee(Watch, Protocol):
    """A `Watch` that also takes the integer solutions, and checks them with the evaluator."""

    @property
    def gap(self) -> float:
        """The relative gap that proves a solution."""

    def offer(self, arrays: Arrays, values: Floats) -> None:
        """Take a solution whose `x` is whole."""


def tightened_by_flow(arrays: Arrays, watch: Watch, fixing: bool) -> Arrays:
    """Cut and fix by the LP of routes and loads alone, with each leg at its cheapest time.

    That LP is a fraction of the size, so on a large day it is what gives the bound.
    """
    flow = arrays.only(_FLOW)
    floor = flow.vector(x=leg_floor(arrays.data), **order_floors(arrays.data))
    lp = Relaxation(flow.with_cost(floor), watch)
    lp.solve()
    lp.tighten(ROOT.flow_cut_share * watch.remaining)
    if fixing:
        lp.fix()
    shared = np.flatnonzero(arrays.named(_FLOW))
    zero = np.isin(np.arange(arrays.size), shared[lp.zero])
    tight = arrays.with_rows(lp.cuts.widened(shared, arrays.size))
    return tight.without(with_dependants(tight, zero))


def probed(arrays: Arrays, watch: Watch) -> Arrays:
    """The arrays without the arcs that the LP shows cannot beat the cutoff."""
    lp = Relaxation(arrays, watch)
    if lp.solve() is None:
        return arrays
    lp.fix()
    lp.probe("x", ROOT.probing_share * watch.remaining)
    if lp.solve() is not None:
        lp.tighten(ROOT.recut_share * watch.remaining)
        lp.fix()
    return lp.tightened()


def solve_whole(arrays: Arrays, referee: Referee, probing: bool, has_good_plan: bool) -> bool:
    """Branch until the referee stops it. Returns False if HiGHS failed."""
    has_good_plan |= len(arrays.columns["x"]) - 1 <= ROOT.few_customers
    if probing and not has_good_plan:
        # Probing needs a good cutoff, which HiGHS's heuristics find in the first few nodes.
        branch(arrays, referee, referee.gap, mip_max_nodes=ROOT.heuristic_nodes)
    if probing and referee.cutoff < math.inf and not referee.should_stop():
        arrays = probed(arrays, referee)
    options = NO_HEURISTICS if has_good_plan else {}
    while not referee.should_stop():
        outcome = branch(arrays, referee, referee.gap, **options)
        if outcome.ending != Ending.OPTIMAL or outcome.values is None:
            return outcome.ending in (Ending.INFEASIBLE, Ending.STOPPED)
        # HiGHS's optimum may rely on a tolerance, so that the evaluator refuses it or prices it
        # higher. It has been offered, so cut it off and solve again, unless the gap is closed.
        referee.rule_out()
        cuts = other_than(arrays, outcome.values), capacity_cuts(arrays, outcome.values)
        arrays = arrays.with_rows(Rows.stack(cuts))
    return True


def branch(
    arrays: Arrays,
    referee: Referee,
    gap: float,
    *,
    found: list[Floats] | None = None,
    use_cutoff: bool = True,
    **options: Setting,
) -> Outcome:
    """One run of HiGHS. Each better solution goes to the referee, and into `found`."""
    seen = [] if found is None else found
    free = (arrays.program.lower != 0) | (arrays.program.upper != 0)

    def take(part: Floats) -> None:
        values = np.zeros(arrays.size)
        values[free] = part
        if not (seen and np.array_equal(seen[-1], values)):
            seen.append(values)
            referee.offer(arrays, values)

    outcome = Solver(arrays.without(~free).program, **_LEAN, **options).solve(
        seconds=referee.remaining,
        should_stop=referee.should_stop,
        gap=gap,
        cutoff=referee.cutoff if use_cutoff else math.inf,
        on_solution=take,
        on_bound=referee.bound,
    )
    if outcome.values is not None:
        take(outcome.values)
        outcome = attrs.evolve(outcome, values=seen[-1])
    referee.bound(outcome.bound)
    return outcome


def other_than(arrays: Arrays, values: Floats) -> Rows:
    """A row that forbids these routes as a whole, in any zones, and no other plan."""
    # Without `skipped`, it would also forbid these routes with one more beside them.
    used = np.flatnonzero(arrays.named(["x", "skipped"]) & (values[: arrays.size] > 0.5))
    return arrays.rows([(used, 1.0)], len(used) - 1)
