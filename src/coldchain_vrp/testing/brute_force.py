"""The optimum of a tiny day, by trying everything with the plain evaluator."""

from collections.abc import Iterator
from functools import cache

from coldchain_vrp.costing.route import price_route
from coldchain_vrp.costing.rules import route_faults
from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.plan import Plan, Route
from coldchain_vrp.domain.tolerance import PROOF, tolerated

MAX_CUSTOMERS = 8


def brute_force(instance: Instance) -> Plan | None:
    """The cheapest plan, or None if there is none.

    It prices every order of every set of customers on every vehicle class, and shares no code with
    any strategy. Four customers take milliseconds, six a second, and eight, the most, a minute.
    """
    size = len(instance.customers)
    if size > MAX_CUSTOMERS:
        raise InputError(f"brute force takes at most {MAX_CUSTOMERS} customers, not {size}")
    tables = [_best_routes(instance, vehicle) for vehicle in instance.vehicles]

    @cache
    def cover(waiting: frozenset[int], trucks: tuple[int, ...]) -> Plan | None:
        if not waiting:
            return Plan()
        plans = []
        for kind, table in enumerate(tables):
            left = (*trucks[:kind], trucks[kind] - 1, *trucks[kind + 1 :])
            for served, route in table.items() if trucks[kind] else ():
                if min(waiting) not in served or not served <= waiting:
                    continue
                if (rest := cover(waiting - served, left)) is not None:
                    plans.append(Plan(routes=(route, *rest.routes)))
        return min(plans, key=lambda plan: plan.cost.total, default=None)

    counts = tuple(size if v.count is None else v.count for v in instance.vehicles)
    return cover(frozenset(range(1, size + 1)), counts)


def _best_routes(instance: Instance, vehicle: Vehicle) -> dict[frozenset[int], Route]:
    """For each set of places that one truck can serve, its cheapest route."""
    network = instance.network.local
    best: dict[frozenset[int], Route] = {}
    for stops in _orders(network, (), network.open[0], tolerated(vehicle.capacity, PROOF)):
        route, served = price_route(instance, stops, vehicle), frozenset(stops)
        if any(route_faults(instance, route)):
            continue
        if served not in best or route.cost.total < best[served].cost.total:
            best[served] = route
    return best


def _orders(
    network: Network, stops: tuple[int, ...], leave: float, room: float
) -> Iterator[tuple[int, ...]]:
    """Every route that starts with `stops` and may keep the rules.

    Leaving later never means arriving earlier, so it is enough to leave when the depot opens.
    """
    here = stops[-1] if stops else 0
    for place in range(len(network.ids)):
        if place == here or place in stops or network.km[here, place] == float("inf"):
            continue
        arrival, demand = float(network.arrival(here, place, leave)), network.demand[place]
        if arrival > network.tolerated(network.deadline[place], PROOF) or demand > room:
            continue
        if place == 0:
            yield stops
        else:
            done = max(arrival, network.open[place]) + network.service[place]
            yield from _orders(network, (*stops, place), done, room - demand)
