"""Sizes and compartments: each is a flow like the load's, with a limit for each class."""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from coldchain_vrp.domain.cargo import Cargo, Measure
from coldchain_vrp.domain.tolerance import PROOF, tolerated
from coldchain_vrp.formulation.arcs import at_origin, by_place, into, out_of
from coldchain_vrp.formulation.size import fullest

if TYPE_CHECKING:
    from coldchain_vrp.formulation.builder import Builder


def _label(measure: Measure) -> str:
    """A vehicle's key for it, since a size and a compartment may share a name."""
    return f"{'compartments' if measure.is_zone else 'limits'}.{measure.name}"


def add_figures(data: xr.Dataset, cargo: Cargo, classes: list[int], margin: float) -> None:
    """Each order's `amount` and each vehicle's `limit`. Arcs between two that overfill are dropped.

    With a `margin`, each measure is counted in a power of two near a full truck.
    """
    used = np.flatnonzero(cargo.limiting)
    if not len(used):
        return
    unit = 2 ** np.log2(fullest(cargo)[used]).round() if margin else 1.0
    amounts, limits = cargo.sizes[:, used] / unit, cargo.limits[classes][:, used]
    picked_up, most = cargo.pickup_sizes[:, used] / unit, tolerated(limits, PROOF) / unit
    limits = np.minimum(most if margin else limits, (amounts + picked_up).sum(axis=0)) + margin
    data.coords["measure"] = [_label(cargo.measures[column]) for column in used]
    data["amount"] = by_place(data, amounts, "measure")
    if picked_up.any():
        data["pickup_amount"] = by_place(data, picked_up, "measure")
    data["limit"] = ("vehicle", "measure"), limits
    data["tolerated_fill"] = ("vehicle", "measure"), most
    data["is_arc"] &= (data.amount + at_origin(data.amount) <= data.tolerated_fill).all("measure")


def add_rows(builder: "Builder") -> None:
    """`fill` is the amount of each measure that is yet to be delivered."""
    x, data, row = builder.x, builder.data, builder.row
    most = (data.limit - at_origin(data.amount)).clip(min=data.amount) * builder.laden
    fill = builder.variable("fill", most)
    # sum_i fill[i, j, v, m] - sum_k fill[j, k, v, m] = amount[j, m] sum_i x[i, j, v]
    beyond = fill - data.amount * x
    row(into(beyond) - out_of(fill) == 0, name="fill_flow")
    # amount[j, m] x <= fill <= (limit[v, m] - amount[i, m]) x
    row(beyond >= 0, name="least_fill", mask=builder.laden & (data.amount > 0))
    row(fill - most * x <= 0, name="most_fill", mask=builder.laden)
