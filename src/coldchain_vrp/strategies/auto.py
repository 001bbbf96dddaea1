"""Strategy `auto`: search, then bound and prove where the size of the day allows."""

import math
from typing import ClassVar, NamedTuple

import attrs

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.result import relative_gap
from coldchain_vrp.solving.features import BUILT_IN_FEATURES, features_of
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.branch_price.budget import WorkBudget
from coldchain_vrp.strategies.branch_price.strategy import BranchAndPrice
from coldchain_vrp.strategies.search.strategy import Search
from coldchain_vrp.strategies.stage import Stage
from coldchain_vrp.strategies.start import search_for_columns, warm_start_iterations


class ForecastParams(NamedTuple):
    """Estimates of work, in the units of branch-and-price's `WorkBudget`."""

    second: float = 1e6
    """The work done in a second."""
    iteration: float = 20.0
    """An iteration of the search."""
    bound: float = 0.007
    """A first close bound, for each of customers cubed x stops a route squared x classes."""
    min_stops: float = 6.0
    """Routes with fewer stops are no quicker to price."""
    max_stops: float = 25.0
    """Routes with more are rare even where the load allows them, since the day ends."""
    periods: float = 12.0
    """With more periods of traffic than this, the work grows in step with them."""


class ScheduleParams(NamedTuple):
    """How the time is shared between the search and the proof."""

    bound_share: float = 0.2
    """A bound is sought only if it is likely to take less than this share of the time."""
    min_search_share: float = 0.7
    """The least share of the time that the search may use: the plan matters most."""
    reserve_factor: float = 1.5
    """The search leaves this multiple of the forecast for the bound, since that may be low."""
    reserve_seconds: float = 0.3
    """It leaves this much on top, for setting the proof up."""
    early_share: float = 0.7
    """The search ends early if a warm start is likely to take less than this share of its time."""
    proof_share: float = 0.8
    """Of the time left by a search that ends early, the most that the proof may take."""
    second_search_factor: float = 10.0
    """A second search needs only this multiple of the first's time. The rest is the proof's."""


FORECAST = ForecastParams()
SCHEDULE = ScheduleParams()


@attrs.frozen(kw_only=True)
class Auto:
    """The best plan that the time allows, with a bound or a proof where one is within reach.

    It has no options, and runs `Search` and `BranchAndPrice` with their defaults. If a first bound
    is forecast to take over a fifth of the time limit, it only searches. Otherwise it searches,
    tries for a proof, and searches again in any time that is left. With `iterations` and no time
    limit, the proof gets a counted amount of work, so that the result is the same each time.

    With several windows, reloads or breaks, it only searches.
    """

    name: ClassVar[str] = "auto"
    features = BUILT_IN_FEATURES

    def solve(self, instance: Instance, run: Run) -> None:
        needed = _work_for_bound(instance)
        if run.remaining < math.inf:
            affordable = SCHEDULE.bound_share * run.remaining * FORECAST.second
        else:
            search_work = FORECAST.iteration * (run.iterations or 0)
            affordable = FORECAST.second + SCHEDULE.bound_share * search_work
        if needed > affordable:
            run.delegate(Search())
        else:
            _search_and_prove(instance, run, needed, affordable)


def _search_and_prove(instance: Instance, run: Run, needed: float, affordable: float) -> None:
    """`needed` is the work forecast for a bound, and `affordable` what the proof is sure to get."""
    with run.paused():
        from coldchain_vrp.strategies.branch_price.tree import prove

    began = run.elapsed
    seconds, iterations = _search_limits(instance, run, needed)
    columns = search_for_columns(instance, run, seconds, iterations)
    spare = run.remaining - SCHEDULE.second_search_factor * (run.elapsed - began)
    trial_ends = run.elapsed + max(affordable / FORECAST.second, spare)

    def is_exhausted(work: float) -> bool:
        if run.remaining == math.inf:
            return work > affordable
        return run.elapsed > trial_ends and _is_gap_wide(instance, run)

    proof = Stage(
        BranchAndPrice.name,
        lambda part: prove(instance, BranchAndPrice(), columns, WorkBudget(part, is_exhausted)),
    )
    run.delegate(proof, seconds=SCHEDULE.proof_share * run.remaining if iterations else math.inf)
    if run.iterations is None and not run.should_stop():
        attrs.evolve(run, seed=run.seed + 1).delegate(Search())


def _search_limits(instance: Instance, run: Run, needed: float) -> tuple[float, int | None]:
    """The seconds of the first search, and its iterations if it is to end early."""
    reserve = SCHEDULE.reserve_seconds + SCHEDULE.reserve_factor * needed / FORECAST.second
    seconds = max(SCHEDULE.min_search_share * run.remaining, run.remaining - reserve)
    iterations = warm_start_iterations(instance)
    takes = iterations * FORECAST.iteration / run.threads / FORECAST.second
    ends_early = run.iterations is None and takes < SCHEDULE.early_share * seconds
    return seconds, iterations if ends_early else None


def _work_for_bound(instance: Instance) -> float:
    """A forecast of the work before the first close bound. Long routes take much more."""
    size, demand = len(instance.customers), instance.network.demand.sum()
    if size > BranchAndPrice.max_customers or not features_of(instance) <= BranchAndPrice.features:
        return math.inf
    trucks = max(1.0, demand / max(vehicle.capacity for vehicle in instance.vehicles))
    stops = min(FORECAST.max_stops, max(FORECAST.min_stops, size / trucks))
    periods = max(len(profile.periods) for profile in instance.traffic.profiles)
    work = FORECAST.bound * size**3 * stops**2 * len(instance.vehicles)
    return float(work * max(1, periods / FORECAST.periods))


def _is_gap_wide(instance: Instance, run: Run) -> bool:
    """Whether there is a plan, and a gap of more than one customer's share of its cost."""
    if run.best is None:
        return False
    gap = relative_gap(run.best.cost.total, run.lower_bound)
    return gap is None or gap > 1 / len(instance.customers)
