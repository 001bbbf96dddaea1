"""Pricing: finding the routes whose reduced cost is below a threshold."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.kernels.day import Day
from coldchain_vrp.strategies.branch_price.columns import NO_COLUMNS, Columns
from coldchain_vrp.strategies.branch_price.duals import Duals
from coldchain_vrp.strategies.branch_price.labelling.labels import advance
from coldchain_vrp.strategies.branch_price.labelling.store import (
    ENUMERATE,
    EXACT,
    SCALAR_HEURISTIC,
    Store,
    new_store,
    reset,
)
from coldchain_vrp.strategies.branch_price.labelling.subproblem import Subproblem
from coldchain_vrp.strategies.branch_price.ng_sets import initial_ng_sets
from coldchain_vrp.strategies.branch_price.params import (
    COMPLETION,
    GENERATION,
    PRICING,
    STEP_WORK,
    TOLERANCE,
)
from coldchain_vrp.strategies.branch_price.vehicle_class import VehicleClass


class PricingResult(NamedTuple):
    """What one pricing found, over all vehicle classes."""

    routes: Columns
    """Routes below the threshold."""
    least: float
    """A bound on every route's reduced cost. Minus infinity unless it was exact and complete."""
    used_arcs: Flags
    """After arc fixing with a finite `least`, it has each arc of each route below the threshold."""
    work: float
    """What the labelling took."""


