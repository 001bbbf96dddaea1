"""The public `evaluate`: the evaluator's verdict, and why each order is left out."""

from coldchain_vrp.costing import evaluate as evaluator
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Routes
from coldchain_vrp.domain.result import Result
from coldchain_vrp.solving.skip_reasons import with_skip_reasons


def evaluate(instance: Instance, routes: Routes) -> Result:
    """Check and price routes made elsewhere.

    Args:
        instance: The day.
        routes: A `Plan`, or for each route a `Trip`, a `Route` or a list of customer ids. A
            depot's id between two customers is a reload, and none is ever added. What a route
            states is kept and checked. Vehicles that are not given become the cheapest that keep
            the rules, within the counts. Windows, breaks and departures that are not given become
            the best. An order with a `skip_cost` that is on no route is left out, at that price.

    Returns:
        A result with the priced plan, and `skip_reasons` for the orders that it leaves out. One
        that breaks a rule is still priced, with status `invalid` and each broken rule in `reasons`.

    Raises:
        InputError: The routes cannot be read, or name a customer, vehicle or window that the
            day lacks, or have a reload that is not between two customers.
    """
    return with_skip_reasons(evaluator.evaluate(instance, routes))
