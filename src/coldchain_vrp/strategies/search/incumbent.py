"""The best plan of a search, and when to offer it."""

import math

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Ints
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.search.budget import Budget
from coldchain_vrp.strategies.search.tours import NO_TOUR, Tour, columns_of, tour_of

_PATIENCE = 25  # An offer is priced in Python, so the search runs this much longer between two.
_STEPS = 5  # Under an iteration cap the clock may decide nothing, so offers go by steps.


class Incumbent:
    """It starts as the run's best plan, if there is one. Stop k is the instance's `order[k]`."""

    def __init__(self, instance: Instance, order: Ints, run: Run, budget: Budget) -> None:
        start = NO_TOUR if run.best is None else tour_of(columns_of(instance, run.best))
        self.tour = start.renumbered(order.argsort())
        self._instance, self._order, self._run, self._budget = instance, order, run, budget
        self._offered, self._due, self._steps = self.tour.cost, 0.0, 0

    @property
    def found(self) -> bool:
        return self.tour.cost < math.inf

    def note(self, tour: Tour) -> None:
        if tour.cost < self.tour.cost * (1 - 1e-11):
            self.tour = tour

    def offer_if_due(self) -> None:
        self._steps += 1
        if self._steps % _STEPS == 0 if self._budget.capped else self._run.elapsed >= self._due:
            self.offer()

    def offer(self) -> None:
        if self.tour.cost < self._offered:
            began, self._offered = self._run.elapsed, self.tour.cost
            self._run.offer(self.tour.renumbered(self._order).trips(self._instance))
            self._budget.reserve = self._run.elapsed - began
            self._due = self._run.elapsed + _PATIENCE * self._budget.reserve
