"""Seeded days that mix the rules, each caught at some moment with some of its orders changed."""

from random import Random
from typing import NamedTuple

import attrs
import numpy as np

import coldchain_vrp as cv


class Case(NamedTuple):
    day: cv.Instance
    """As it now stands."""
    plan: cv.Plan
    now: float
    planned: cv.Instance
    """As it stood when the plan was made."""


def search(iterations=300):
    return {"strategy": "search", "iterations": iterations, "threads": 1}


def mixed_day(random, size, choices=True):
    """Each rule is there about one time in three. `choices` are reloads, breaks and windows."""

    def sometimes(chance=0.35):
        return random.random() < chance

    names = [
        "pickups",
        "sizes",
        "goods",
        "aboard",
        "allowed",
        "skips",
        "release",
        "hard",
        "windows",
    ]
    rules = {name for name in names if sometimes()} - (set() if choices else {"windows"})
    depots = [cv.Depot(id="yard", x=15, y=-10, open=6.5, close=random.choice([11, 20]))]
    depots = depots * sometimes()
    fleet = [
        _vehicle(random, name, depots, choices) for name in ("truck", "van")[: 1 + sometimes()]
    ]
    day = cv.Instance(
        depot=cv.Depot(id="depot", x=0, y=0, open=6, close=random.choice([14, 20, None])),
        depots=depots,
        customers=[_customer(random, f"c{k}", rules, fleet) for k in range(1, size + 1)],
        vehicles=fleet,
        products=[cv.Product(id="fish", zone="cold", closed_rate=0.03, max_hours_aboard=4)],
        traffic=[cv.Period(start=t, speed=random.choice([25, 40, 60])) for t in (0, 7.5, 9)],
        spoilage=cv.Spoilage(
            value_per_tonne=900,
            closed_rate=0.01,
            open_rate=0.02,
            exposure="last-leg" if sometimes() else "onboard",
        ),
        prices=cv.Prices(
            per_tonne_km=0.3,
            cooling_per_hour=6,
            early_per_hour=random.choice([0, 8]),
            late_per_hour=40,
            fuel_per_litre=1.5,
        ),
    )
    return (
        _with_matrices(day, np.random.default_rng(random.getrandbits(32))) if sometimes() else day
    )


def _vehicle(random, name, depots, choices):
    def maybe(value, chance=0.25):
        return value if random.random() < chance else None

    start, returns = maybe("yard") if depots else None, random.random() > 0.15
    limit = random.choice(["after_driving_hours", "after_working_hours"])
    return cv.Vehicle(
        id=name,
        capacity=random.choice([1, 1.5, 3]),
        count=random.choice([1, 2, 2, None]),
        fixed_cost=random.choice([0, 60, 150]),
        per_km=0.5,
        per_hour=random.choice([0, 20]),
        limits={"pallets": 5},
        compartments=maybe({"cold": 1.0}),
        max_hours=maybe(6),
        max_km=maybe(170),
        start=start,
        end=maybe(random.choice(["yard", "depot"])) if depots and returns else None,
        returns=returns,
        open=maybe(7),
        close=maybe(13),
        max_reloads=random.choice([0, 1, 2]) * choices,
        reload_minutes=20 * choices,
        breaks=maybe(cv.Breaks(minutes=30, **{limit: random.choice([1.8, 2.5])}), 0.35 * choices),
    )


