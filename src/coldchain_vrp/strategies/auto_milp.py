"""What `auto` does on a day that branch-and-price cannot take: search, then try the MILP."""

import math
from typing import NamedTuple

import attrs

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.formulation.size import cells_of, is_small
from coldchain_vrp.solving.features import features_of
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.monolithic import Monolithic
from coldchain_vrp.strategies.search.strategy import Search
from coldchain_vrp.strategies.start import search_for_columns, warm_start_iterations


class MilpScheduleParams(NamedTuple):
    """When the MILP is tried, and how the time is shared between it and the search."""

    max_customers: int = 25
    """With more, a proof is out of reach, and the search still gains from the time."""
    build_seconds: float = 2.0
    """For importing linopy and building a model of any size, which cannot be cut short."""
    cells_per_second: float = 2500.0
    """The arcs x vehicles x zones that a second more takes to a first close bound."""
    bound_share: float = 0.6
    """The MILP is tried only if that bound is likely within this share of the time left."""
    search_share: float = 0.2
    """The most of the time that the first search may take."""
    search_factor: int = 5
    """Its length in warm starts. Beside a huge skip cost, any routes are soon within the gap."""
    proof_share: float = 0.85
    """The most of the time then left that the proof may take. A second search has the rest."""
    checks: int = 1000
    """With no time limit, how often the proof may ask whether to stop: some seconds' work."""


SCHEDULE = MilpScheduleParams()


@attrs.frozen(kw_only=True)
class _CountedMonolithic(Monolithic):
    """It gives up at the same point on every machine."""

    @property
    def _most_checks(self) -> float:
        return SCHEDULE.checks


def search_and_solve_milp(instance: Instance, run: Run) -> None:
    """Offer the search's plan, and prove or bound it if there is still time."""
    if run.iterations is not None:
        run.delegate(Search())
        _prove(instance, run, math.inf)
    else:
        iterations = SCHEDULE.search_factor * warm_start_iterations(instance)
        search_for_columns(instance, run, SCHEDULE.search_share * run.remaining, iterations)
        _prove(instance, run, SCHEDULE.proof_share * run.remaining)
        if not run.should_stop():
            attrs.evolve(run, seed=run.seed + 1).delegate(Search())


def _prove(instance: Instance, run: Run, seconds: float) -> None:
    if not run.should_stop() and may_pay(instance, run):
        kind = Monolithic if run.remaining < math.inf else _CountedMonolithic
        run.delegate(kind(warm_start=False), seconds=seconds)


def may_pay(instance: Instance, run: Run) -> bool:
    """Whether the MILP takes the day, and is likely to give a close bound soon enough."""
    if not features_of(instance) <= Monolithic.features:
        return False
    if run.remaining == math.inf:
        return is_small(instance, single_trucks=False)
    if len(instance.customers) > SCHEDULE.max_customers:
        return False
    seconds = SCHEDULE.build_seconds + cells_of(instance) / SCHEDULE.cells_per_second
    return seconds <= SCHEDULE.bound_share * run.remaining
