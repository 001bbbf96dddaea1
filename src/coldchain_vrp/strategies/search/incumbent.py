"""The best plan of a search, and when to offer it."""

import math

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Ints
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.columns import columns_of
from coldchain_vrp.strategies.search.budget import Budget
from coldchain_vrp.strategies.search.giant_tour import NO_PLAN, GiantTour
from coldchain_vrp.strategies.search.params import IMPROVEMENT, WORKER


class Incumbent:
    """It starts as the run's best plan, if there is one. Stop k is the instance's `order[k]`."""

    def __init__(self, instance: Instance, order: Ints, run: Run, budget: Budget) -> None:
        best = run.best
        start = (
            NO_PLAN if best is None else GiantTour.of(columns_of(instance, best), best.skip_cost)
        )
        self.plan = start.renumbered(order.argsort())
        self._instance, self._order, self._run, self._budget = instance, order, run, budget
        self._offered_cost, self._next_offer, self._steps = self.plan.cost, 0.0, 0

    @property
    def exists(self) -> bool:
        return self.plan.cost < math.inf

    def note(self, plan: GiantTour) -> None:
        """Keep a plan if it is better."""
        if plan.cost < self.plan.cost * (1 - IMPROVEMENT):
            self.plan = plan

    def offer_if_due(self) -> None:
        """Called after each step of the search. Offers are slow, so not every step makes one."""
        self._steps += 1
        if self._budget.capped:
            is_due = self._steps % WORKER.offer_steps == 0
        else:
            is_due = self._run.elapsed >= self._next_offer
        if is_due:
            self.offer()

    def offer(self) -> None:
        """Offer the plan to the run, unless it already has it."""
        if self.plan.cost < self._offered_cost:
            began, self._offered_cost = self._run.elapsed, self.plan.cost
            self._run.offer(self.plan.renumbered(self._order).trips(self._instance))
            self._budget.reserve = self._run.elapsed - began
            self._next_offer = self._run.elapsed + WORKER.offer_ratio * self._budget.reserve
