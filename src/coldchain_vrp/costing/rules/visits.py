"""Visits: each customer is served exactly once."""

from collections import Counter
from collections.abc import Iterator

from coldchain_vrp.costing.rules.rule import Rule
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Plan


class ServeOnce(Rule):
    def plan_faults(self, instance: Instance, plan: Plan) -> Iterator[str]:
        visits = Counter(stop.id for route in plan.routes for stop in route.stops)
        for customer in instance.customers:
            if visits[customer.id] == 0:
                yield f"customer {customer.id!r} is not served"
            elif visits[customer.id] > 1:
                yield f"customer {customer.id!r} is served {visits[customer.id]} times"
