"""A generated day with every rule at once."""

import attrs
import numpy as np

import coldchain_vrp as cv

BREAKS = cv.Breaks(minutes=45, after_driving_hours=4.5, after_working_hours=6)

LONGEST_DRIVE = 2.0
"""Hours from the main depot to any customer, even in the worst traffic."""

VANS = ("van", "early-van", "late-van", "short-range-van", "hired-van")
TRUCKS = ("truck", "transfer-truck")


def with_fleets(day: cv.Instance) -> cv.Instance:
    """A generated day with goods, given three depots, seven classes and the rules of real orders.

    `one_truck_each` is a plan. The main depot has any number of vans and trucks, with no shifts.
    Every order may go on one of those, and is ready in time to reach its first window.
    """
    size = len(day.customers)
    random = np.random.default_rng([size, 2])
    return attrs.evolve(
        day,
        name=f"fleet-{size}",
        depots=[
            cv.Depot(id="east", x=24, y=18, open=5, close=20),
            cv.Depot(id="west", x=-24, y=-18, open=6, close=18),
        ],
        vehicles=_fleet(*day.vehicles, size),
        customers=[_order(customer, random) for customer in day.customers],
    )


def one_truck_each(day: cv.Instance) -> list[cv.Trip]:
    return [cv.Trip(stops=[c.id], vehicle=(c.vehicles or VANS)[0]) for c in day.customers]


def _fleet(van: cv.Vehicle, truck: cv.Vehicle, size: int) -> list[cv.Vehicle]:
    """The classes away from the main depot are cheaper to use, and too few to serve everyone."""
    van = attrs.evolve(van, max_hours=10, breaks=BREAKS, max_reloads=2, reload_minutes=20)
    truck = attrs.evolve(truck, max_hours=11, breaks=BREAKS, max_reloads=1, reload_minutes=35)
    few = attrs.evolve(van, count=max(1, size // 100))
    return [
        van,
        truck,
        attrs.evolve(few, id="early-van", start="east", open=5, close=13, fixed_cost=70),
        attrs.evolve(few, id="late-van", start="east", open=11, close=20, fixed_cost=70),
        attrs.evolve(few, id="short-range-van", start="west", max_km=140, fixed_cost=50),
        attrs.evolve(few, id="hired-van", returns=False, max_reloads=0, fixed_cost=40, per_km=0.3),
        attrs.evolve(truck, id="transfer-truck", start="west", end="depot", count=few.count),
    ]


def _order(order: cv.Customer, random: np.random.Generator) -> cv.Customer:
    """Each rule falls on its own share of the orders."""
    morning, afternoon = random.uniform(6, 9), random.uniform(13, 16)
    windows = [(morning, morning + 1.5), (afternoon, afternoon + 2)]
    crates = {"pickup": random.uniform(0.05, 0.4), "pickup_sizes": {"pallets": 1}}
    shares = [
        (0.2, {"open": None, "close": None, "windows": windows}),
        (0.25, crates),
        (0.1, {"vehicles": VANS}),
        (0.03, {"vehicles": TRUCKS}),
        (0.1, {"skip_cost": random.uniform(15, 90)}),
        (0.1, {"late_per_hour": 200}),
        (0.3, {"max_late_minutes": None if order.hard else 30}),
        (0.05, {"max_hours_aboard": 2.5}),
    ]
    for share, keys in shares:
        order = attrs.evolve(order, **keys) if random.random() < share else order
    if random.random() < 0.2 and not order.windows:
        return attrs.evolve(order, release=order.open - LONGEST_DRIVE)
    return order
