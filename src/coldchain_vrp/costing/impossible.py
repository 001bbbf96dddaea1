"""Quick proofs that a day has no plan."""

from collections.abc import Iterator

import numpy as np

from coldchain_vrp.costing.reach import earliest_arrivals, latest_leaves
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.tolerance import PROOF, tolerated


def why_impossible(instance: Instance) -> tuple[str, ...]:
    """True reasons, with their figures, why there is no plan. Finding none proves nothing."""
    if not instance.customers:
        return ()
    return (*_too_heavy(instance), *_out_of_reach(instance))


def _too_heavy(instance: Instance) -> Iterator[str]:
    fleet = [vehicle for vehicle in instance.vehicles if vehicle.count != 0]
    if not fleet:
        yield f"there are {len(instance.customers)} customers, but every vehicle count is 0"
        return
    largest = max(vehicle.capacity for vehicle in fleet)
    for customer in instance.customers:
        if customer.demand > tolerated(largest):
            yield (
                f"customer {customer.id!r} orders {customer.demand:.10g} t, "
                f"but the largest truck carries {largest:g} t"
            )
    trucks = sum(vehicle.count or np.inf for vehicle in fleet)
    room = sum(vehicle.capacity * (vehicle.count or np.inf) for vehicle in fleet)
    total = instance.network.demand.sum()
    if total > sum(tolerated(v.capacity, PROOF) * (v.count or np.inf) for v in fleet):
        yield f"total demand is {total:.10g} t, but the whole fleet of {trucks} carries {room:g} t"


def _out_of_reach(instance: Instance) -> Iterator[str]:
    network = instance.network.local

    def when(time: float) -> str:
        return instance.time_text(network.offset + time)

    if _all_served_directly(network):
        return
    arrivals, latest = earliest_arrivals(network), latest_leaves(network)
    for place in range(1, len(network.ids)):
        who, arrival = f"customer {network.ids[place]!r}", arrivals[place]
        leave = max(arrival, network.open[place]) + network.service[place]
        if arrival == np.inf:
            yield f"{who} cannot be reached: no road leads there that a truck can take"
        elif arrival > network.tolerated(network.deadline[place], PROOF):
            yield (
                f"{who} cannot be reached before {when(arrival)}, "
                f"but its hard window closes at {when(network.close[place])}"
            )
        elif latest[place] == -np.inf:
            yield f"{who} has no road back to the depot that a truck can take"
        elif leave > latest[place]:
            close = instance.depot.close
            goal = "" if close is None else f", which closes at {instance.time_text(close)}"
            yield f"{who} cannot be left before {when(leave)}: too late to reach the depot{goal}"


def _all_served_directly(network: Network) -> bool:
    """Whether a truck of its own could serve each customer, which spares the search for paths."""
    places = np.arange(1, len(network.ids))
    arrival = network.arrival(0, places, network.open[0])
    leave = np.maximum(arrival, network.open[1:]) + network.service[1:]
    back = network.arrival(places, 0, leave)
    return bool(((arrival <= network.deadline[1:]) & (back <= network.horizon)).all())
