"""Check and price a whole plan."""

import time
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

import attrs
import numpy as np

from coldchain_vrp.costing.route import loads, price_route
from coldchain_vrp.costing.rules import broken_rules, plan_warnings
from coldchain_vrp.domain.checks import InputError, suggest
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan, Route, Routes, Trip
from coldchain_vrp.domain.result import Result, Status
from coldchain_vrp.domain.tolerance import tolerated


def evaluate(instance: Instance, routes: Routes) -> Result:
    """Check and price routes made elsewhere: lists of customer ids, `Trip`s, or a `Plan`.

    Vehicles that are not given become the cheapest within the counts, and departures the best.
    A plan that breaks a rule is still priced, with status `invalid` and each rule in `reasons`.
    """
    began = time.perf_counter()
    plan = Evaluator(instance).plan(to_trips(routes))
    reasons = tuple(broken_rules(instance, plan))
    return Result(
        status=Status.INVALID if reasons else Status.FEASIBLE,
        plan=plan,
        instance=instance,
        instance_name=instance.name,
        strategy="evaluate",
        seconds=time.perf_counter() - began,
        reasons=reasons,
        warnings=plan_warnings(plan),
    )


def to_trips(routes: Routes, keep_departures: bool = True) -> list[Trip]:
    """Routes in any accepted form as trips, without the empty ones."""
    given = routes.routes if isinstance(routes, Plan) else routes
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"a plan must be a list of routes, not {type(given).__name__}")
    trips = []
    for route in given:
        if isinstance(route, Route):
            route = Trip(stops=route.ids, vehicle=route.vehicle, departure=route.departure)
        trip = route if isinstance(route, Trip) else Trip(stops=route)
        if trip.stops:
            trips.append(trip if keep_departures else attrs.evolve(trip, departure=None))
    return trips


class Evaluator:
    """Prices the plans of one instance, and remembers routes, since plans share most of theirs."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
        self._route = lru_cache(maxsize=20_000)(self._price)

    def plan(self, trips: list[Trip]) -> Plan:
        """The trips as priced routes, with vehicles and departures filled in."""
        choices = [self._choices(trip) for trip in trips]
        cheapest = [min(routes, key=lambda route: route.cost.total) for routes in choices]
        used = Counter(route.vehicle for route in cheapest)
        within = all(v.count is None or used[v.id] <= v.count for v in self._instance.vehicles)
        return Plan(routes=tuple(cheapest if within else self._assign(trips, choices, cheapest)))

    def _price(self, trip: Trip, vehicle: str) -> Route:
        return price_route(
            self._instance, self._places(trip), self._vehicles[vehicle], trip.departure
        )

    def _places(self, trip: Trip) -> list[int]:
        network = self._instance.network
        for stop in trip.stops:
            if stop == network.ids[0]:
                raise InputError(f"a route stops at the depot {stop!r}: list customers only")
            if stop not in network.index:
                raise InputError(f"there is no customer {stop!r}. {suggest(stop, network.ids[1:])}")
        return [network.index[stop] for stop in trip.stops]

    def _choices(self, trip: Trip) -> list[Route]:
        """The trip on its own vehicle; or on each that can carry it; or else on the largest."""
        if trip.vehicle is not None:
            if trip.vehicle not in self._vehicles:
                hint = suggest(trip.vehicle, self._vehicles)
                raise InputError(f"there is no vehicle {trip.vehicle!r}. {hint}")
            return [self._route(trip, trip.vehicle)]
        load = loads(self._instance.network, self._places(trip))[0]
        needed = min(load, max(vehicle.capacity for vehicle in self._vehicles.values()))
        fitting = [v.id for v in self._vehicles.values() if tolerated(v.capacity) >= needed]
        return [self._route(trip, vehicle) for vehicle in fitting]

    def _assign(
        self, trips: list[Trip], choices: list[list[Route]], cheapest: list[Route]
    ) -> list[Route]:
        """The cheapest assignment of trucks to trips. As few as possible go over the counts."""
        from scipy.optimize import linear_sum_assignment  # Slow to import, and seldom needed.

        trucks = np.array(
            [
                vehicle.id
                for vehicle in self._instance.vehicles
                for _ in range(
                    min(len(trips), len(trips) if vehicle.count is None else vehicle.count)
                )
            ],
            dtype=object,
        )
        over = 1 + sum(route.cost.total for routes in choices for route in routes)
        costs = np.full((len(trips), len(trucks) + len(trips)), np.inf)
        for row, routes in enumerate(choices):
            costs[row, len(trucks) + row] = over + cheapest[row].cost.total
            for route in routes:
                costs[row, : len(trucks)][trucks == route.vehicle] = route.cost.total
        _, columns = linear_sum_assignment(costs)
        return [
            self._route(trip, trucks[column]) if column < len(trucks) else fallback
            for trip, column, fallback in zip(trips, columns, cheapest, strict=True)
        ]
