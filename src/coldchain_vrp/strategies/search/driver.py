"""The course of a search: cycles of annealing, set partitioning between them, and offers."""

import math
from collections.abc import Sequence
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
from coldchain_vrp.strategies.search.crew import Crew
from coldchain_vrp.strategies.search.guide import guide_of
from coldchain_vrp.strategies.search.knobs import K
from coldchain_vrp.strategies.search.partition.cover import PIECE, cheaper_cover
from coldchain_vrp.strategies.search.partition.regions import partition
from coldchain_vrp.strategies.search.pool import Pool
from coldchain_vrp.strategies.search.tours import NO_TOUR, Column, Tour, columns_of, tour_of
from coldchain_vrp.strategies.search.worker import Worker, load_kernels

_REGION = 75  # The fewest customers for which a worker of a crew is worth having.
_WARM = (0.1, 0.005)
_PARTITIONED = 400
_POOL = 30_000  # The most routes handed on.


def search(instance: Instance, run: Run, options: Search) -> list[Column]:
    """Offer plans until the budget is spent. Returns the routes seen, those of good plans first."""
    with run.paused(), announcing(run.report):
        load_kernels()
        cheaper_cover(np.zeros(0, PIECE), np.zeros((0, 1), np.int64), np.zeros(1), 1, 0.0, 0.0, 1)
    with ThreadPoolExecutor(run.threads, "search") as executor:
        course = _Course(instance, run, options, executor)
        course.follow()
    return course.pool().columns()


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
        self.pricer, self.random = RoutePricer(instance), random
        self.budget = Budget(run)

    def follow(self) -> list[Column]:
        budget = self.budget
        self.crews[0].start(self.best)
        self._note(self.crews[0].gather())
        self._offer()
        length = K("length", 30) * max(self.size, 10) ** 2 * len(self.crews)
        # A short first cooling gives a fair plan at once, and shows how fast iterations are.
        self._cool(0.02, _WARM, length / 10)
        while not budget.spent:
            share = max(length / budget.iterations, budget.used / 4)
            left = 1 - budget.used
            self._cycle(left / max(1, round(left / share)))
        self._offer()
        self.run.record(iterations=budget.done)

    def pool(self) -> Pool:
        return Pool.of((w.chain for crew in self.crews for w in crew.workers), _POOL)

    def _cycle(self, share: float) -> None:
        """Cool from hot; combine the routes seen; and polish the best plan."""
        budget, end = self.budget, self.budget.used + share
        hot = (K("hot", 1.0), K("mid", 0.15), K("mid2", 0.05), K("cold", 0.005))
        if not (self.options.partition and self.size <= _PARTITIONED):
            self._cool(share, hot)
            return
        self._cool(share * (0.95 if budget.capped else 0.95 - K("sp", 0.12)), hot)
        self._partition(end - 0.05 * share, K("work", 400) * share * budget.iterations)
        self._cool(end - budget.used, _WARM)

    def _partition(self, mark: float, work: float) -> None:
        if self.best.cost == math.inf or (self.budget.capped and work < 1e6):
            return
        plan = [
            Column(tuple(stops), -1 - marker, self.pricer.cost(stops, -1 - marker))
            for marker, *stops in (route.tolist() for route in self.best.routes())
        ]
        work = work if self.budget.capped else math.inf
        self._note(
            tour_of(
                partition(
                    self.day,
                    self.pool(),
                    plan,
                    self.random,
                    work,
                    lambda: self.budget.seconds_until(mark) <= 0,
                )
            )
        )

    def _cool(self, share: float, heats: Sequence[float], most: float = math.inf) -> None:
        """Anneal through `heats`, in mean leg costs, for a share of the budget or `most` iterations."""
        budget, began, done = self.budget, self.budget.used, self.budget.done
        if budget.spent:
            return
        steps = int(np.clip(min(most, share * budget.iterations) / (5 * self.size), 10, 300))
        for crew in self.crews if self.best.cost < math.inf or not done else ():
            crew.start(self.best)
        marks = (0, K("m1", 0.6), K("m2", 0.85), 1) if len(heats) == 4 else (0, 1)
        for step in range(1, steps + 1):
            heat = math.exp(np.interp(step / steps, marks, np.log(heats)))
            mark = began + share * step / steps
            iterations = min(
                budget.iterations_until(mark), done + most * step / steps - budget.done
            )
            self._step(
                mark,
                iterations,
                heat * self._leg_cost(),
                K("fall", 0.0007) * (heat > K("strict", 0.1)),
            )
            if budget.spent:
                return
            if step % 10 == 0 if budget.capped else self.run.elapsed >= self.next_offer:
                self._offer()

    def _step(self, mark: float, iterations: float, temperature: float, fall: float) -> None:
        workers = [worker for crew in self.crews for worker in crew.deal()]
        seconds = partial(self.budget.seconds_until, mark)
        total = int(min(iterations, 2**62))
        jobs = [
            partial(worker.anneal, (total + k) // len(workers), temperature, fall, seconds)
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
