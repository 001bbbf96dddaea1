"""PyVRP's local search in rounds, with the true cost deciding which of its solutions to keep."""

import math
from collections import deque
from random import Random

import pyvrp
from pyvrp.search import OPERATORS, LocalSearch, PerturbationManager, compute_neighbours

import coldchain_vrp as cv
from coldchain_vrp_pyvrp.judge import Judge
from coldchain_vrp_pyvrp.static import Static

_HISTORY = 50  # A solution is kept if it beats the one of this many iterations ago.
_OFFER_EVERY = 500


class Rounds:
    def __init__(self, instance: cv.Instance, run: cv.Run, pricer: cv.RoutePricer) -> None:
        self._instance, self._run, self._judge = instance, run, Judge(instance, run, pricer)
        self._random = Random(run.seed)
        self._generator = pyvrp.RandomNumberGenerator(seed=run.seed % 2**32)
        self._began, self._seconds = run.elapsed, run.remaining
        self.iterations = 0

    def search(self, rounds: int) -> None:
        """Each round approximates the day anew, around the best plan so far."""
        caution = 0.0
        for number in range(1, rounds + 1):
            if self._run.should_stop():
                break
            self._run.report(f"round {number} of {rounds}")
            self._round(Static(self._instance, self._run.best, caution), number / rounds)
            caution = min(1.0, caution + 0.5) if self._run.best is None else 0.0

    def _round(self, static: Static, until: float) -> None:
        """Iterated local search under late acceptance, as in `pyvrp.solve`."""
        data, judge, best = static.data, self._judge, self._run.best
        search = LocalSearch(data, self._generator, compute_neighbours(data), PerturbationManager())
        for operator in OPERATORS:
            if operator.supports(data):
                search.add_operator(operator(data))
        strict = pyvrp.CostEvaluator([1e5], 1e5, 0)
        if best is None:
            start = pyvrp.Solution.make_random(data, self._generator)
            current = search(start, strict, exhaustive=True)
            judge.rescue(current)
            judge.offer()
        else:
            current = judge.solution(best, data)

        def rank(solution: pyvrp.Solution) -> tuple[float, float]:
            cost = math.inf if solution.has_excess_load() else judge.price(solution)
            return cost, strict.penalised_cost(solution) if cost == math.inf else 0

        now = rank(current)
        history = deque([now] * _HISTORY)
        while self._used() < until and not self._run.should_stop():
            self.iterations += 1
            candidate = search(current, self._penalties(), exhaustive=False)
            late = history.popleft()
            if candidate != current and (new := rank(candidate)) < max(late, now):
                current, now = candidate, new
            history.append(min(late, now))
            if self.iterations % _OFFER_EVERY == 0:
                judge.offer()
        if now[0] == math.inf:
            judge.rescue(current)
        judge.offer()

    def _penalties(self) -> pyvrp.CostEvaluator:
        """Drawn anew each time. Low ones let PyVRP be late where that is allowed, and pays."""
        load, time = (10 ** self._random.uniform(1.5, 4) for _ in range(2))
        return pyvrp.CostEvaluator([load], time, 0)

    def _used(self) -> float:
        """The share of the budget that is spent. An iteration cap keeps the clock out of it."""
        if (cap := self._run.iterations) is not None:
            return self.iterations / cap if cap else 1.0
        return (self._run.elapsed - self._began) / self._seconds
