"""The search as a whole: cycles of simulated annealing, with set partitioning in each."""

import math
import sys
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from itertools import cycle

import numpy as np

from coldchain_vrp.domain.checks import SMALLEST
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.kernels.conversion import day_of
from coldchain_vrp.kernels.jit import announcing
from coldchain_vrp.kernels.routes import route_costs
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.columns import Column
from coldchain_vrp.strategies.search.budget import Budget
from coldchain_vrp.strategies.search.cooling import (
    CoolingSchedule,
    Step,
    cooling,
    heat_of,
    intensification,
    reheating,
)
from coldchain_vrp.strategies.search.decomposition import Decomposition
from coldchain_vrp.strategies.search.fleet_minimisation import minimise_fleet
from coldchain_vrp.strategies.search.giant_tour import NO_PLAN, GiantTour
from coldchain_vrp.strategies.search.incumbent import Incumbent
from coldchain_vrp.strategies.search.numbering import order_of, reordered
from coldchain_vrp.strategies.search.params import COOLING, CYCLE, PARTITION, WORKER
from coldchain_vrp.strategies.search.partition.cover import load_cover
from coldchain_vrp.strategies.search.partition.regions import partition
from coldchain_vrp.strategies.search.pool import Pool
from coldchain_vrp.strategies.search.preprocessing import preprocess
from coldchain_vrp.strategies.search.strategy import Search
from coldchain_vrp.strategies.search.worker import Worker, load_annealer

_LEAST_COST = 1e-12
"""Stands for the cost of a plan that costs nothing, so that temperatures are above 0."""


def search(instance: Instance, run: Run, options: Search) -> list[Column]:
    """Offer plans until the budget is spent. Returns the routes seen, those of good plans first."""
    annealing = SimulatedAnnealing(instance, run, options)
    annealing.run()
    return annealing.routes_seen()


