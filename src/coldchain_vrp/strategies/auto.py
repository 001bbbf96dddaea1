"""Strategy `auto`: bound the day, search, and prove where a short trial shows that it may pay."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import ClassVar, NamedTuple

import attrs

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.result import relative_gap
from coldchain_vrp.solving.features import BUILT_IN_FEATURES, features_of
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.bounds.stages import is_affordable, state_first_bound, tighten_bound
from coldchain_vrp.strategies.branch_price.budget import WorkBudget
from coldchain_vrp.strategies.branch_price.strategy import BranchAndPrice
from coldchain_vrp.strategies.columns import Column
from coldchain_vrp.strategies.search.strategy import Search
from coldchain_vrp.strategies.stage import Stage
from coldchain_vrp.strategies.start import search_for_columns, warm_start_iterations


class WorkParams(NamedTuple):
    """Estimates of work, in the units of branch-and-price's `WorkBudget`."""

    second: float = 1e6
    """The work done in a second."""
    iteration: float = 20.0
    """An iteration of the search."""
    root: float = 0.25
    """The least that the proof's first close bound takes, for each of customers cubed."""


class ScheduleParams(NamedTuple):
    """Shares of the time limit, or with none, of the search's work plus `base_seconds`."""

    first_search: float = 0.1
    """The most for the search that gives the proof its start."""
    capped_search: float = 0.8
    """The most for a search that `iterations` ends."""
    trial: float = 0.2
    """The proof's, whatever its gap."""
    proof: float = 0.7
    """The most for a proof that is closing its gap."""
    second_search_factor: float = 10.0
    """A second search needs only this multiple of the time of a first that ran its course."""
    bound: float = 0.1
    """The Lagrangian bound's, where the search has to wait for it."""
    bound_beside: float = 0.25
    """The same where it has a thread to itself."""
    closable_gap: float = 3e4
    """Over customers cubed, a gap that cuts and branching soon close: 3% at 100 customers."""
    base_seconds: float = 5.0
    """However few the iterations, a small day is still proved."""


WORK = WorkParams()
SCHEDULE = ScheduleParams()


@attrs.frozen(kw_only=True)
class Auto:
    """The best plan that the time allows, always with a bound, and with a proof if one is in reach.

    It has no options. It states a quick bound, and tightens it for a small share of the time.
    `BranchAndPrice` gets a short trial, and goes on only while it is closing the gap. `Search` has
    the rest. With `iterations` and no time limit, the bound and the proof get a counted amount of
    work, so that the result is the same each time.

    With several windows, reloads or breaks, no proof is tried.
    """

    name: ClassVar[str] = "auto"
    features = BUILT_IN_FEATURES

    def solve(self, instance: Instance, run: Run) -> None:
        state_first_bound(instance, run)
        whole = run.remaining
        if whole == math.inf:
            whole = SCHEDULE.base_seconds + WORK.iteration * (run.iterations or 0) / WORK.second
        is_priced = features_of(instance) <= BranchAndPrice.features
        size = len(instance.customers)
        is_in_reach = WORK.root * size**3 <= SCHEDULE.trial * whole * WORK.second
        has_trial = is_priced and is_in_reach and size <= BranchAndPrice.max_customers
        if run.iterations is None:
            _share_the_time(instance, run, has_trial)
        else:
            _search_first(instance, run, whole, has_trial)


def _search_first(instance: Instance, run: Run, whole: float, has_trial: bool) -> None:
    """The search has its iterations, and the proof and the bound follow."""
    if has_trial:
        columns = search_for_columns(instance, run, SCHEDULE.capped_search * run.remaining, None)
        seconds = run.remaining - SCHEDULE.bound * whole
        is_last_hope = run.best is None and seconds < math.inf
        trial = seconds if is_last_hope else SCHEDULE.trial * whole
        _prove(instance, run, columns, trial, seconds)
    else:
        run.delegate(Search(), seconds=(1 - SCHEDULE.bound) * run.remaining)
    _tighten_if_wide(instance, run, SCHEDULE.bound * whole)


def _share_the_time(instance: Instance, run: Run, has_trial: bool) -> None:
    """The proof and the bound come early, so that the search can use whatever they leave."""
    whole, jobs = run.remaining, []
    if has_trial:
        jobs.append(_warmed_proof(instance, run))
    seconds = (SCHEDULE.bound if run.threads == 1 else SCHEDULE.bound_beside) * whole
    if is_affordable(instance, seconds):
        jobs.append(partial(_tighten_if_wide, instance, run, seconds))
    if 0 < len(jobs) < run.threads and not run.should_stop():
        spare = run.threads - len(jobs)
        jobs.append(partial(run.delegate, Search(), seconds=seconds, threads=spare))
    with ThreadPoolExecutor(run.threads) as threads:
        list(threads.map(lambda job: job(), jobs))
    if not jobs:
        run.delegate(Search())
    elif not run.should_stop():
        attrs.evolve(run, seed=run.seed + 1).delegate(Search())


def _warmed_proof(instance: Instance, run: Run) -> Callable[[], None]:
    """Search for a start. Where that soon runs its course, the proof may have most of the time."""
    whole, iterations = run.remaining, warm_start_iterations(instance)
    columns = search_for_columns(instance, run, SCHEDULE.first_search * whole, iterations)
    kept_back = SCHEDULE.second_search_factor * (whole - run.remaining) + SCHEDULE.bound * whole
    trial, seconds = (
        max(share * whole, run.remaining - kept_back) for share in (SCHEDULE.trial, SCHEDULE.proof)
    )
    return partial(_prove, instance, run, columns, trial, seconds)


def _prove(
    instance: Instance, run: Run, columns: list[Column], trial: float, seconds: float
) -> None:
    """Run branch-and-price for `trial` seconds, and on up to `seconds` if the gap is narrow."""
    with run.paused():
        from coldchain_vrp.strategies.branch_price.tree import prove

    trial_ends, size = run.elapsed + trial, len(instance.customers)
    closable = max(1 / size, SCHEDULE.closable_gap / size**3)

    def is_exhausted(work: float) -> bool:
        if run.remaining == math.inf:
            return work > trial * WORK.second
        return run.elapsed > trial_ends and _gap(run) > closable

    proof = Stage(
        BranchAndPrice.name,
        lambda part: prove(instance, BranchAndPrice(), columns, WorkBudget(part, is_exhausted)),
    )
    run.delegate(proof, seconds=seconds)


def _tighten_if_wide(instance: Instance, run: Run, seconds: float) -> None:
    """The relaxation seldom comes closer than one customer's share of the cost."""
    if _gap(run) >= 1 / len(instance.customers):
        tighten_bound(instance, run, seconds)


def _gap(run: Run) -> float:
    """The whole cost, without a plan and a bound."""
    gap = relative_gap(None if run.best is None else run.best.cost.total, run.lower_bound)
    return 1.0 if gap is None else gap