class Pricer:
    """Labels for each vehicle class in turn, in one store.

    `spend` is told the work. With `long_routes`, finer completion bounds pay.
    """

    def __init__(
        self, day: Day, labels: int, spend: Callable[[float], None], long_routes: bool = False
    ) -> None:
        self._spend, self._long_routes = spend, long_routes
        paths = COMPLETION.long_paths if long_routes else COMPLETION.paths
        indices = np.flatnonzero(day.fleet["count"]).tolist() or [0]  # A day may have no truck.
        self._classes = [VehicleClass(day, index, spend, paths) for index in indices]
        self.floor: Floats = np.min([each.floor for each in self._classes], axis=0)
        """The least that each arc costs any class; infinity where none can drive it."""
        negligible = np.any([each.negligible_stops() for each in self._classes], axis=0)
        self.ng = initial_ng_sets(self.floor + self.floor.T, negligible)
        limits = max(each.graph.day.limits.shape[1] for each in self._classes)
        self._store = new_store(labels, len(self.floor), limits)
        self._first_mode = SCALAR_HEURISTIC
        self._duals: Duals | None = None
        self._subproblems: dict[int, Subproblem] = {}
        """By class, at the latest duals."""
        self._work = 0.0
        """Of all labellings so far."""
        self._overhead = STEP_WORK.iteration
        """The work of an iteration at those duals, other than its labelling."""

    def improving(self, duals: Duals, tolerance: float) -> Iterator[PricingResult]:
        """Ever more thorough attempts at routes whose reduced cost is below `-tolerance`.

        The last is exact. A heuristic is skipped while labelling is cheap beside the other work.
        """
        first_mode = self._first_mode
        for mode in range(first_mode, EXACT + 1):
            may_give_way = mode == first_mode > SCALAR_HEURISTIC
            work = PRICING.give_way * self._overhead if may_give_way else math.inf
            found = self._price(duals, mode, tolerance, work)
            if found.work >= work:
                self._first_mode = SCALAR_HEURISTIC
                yield from self.improving(duals, tolerance)
                return
            if found.work < PRICING.cheap * self._overhead:
                self._first_mode = min(EXACT, mode + 1)
            elif found.work > PRICING.dear * self._overhead and mode == self._first_mode:
                self._first_mode = max(SCALAR_HEURISTIC, mode - 1)
            yield found

    def arcs_within(self, duals: Duals, gap: float, tolerance: float, work: float) -> PricingResult:
        """The arcs that a route with a reduced cost below `gap` can use, if `work` is enough."""
        return self._within(duals, EXACT, gap, tolerance, work)

    def routes_within(
        self, duals: Duals, gap: float, tolerance: float, work: float
    ) -> PricingResult:
        """The elementary routes with a reduced cost below `gap`, but not their dearer orders."""
        return self._within(duals, ENUMERATE, gap, tolerance, work)

    def _price(self, duals: Duals, mode: int, tolerance: float, work: float) -> PricingResult:
        """The best routes of each class."""
        routes, least, began = NO_COLUMNS, -tolerance if mode == EXACT else -math.inf, self._work
        store = self._store_for(duals, tolerance)
        for vehicle in self._usable(duals):
            routes += self._best_routes(vehicle, duals, mode, tolerance, began + work)
            least = min(least, self._least)
        return PricingResult(routes, least, store.found.used_arcs.T, self._work - began)

    def _best_routes(
        self, vehicle: VehicleClass, duals: Duals, mode: int, tolerance: float, until: float
    ) -> Columns:
        """Load that costs nothing is not tracked, until exact pricing's best route is too heavy.

        Leaving it out only lowers the least reduced cost, and strengthens dominance.
        """
        problem = self._subproblem(vehicle, duals)
        self._label(problem, mode, -tolerance, ratio=PRICING.threshold_ratio, until=until)
        if self._long_routes and self._store.progress["work"] > PRICING.refine_work:
            vehicle.refine()
        routes = _found_routes(self._store, vehicle.index, GENERATION.max_candidates)
        fits = vehicle.holds(routes)
        if mode == EXACT and not fits[:1].all():
            vehicle.track_load()
            del self._subproblems[vehicle.index]
            return self._best_routes(vehicle, duals, mode, tolerance, until)
        return routes[fits]

    def _within(
        self, duals: Duals, mode: int, gap: float, tolerance: float, work: float
    ) -> PricingResult:
        """Each class is priced first, since its least reduced cost gives `Goal.lead`."""
        routes, least, began = NO_COLUMNS, gap, self._work
        store = self._store_for(duals, tolerance)
        used_arcs = np.zeros_like(store.found.used_arcs)
        for vehicle in self._usable(duals):
            problem = self._subproblem(vehicle, duals)
            self._label(problem, EXACT, -tolerance, until=began + work)
            if self._least > -math.inf:
                lead = gap - min(self._least, -tolerance) + tolerance
                store.found.used_arcs[:] = used_arcs
                self._label(problem, mode, gap, lead=lead, until=began + work)
                used_arcs = store.found.used_arcs.copy()
            least = min(least, self._least)
            if least == -math.inf:
                break
            if mode == ENUMERATE:
                found = _found_routes(store, vehicle.index, None)
                routes += found[vehicle.holds(found)]
        return PricingResult(routes, least, used_arcs.T.copy(), self._work - began)

    def _usable(self, duals: Duals) -> list[VehicleClass]:
        return [each for each in self._classes if duals.trucks[each.index] < math.inf]

    @property
    def _least(self) -> float:
        """The least reduced cost in the last labelling, or minus infinity if it was cut short."""
        progress = self._store.progress
        return float(progress["least"]) if progress["done"] else -math.inf

    def _store_for(self, duals: Duals, tolerance: float) -> Store:
        """The store, with room for the states of these duals' cuts."""
        shape = len(self._store.labels), duals.cuts.member.shape[1]
        if self._store.cut_states.shape != shape:
            self._store = self._store._replace(cut_states=np.empty(shape, np.uint64))
        self._store.goal["tolerance"] = TOLERANCE.dominance * tolerance
        return self._store

    def _subproblem(self, vehicle: VehicleClass, duals: Duals) -> Subproblem:
        """Its completion bounds are dear, so it is kept for as long as the duals are the same."""
        if duals is not self._duals:
            self._duals, self._subproblems, self._overhead = duals, {}, STEP_WORK.iteration
        if vehicle.index not in self._subproblems:
            arcs = duals.arcs.copy()
            arcs[0] += vehicle.graph.vehicle["rates"]["fixed"] + duals.trucks[vehicle.index]
            given = arcs, self.ng, duals.cuts
            bounds = vehicle.bounds_by_load(*given), vehicle.bounds_by_time(*given)
            problem = Subproblem(vehicle.graph, self.ng, arcs.T.copy(), duals.cuts, *bounds)
            self._subproblems[vehicle.index] = problem
            states = sum(each.least.size for each in bounds)
            work = states * (STEP_WORK.bound_state + STEP_WORK.bound_arc * len(arcs))
            self._overhead += work
            self._spend(work)
        return self._subproblems[vehicle.index]

    def _label(
        self,
        problem: Subproblem,
        mode: int,
        threshold: float,
        *,
        ratio: float = 0.0,
        lead: float = math.inf,
        until: float = math.inf,
    ) -> None:
        """Label for a `Goal`, in slices, so that the proof can be stopped between them."""
        store, progress, goal = self._store, self._store.progress, self._store.goal
        reset(store, mode)
        goal["threshold"], goal["threshold_ratio"], goal["lead"] = threshold, ratio, lead
        while not (progress["done"] or progress["full"]) and self._work < until:
            before = progress["work"]
            advance(problem, store, before + PRICING.slice_work)
            self._work += float(progress["work"] - before)
            self._spend(STEP_WORK.kernel_call + progress["work"] - before)
            if ratio and store.sizes["routes"] >= PRICING.enough_routes:
                until = min(until, self._work + (PRICING.overrun - 1) * progress["work"])


def _found_routes(store: Store, vehicle: int, limit: int | None) -> Columns:
    """The best routes found, read off by following the parents of their labels."""
    found = store.found.routes[: store.sizes["routes"]]
    found = found[np.argsort(found["reduced_cost"], kind="stable")[:limit]]
    labels = found["label"]
    stops = np.zeros((len(found), 1 + store.labels["stops"][labels].max(initial=0)), np.int16)
    for position in stops.T:
        position[:], labels = store.labels["place"][labels], store.labels["parent"][labels]
    return Columns(stops, np.full(len(found), vehicle), found["cost"].copy())
