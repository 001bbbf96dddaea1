"""A plan that was made before the day changed, read against the day as it now stands."""

from collections import Counter
from collections.abc import Container, Iterator
from functools import cached_property
from typing import NamedTuple

import attrs

from coldchain_vrp.costing.evaluate import Evaluator, stated_numbers, to_trips
from coldchain_vrp.domain.checks import InputError, listed, nearest
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan, Route, Routes, StatedPlan, Trip


class Vacancy(NamedTuple):
    """A truck of the earlier plan, whose number a route of the new one may take."""

    number: int
    vehicle: str
    orders: frozenset[str]


class EarlierPlan:
    """The plan given as a start, or as the one being driven."""

    def __init__(self, instance: Instance, routes: Routes) -> None:
        self._instance = instance
        self.depots = depot_ids(instance)
        self.may_reload = any(v.max_reloads or v.reload_minutes for v in instance.vehicles)
        trips, saved = to_trips(routes), _saved(routes)
        is_as_saved = saved and [r.ids for r in saved.routes] == [trip.stops for trip in trips]
        self.saved = saved if is_as_saved else None
        """The plan as it was priced, if it was, and has not been edited since."""
        numbers = stated_numbers(saved or routes, len(trips)) or range(1, len(trips) + 1)
        self.given = dict(zip(numbers, trips, strict=True))
        """Each route by its number, as it is given."""
        visits = Counter(s for trip in trips for s in trip.stops if s not in self.depots)
        self.cancelled = [name for name in visits if name not in instance.network.index]
        self.repeated = [name for name, times in visits.items() if times > 1]
        classes = {None, *(vehicle.id for vehicle in instance.vehicles)}
        self.classless = [n for n, trip in self.given.items() if trip.vehicle not in classes]
        """The routes of a class that the day lacks."""
        if visits and len(self.cancelled) == len(visits) and instance.customers:
            hint = nearest(self.cancelled[0], (customer.id for customer in instance.customers))
            raise InputError(
                f"the plan does not belong to this day: there is no customer {listed(visits)}, "
                f"and it serves no other. {hint}".strip()
            )
        self.trips = dict(self._fitted())
        """The routes with only what the day still has. One with nothing left is not here."""

    @cached_property
    def routes(self) -> dict[int, Route]:
        """`trips` as they would now be driven, with what they leave open filled in."""
        priced = Evaluator(self._instance).plan(list(self.trips.values())).routes
        return {n: attrs.evolve(r, number=n) for n, r in zip(self.trips, priced, strict=True)}

    def as_priced(self) -> tuple[dict[int, Route], float]:
        """The routes and the cost that a new plan is compared with."""
        if self.saved is not None:
            return self.saved.numbered, self.saved.cost.total
        served = {name for trip in self.trips.values() for name in trip.stops}
        prices = [c.skip_cost or 0.0 for c in self._instance.customers if c.id not in served]
        cost = sum(route.cost.total for route in self.routes.values()) + sum(prices)
        return self.routes, cost

    @property
    def next_number(self) -> int:
        """The first that no truck has had."""
        broken = [each.route for each in self.saved.breakdowns] if self.saved else []
        return 1 + max([0, *self.given, *broken])

    def vacancies(self, taken: Container[int] = ()) -> list[Vacancy]:
        """Its trucks, but for those that are `taken`."""
        classes = {n: t.vehicle or "" for n, t in self.given.items()}
        classes |= {n: self.routes[n].vehicle for n, t in self.trips.items() if not t.vehicle}
        return [
            Vacancy(number, classes[number], frozenset(trip.stops) - self.depots)
            for number, trip in self.given.items()
            if number not in taken
        ]

    def _fitted(self) -> Iterator[tuple[int, Trip]]:
        instance, index = self._instance, self._instance.network.index
        waiting = {customer.id for customer in instance.customers}
        classes = {vehicle.id: vehicle for vehicle in instance.vehicles}
        for number, given in self.given.items():
            if (trip := with_only(given, waiting, self.depots if self.may_reload else ())) is None:
                continue
            waiting -= set(trip.stops)
            vehicle = classes.get(trip.vehicle or "")
            counts = {s: len(instance.network.windows.get(index[s], ())) for s in trip.windows}
            fitted = attrs.evolve(
                trip,
                vehicle=vehicle.id if vehicle else None,
                windows={name: k for name, k in trip.windows.items() if k < counts[name]},
                breaks={} if vehicle and vehicle.breaks is None else trip.breaks,
            )
            yield number, fitted


class Load(NamedTuple):
    """What one trip of a route leaves the depot with."""

    depot: str | None
    """Where it is loaded, if that is a reload."""
    departure: float | None
    orders: list[str]


def depot_ids(instance: Instance) -> set[str]:
    """The ids that stand for a reload among a route's stops."""
    return {depot.id for depot in (instance.depot, *instance.depots)}


def loads_of(trip: Trip, depots: Container[str]) -> list[Load]:
    """A route's trips, given the ids that stand for a reload."""
    later, loads = iter(trip.reload_departures), [Load(None, trip.departure, [])]
    for name in trip.stops:
        if name in depots:
            loads.append(Load(name, next(later, None), []))
        else:
            loads[-1].orders.append(name)
    return loads


def with_only(trip: Trip, orders: Container[str], depots: Container[str]) -> Trip | None:
    """The route with these of its orders, once each, and no empty trip. None if it has none."""
    seen, loads = set[str](), []
    for load in loads_of(trip, depots):
        kept = [name for name in dict.fromkeys(load.orders) if name in orders and name not in seen]
        seen.update(kept)
        loads += [load._replace(orders=kept)] * bool(kept)
    if not loads:
        return None
    first, *later = loads
    return Trip(
        stops=[*first.orders, *(s for load in later for s in (str(load.depot), *load.orders))],
        vehicle=trip.vehicle,
        departure=first.departure,
        reload_departures=[load.departure for load in later],
        windows={name: window for name, window in trip.windows.items() if name in seen},
        breaks={name: takes for name, takes in trip.breaks.items() if name in seen},
    )


def _saved(routes: Routes) -> Plan | None:
    if isinstance(routes, StatedPlan):
        return routes.saved
    if isinstance(routes, list | tuple) and routes and all(isinstance(r, Route) for r in routes):
        return Plan(routes=tuple(routes))
    return routes if isinstance(routes, Plan) else None
