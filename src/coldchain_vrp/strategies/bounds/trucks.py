"""How many trucks a day needs, and the least that they cost."""

import math

import numpy as np

from coldchain_vrp.costing.rules.visits import must_serve
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.domain.tolerance import PROOF, TOLERANCE, tolerated
from coldchain_vrp.strategies.bounds.fleet import Fleet, Group
from coldchain_vrp.strategies.bounds.params import COVER_UNITS, ROUNDING


def trucks_cost(instance: Instance, fleet: Fleet, group: Group, driving: Floats) -> float:
    """A floor on the fixed costs, plus what spoils while the doors are open for other orders.

    `driving` is the fewest hours on a leg into each place. The two costs go together, since more
    trucks would spoil less.
    """
    network, must = instance.network, must_serve(instance)
    needs = _needs(instance, fleet, network.service + driving - 2 * group.blur)

    def dearest_mix(costs: Floats) -> Ints:
        mixes = (cheapest_mix(costs, holds, fleet.trucks, load) for holds, load in needs)
        return max(mixes, key=lambda mix: float(mix @ costs))

    mix = dearest_mix(fleet.fixed)
    shared, own = _open_doors(network.demand[must], group.rates.spoil_open * network.service[must])
    # Over m trips the loss is shared / m - own, which is above its tangent at this mix.
    slope = shared / max(1, int(mix @ fleet.trips)) ** 2
    costs = fleet.fixed - slope * fleet.trips
    with_loss = dearest_mix(costs) @ costs + 2 * math.sqrt(shared * slope) - own
    return float(max(mix @ fleet.fixed, with_loss - ROUNDING * (shared + own)))


def _needs(instance: Instance, fleet: Fleet, hours: Floats) -> list[tuple[Floats, float]]:
    """For each measure, what a truck of each class holds, and what the required orders need."""
    network, cargo, must = instance.network.local, instance.cargo, must_serve(instance)
    shifts = [network.shifts[row] for row in fleet.rows]
    caps = [instance.vehicles[row].max_hours or np.inf for row in fleet.rows]
    spans = [network.tolerated(shift.close, PROOF) - shift.open for shift in shifts]
    # Each trip may leave early by the tolerance.
    working = tolerated(np.clip(spans, 0, caps), PROOF) + fleet.trips * TOLERANCE
    limits = tolerated(cargo.limits[fleet.rows], PROOF).T * fleet.trips
    return [
        (np.ones(len(shifts)), float(must.any())),
        (fleet.capacity * fleet.trips, network.demand[must].sum()),
        (fleet.capacity * fleet.trips, network.pickup[must].sum()),
        (working, hours[must].sum()),
        *zip(limits, cargo.sizes[must].sum(axis=0), strict=True),
    ]


def _open_doors(tonnes: Floats, losses: Floats) -> tuple[float, float]:
    """The two terms of a floor on the loss, where each stop takes `losses` from each later tonne.

    The stops are jobs on parallel machines, and the loss is their weighted waiting time. One
    machine does best by Smith's rule, and m do at most m times better up to each job's midpoint.
    """
    tonnes, losses = tonnes[tonnes > 0], losses[tonnes > 0]
    order = np.argsort(losses / tonnes)
    tonnes, losses = tonnes[order], losses[order]
    return float(tonnes @ (losses.cumsum() - losses / 2)), float(tonnes @ losses / 2)


def cheapest_mix(costs: Floats, holds: Floats, counts: Ints, load: float) -> Ints:
    """How many to take of each class so as to hold a load at the least cost, which may be negative.

    What a truck holds is rounded up, so no mix that truly holds the load is cheaper. If none does,
    all are taken.
    """
    mix = np.where(costs <= 0, counts, 0)
    left = load * (1 - ROUNDING) - holds[mix > 0] @ mix[mix > 0]
    if left <= 0:
        return mix
    units = np.ceil(np.minimum(holds / left, 1) * COVER_UNITS).astype(int)
    least = np.append(0.0, np.full(COVER_UNITS, np.inf))
    lots = []
    for row in np.flatnonzero((costs > 0) & (units > 0)):
        for lot in _lots(min(counts[row], -(-COVER_UNITS // units[row]))):
            size = min(lot * units[row], COVER_UNITS)
            with_lot = np.append(np.zeros(size), least[:-size]) + lot * costs[row]
            lots.append((row, lot, size, with_lot < least))
            least = np.minimum(least, with_lot)
    if least[-1] == np.inf:
        return counts
    wanted = COVER_UNITS
    for row, lot, size, is_taken in reversed(lots):
        if is_taken[wanted]:
            mix[row] += lot
            wanted = max(0, wanted - size)
    return mix


def _lots(count: int) -> list[int]:
    """A few numbers of which some add up to each number up to `count`."""
    powers = [1 << k for k in range(int(count + 1).bit_length() - 1)]
    return [lot for lot in (*powers, count - sum(powers)) if lot]
