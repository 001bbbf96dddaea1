"""What is wrong with a watched solve, if anything."""

from functools import lru_cache

import attrs

from coldchain_vrp.costing.evaluate import evaluate
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan
from coldchain_vrp.domain.result import Status
from coldchain_vrp.solving.features import Feature, features_of
from coldchain_vrp.solving.ledger import ROUNDING
from coldchain_vrp.solving.solve import solve
from coldchain_vrp.strategies.search.strategy import Search
from coldchain_vrp.testing.probes import optimum
from coldchain_vrp.testing.trial import Trial

_SEARCH_ITERATIONS = 10_000


@attrs.frozen(kw_only=True)
class Judge:
    """Each method gives a fault as text, or None. Brute force takes up to `small` customers."""

    exact: bool
    finds_plans: bool
    allow_refused_offers: bool
    small: int

    def any_fault(self, trial: Trial) -> str | None:
        return self.invalid_plan(trial) or self.false_claim(trial)

    def false_claim(self, trial: Trial) -> str | None:
        return self.false_infeasibility(trial) or self.false_bound(trial)

    def invalid_plan(self, trial: Trial) -> str | None:
        if trial.log.refusals and not self.allow_refused_offers:
            return f"it offered a plan that breaks a rule: {'; '.join(trial.log.refusals)}"
        must_find = self.finds_plans and not trial.case.limits.hurried
        if must_find and trial.result.plan is None and is_easy(trial.case.day):
            return "it found no plan, though a truck for each customer would do"
        plan, ceiling = trial.result.plan, trial.case.ceiling
        if must_find and plan is not None and plan.cost.total > ceiling * (1 + ROUNDING):
            return f"{describe(plan)}, though a trip for each order costs {ceiling:.10g}"
        return None

    def false_bound(self, trial: Trial) -> str | None:
        must_prove, bound = self._must_prove(trial), trial.log.bound
        if (bound <= 0 and not must_prove) or (best := self._best_known(trial)) is None:
            return None
        if bound > best.cost.total * (1 + ROUNDING):
            return f"it gave the false bound {bound:.10g}: {describe(best)}"
        if must_prove and trial.result.status != Status.OPTIMAL:
            return f"it ended {trial.result.status}, without a proof: {describe(best)}"
        return None

    def false_infeasibility(self, trial: Trial) -> str | None:
        if trial.log.no_plan is not None and (best := self._best_known(trial)):
            return (
                f"it said that there is no plan ({trial.log.no_plan}), but {describe(best)}. "
                "Finding none is no proof: just return"
            )
        unproved = self._must_prove(trial) and trial.result.status != Status.INFEASIBLE
        if unproved and self._best_known(trial) is None:
            return f"it ended {trial.result.status}, without a proof that there is no plan"
        return None

    def _must_prove(self, trial: Trial) -> bool:
        case = trial.case
        return self.exact and not case.limits.hurried and len(case.day.customers) <= self.small

    def _best_known(self, trial: Trial) -> Plan | None:
        case = trial.case
        rival = optimum if len(case.day.customers) <= self.small else _searched
        plans = (rival(case.day), case.planted, case.start, trial.result.plan)
        return min(filter(None, plans), key=lambda plan: plan.cost.total, default=None)


def describe(plan: Plan | None) -> str:
    if plan is None:
        return "no plan was found"
    routes = [list(route.ids) for route in plan.routes]
    skipped = f", which leaves out {list(plan.skipped)}," if plan.skipped else ""
    return f"the plan {routes}{skipped} costs {plan.cost.total:.10g}"


def is_easy(day: Instance) -> bool:
    """Whether a truck for each customer who must be served would do."""
    if Feature.LIMITED_FLEET in features_of(day):
        return False
    singles = [[customer.id] for customer in day.customers if customer.skip_cost is None]
    return evaluate(day, singles).status == Status.FEASIBLE


@lru_cache(maxsize=200)
def _searched(day: Instance) -> Plan | None:
    """A good plan, to refute a claim with. The evaluator has checked it, like any other."""
    return solve(day, Search(partition=False), iterations=_SEARCH_ITERATIONS, threads=1).plan
