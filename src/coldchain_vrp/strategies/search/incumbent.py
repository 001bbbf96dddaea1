"""The best plan of a search, and when to offer it."""

import math

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Ints
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.solving.run import Run, draft_of
from coldchain_vrp.strategies.search.budget import Budget
from coldchain_vrp.strategies.search.giant_tour import NO_PLAN, GiantTour
from coldchain_vrp.strategies.search.params import CHOICE, IMPROVEMENT, WORKER


class Incumbent:
    """It starts as the run's best plan, or else its draft. Stop k is the instance's `order[k]`."""

    def __init__(self, instance: Instance, day: Day, order: Ints, run: Run, budget: Budget) -> None:
        start = NO_PLAN if run.best is None else GiantTour.of_plan(instance, day, run.best)
        if run.best is None and (draft := draft_of(run)) is not None:
            start = GiantTour.of_plan(instance, day, draft)._replace(cost=math.inf)
        self.plan = start.renumbered(order.argsort())
        self._instance, self._order, self._run, self._budget = instance, order, run, budget
        self._offered_cost, self._next_offer = self.plan.cost, 0.0

    @property
    def exists(self) -> bool:
        return self.plan.cost < math.inf

    def note(self, plan: GiantTour) -> None:
        """Keep a plan if it is better."""
        if plan.cost < self.plan.cost * (1 - IMPROVEMENT):
            self.plan = plan

    def offer_if_due(self) -> None:
        """Called after each step of the search. Offers are slow, so not every step makes one."""
        if self._now >= self._next_offer:
            self.offer()

    def offer(self) -> None:
        """Offer the plan to the run, unless it already has it."""
        if self.plan.cost < self._offered_cost:
            began, self._offered_cost = self._run.elapsed, self.plan.cost
            plan, instance = self.plan.renumbered(self._order), self._instance
            self._run.offer(plan.trips(instance), keep_departures=True)
            if len(plan.choices) and len(instance.customers) <= CHOICE.polished_customers:
                self._run.offer(plan.trips(instance, is_bare=True))
            self._budget.reserve = self._run.elapsed - began
            iterations = WORKER.offer_iterations * len(instance.customers)
            spent = iterations if self._budget.capped else self._budget.reserve
            self._next_offer = self._now + WORKER.offer_ratio * spent

    @property
    def _now(self) -> float:
        """In seconds; or in iterations where they are capped, so that the clock decides nothing."""
        return self._budget.done if self._budget.capped else self._run.elapsed
