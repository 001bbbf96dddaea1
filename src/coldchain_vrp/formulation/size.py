"""How large a model would be, and the limits on that. Cheap to import."""

import numpy as np

from coldchain_vrp.domain.cargo import Cargo
from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.tolerance import tolerated
from coldchain_vrp.formulation.zones import speed_changes

MAX_CUSTOMERS = 200
MAX_CELLS = 600_000
"""A model of more customers, or of more arcs x vehicles x zones, takes too much memory."""

_SMALL_CUSTOMERS, _SMALL_CELLS = 10, 4000
"""Up to these sizes, building and solving never keep an interrupt waiting for long."""


def fleet_of(instance: Instance, single_trucks: bool) -> list[tuple[str, Vehicle, int]]:
    """The label, class and count of each entry in the model's `vehicle` dimension."""
    most = len(instance.customers)
    counts = [(v, most if v.count is None else min(v.count, most)) for v in instance.vehicles]
    if not single_trucks or not any(count for _, count in counts):
        return [(vehicle.id, vehicle, count) for vehicle, count in counts]
    return [(f"{v.id}#{k + 1}", v, 1) for v, count in counts for k in range(count)]


def fullest(cargo: Cargo) -> Floats:
    """The most of each measure that one truck can have aboard."""
    return np.asarray(np.minimum(tolerated(cargo.limits).max(axis=0), cargo.sizes.sum(axis=0)))


def cells_of(instance: Instance, single_trucks: bool = False) -> int:
    """Arcs x vehicles x zones, before any is pruned. A size or a compartment counts as a zone."""
    # A zone ends on leaving or arriving at a change of speed, and at each end of a window.
    zones = 2 * len(speed_changes(instance.network)[0]) + 3
    layers = zones + int(instance.cargo.limiting.sum())
    return len(instance.places) ** 2 * len(fleet_of(instance, single_trucks)) * layers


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
