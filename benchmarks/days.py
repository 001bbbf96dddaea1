"""Seeded days that are awkward for proofs, at any size.

Unlike those of `coldchain_vrp.testing`, they do not lean towards plain values, so their LPs are
often fractional and need cuts or branching.
"""

from collections.abc import Iterable
from random import Random

import attrs
import numpy as np

import coldchain_vrp as cv
from coldchain_vrp.testing.extremes import EXTREMES, with_extreme_rules
from coldchain_vrp.testing.fit import just_above
from coldchain_vrp.testing.fitting import fitted, rules_among, with_rules
from coldchain_vrp.testing.planted import checked_plan

RULES = tuple(rules_among(cv.Feature))
"""The features that a day has only on request."""

GOODS_RULES = RULES[: RULES.index(cv.Feature.DEPOTS)]
FLEET_RULES = RULES[len(GOODS_RULES) :]

_FARTHEST_KM = 60


def awkward_day(seed: int, size: int, rules: Iterable[cv.Feature] = ()) -> cv.Instance:
    """A day with a random mix of `ALL_FEATURES`, and some of these rules. It may have no plan."""
    random = Random(f"{seed} {size}")
    return with_rules(_plain_day(seed, size), _some_of(rules, random), random)


def extreme_day(seed: int, size: int, rules: Iterable[cv.Feature] = ()) -> cv.Instance:
    """An awkward day with one extreme kind of figure, taken in turn, and often a second."""
    day, random = _plain_day(seed, size), Random(seed)
    first = EXTREMES[seed % len(EXTREMES)]
    changes = dict.fromkeys([first, random.choice([first, random.choice(EXTREMES)])])
    for change in changes:
        day = change(day, random)
    day = with_extreme_rules(day, _some_of(rules, random), random)
    names = "+".join(change.__name__ for change in changes)
    return attrs.evolve(day, name=f"{names}-{size}-{seed}")


def long_day(seed: int, size: int) -> tuple[cv.Instance, cv.Plan]:
    """A day with breaks and several windows, and a valid plan that puts every order on one route.

    Half of the days have reloads, and some have other rules.
    """
    random, day = Random(f"{seed} {size}"), _plain_day(seed, size)
    orders = [attrs.evolve(c, open=None, close=None, hard=False) for c in day.customers]
    truck = attrs.evolve(day.vehicles[0], capacity=size, count=None, fixed_cost=1e4)
    day = attrs.evolve(
        day,
        name=f"long-{size}-{seed}",
        depot=attrs.evolve(day.depot, close=None),
        customers=orders,
        vehicles=[truck],
        distances=day.distances.clip(0, _FARTHEST_KM) / 3,
    )
    ids, trips = [order.id for order in orders], 1 + seed % 2
    rules = _some_of(set(RULES) - {cv.Feature.RELOADS}, random)
    rules |= {cv.Feature.BREAKS, cv.Feature.SEVERAL_WINDOWS, *[cv.Feature.RELOADS] * (trips > 1)}
    plan = checked_plan(day, [cv.Trip(stops=ids[k::trips]) for k in range(trips)])
    day, routes = fitted(day, plan, rules, random, just_above)
    return day, checked_plan(day, routes)


def some_trip(day: cv.Instance, random: Random) -> cv.Trip:
    """Random customers on a random class, with any of the reloads that it may make."""
    vehicle, ids = random.choice(day.vehicles), [customer.id for customer in day.customers]
    stops = random.sample(ids, random.randint(1, len(ids)))
    reloads = random.randint(0, min(vehicle.max_reloads, len(stops) - 1))
    for cut in sorted(random.sample(range(1, len(stops)), reloads), reverse=True):
        stops.insert(cut, vehicle.start or day.depot.id)
    return cv.Trip(stops=stops, vehicle=vehicle.id)


