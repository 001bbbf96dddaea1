"""Visits: each customer is served exactly once, unless the order has a price for leaving it out."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from coldchain_vrp.costing.features import Feature
from coldchain_vrp.costing.rules.rule import Rule
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Flags
from coldchain_vrp.domain.plan import Plan, Route


class ServeOnce(Rule):
    def features(self, instance: Instance) -> Iterator[Feature]:
        if any(customer.skip_cost is not None for customer in instance.customers):
            yield Feature.OPTIONAL_ORDERS

    def plan_faults(self, instance: Instance, plan: Plan) -> Iterator[str]:
        visits = Counter(stop.id for route in plan.routes for stop in route.stops)
        for customer in instance.customers:
            if visits[customer.id] == 0 and customer.skip_cost is None:
                yield f"customer {customer.id!r} is not served"
            elif visits[customer.id] > 1:
                yield f"customer {customer.id!r} is served {visits[customer.id]} times"


def must_serve(instance: Instance) -> Flags:
    """For each place, whether it is an order that may not be left out."""
    return instance.network.is_customer & np.isinf(instance.network.skip_cost)


def plan_of(instance: Instance, routes: Sequence[Route]) -> Plan:
    """The plan of these routes, which pays for each optional order that they leave out."""
    served = {stop.id for route in routes for stop in route.stops}
    prices = {
        customer.id: customer.skip_cost
        for customer in instance.customers
        if customer.skip_cost is not None and customer.id not in served
    }
    return Plan(
        routes=tuple(routes),
        skipped=tuple(prices),
        skip_cost=math.fsum(prices.values()),
        abstract_units=instance.abstract_units,
    )
