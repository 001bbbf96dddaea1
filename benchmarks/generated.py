"""Large generated days."""

import attrs
import numpy as np

import coldchain_vrp as cv


def generated(size: int) -> cv.Instance:
    """The full model: two vehicle classes, 24 periods, soft and hard windows, and every price."""
    random = np.random.default_rng(size)
    hours = 4 + np.arange(24) * 2 / 3
    speeds = 65 - 35 * np.exp(-(((hours - 8) / 1.3) ** 2)) - 30 * np.exp(-(((hours - 17) / 2) ** 2))
    customers = []
    for number in range(1, size + 1):
        opens = random.uniform(6, 14)
        customers.append(
            cv.Customer(
                id=number,
                x=random.uniform(-40, 40),
                y=random.uniform(-40, 40),
                demand=random.uniform(0.05, 0.5),
                open=opens,
                close=opens + random.uniform(1.5, 4),
                service_minutes=random.uniform(5, 15),
                hard=random.random() < 0.25,
            )
        )
    reefer = {"reefer_closed_lph": 1.5, "reefer_open_lph": 3}
    light = cv.EmissionParams(curb_kg=2600, displacement=2.2, **reefer)
    heavy = cv.EmissionParams(**reefer)
    return cv.Instance(
        name=f"generated-{size}",
        depot=cv.Depot(id="depot", x=0, y=0, open=4, close=20),
        customers=customers,
        vehicles=[
            cv.Vehicle(id="van", capacity=1.5, fixed_cost=90, per_hour=18, emissions=light),
            cv.Vehicle(id="truck", capacity=4, fixed_cost=200, per_hour=22, emissions=heavy),
        ],
        traffic=[cv.Period(start=t, speed=v) for t, v in zip(hours, speeds, strict=True)],
        spoilage=cv.Spoilage(value_per_tonne=4000, closed_rate=0.002, open_rate=0.004),
        prices=cv.Prices(
            per_tonne_km=0.2,
            cooling_per_hour=12,
            unloading_per_hour=25,
            early_per_hour=20,
            late_per_hour=80,
            fuel_per_litre=1.7,
            emission_per_litre=0.3,
        ),
    )


def with_goods(day: cv.Instance) -> cv.Instance:
    """A generated day with three products, compartments, pallets and caps on time aboard.

    A truck for each order is a plan: the fleet is unlimited, any order fits any truck, and no
    customer is as much as two hours away, even in the worst traffic.
    """
    random = np.random.default_rng([len(day.customers), 1])
    products = [
        cv.Product(
            id="fish", zone="chilled", max_hours_aboard=2, value_per_tonne=12_000, closed_rate=0.008
        ),
        cv.Product(id="dairy", zone="chilled", max_hours_aboard=4),
        cv.Product(id="ice-cream", zone="frozen", closed_rate=0.0005, open_rate=0.02),
    ]

    def order(customer: cv.Customer) -> cv.Customer:
        count = random.integers(1, 3)
        names = random.choice([p.id for p in products], count, replace=False, p=[0.2, 0.45, 0.35])
        tonnes = customer.demand * random.dirichlet(np.full(count, 4))
        goods = dict(zip(names, tonnes, strict=True))
        return attrs.evolve(customer, goods=goods, sizes={"pallets": random.integers(1, 3)})

    van, truck = day.vehicles
    fleet = [
        attrs.evolve(van, compartments={"chilled": 1.2, "frozen": 0.5}, limits={"pallets": 8}),
        attrs.evolve(truck, compartments={"chilled": 3, "frozen": 1.5}, limits={"pallets": 20}),
    ]
    name, customers = f"goods-{len(day.customers)}", map(order, day.customers)
    return attrs.evolve(day, name=name, products=products, customers=customers, vehicles=fleet)