class SimulatedAnnealing:
    """One search. Each decomposition has a plan of its own; they share the best plan and the pool.

    Every `end` here is a share of the whole budget.
    """

    def __init__(self, instance: Instance, run: Run, options: Search) -> None:
        day = day_of(instance)
        with run.paused(), announcing(run.report):
            load_annealer(day)
            load_cover()
        self._run, self._size = run, len(instance.customers)
        self._order = order_of(day)
        self._day = day = reordered(day, self._order)
        may_partition = self._size <= PARTITION.max_customers and not day.has_choices
        self._partitioned = options.partition and may_partition
        self._random = np.random.default_rng(run.seed)
        data = preprocess(day, options.removed)
        self._heat = heat_of(data.single_costs[1:])
        plans = math.ceil(run.threads / max(1, self._size // WORKER.region_customers))
        self._decompositions = [
            Decomposition(day, [Worker(day, data, seed) for seed in seeds], self._random)
            for seeds in np.array_split(self._random.integers(2**63, size=run.threads), plans)
        ]
        self._budget = Budget(run)
        self._incumbent = Incumbent(instance, day, self._order, run, self._budget)

    def run(self) -> None:
        """Offer plans until the budget is spent."""
        for decomposition in self._decompositions:
            decomposition.start(self._incumbent.plan)
            self._incumbent.note(decomposition.best)
        with ThreadPoolExecutor(self._run.threads, "search") as threads:
            if not self._incumbent.exists:
                self._find_first_plan(threads)
            self._incumbent.offer()
            self._run_cycles(threads)
        self._incumbent.offer()
        self._run.record(iterations=self._budget.done)

    def routes_seen(self) -> list[Column]:
        """The workers' routes, by the instance's place numbers."""
        pool = self._pool()
        return pool._replace(stops=self._order[pool.stops]).columns()

    def _find_first_plan(self, threads: Executor) -> None:
        """Until there is a plan, take turns at leaving customers out and at overloading trucks.

        The first way suits a few large orders, and the second many small ones.
        """
        length = CYCLE.packing_iterations * self._size * len(self._decompositions)
        for allow_overload in cycle((False, True)):
            if self._incumbent.exists or self._budget.spent:
                break
            self._run_workers(
                threads, partial(Worker.anneal, step=Step(0, allow_overload)), 1, length
            )
            for decomposition in self._decompositions if allow_overload else ():
                decomposition.drop_overloaded_routes()
            length *= CYCLE.packing_growth
        self._restart()

    def _run_cycles(self, threads: Executor) -> None:
        budget = self._budget
        per_pair = CYCLE.partitioned_length if self._partitioned else CYCLE.length
        length = per_pair * max(self._size, CYCLE.min_customers) ** 2 * len(self._decompositions)
        # The first descent also shows how fast iterations are, and so how many cycles there can be.
        first_end = budget.used + CYCLE.first_share
        self._anneal(threads, intensification, first_end, length / CYCLE.first_cycle_fraction)
        discounts, from_scratch = cycle((1.0, 0.0)), False
        while not budget.spent:
            share = max(length / budget.iterations, CYCLE.growth * budget.used)
            left = 1 - budget.used
            self._restart(from_scratch)
            # A whole number of cycles then ends with the budget.
            self._run_cycle(threads, left / max(1, round(left / share)), next(discounts))
            from_scratch = self._partitioned

    def _run_cycle(self, threads: Executor, share: float, discount: float) -> None:
        """Reheat the plan and cool it again, combine the routes seen, and improve the best."""
        budget, began = self._budget, self._budget.used
        cooling_end = CYCLE.partition_end if budget.capped else CYCLE.cooling_end
        schedule = partial(reheating, discount=discount, heat=self._heat)
        self._anneal(threads, schedule, began + CYCLE.reheating_end * share)
        self._run_workers(threads, minimise_fleet, budget.used + CYCLE.fleet_share * share)
        schedule = partial(cooling, heat=self._heat)
        self._anneal(threads, schedule, began + (cooling_end if self._partitioned else 1) * share)
        if self._partitioned:
            self._partition(share, began + CYCLE.partition_end * share)
            self._restart()
            self._anneal(threads, intensification, began + share)

    def _partition(self, share: float, end: float) -> None:
        """Look for a cheaper plan made of the pool's routes, in a cycle of this share."""
        budget, day = self._budget, self._day
        work = (
            PARTITION.work_per_iteration * share * budget.iterations if budget.capped else math.inf
        )
        if work <= PARTITION.min_work or budget.spent:
            return
        plan = [
            Column(tuple(stops), vehicle, route_costs(day, [stops], vehicle).item())
            for vehicle, stops in self._incumbent.plan.decoded(day.fleet["start"])
        ]

        def should_stop() -> bool:
            return budget.seconds_until(end) <= 0

        better = partition(day, self._pool(), plan, self._random, work, should_stop)
        skipped = GiantTour.of(better).left_out(day)
        self._incumbent.note(GiantTour.of(better, day.places["skip_cost"][skipped].sum()))

    def _pool(self) -> Pool:
        workers = (worker for part in self._decompositions for worker in part.workers)
        return Pool.of((worker.state.pool for worker in workers), PARTITION.pool_size)

    def _restart(self, from_scratch: bool = False) -> None:
        """Go back to the best plan, or build a new one if that serves everyone.

        Reheating keeps the outline of a plan, so only a new plan leaves a poor outline behind.
        """
        if self._budget.spent:
            return
        for decomposition in self._decompositions:
            if not (from_scratch and decomposition.start(NO_PLAN)):
                decomposition.start(self._incumbent.plan)

    def _anneal(
        self, threads: Executor, schedule: CoolingSchedule, end: float, most: float = math.inf
    ) -> None:
        """Follow a cooling schedule until `end`, but for at most `most` iterations."""
        budget, began, done = self._budget, self._budget.used, self._budget.done
        length = min(most, max(end - began, SMALLEST) * budget.iterations)
        steps = length / (COOLING.step_iterations * self._size)
        count = int(np.clip(steps, COOLING.min_steps, COOLING.max_steps))
        for progress in np.linspace(0, 1, count + 1)[1:].tolist():
            task = partial(Worker.anneal, step=schedule(progress))
            step_end = began + (end - began) * progress
            self._run_workers(threads, task, step_end, done + most * progress - budget.done)

    def _run_workers(
        self, threads: Executor, task: Callable[..., int], end: float, most: float = math.inf
    ) -> None:
        """Share a task among the workers until `end`, but for at most `most` iterations."""
        budget = self._budget
        if budget.spent:
            return
        workers = [worker for part in self._decompositions for worker in part.split()]
        iterations = int(min(budget.iterations_until(end), most, sys.maxsize))
        seconds_left = partial(budget.seconds_until, end)
        task = partial(task, leg_cost=self._mean_leg_cost(), seconds_left=seconds_left)
        first, *rest = (
            partial(task, worker, (iterations + k) // len(workers))
            for k, worker in enumerate(workers)
        )
        others = [threads.submit(job) for job in rest]
        budget.done += first() + sum(other.result() for other in others)
        for decomposition in self._decompositions:
            self._incumbent.note(decomposition.best)
        if not budget.spent:
            self._incumbent.offer_if_due()

    def _mean_leg_cost(self) -> float:
        """What a leg of the best plan costs on average, trucks aside: the unit of temperature."""
        if not self._incumbent.exists:
            return 0.0
        day, plan = self._day, self._incumbent.plan
        if not len(plan.items):
            return max(plan.cost / self._size, _LEAST_COST)
        routes = plan.cost - day.places["skip_cost"][plan.left_out(day)].sum()
        running = routes - day.fleet["rates"]["fixed"][plan.vehicles()].sum()
        return float(max(running, CYCLE.min_running_share * routes, _LEAST_COST) / len(plan.items))