def _customer(random, name, rules, fleet):
    def has(rule):
        return rule in rules and random.random() < 0.5

    tonnes, opens = random.randint(2, 8) / 10, random.randint(12, 22) / 2
    keys = {"goods": {"fish": tonnes}} if has("goods") else {"demand": tonnes}
    keys |= {"sizes": {"pallets": 2}} if has("sizes") else {}
    if has("pickups"):
        keys = random.choice([{}, keys]) | {"pickup": tonnes, "pickup_sizes": {"pallets": 2}}
    if has("windows"):
        keys["windows"] = [(opens - 1, opens), (opens + 1.5, opens + 2.5)]
    elif random.random() < 0.6:
        keys |= {"open": opens, "close": opens + 1.5}
    return cv.Customer(
        id=name,
        x=random.randint(-20, 20),
        y=random.randint(-20, 20),
        service_minutes=random.choice([0, 15, 30]),
        hard=has("hard"),
        max_hours_aboard=2.5 if has("aboard") else None,
        vehicles=[random.choice(fleet).id] if has("allowed") else None,
        skip_cost=random.choice([40, 150]) if has("skips") else None,
        release=random.choice([6.5, 8, 9.5]) if has("release") else None,
        **keys,
    )


def _with_matrices(day, random):
    shape, slow = day.network.km.shape, cv.TrafficProfile(periods=[cv.Period(start=0, speed=30)])
    km = np.where(
        random.random(shape) < 0.08, np.inf, day.network.km * random.uniform(0.6, 1.5, shape)
    )
    traffic = cv.Traffic(
        profiles=[*day.traffic.profiles, slow],
        road_class=random.integers(2, size=shape),
        speed_factor=random.uniform(0.8, 1.3, shape),
    )
    prices = attrs.evolve(day.prices, per_tonne_km=random.uniform(0, 0.6, shape))
    return attrs.evolve(day, distances=km, traffic=traffic, prices=prices)


def case_of(day, random, added=1):
    """The day, planned without its last orders, and with one that is not yet fixed cancelled."""
    ids = [customer.id for customer in day.customers]
    planned = day.subset(ids[: len(ids) - added])
    plan = cv.solve(planned, **search(60)).plan
    if plan is None or not plan.routes:
        return None
    first = min(route.departure for route in plan.routes)
    now = max(0, random.uniform(first - 0.3, max(route.return_time for route in plan.routes) + 0.3))
    ahead = [
        stop.id
        for route in plan.routes
        for stop in route.stops[len(fixed_stops(route, now)) :]
        if not stop.is_reload
    ]
    if len(ahead) > 1 and random.random() < 0.3:
        ids.remove(random.choice(ahead))
    return Case(day.subset(ids), plan, now, planned)


def cases(seeds, size, **more):
    """Those seeds' cases that have a plan."""
    for seed in seeds:
        random = Random(seed)
        if case := case_of(mixed_day(random, size, **more), random, added=random.choice([1, 1, 2])):
            yield seed, case


def fixed_stops(route, now):
    """The stops that a truck has set off for."""
    leaves = [route.departure, *(stop.leave for stop in route.stops)]
    return [stop for stop, left in zip(route.stops, leaves, strict=False) if left < now - 1e-7]


def trips_of(route):
    """Each trip's departure, and its customers' ids."""
    trips = [(route.departure, [])]
    for stop in route.stops:
        if stop.is_reload:
            trips.append((stop.leave, []))
        else:
            trips[-1][1].append(stop.id)
    return trips


def deliveries(day):
    return {c.id for c in day.customers if c.demand or c.sizes or not (c.pickup or c.pickup_sizes)}


def off_schedule(plan, now, random):
    """Positions for some trucks: late, early, broken down or still at the depot."""
    positions = []
    for number, route in plan.numbered.items():
        delay, draw = random.choice([0.75, 0.2, -0.1]), random.random()
        done = [
            stop
            for departure, names in trips_of(route)
            for stop in route.stops
            if stop.id in names and departure <= stop.leave + delay <= now
        ]
        if draw < 0.15:
            positions.append(cv.Position(route=number, state="broken down"))
        elif draw < 0.25:
            positions.append(cv.Position(route=number, state="not left"))
        elif draw < 0.8 and done:
            stop = random.choice(done[-2:])
            positions.append(cv.Position(route=number, stop=stop.id, left=stop.leave + delay))
    return positions
