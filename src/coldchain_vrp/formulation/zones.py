"""Cut each arc's departure times into zones, on which everything about the leg is linear."""

from typing import Any

import attrs
import numpy as np

from coldchain_vrp.costing.reach import reach_of
from coldchain_vrp.costing.schedule import leave_time
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.tolerance import PROOF, tolerance
from coldchain_vrp.formulation.shifts import last_departure
from coldchain_vrp.formulation.size import speed_changes

_SAME_TIME = 1e-9
"""Hours within which two ends of zones are one, parted only by rounding."""

_SLIVER = 1e-5
"""Hours. Where the tolerance adds less than this to an arc's last departure, it is taken off."""


def zones_of(network: Network, hours: float = 1.0) -> dict[str, Any]:
    """The zones of one shift's network, as arrays over origin, destination and zone.

    Where `is_zone` is false, the others are 0. `driving` and `drag` (the sum of km x speed**2) are
    the values on leaving at the zone's `start`. Each `_slope` is the change for a delay of one unit
    of time, which is this many `hours`.
    """
    closes = last_departure(network)
    first, last = _departure_limits(network, network.tolerated(closes, PROOF))
    i, j = np.nonzero(first <= last)
    first, last = first[i, j], last[i, j]
    # The evaluator's tolerance decides which arcs there are, but stays out of their zones. Slivers
    # that narrow make HiGHS's presolve cut off true optima, and its own tolerance covers them.
    excess = tolerance(np.minimum(network.deadline, network.horizon), PROOF)
    strict = attrs.evolve(
        network,
        close=network.close - excess * network.hard,
        max_late=network.max_late - excess * ~network.hard,
    )
    exact = _departure_limits(strict, closes)[1][i, j]
    last = np.where(last - exact < _SLIVER, np.maximum(exact, first), last)
    start, end = _intervals(network, i, j, first, last)
    arc, zone = np.nonzero(np.isfinite(start))
    figures = _figures(network, i[arc], j[arc], start[arc, zone], end[arc, zone])
    for name in ("start", "width", "driving"):
        figures[name] /= hours
    figures["drag_slope"] *= hours
    arrays = {}
    for name, values in figures.items():
        arrays[name] = np.zeros((*network.km.shape, zone.max(initial=0) + 1), dtype=values.dtype)
        arrays[name][i[arc], j[arc], zone] = values
    return arrays


def _departure_limits(network: Network, depot_closes: float) -> tuple[Floats, Floats]:
    """The first and last time at which a plan can start along each arc, by fastest paths."""
    reach = reach_of(network, network.shifts[0])
    ready, leave = leave_time(network, slice(None), reach.earliest_arrival), reach.latest_leave
    served = (ready <= leave) & reach.in_time
    roads = np.isfinite(network.km) & np.outer(served, served) & ~np.eye(len(ready), dtype=bool)
    i, j = np.nonzero(roads)
    due = np.minimum(leave - network.service, network.tolerated(network.deadline, PROOF))
    first, last = np.tile(ready[:, None], len(ready)), np.full(roads.shape, -np.inf)
    last[i, j] = np.minimum(leave[i], network.departure(i, j, due[j]))
    first[0], last[0] = first[0].clip(min=network.release), last[0].clip(max=depot_closes)
    return first, last


def _intervals(
    network: Network, i: Any, j: Any, first: Floats, last: Floats
) -> tuple[Floats, Floats]:
    """A row of zones for each arc, padded with infinity."""
    changes = speed_changes(network)[network.road_class[i, j]]
    changes[network.km[i, j] == 0] = np.nan
    soft_close = np.where(np.isfinite(network.close) & ~network.hard, network.close, np.nan)
    arrivals = np.column_stack([changes, network.open[j], soft_close[j]])
    bends = np.hstack([changes, network.departure(i[:, None], j[:, None], arrivals)])
    inside = (bends > first[:, None] + _SAME_TIME) & (bends < last[:, None] - _SAME_TIME)
    start = np.sort(np.column_stack([first, np.where(inside, bends, np.inf)]))
    start[:, 1:][start[:, 1:] < start[:, :-1] + _SAME_TIME] = np.inf
    start.sort()
    return start, np.minimum(np.column_stack([start[:, 1:], last]), last[:, None])


def _figures(network: Network, i: Any, j: Any, start: Floats, end: Floats) -> dict[str, Any]:
    middle = (start + end) / 2
    arrival, middle_arrival = network.arrival(i, j, start), network.arrival(i, j, middle)
    km = network.km[i, j] / network.speed_factor[i, j]
    leaving, arriving, drag = np.empty((3, len(start)))
    for road, profile in enumerate(network.profiles):
        on = network.road_class[i, j] == road
        leaving[on] = profile.speeds[profile.starts[1:].searchsorted(middle[on])]
        arriving[on] = profile.speeds[profile.starts[1:].searchsorted(middle_arrival[on])]
        drag[on] = profile.drive(start[on], km[on])[1]
    cubed = network.speed_factor[i, j] ** 3
    return {
        "is_zone": np.ones(len(start), dtype=bool),
        "start": start,
        "width": end - start,
        "driving": arrival - start,
        "driving_slope": leaving / arriving - 1,
        "drag": cubed * drag,
        "drag_slope": cubed * leaving * (arriving**2 - leaving**2),
        "is_early": (middle_arrival < network.open[j]) & network.is_customer[j],
        "is_late": (middle_arrival > network.close[j]) & ~network.hard[j],
    }
