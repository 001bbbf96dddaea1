"""The course of a search: cycles of annealing, with set partitioning in each."""

import math
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial

import numpy as np

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.kernels.day import day_of
from coldchain_vrp.kernels.jit import announcing
from coldchain_vrp.kernels.pricer import RoutePricer
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.search import Search
from coldchain_vrp.strategies.search.budget import Budget
from coldchain_vrp.strategies.search.cooling import Cooling, Weather, from_hot, from_warm
from coldchain_vrp.strategies.search.crew import Crew
from coldchain_vrp.strategies.search.guide import guide_of
from coldchain_vrp.strategies.search.incumbent import Incumbent
from coldchain_vrp.strategies.search.partition.cover import load_cover
from coldchain_vrp.strategies.search.partition.regions import partition
from coldchain_vrp.strategies.search.pool import Pool
from coldchain_vrp.strategies.search.tours import Column, tour_of
from coldchain_vrp.strategies.search.worker import Worker, load_annealer

_LENGTH = 12  # The iterations of a cycle, for each pair of customers.
_REGION = 75  # The fewest customers for which one more worker in a crew is worth having.
_PARTITIONED = 400  # With more customers, the linear program takes too much of the time.
_POOL = 30_000
_WORK = 400  # Of set partitioning, for each iteration under a cap: about an eighth of the time.


def search(instance: Instance, run: Run, options: Search) -> list[Column]:
    """Offer plans until the budget is spent. Returns the routes seen, those of good plans first."""
    course = Course(instance, run, options)
    course.follow()
    return course.pool().columns()


class Course:
    """One search. Each crew has a plan of its own; all start each cycle from the best."""

    def __init__(self, instance: Instance, run: Run, options: Search) -> None:
        with run.paused(), announcing(run.report):
            load_annealer()
            load_cover()
        self._run, self._size = run, len(instance.customers)
        self._day, self._pricer = day_of(instance), RoutePricer(instance)
        self._partitioned = options.partition and self._size <= _PARTITIONED
        self._random = np.random.default_rng(run.seed)
        guide = guide_of(self._day, self._pricer, options.removed)
        each = min(run.threads, max(1, self._size // _REGION))
        self._crews = [
            Crew(self._day, [Worker(self._day, guide, seed) for seed in seeds], self._random)
            for seeds in self._random.integers(2**63, size=(run.threads // each, each))
        ]
        self._budget = Budget(run)
        self._best = Incumbent(instance, run, self._budget)

    def follow(self) -> None:
        """Offer plans until the budget is spent."""
        budget, length = self._budget, _LENGTH * max(self._size, 10) ** 2 * len(self._crews)
        for crew in self._crews:
            crew.start(self._best.tour)
            self._best.note(crew.gather())
        self._best.offer()
        with ThreadPoolExecutor(self._run.threads, "search") as threads:
            # A short first cooling gives a fair plan at once, and shows how fast iterations are.
            self._cool(threads, from_warm, 0.02, length / 10)
            while not budget.spent:
                # Cycles grow as time passes, and are stretched to end with the budget.
                share, left = max(length / budget.iterations, budget.used / 4), 1 - budget.used
                self._cycle(threads, left / max(1, round(left / share)))
        self._best.offer()
        self._run.record(iterations=budget.done)

    def pool(self) -> Pool:
        """The routes that the workers have seen."""
        return Pool.of((worker.chain for crew in self._crews for worker in crew.workers), _POOL)

    def _cycle(self, threads: Executor, share: float) -> None:
        """Cool from hot, combine the routes seen, and polish the best plan."""
        budget, end = self._budget, self._budget.used + share
        if not self._partitioned:
            self._cool(threads, from_hot, share)
            return
        self._cool(threads, from_hot, share * (0.95 if budget.capped else 0.83))
        work = _WORK * share * budget.iterations if budget.capped else math.inf
        if self._best.found and work > 1e6 and not budget.spent:
            self._partition(work, end - 0.05 * share)
        self._cool(threads, from_warm, end - budget.used)

    def _partition(self, work: float, mark: float) -> None:
        plan = [
            Column(tuple(stops), -1 - marker, self._pricer.cost(stops, -1 - marker))
            for marker, *stops in (route.tolist() for route in self._best.tour.routes())
        ]

        def should_stop() -> bool:
            return self._budget.seconds_until(mark) <= 0

        better = partition(self._day, self.pool(), plan, self._random, work, should_stop)
        self._best.note(tour_of(better))

    def _cool(
        self, threads: Executor, cooling: Cooling, share: float, most: float = math.inf
    ) -> None:
        """Anneal for a share of the budget, but for at most `most` iterations."""
        budget, began, done = self._budget, self._budget.used, self._budget.done
        if budget.spent:
            return
        if self._best.found:  # Until then, each crew keeps the customers that it has placed.
            for crew in self._crews:
                crew.start(self._best.tour)
        steps = int(np.clip(min(most, share * budget.iterations) / (5 * self._size), 10, 300))
        for progress in np.linspace(0, 1, steps + 1)[1:].tolist():
            mark = began + share * progress
            iterations = min(budget.iterations_until(mark), done + most * progress - budget.done)
            self._step(threads, cooling(progress), mark, int(min(iterations, 2**62)))
            if budget.spent:
                return
            self._best.offer_if_due()

    def _step(self, threads: Executor, weather: Weather, mark: float, iterations: int) -> None:
        workers = [worker for crew in self._crews for worker in crew.deal()]
        seconds, leg_cost = partial(self._budget.seconds_until, mark), self._leg_cost()
        first, *rest = (
            partial(worker.anneal, (iterations + k) // len(workers), weather, leg_cost, seconds)
            for k, worker in enumerate(workers)
        )
        others = [threads.submit(job) for job in rest]
        self._budget.done += first() + sum(other.result() for other in others)
        for crew in self._crews:
            self._best.note(crew.gather())

    def _leg_cost(self) -> float:
        """What a leg of the best plan costs on average, trucks aside: the scale of temperatures."""
        if not self._best.found:
            return 0.0
        items, cost = self._best.tour
        running = cost - self._day.fleet["fixed"][-1 - items[items < 0]].sum()
        return float(max(running, 1e-3 * cost, 1e-12) / len(items))
