"""The course of a search: cycles of annealing, set partitioning between them, and offers."""

import math
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial

import numpy as np

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.kernels.day import day_of
from coldchain_vrp.kernels.jit import announcing
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.search import Search
from coldchain_vrp.strategies.search.budget import Budget
from coldchain_vrp.strategies.search.crew import Crew
from coldchain_vrp.strategies.search.guide import guide_of
from coldchain_vrp.strategies.search.knobs import K
from coldchain_vrp.strategies.search.tours import NO_TOUR, Column, Tour, columns_of, tour_of
from coldchain_vrp.strategies.search.worker import Worker, load_kernels

_REGION = 75  # The fewest customers for which a worker of a crew is worth having.
_POOL = 20_000  # The most routes handed on.


def search(instance: Instance, run: Run, options: Search) -> list[Column]:
    """Offer plans until the budget is spent. Returns the routes seen, those of good plans first."""
    with run.paused(), announcing(run.report):
        load_kernels()
    with ThreadPoolExecutor(run.threads, "search") as executor:
        return _Course(instance, run, options, executor).follow()


class _Course:
    def __init__(self, instance: Instance, run: Run, options: Search, executor: Executor) -> None:
        self.instance, self.run, self.options, self.executor = instance, run, options, executor
        self.day, self.size = day_of(instance), len(instance.customers)
        guide, random = (
            guide_of(instance, self.day, options.removed),
            np.random.default_rng(run.seed),
        )
        each = min(run.threads, max(1, self.size // _REGION))
        seeds = random.integers(2**63, size=(run.threads // each, each), dtype=np.uint64)
        self.crews = [
            Crew(self.day, [Worker(self.day, guide, seed) for seed in row], random) for row in seeds
        ]
        self.best = NO_TOUR if run.best is None else tour_of(columns_of(instance, run.best))
        self.offered, self.next_offer = self.best.cost, 0.0
        self.budget = Budget(run)

    def follow(self) -> list[Column]:
        budget = self.budget
        self.crews[0].start(self.best)
        self._note(self.crews[0].gather())
        self._offer()
        length = K("length", 30) * max(self.size, 10) ** 2 * len(self.crews)
        # A short first cycle gives a fair plan at once, and shows how fast iterations are.
        self._cycle(0.02, K("probe", 0.1), length / 10)
        while not budget.spent:
            share = max(length / budget.iterations, budget.used / 4)
            left = 1 - budget.used
            self._cycle(left / max(1, round(left / share)), K("hot", 0.5))
        self._offer()
        self.run.record(iterations=budget.done)
        return []

    def _cycle(self, share: float, heat: float, most: float = math.inf) -> None:
        """Cool from `heat`, in mean leg costs, over a share of the budget or `most` iterations."""
        budget, began, last = self.budget, self.budget.used, self.budget.done + most
        steps = int(np.clip(min(most, share * budget.iterations) / (5 * self.size), 20, 300))
        for crew in self.crews if self.best.cost < math.inf or not budget.done else ():
            crew.start(self.best)
        for step in range(1, steps + 1):
            temperature = self._leg_cost() * heat * (K("cold", 0.005) / heat) ** (step / steps)
            mark = began + share * step / steps
            iterations = min(
                budget.iterations_until(mark),
                (last - budget.done) / (steps - step + 1) if most < math.inf else math.inf,
            )
            self._step(mark, iterations, temperature)
            if budget.spent:
                return
            if step % 10 == 0 if budget.capped else self.run.elapsed >= self.next_offer:
                self._offer()

    def _step(self, mark: float, iterations: float, temperature: float) -> None:
        workers = [worker for crew in self.crews for worker in crew.deal()]
        seconds = partial(self.budget.seconds_until, mark)
        total = int(min(iterations, 2**62))
        jobs = [
            partial(worker.anneal, (total + k) // len(workers), temperature, seconds)
            for k, worker in enumerate(workers)
        ]
        others = [self.executor.submit(job) for job in jobs[1:]]
        self.budget.done += jobs[0]() + sum(other.result() for other in others)
        for crew in self.crews:
            self._note(crew.gather())

    def _leg_cost(self) -> float:
        """What a leg costs on average, trucks aside: the scale of temperatures."""
        tour = self.best if self.best.cost < math.inf else self.crews[0].workers[0].current
        vehicles = -1 - tour.items[tour.items < 0]
        if tour.cost == math.inf:
            return 0.0
        running = tour.cost - self.day.fleet["fixed"][vehicles].sum()
        return float(max(running, 1e-3 * tour.cost, 1e-12) / len(tour.items))

    def _note(self, tour: Tour) -> None:
        if tour.cost < self.best.cost * (1 - 1e-11):
            self.best = tour

    def _offer(self) -> None:
        if self.best.cost < self.offered:
            began, self.offered = self.run.elapsed, self.best.cost
            self.run.offer(self.best.trips(self.instance))
            took = self.run.elapsed - began
            self.next_offer = self.run.elapsed + 30 * took
            self.budget.reserve = took
