"""One thread of the annealer, as Python drives it."""

import time
from collections.abc import Callable
from functools import cache
from typing import Any, cast

import numpy as np

from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Ints
from coldchain_vrp.domain.places import Customer, Depot
from coldchain_vrp.domain.traffic import Period
from coldchain_vrp.kernels.conversion import day_of
from coldchain_vrp.kernels.curves import Point, growth
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.kernels.visits import chooser_for
from coldchain_vrp.strategies.search.annealer.loop import anneal
from coldchain_vrp.strategies.search.annealer.rng import Rng
from coldchain_vrp.strategies.search.annealer.solution import empty_solution, no_choices
from coldchain_vrp.strategies.search.annealer.state import (
    Best,
    Candidate,
    Errors,
    Iteration,
    Lists,
    Penalties,
    PoolEntry,
    Preprocessed,
    RouteTable,
    Sizes,
    State,
    Totals,
)
from coldchain_vrp.strategies.search.cooling import Step
from coldchain_vrp.strategies.search.giant_tour import NO_PLAN, GiantTour
from coldchain_vrp.strategies.search.params import CHOICE, PARTITION, RECREATE, TIMING, WORKER
from coldchain_vrp.strategies.search.preprocessing import preprocess

_CLOCK_TICK = 1e-6
"""The fewest seconds that a slice is taken to last, so that a speed can be worked out from it."""


class Worker:
    """It has its own random numbers and pool of routes, and holds a plan or a region of one."""

    def __init__(self, day: Day, data: Preprocessed, seed: int) -> None:
        self.state = state = _new_state(day, data)
        state.rng["state"], state.best["cost"] = seed, np.inf
        state.penalties["load"] = data.params["first_load_penalty"]
        self.trucks: Ints = day.fleet["count"]
        """How many of each class its region may use."""
        self._blank_nodes, self._blank_routes = state.trial.nodes.copy(), state.trial.routes.copy()
        self._iterations_per_second = 0.0

    @property
    def current(self) -> GiantTour:
        """The current solution. It may have overloaded trucks."""
        state = self.state
        cost = np.inf if state.sizes["absent"] else float(state.totals["cost"])
        return GiantTour(
            state.lists.tour[: state.sizes["tour"]].copy(), cost, state.lists.choices.copy()
        )

    @property
    def best(self) -> GiantTour:
        """The best solution since the last `load` that serves everyone and keeps every rule."""
        state = self.state
        if state.best["cost"] == np.inf:
            return NO_PLAN
        best = GiantTour(
            state.lists.best_tour[: state.best["size"]].copy(),
            state.best["cost"],
            state.lists.best_choices.copy(),
        )
        return best if state.totals["overloaded"] else min(best, self.current, key=lambda t: t.cost)

    @property
    def skipped(self) -> Ints:
        """The customers of its region who are on no route of the current solution."""
        customers = self.state.lists.customers[: self.state.sizes["customers"]]
        return np.setdiff1d(customers, self.current.items)

    def load(
        self,
        plan: GiantTour,
        unrouted: Ints,
        trucks: Ints,
        plan_cost: float = 0.0,
        withheld: int = 0,
    ) -> None:
        """Start from the routes of a giant tour, and insert the `unrouted` customers, last first.

        The tour may use these `trucks`, of which `withheld` must stay unused. `plan_cost` is that
        of the whole plan, where the tour is one region of it.
        """
        state, sizes, lists, self.trucks = self.state, self.state.sizes, self.state.lists, trucks
        items, lists.choices[:] = (
            plan.items,
            plan.choices if len(plan.choices) else no_choices(state.day),
        )
        for solution in (state.trial, state.current):
            # As bytes, since numpy copies records field by field.
            solution.nodes.view(np.uint8)[:] = self._blank_nodes.view(np.uint8)
            solution.routes.view(np.uint8)[:] = self._blank_routes.view(np.uint8)
            solution.spare[:] = trucks
        customers = np.sort(np.concatenate([items[items > 0], unrouted]))
        for name, values in {"customers": customers, "removed": unrouted, "tour": items}.items():
            getattr(lists, name)[: len(values)], sizes[name] = values, len(values)
        lists.is_own[:] = False
        lists.is_own[customers] = True
        sizes["absent"] = sizes["slots"] = 0
        for name in ("cost", "routes", "skipped", "overloaded"):
            state.totals[name] = 0
        state.penalties["withheld_trucks"], state.best["cost"] = withheld, np.inf
        state.iteration["is_loading"] = True
        anneal(state, 1, 0.0)
        state.totals["cost_elsewhere"] = max(0.0, plan_cost - state.totals["cost"])

    def anneal(
        self, iterations: int, step: Step, leg_cost: float, seconds_left: Callable[[], float]
    ) -> int:
        """Run while there is time, and return the iterations done.

        They run in slices between looks at the clock. Their outcome does not depend on the slicing.
        """
        self.state.penalties["allow_overload"] = step.allow_overload
        self.state.penalties["discount"] = step.discount
        self.state.penalties["skip"] = step.skip_penalty * leg_cost
        done = 0
        while done < iterations and (left := seconds_left()) > 0:
            seconds = min(left, WORKER.slice_seconds)
            count = min(iterations - done, 1 + int(self._iterations_per_second * seconds))
            began = time.perf_counter()
            anneal(self.state, count, step.temperature * leg_cost)
            self._iterations_per_second = count / max(time.perf_counter() - began, _CLOCK_TICK)
            done += count
        return done


