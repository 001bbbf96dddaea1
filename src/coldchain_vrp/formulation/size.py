"""How large a model would be, and the limits on that. Cheap to import."""

import numpy as np

from coldchain_vrp.domain.cargo import Cargo
from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.tolerance import tolerated

MAX_CUSTOMERS = 200
MAX_CELLS = 600_000
"""A model of more customers, or of more arcs x vehicles x zones, takes too much memory."""

_SMALL_CUSTOMERS, _SMALL_CELLS = 10, 4000
"""Up to these sizes, building and solving never keep an interrupt waiting for long."""


Fleet = list[tuple[str, Vehicle, int]]
"""The label, class and count of each entry in the model's `vehicle` dimension."""


def fleet_of(instance: Instance, single_trucks: bool) -> Fleet:
    """Each class, or with `single_trucks` each truck."""
    most = len(instance.customers)
    counts = [(v, most if v.count is None else min(v.count, most)) for v in instance.vehicles]
    if not single_trucks or not any(count for _, count in counts):
        return [(vehicle.id, vehicle, count) for vehicle, count in counts]
    return [(f"{v.id}#{k + 1}", v, 1) for v, count in counts for k in range(count)]


def fullest(cargo: Cargo) -> Floats:
    """The most of each measure that one truck can have aboard."""
    everything = (cargo.sizes + cargo.pickup_sizes).sum(axis=0)
    return np.asarray(np.minimum(tolerated(cargo.limits).max(axis=0), everything))


def farthest(instance: Instance) -> Floats:
    """Each class's `max_km`. Infinite where it has none, or one that no route can reach."""
    km = instance.network.km
    longest = np.max(km, axis=1, where=np.isfinite(km), initial=0.0).sum()
    caps = np.array([vehicle.max_km or np.inf for vehicle in instance.vehicles])
    return np.where(caps < longest, caps, np.inf)


def speed_changes(network: Network) -> Floats:
    """For each road class, the times within the day at which its speed changes, padded with NaN."""
    changes = []
    for profile in network.profiles:
        times = profile.starts[1:][np.diff(profile.speeds) != 0]
        changes.append(times[(times > network.dawn) & (times < network.horizon)])
    most = max(map(len, changes))
    return np.array([np.append(times, [np.nan] * (most - len(times))) for times in changes])


def cells_of(instance: Instance, single_trucks: bool = False) -> int:
    """Arcs x vehicles x zones, before any is pruned. Each further flow counts as a zone."""
    # A zone ends on leaving or arriving at a change of speed, and at each end of a window.
    zones = 2 * len(speed_changes(instance.network)[0]) + 3
    cargo, arcs = instance.cargo, (1 + len(instance.customers)) ** 2
    pickups = instance.network.pickup.any() + cargo.pickup_sizes[:, cargo.limiting].any(0).sum()
    flows = cargo.limiting.sum() + pickups + np.isfinite(farthest(instance)).any()
    return arcs * len(fleet_of(instance, single_trucks)) * (zones + int(flows))


def is_small(instance: Instance, single_trucks: bool) -> bool:
    """Whether no step on the model takes long, so that it is not worth a process of its own."""
    few = len(instance.customers) <= _SMALL_CUSTOMERS
    return few and cells_of(instance, single_trucks) <= _SMALL_CELLS


def check_model_size(instance: Instance, single_trucks: bool = False) -> None:
    """Refuse a model that would not fit in memory."""
    if len(instance.customers) > MAX_CUSTOMERS:
        raise InputError(
            f"the MILP takes at most {MAX_CUSTOMERS} customers, not {len(instance.customers):,}: "
            "use strategy 'search'"
        )
    if (cells := cells_of(instance, single_trucks)) > MAX_CELLS:
        fewer = "classes in place of single trucks" if single_trucks else "fewer vehicle classes"
        raise InputError(
            f"the MILP would have {cells:,} arcs x vehicles x zones, over its limit of "
            f"{MAX_CELLS:,}: use fewer traffic periods, {fewer}, or strategy 'search'"
        )
