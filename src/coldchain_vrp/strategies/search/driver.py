"""The course of a search: cycles of annealing, with set partitioning in each."""

import math
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from itertools import cycle

import numpy as np

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.kernels.day import day_of
from coldchain_vrp.kernels.jit import announcing
from coldchain_vrp.kernels.routes import route_costs
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.search.budget import Budget
from coldchain_vrp.strategies.search.cooling import Cooling, Weather, freezing, melting, polishing
from coldchain_vrp.strategies.search.crew import Crew
from coldchain_vrp.strategies.search.guide import guide_of
from coldchain_vrp.strategies.search.incumbent import Incumbent
from coldchain_vrp.strategies.search.numbering import order_of, reordered
from coldchain_vrp.strategies.search.partition.cover import load_cover
from coldchain_vrp.strategies.search.partition.regions import partition
from coldchain_vrp.strategies.search.pool import Pool
from coldchain_vrp.strategies.search.shedding import shed
from coldchain_vrp.strategies.search.strategy import Search
from coldchain_vrp.strategies.search.tours import NO_TOUR, Column, tour_of
from coldchain_vrp.strategies.search.worker import Worker, load_annealer

_LENGTH = 12  # The iterations of a cycle, for each pair of customers.
_SHORT = 5  # The same with set partitioning, which gains from many different plans.
_REGION = 110  # The fewest customers for which one more worker in a crew is worth having.
_PARTITIONED = 400  # With more customers, the linear program takes too much of the time.
_POOL = 30_000
_WORK = 400  # Of set partitioning, for each iteration under a cap: about an eighth of the time.


def search(instance: Instance, run: Run, options: Search) -> list[Column]:
    """Offer plans until the budget is spent. Returns the routes seen, those of good plans first."""
    course = Course(instance, run, options)
    course.follow()
    return course.routes_seen()