def load_annealer(day: Day) -> None:
    """Load the kernels that a day needs, or compile them."""
    _search_smallest_day(_has_rules(day), day.has_choices)


def load_every_annealer() -> None:
    """The same for every kind of day."""
    for has_rules, has_choices in ((False, False), (True, False), (True, True)):
        _search_smallest_day(has_rules, has_choices)


@cache
def _search_smallest_day(has_rules: bool, has_choices: bool) -> None:
    instance = Instance(
        depot=Depot(id="depot", x=0, y=0, open=0),
        customers=[Customer(id="shop", x=1, y=0, demand=1, pickup=int(has_rules))],
        vehicles=[Vehicle(id="truck", capacity=1, max_reloads=int(has_choices))],
        traffic=[Period(start=0, speed=1)],
    )
    day = day_of(instance)
    Worker(day, preprocess(day, 1), 0).load(NO_PLAN, np.array([1]), day.fleet["count"])


def _has_rules(day: Day) -> bool:
    has_skips = np.isfinite(day.places["skip_cost"]).any()
    return any((day.has_caps, day.has_pickups, day.limits.shape[1], has_skips, day.is_replan))


def _as_annealed(day: Day) -> Day:
    """A flag that is false on every day of its kind becomes None: see `by_reference`."""
    if day.has_choices:
        return day._replace(places=day.places.copy())
    unused = ("has_choices", *(() if _has_rules(day) else ("has_caps", "has_pickups", "is_replan")))
    return day._replace(**dict.fromkeys(unused, cast(Any, None)))


def _new_state(day: Day, data: Preprocessed) -> State:
    size, is_static = len(day.places), data.params["is_static"]
    points = (
        0 if is_static or day.has_choices else max(TIMING.kept_points, TIMING.total_points // size)
    )
    width = max(CHOICE.width, CHOICE.small_width)
    return State(
        day=_as_annealed(day),
        chooser=chooser_for(day, 2 * day.customers, width) if day.has_choices else cast(Any, None),
        has_rules=_has_rules(day) or None,
        data=data,
        trial=empty_solution(day, points),
        current=empty_solution(day, points),
        rng=Rng.new(),
        sizes=Sizes.new(),
        totals=Totals.new(),
        penalties=Penalties.new(),
        errors=Errors.new(),
        iteration=Iteration.new(),
        lists=_new_lists(day, candidates=1 if is_static else RECREATE.candidates),
        best=Best.new(),
        pool=_new_route_table(size),
        scratch=Point.grid(2, points + growth(day) + 2),
    )


def _new_lists(day: Day, candidates: int) -> Lists:
    size = len(day.places)
    return Lists(
        customers=np.zeros(size, np.int64),
        absent=np.zeros(size, np.int64),
        removed=np.zeros(size, np.int64),
        touched=np.zeros(size, np.int64),
        candidates=Candidate.array(candidates),
        tour=np.zeros(2 * size, np.int64),
        best_tour=np.zeros(2 * size, np.int64),
        choices=no_choices(day),
        best_choices=no_choices(day),
        absences=np.ones(size),
        is_own=np.zeros(size, bool),
        stops=np.zeros(size, np.int64),
    )


def _new_route_table(size: int) -> RouteTable:
    """A small day has few sets of stops, and gets a table of only a few times that many rows."""
    rows = min(PARTITION.table_rows, PARTITION.rows_per_set * 2**size + 1)
    return RouteTable(
        PoolEntry.array(rows), np.zeros((rows, min(size, PARTITION.max_stops)), np.int16)
    )
