"""Strategy `auto`: search, then bound and prove where the size of the day allows."""

import math
from collections.abc import Callable
from typing import ClassVar

import attrs

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.result import relative_gap
from coldchain_vrp.solving.features import ALL_FEATURES, Feature
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.branch_price import BranchAndPrice
from coldchain_vrp.strategies.search import Search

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
    features: ClassVar[frozenset[Feature]] = ALL_FEATURES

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
            Stage,
            ample_iterations,
            search_for_seeds,
        )
        from coldchain_vrp.strategies.branch_price.tree import prove

    ample, seconds = ample_iterations(instance), run.remaining - 1.5 * needed / _SECOND
    early = run.iterations is None and ample * _ITERATION / run.threads < 0.7 * seconds * _SECOND
    seeds = search_for_seeds(instance, run, seconds, ample if early else None)
    is_enough = _patience(instance, run, affordable)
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
    return float(0.007 * size**3 * stops**2 * len(instance.vehicles))


def _patience(instance: Instance, run: Run, affordable: float) -> Callable[[float], bool]:
    """Whether to give the proof up. Without a time limit, that depends on its work alone.

    With one, it goes on past its share only while there is no plan, or the gap is narrow for the
    size of the day.
    """
    if run.remaining == math.inf:
        return lambda work: work > affordable
    until, narrow = run.elapsed + affordable / _SECOND, 1 / len(instance.customers)

    def is_enough(_work: float) -> bool:
        if run.best is None or run.elapsed < until:
            return False
        gap = relative_gap(run.best.cost.total, run.lower_bound)
        return gap is None or gap > narrow

    return is_enough
