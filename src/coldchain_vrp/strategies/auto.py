"""Strategy `auto`: search, then bound and prove where the size of the day allows."""

import math
from typing import ClassVar

import attrs

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.result import relative_gap
from coldchain_vrp.solving.features import ALL_FEATURES
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.branch_price.strategy import BranchAndPrice
from coldchain_vrp.strategies.search.strategy import Search
from coldchain_vrp.strategies.stage import Stage

_SECOND = 1e6  # In the proof's units of work.
_ITERATION = 20.0  # One of the search, in the same units.

_BOUND_SHARE = 0.2
"""A bound is sought only if it is likely to take less than this share of the time."""

_PROOF_SHARE = 0.8
"""Of the time left by a search that ends early, the most that the proof may take."""


@attrs.frozen(kw_only=True)
class Auto:
    """The best plan that the time allows, with a bound or a proof where one is within reach."""

    name: ClassVar[str] = "auto"
    features = ALL_FEATURES

    def solve(self, instance: Instance, run: Run) -> None:
        needed = _work_for_bound(instance)
        if run.remaining < math.inf:
            affordable = _BOUND_SHARE * run.remaining * _SECOND
        else:
            affordable = _SECOND + _BOUND_SHARE * _ITERATION * (run.iterations or 0)
        if needed > affordable:
            run.delegate(Search())
        else:
            _search_and_prove(instance, run, needed, affordable)


def _search_and_prove(instance: Instance, run: Run, needed: float, affordable: float) -> None:
    with run.paused():
        from coldchain_vrp.strategies.branch_price.effort import Effort
        from coldchain_vrp.strategies.branch_price.seeds import (
            ample_iterations,
            search_for_seeds,
        )
        from coldchain_vrp.strategies.branch_price.tree import prove

    began, ample = run.elapsed, ample_iterations(instance)
    seconds = max(0.7 * run.remaining, run.remaining - 0.3 - 1.5 * needed / _SECOND)
    early = run.iterations is None and ample * _ITERATION / run.threads < 0.7 * seconds * _SECOND
    seeds = search_for_seeds(instance, run, seconds, ample if early else None)
    # Time that a search ten times as long could not use is better spent on the proof.
    trial_ends = run.elapsed + max(affordable / _SECOND, run.remaining - 10 * (run.elapsed - began))

    def is_enough(work: float) -> bool:
        if run.remaining == math.inf:
            return work > affordable
        return run.elapsed > trial_ends and _is_hopeless(instance, run)

    proof = Stage(
        BranchAndPrice.name,
        lambda part: prove(instance, BranchAndPrice(), seeds, Effort(part, is_enough)),
    )
    run.delegate(proof, seconds=_PROOF_SHARE * run.remaining if early else math.inf)
    if run.iterations is None and not run.should_stop():
        attrs.evolve(run, seed=run.seed + 1).delegate(Search())


def _work_for_bound(instance: Instance) -> float:
    """A forecast of the work before the first close bound. Long routes take much more."""
    size, demand = len(instance.customers), instance.network.demand.sum()
    if size > BranchAndPrice.max_customers:
        return math.inf
    trucks = max(1.0, demand / max(vehicle.capacity for vehicle in instance.vehicles))
    stops = min(25.0, max(6.0, size / trucks))
    periods = max(len(profile.periods) for profile in instance.traffic.profiles)
    return float(0.007 * size**3 * stops**2 * len(instance.vehicles) * max(1, periods / 12))


def _is_hopeless(instance: Instance, run: Run) -> bool:
    """Whether there is a plan, and a gap that is still wide for the size of the day."""
    if run.best is None:
        return False
    gap = relative_gap(run.best.cost.total, run.lower_bound)
    return gap is None or gap > 1 / len(instance.customers)