def _some_of(rules: Iterable[cv.Feature], random: Random) -> frozenset[cv.Feature]:
    """`ALL_FEATURES`, and at least one of the rules if there are any."""
    rules = rules_among(rules)
    count = min(len(rules), random.choice([1, 2, 3, 4, 6, len(rules)]))
    return cv.ALL_FEATURES.union(random.sample(rules, count))


def _plain_day(seed: int, size: int) -> cv.Instance:
    random = np.random.default_rng([seed, size])

    def pick(*values):
        return values[random.integers(len(values))]

    points = random.integers(-25, 26, (size + 1, 2)).astype(float)
    twins = random.random(size + 1) < pick(0, 0, 0.3)
    points[twins] = points[-1]
    demand = (
        random.integers(1, 21, size) * pick(0.05, 0.0473) * (random.random(size) > pick(0, 0.2))
    )
    windows, hard, minutes = pick(0, 0.5, 1), pick(0, 0.5, 1), pick(0, 10, 20)
    customers = []
    for k in range(size):
        opens, window = random.integers(22, 44) / 4, {}
        if random.random() < windows:
            closes = opens + pick(0, 0.5, 1, 2, 4)
            window = {"open": opens, "close": closes, "hard": bool(random.random() < hard)}
        service = minutes * pick(0, 1, 1, 1)
        customers.append(
            cv.Customer(id=f"c{k}", demand=demand[k], service_minutes=service, **window)
        )
    capacity, needed = pick(1, 1.5, 2, 3), demand.sum()
    vehicles = [
        cv.Vehicle(
            id=f"class{k}",
            capacity=capacity * scale,
            count=pick(None, None, int(needed / capacity) + 1, 2 if k else None),
            fixed_cost=pick(0, 40, 150) * scale,
            per_km=pick(0, 0.3, 1),
            per_hour=pick(0, 30),
        )
        for k, scale in enumerate(pick([1], [1], [1, 0.6], [1, 0.5, 1.5]))
    ]
    return cv.Instance(
        name=f"awkward-{size}-{seed}",
        depot=cv.Depot(id="depot", open=5, close=pick(None, 13, 15, 18)),
        customers=customers,
        vehicles=vehicles,
        traffic=_traffic(random, size + 1, roads=pick(1, 1, 2)),
        distances=_distances(random, points, noise=pick(0, 0, 0.8), missing=pick(0, 0, 0.2)),
        spoilage=cv.Spoilage(
            value_per_tonne=pick(0, 4000),
            closed_rate=pick(0.002, 0.02),
            open_rate=pick(0, 0.01),
            exposure=pick("onboard", "last-leg"),
        ),
        prices=cv.Prices(
            per_tonne_km=pick(0, 0, 0.5),
            cooling_per_hour=pick(0, 15),
            early_per_hour=pick(0, 40),
            late_per_hour=pick(0, 10, 80),
            fuel_per_litre=pick(0, 2),
        ),
    )


def _traffic(random: np.random.Generator, places: int, roads: int) -> cv.Traffic:
    profiles = []
    for _ in range(roads):
        starts = np.unique(np.append(5, random.integers(21, 52, random.integers(6)) / 4))
        periods = [cv.Period(start=start, speed=random.integers(15, 100)) for start in starts]
        profiles.append(cv.TrafficProfile(periods=periods))
    if roads == 1:
        return cv.Traffic(profiles=profiles)
    return cv.Traffic(
        profiles=profiles,
        road_class=random.integers(roads, size=(places, places)),
        speed_factor=random.choice([0.7, 1, 1.3], (places, places)),
    )


def _distances(random: np.random.Generator, points, noise: float, missing: float):
    """With noise, a detour often beats the direct leg."""
    km = np.linalg.norm(points[:, None] - points, axis=2)
    km = (km * random.uniform(1 - noise, 1 + 2 * noise, km.shape)).round(1)
    km[random.random(km.shape) < missing] = np.inf
    np.fill_diagonal(km, 0)
    return km
