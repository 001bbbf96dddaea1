"""The compiled cost of whole routes on a day with choices, each with the best of them."""

import numpy as np

from coldchain_vrp.kernels.batch import Batch
from coldchain_vrp.kernels.chooser import choose
from coldchain_vrp.kernels.day import FREE, Day
from coldchain_vrp.kernels.jit import kernel, wide
from coldchain_vrp.kernels.legs import is_customer
from coldchain_vrp.kernels.reference import by_reference
from coldchain_vrp.kernels.rules import capacity, measures
from coldchain_vrp.kernels.visits import Chooser, chooser_for

_WIDTH = 256
"""It is well under the evaluator's, so that is exact wherever this is."""


def choose_all(day: Day, batch: Batch, only_exact: bool) -> None:
    """Price a batch. With `only_exact`, a cost that a wider search might lower is NaN."""
    stops = int(np.diff(batch.ends).max(initial=0))
    _choose_all(chooser_for(day, stops, _WIDTH), batch, only_exact)


@kernel
def _choose_all(arguments: Chooser, batch: Batch, only_exact: bool) -> None:
    chooser = by_reference(arguments)
    day, visits, vehicle = chooser.day, chooser.visits, chooser.day.fleet[batch.vehicle]
    ties_trips = vehicle.max_hours < np.inf or vehicle.break_hours > 0
    for route in range(len(batch.costs)):
        stops = batch.stops[batch.ends[route] : batch.ends[route + 1]]
        size, reloads = len(stops) + 2, 0
        is_valid = capacity.fits(measures.fill_of(day, batch.vehicle, stops), vehicle)
        for k in range(size):
            visit = visits[k]
            visit.place = vehicle.start if k == 0 else stops[k - 1] if k < size - 1 else vehicle.end
            visit.low, visit.high, visit.window = -np.inf, day.last_change, FREE
            visit.takes_break = FREE
            if 0 < k < size - 1 and not is_customer(day, wide(visit.place)):
                reloads, is_valid = reloads + 1, is_valid and visit.place == vehicle.start
        cost, departure = (np.inf, np.inf) if len(stops) else (0.0, vehicle.open)
        if is_valid and len(stops):
            cost = choose(chooser, batch.vehicle, size, wide(_WIDTH))
            departure = visits[0].departure if cost < np.inf else np.inf
            if only_exact and (not chooser.pieces.counts.is_whole or (reloads and ties_trips)):
                cost = np.nan
        batch.costs[route], batch.departures[route] = cost, departure
