"""Check and price a whole plan."""

import time
from collections.abc import Iterable, Iterator
from functools import lru_cache

import attrs

from coldchain_vrp.costing.assignment import assign_vehicles
from coldchain_vrp.costing.choices import Choices
from coldchain_vrp.costing.route import price_route
from coldchain_vrp.costing.rules.registry import (
    broken_rules,
    day_warnings,
    route_faults,
    vehicles_for,
)
from coldchain_vrp.costing.rules.visits import plan_of
from coldchain_vrp.domain.checks import LARGEST, InputError, suggest
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan, Route, Routes, StatedPlan, Trip
from coldchain_vrp.domain.result import Result, Status

_REMEMBERED_ROUTES = 20_000

_NOTABLE_SHARE = 0.01
"""The share of a plan's cost by which its linear spoilage may be off without a warning."""


def evaluate(instance: Instance, routes: Routes) -> Result:
    """Check and price routes. The public `evaluate` adds why each order is left out."""
    began = time.perf_counter()
    plan = Evaluator(instance).plan(to_trips(routes))
    if numbers := stated_numbers(routes, len(plan.routes)):
        pairs = zip(plan.routes, numbers, strict=True)
        plan = attrs.evolve(plan, routes=tuple(attrs.evolve(r, number=n) for r, n in pairs))
    reasons = (*broken_rules(instance, plan), *_falsely_skipped(instance, routes, plan))
    return Result(
        status=Status.INVALID if reasons else Status.FEASIBLE,
        plan=plan,
        instance=instance,
        instance_name=instance.name,
        strategy="evaluate",
        seconds=time.perf_counter() - began,
        reasons=reasons,
        warnings=(*day_warnings(instance), *plan_warnings(plan)),
    )


def _falsely_skipped(instance: Instance, routes: Routes, plan: Plan) -> Iterator[str]:
    """A sentence for each order that a file both serves and lists as left out."""
    served = {name for route in plan.routes for name in route.ids}
    customers = dict.fromkeys(customer.id for customer in instance.customers)
    for name in routes.skipped if isinstance(routes, StatedPlan) else ():
        if name not in customers:
            raise InputError(f"skipped: there is no customer {name!r}. {suggest(name, customers)}")
        if name in served:
            yield f"customer {name!r} is on a route, but is listed in skipped too"


def plan_warnings(plan: Plan) -> tuple[str, ...]:
    """What a reader of the plan's cost should know."""
    if plan.cost.quality - plan.exact_quality <= _NOTABLE_SHARE * plan.cost.total:
        return ()
    return (
        f"the linear loss to spoilage ({plan.cost.quality:.2f}) overstates the exact one "
        f"({plan.exact_quality:.2f}) by more than {_NOTABLE_SHARE:.0%} of the total cost: these "
        "goods spoil too fast for it to be close",
    )


def to_trips(routes: Routes, keep_departures: bool = True) -> list[Trip]:
    """Routes in any accepted form as trips, without the empty ones."""
    given = routes.routes if isinstance(routes, Plan) else routes
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"a plan must be a list of routes, not {type(given).__name__}")
    trips = []
    for route in given:
        if isinstance(route, Route):
            route = as_stated(route)
        trip = route if isinstance(route, Trip) else Trip(stops=route)
        if trip.stops:
            trips.append(trip if keep_departures else _without_departures(trip))
    return trips


def stated_numbers(routes: Routes, count: int) -> list[int] | None:
    """The numbers that a plan gives its `count` routes, unless they are only their positions."""
    plan = routes.saved if isinstance(routes, StatedPlan) else routes
    numbers = list(plan.numbered if isinstance(plan, Plan) else getattr(routes, "numbers", ()))
    is_sound = len(set(numbers)) == len(numbers) == count and min(numbers, default=1) > 0
    return numbers if is_sound and numbers != list(range(1, count + 1)) else None


def as_stated(route: Route) -> Trip:
    """A route with all its choices. A time too large to be stated is left to be chosen again."""
    return Trip(
        stops=route.ids,
        vehicle=route.vehicle,
        departure=route.departure,
        windows={stop.id: stop.window for stop in route.stops if stop.window is not None},
        breaks={stop.id: True for stop in route.stops if stop.takes_break},
        reload_departures=[
            s.leave if s.leave <= LARGEST else None for s in route.stops if s.is_reload
        ],
    )


def _without_departures(trip: Trip) -> Trip:
    """Where a departure is stated, so is the want of a break at each stop that lists none."""
    if trip.departure is None and not trip.reload_departures:
        return trip
    no_breaks = dict.fromkeys(() if trip.departure is None else trip.stops, False)
    breaks = no_breaks | dict(trip.breaks)
    return attrs.evolve(trip, departure=None, reload_departures=(), breaks=breaks)


class Evaluator:
    """Prices the plans of one instance, and remembers routes, since plans share most of theirs."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
        self._choices = lru_cache(maxsize=_REMEMBERED_ROUTES)(self._price)

    def plan(self, trips: list[Trip]) -> Plan:
        """The trips as priced routes, with all that they leave open filled in."""
        choices = [self._choices(trip) for trip in trips]
        return plan_of(self._instance, assign_vehicles(self._instance, choices))

    def _price(self, trip: Trip) -> list[Route]:
        """The trip on its own vehicle, or else on each with which it has the fewest faults."""
        instance = self._instance
        own = [] if trip.vehicle is None else [self._vehicle(trip.vehicle)]
        places = self._places(trip)
        vehicles = own or vehicles_for(instance, places)
        stated = Choices.stated(instance.network, places, trip)
        routes = [price_route(instance, places, vehicle, stated) for vehicle in vehicles]
        if len(routes) == 1:
            return routes
        faults = [len(list(route_faults(instance, route))) for route in routes]
        return [route for route, count in zip(routes, faults, strict=True) if count == min(faults)]

    def _vehicle(self, name: str) -> Vehicle:
        if name not in self._vehicles:
            raise InputError(f"there is no vehicle {name!r}. {suggest(name, self._vehicles)}")
        return self._vehicles[name]

    def _places(self, trip: Trip) -> list[int]:
        index = self._instance.network.index
        for k, stop in enumerate(trip.stops):
            if stop not in index:
                hint = suggest(stop, (customer.id for customer in self._instance.customers))
                raise InputError(f"there is no customer {stop!r}. {hint}")
            if not self._instance.network.is_customer[index[stop]]:
                self._check_reload(trip.stops, k)
        return [index[stop] for stop in trip.stops]

    def _check_reload(self, stops: tuple[str, ...], k: int) -> None:
        network, fault = self._instance.network, f"a route stops at the depot {stops[k]!r}"
        if not any(shift.reloads or shift.reload_hours for shift in network.shifts):
            raise InputError(f"{fault}: list customers only, since no vehicle has max_reloads")
        if k in (0, len(stops) - 1) or not network.is_customer[network.index[stops[k - 1]]]:
            raise InputError(
                f"{fault} with no customer before it or after it: leave out the route's two ends, "
                "and list a depot only for a reload between two customers"
            )
