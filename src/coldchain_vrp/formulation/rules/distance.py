"""A class's `max_km`: a flow of the km driven so far."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from coldchain_vrp.costing.reach import shortest
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.tolerance import PROOF, tolerated
from coldchain_vrp.formulation.arcs import into, out_of
from coldchain_vrp.formulation.shifts import ShiftNetworks
from coldchain_vrp.formulation.size import farthest

if TYPE_CHECKING:
    from coldchain_vrp.formulation.builder import Builder


def add_figures(
    data: xr.Dataset, instance: Instance, classes: list[int], shifts: ShiftNetworks, margin: float
) -> None:
    """The km that count against a cap. Arcs that break it by the shortest ways are dropped.

    With a `margin`, each class counts its km in a power of two near its cap.
    """
    cap = xr.DataArray(farthest(instance)[classes], dims="vehicle")
    if not (has_cap := np.isfinite(cap)).any():
        return
    most = cap.copy(data=tolerated(cap.values, PROOF))
    out = shifts.figure(["origin"], partial(_fewest_km, homeward=False))
    home = shifts.figure(["destination"], partial(_fewest_km, homeward=True))
    data["is_arc"] &= out + data.km + home <= most
    unit = 2 ** np.log2(most.where(has_cap, 1.0)).round() if margin else 1.0
    counted = data.is_arc & has_cap
    room = ((most if margin else cap) - home).clip(min=out + data.km)
    data["has_max_km"] = has_cap
    data["counted_km"] = data.km.where(counted, 0.0) / unit
    data["least_driven"] = out.where(counted, 0.0) / unit
    data["most_driven"] = (room / unit + margin).where(counted, 0.0)


def add_rows(builder: "Builder") -> None:
    """`driven` is the km since the depot, on leaving i. It is 0 for a class with no cap."""
    x, data, row = builder.x, builder.data, builder.row
    onward = builder.onward & data.has_max_km
    driven = builder.variable("driven", data.most_driven * onward)
    until = driven + data.counted_km * x
    # sum_k driven[j, k, v] = sum_i (driven + km x)[i, j, v]
    row(out_of(driven) - into(until) == 0, name="driven_flow")
    # driven >= the shortest way to i x
    row(driven - data.least_driven * x >= 0, name="least_driven", mask=onward)
    # driven + km x <= (max_km[v] - the shortest way from j to the end) x
    row(until - data.most_driven * x <= 0, name="max_km", mask=onward)


def _fewest_km(network: Network, homeward: bool) -> Floats:
    return shortest(network, network.shifts[0], lambda i, j: network.km[i, j], homeward)
