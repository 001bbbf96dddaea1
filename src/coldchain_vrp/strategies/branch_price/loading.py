"""Compiling the kernels, or loading them from disk, before the clock runs."""

from functools import cache

import numpy as np

from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.places import Customer, Depot
from coldchain_vrp.domain.prices import Prices
from coldchain_vrp.domain.traffic import Period
from coldchain_vrp.kernels.routes import route_costs
from coldchain_vrp.strategies.branch_price.duals import Duals, tolls_of
from coldchain_vrp.strategies.branch_price.graph import tight_day
from coldchain_vrp.strategies.branch_price.pricing import Pricer


@cache
def load_kernels() -> None:
    """Price a day of one customer, which calls every kernel."""
    instance = Instance(
        depot=Depot(id="depot", x=0, y=0, open=0, close=3),
        customers=[Customer(id="shop", x=1, y=0, demand=1, close=2, hard=True)],
        vehicles=[Vehicle(id="truck", capacity=1, per_km=1)],
        traffic=[Period(start=0, speed=1)],
        prices=Prices(per_tonne_km=1),
    )
    route_costs(tight_day(instance), [[1]], 0)
    no_cuts = np.zeros((0, 2), bool)
    prices = Duals(0.0, np.zeros(1), np.full((2, 2), -9.0), tolls_of(no_cuts, no_cuts, np.zeros(0)))
    pricer = Pricer(tight_day(instance), 100, lambda work: None)
    prices.reduced(next(pricer.improving(prices, 1e-6)).routes)
