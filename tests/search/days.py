"""A day that uses the whole model, at any size."""

import numpy as np

import coldchain_vrp as cv


def busy_day(size, periods=12, demand=0.4, seed=0):
    random, chongqing = np.random.default_rng(seed), cv.example("chongqing")
    customers = [
        cv.Customer(
            id=f"c{k}",
            x=random.normal(0, 10),
            y=random.normal(0, 10),
            demand=random.uniform(0, demand),
            open=opens,
            close=opens + random.uniform(1, 6),
            service_minutes=5,
            hard=k % 5 == 0,
        )
        for k, opens in enumerate(random.uniform(5, 12, size))
    ]
    return cv.Instance(
        depot=cv.Depot(id="depot", x=0, y=0, open=4, close=20),
        customers=customers,
        vehicles=[
            cv.Vehicle(id="van", capacity=1.7, fixed_cost=200),
            cv.Vehicle(id="truck", capacity=3.5, fixed_cost=320, count=1 + size // 30),
        ],
        traffic=[
            cv.Period(start=24 * k / periods, speed=random.uniform(25, 70)) for k in range(periods)
        ],
        spoilage=chongqing.spoilage,
        prices=chongqing.prices,
    )