class Course:
    """One search. Each crew has a plan of its own; they share the best plan and the pool."""

    def __init__(self, instance: Instance, run: Run, options: Search) -> None:
        with run.paused(), announcing(run.report):
            load_annealer()
            load_cover()
        self._run, self._size = run, len(instance.customers)
        self._order = order_of(instance.network.km)
        self._day = reordered(day_of(instance), self._order)
        self._partitioned = options.partition and self._size <= _PARTITIONED
        self._random = np.random.default_rng(run.seed)
        guide = guide_of(self._day, options.removed)
        crews = math.ceil(run.threads / max(1, self._size // _REGION))
        self._crews = [
            Crew(self._day, [Worker(self._day, guide, seed) for seed in seeds], self._random)
            for seeds in np.array_split(self._random.integers(2**63, size=run.threads), crews)
        ]
        self._budget = Budget(run)
        self._best = Incumbent(instance, self._order, run, self._budget)

    def follow(self) -> None:
        """Offer plans until the budget is spent."""
        budget, per_pair = self._budget, _SHORT if self._partitioned else _LENGTH
        length = per_pair * max(self._size, 10) ** 2 * len(self._crews)
        for crew in self._crews:
            crew.start(self._best.tour)
            self._best.note(crew.gather())
        with ThreadPoolExecutor(self._run.threads, "search") as threads:
            if not self._best.found:
                self._pack(threads)
                self._restart()
            self._best.offer()
            # A short first cooling gives a fair plan at once, and shows how fast iterations are.
            self._cool(threads, polishing, budget.used + 0.02, length / 10)
            rebates, anew = cycle((1.0, 0.0)), False
            while not budget.spent:
                # Cycles grow as time passes, and are stretched to end with the budget.
                share, left = max(length / budget.iterations, budget.used / 4), 1 - budget.used
                self._restart(anew)
                self._cycle(threads, left / max(1, round(left / share)), next(rebates))
                anew = self._partitioned
        self._best.offer()
        self._run.record(iterations=budget.done)

    def routes_seen(self) -> list[Column]:
        """The workers' routes, by the instance's place numbers."""
        pool = self._pool()
        return pool._replace(stops=self._order[pool.stops]).columns()

    def _pool(self) -> Pool:
        return Pool.of((worker.chain for crew in self._crews for worker in crew.workers), _POOL)

    def _pack(self, threads: Executor) -> None:
        """Until there is a plan, take turns at leaving customers out and at overloading trucks.

        The first way suits a few large orders, and the second many small ones.
        """
        length, lenient = 5.0 * self._size * len(self._crews), False
        while not (self._best.found or self._budget.spent):
            self._step(threads, partial(Worker.anneal, weather=Weather(0, lenient)), 1, length)
            if lenient:
                for crew in self._crews:
                    crew.unload()
            length, lenient = 1.3 * length, not lenient

    def _cycle(self, threads: Executor, share: float, rebate: float) -> None:
        """Melt the plan and cool it again, combine the routes seen, and polish the best."""
        budget, began = self._budget, self._budget.used
        cold = 1 if not self._partitioned else 0.95 if budget.capped else 0.83
        self._cool(threads, partial(melting, rebate=rebate), began + 0.15 * share)
        self._step(threads, shed, budget.used + 0.15 * share)
        self._cool(threads, freezing, began + cold * share)
        if self._partitioned:
            work = _WORK * share * budget.iterations if budget.capped else math.inf
            if work > 1e6 and not budget.spent:
                self._partition(work, began + 0.95 * share)
            self._restart()
            self._cool(threads, polishing, began + share)

    def _partition(self, work: float, mark: float) -> None:
        plan = [
            Column(tuple(stops), vehicle, route_costs(self._day, [stops], vehicle).item())
            for vehicle, stops in self._best.tour.decoded()
        ]

        def should_stop() -> bool:
            return self._budget.seconds_until(mark) <= 0

        better = partition(self._day, self._pool(), plan, self._random, work, should_stop)
        self._best.note(tour_of(better))

    def _restart(self, anew: bool = False) -> None:
        """Go back to the best plan, or build a plan `anew` if that serves everyone.

        Melting keeps the outline of a plan, so only a new one leaves a poor outline behind.
        """
        if self._budget.spent:
            return
        for crew in self._crews:
            if not (anew and crew.start(NO_TOUR)):
                crew.start(self._best.tour)

    def _cool(
        self, threads: Executor, cooling: Cooling, end: float, most: float = math.inf
    ) -> None:
        """Anneal until the budget reaches `end`, but for at most `most` iterations."""
        budget, began, done = self._budget, self._budget.used, self._budget.done
        length = min(most, max(end - began, 1e-9) * budget.iterations)
        steps = int(np.clip(length / (5 * self._size), 10, 200))
        for progress in np.linspace(0, 1, steps + 1)[1:].tolist():
            task = partial(Worker.anneal, weather=cooling(progress))
            mark = began + (end - began) * progress
            self._step(threads, task, mark, done + most * progress - budget.done)

    def _step(
        self, threads: Executor, task: Callable[..., int], mark: float, most: float = math.inf
    ) -> None:
        """Set each worker to a task, until the budget reaches `mark`."""
        budget = self._budget
        if budget.spent:
            return
        workers = [worker for crew in self._crews for worker in crew.deal()]
        iterations = int(min(budget.iterations_until(mark), most, 2**62))
        task = partial(task, leg_cost=self._leg_cost(), seconds=partial(budget.seconds_until, mark))
        first, *rest = (
            partial(task, worker, (iterations + k) // len(workers))
            for k, worker in enumerate(workers)
        )
        others = [threads.submit(job) for job in rest]
        budget.done += first() + sum(other.result() for other in others)
        for crew in self._crews:
            self._best.note(crew.gather())
        if not budget.spent:
            self._best.offer_if_due()

    def _leg_cost(self) -> float:
        """What a leg of the best plan costs on average, trucks aside: the scale of temperatures."""
        if not self._best.found:
            return 0.0
        tour = self._best.tour
        running = tour.cost - self._day.fleet["fixed"][tour.vehicles()].sum()
        return float(max(running, 1e-3 * tour.cost, 1e-12) / len(tour.items))
