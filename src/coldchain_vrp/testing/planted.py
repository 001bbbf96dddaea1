"""Days of any size that are known to have a plan: roomy ones, and tight ones built around it."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Set
from itertools import pairwise
from random import Random

import attrs
import numpy as np

from coldchain_vrp.costing.evaluate import evaluate
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.places import Customer, Depot
from coldchain_vrp.domain.plan import Plan, Route, Trip
from coldchain_vrp.domain.prices import Prices
from coldchain_vrp.domain.traffic import Period
from coldchain_vrp.solving.features import Feature
from coldchain_vrp.testing.fit import just_above
from coldchain_vrp.testing.fitting import fitted

_STOPS_IN_A_LOAD = 3  # Exact triples defeat first-fit and best-fit packing.
_STOPS_IN_A_TOUR = 6
_TRUCK_COST = 2000  # Above what any detour costs, so a plan with a truck more is dearer.
_DECOYS = 2  # Short roads out of each customer, which the planted plan does not take.
_TOO_FAR_KM = 2000  # More than a truck drives in a day.
_SLACK_HOURS = (0.02, 0.1, 0.5)


def roomy_day(size: int, features: Set[Feature], random: Random) -> Instance:
    """A day on which a truck for each customer would do, but which takes long to prove."""
    speeds = (30, 70, 30) if Feature.TRAFFIC in features else (50, 50, 50)
    windows = [kind for kind in (Feature.SOFT_WINDOWS, Feature.HARD_WINDOWS) if kind in features]
    fleet = [
        Vehicle(id="truck", capacity=4, fixed_cost=100),
        Vehicle(id="van", capacity=1.5, fixed_cost=45),
    ]
    return Instance(
        name="roomy",
        depot=Depot(id="depot", x=0, y=0, open=5, close=14),
        customers=[_customer(number, windows, random) for number in range(1, size + 1)],
        vehicles=fleet if Feature.MIXED_FLEET in features else fleet[:1],
        traffic=[Period(start=t, speed=v) for t, v in zip((5, 7, 12), speeds, strict=True)],
        prices=Prices(per_tonne_km=0.4, cooling_per_hour=12, fuel_per_litre=1.7, late_per_hour=20),
    )


def tight_kinds(features: Set[Feature]) -> list[str]:
    """The kinds of tight day that need at most these features."""
    return [kind for kind in _PLANTERS if kind != "windows" or Feature.HARD_WINDOWS in features]


def tight_day(
    kind: str,
    size: int,
    features: Set[Feature],
    random: Random,
    dress: Callable[[Instance], Instance] = lambda day: day,
) -> tuple[Instance, Plan]:
    """A day whose rules just admit some random routes, and those routes.

    The routes ignore the map, so a greedy seldom finds them. `dress` may change places and ids
    before the rules are fitted.
    """
    day = dress(roomy_day(size, features & {Feature.TRAFFIC, Feature.MIXED_FLEET}, random))
    day = attrs.evolve(day, name=f"tight {kind}", depot=attrs.evolve(day.depot, close=None))
    day, trips = _PLANTERS[kind](day, features, random)
    if Feature.LIMITED_FLEET in features:
        used = Counter(trip.vehicle for trip in trips)
        day = attrs.evolve(day, vehicles=[attrs.evolve(v, count=used[v.id]) for v in day.vehicles])
    day, routes = fitted(day, checked_plan(day, trips), features, random, just_above)
    return day, checked_plan(day, routes)


def checked_plan(day: Instance, trips: Iterable[Trip | Route]) -> Plan:
    """The trips, which must keep the rules, as a plan."""
    result = evaluate(day, trips)
    assert result.plan is not None
    assert not result.reasons, result.reasons
    return result.plan


def _customer(number: int, windows: list[Feature], random: Random) -> Customer:
    x, y, tenths = random.randint(-40, 40), random.randint(-40, 40), random.randint(1, 9)
    customer = Customer(id=f"c{number}", x=x, y=y, demand=tenths / 10, service_minutes=10)
    if number % 3 >= len(windows):
        return customer
    opens, hard = random.randint(5, 9), windows[number % 3] == Feature.HARD_WINDOWS
    return attrs.evolve(customer, open=opens, close=opens + 3, hard=hard)


def _full_loads(
    day: Instance, features: Set[Feature], random: Random
) -> tuple[Instance, list[Trip]]:
    """Each truck is full to the kilogram."""
    trips = []
    kilograms: dict[str, float] = {}
    for number, stops in enumerate(_groups(day, _STOPS_IN_A_LOAD, random)):
        vehicle = day.vehicles[number % len(day.vehicles)]
        shares = np.cumsum([0, *(random.uniform(1, 2) for _ in stops)])
        cuts = np.round(1000 * vehicle.capacity * shares / shares[-1])
        kilograms.update(zip(stops, np.diff(cuts), strict=True))
        trips.append(Trip(stops=stops, vehicle=vehicle.id))
    customers = [attrs.evolve(c, demand=kilograms[c.id] / 1000) for c in day.customers]
    fleet = [attrs.evolve(v, fixed_cost=_TRUCK_COST * v.capacity) for v in day.vehicles]
    return attrs.evolve(day, customers=customers, vehicles=fleet), trips


def _narrow_windows(
    day: Instance, features: Set[Feature], random: Random
) -> tuple[Instance, list[Trip]]:
    """Each hard window lies close around the planted arrival."""
    day, trips = _tours(day, random)
    arrivals = {s.id: s.arrival for route in checked_plan(day, trips).routes for s in route.stops}

    def narrowed(customer: Customer) -> Customer:
        early, late = (random.choice(_SLACK_HOURS) for _ in range(2))
        opens, closes = (round(arrivals[customer.id] + slack, 2) for slack in (-early, late))
        return attrs.evolve(customer, open=opens, close=closes, hard=True)

    return _closed_after(attrs.evolve(day, customers=map(narrowed, day.customers)), trips), trips


def _few_roads(
    day: Instance, features: Set[Feature], random: Random
) -> tuple[Instance, list[Trip]]:
    """Only the planted legs can be driven, and some shorter ones that lead astray."""
    day, trips = _tours(day, random)
    size, index = len(day.places), day.network.index
    km = np.full((size, size), math.inf if Feature.MISSING_ROADS in features else _TOO_FAR_KM)
    for place in range(1, size):
        km[place, random.choices(range(1, size), k=_DECOYS)] = random.randint(2, 14)
    for trip in trips:
        for leg in pairwise([0, *(index[stop] for stop in trip.stops), 0]):
            km[leg] = random.randint(15, 30)
    np.fill_diagonal(km, 0)
    return _closed_after(attrs.evolve(day, distances=km), trips), trips


def _tours(day: Instance, random: Random) -> tuple[Instance, list[Trip]]:
    """Random routes that leave when the depot opens, on a truck that can carry any of them."""
    room = _STOPS_IN_A_TOUR * max((customer.demand for customer in day.customers), default=1)
    truck = attrs.evolve(day.vehicles[0], capacity=math.ceil(room))
    trips = [
        Trip(stops=stops, vehicle=truck.id, departure=day.depot.open)
        for stops in _groups(day, _STOPS_IN_A_TOUR, random)
    ]
    return attrs.evolve(day, vehicles=[truck]), trips


def _groups(day: Instance, most: int, random: Random) -> list[list[str]]:
    ids = [customer.id for customer in day.customers]
    random.shuffle(ids)
    count = math.ceil(len(ids) / most)
    return [ids[first::count] for first in range(count)]


def _closed_after(day: Instance, trips: list[Trip]) -> Instance:
    back = max(
        (route.return_time for route in checked_plan(day, trips).routes), default=day.depot.open
    )
    return attrs.evolve(day, depot=attrs.evolve(day.depot, close=round(back + _SLACK_HOURS[0], 2)))


_PLANTERS = {"loads": _full_loads, "windows": _narrow_windows, "roads": _few_roads}
