"""The search's own place numbers. Neighbours get close ones, and so lie close in memory."""

import numpy as np

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.kernels.day import Day, read_only
from coldchain_vrp.strategies.search.params import WORKER


def order_of(day: Day) -> Ints:
    """For each of the search's numbers, the instance's. The depots keep theirs."""
    customers, depots = np.split(np.arange(1, len(day.places)), [day.customers])
    return np.concatenate([[0], _by_halves(day.km, customers), depots])


def reordered(day: Day, order: Ints) -> Day:
    """The same day, with place `order[k]` as place k."""
    square = np.ix_(order, order)
    fleet, numbers = day.fleet.copy(), order.argsort()
    fleet["start"], fleet["end"] = numbers[fleet["start"]], numbers[fleet["end"]]
    arcs = day.arcs[square] if len(day.arcs) > 1 else day.arcs
    return day._replace(
        places=day.places[order],
        km=read_only(day.km[square]),
        arcs=arcs,
        fleet=fleet,
        sizes=day.sizes[order],
        pickup_sizes=day.pickup_sizes[order],
        pending=day.pending[order] if day.is_replan else day.pending,
    )


def _by_halves(km: Floats, customers: Ints) -> Ints:
    """Halve the customers by their distance from an outlier, again and again."""
    if len(customers) < WORKER.numbering_block:
        return customers
    outlier = customers[km[customers[0], customers].argmax()]
    halves = np.array_split(customers[np.argsort(km[outlier, customers], kind="stable")], 2)
    return np.concatenate([_by_halves(km, half) for half in halves])
