"""Compiling the kernels, or loading them from disk, before the clock runs."""

from functools import cache

import numpy as np

from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.places import Customer, Depot
from coldchain_vrp.domain.prices import Prices
from coldchain_vrp.domain.traffic import Period
from coldchain_vrp.kernels.routes import route_costs
from coldchain_vrp.strategies.branch_price.days import proof_day
from coldchain_vrp.strategies.branch_price.duals import Duals, subset_row_duals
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
    day, no_cuts = proof_day(instance), np.zeros((0, 2), bool)
    route_costs(day, [[1]], 0)
    cuts = subset_row_duals(no_cuts, no_cuts, np.zeros(0))
    duals = Duals(objective=0.0, trucks=np.zeros(1), arcs=np.full((2, 2), -9.0), cuts=cuts)
    pricer = Pricer(day, labels=100, spend=lambda work: None)
    duals.reduced_costs(next(pricer.improving(duals, tolerance=1e-6)).routes)
