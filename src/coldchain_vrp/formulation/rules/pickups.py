"""Pickups: a second flow, which grows along the route and shares the truck with the deliveries.

The tonnes are `collected`, beside `load`. The sizes are `collected_fill`, beside `fill`.
"""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from coldchain_vrp.formulation.arcs import at_origin, into, out_of

if TYPE_CHECKING:
    from coldchain_vrp.formulation.builder import Builder


def add_figures(data: xr.Dataset, tonnes: xr.DataArray) -> None:
    """Each order's `pickup`. An arc is dropped if what i hands over leaves no room at j."""
    if tonnes.any():
        data["pickup"] = tonnes
        data["is_arc"] &= _fits(data.demand, data.pickup, data.tolerated_load)
    if "pickup_amount" in data:
        data["is_arc"] &= _fits(data.amount, data.pickup_amount, data.tolerated_fill).all("measure")


def add_rows(builder: "Builder") -> None:
    """Pickups weigh, but do not spoil."""
    data = builder.data
    if "pickup" in data:
        _collect(builder, "collected", "load", data.demand, data.pickup, data.capacity)
        builder.costs.append(data.collected_price * builder.model.variables["collected"])
    if "pickup_amount" in data:
        _collect(builder, "collected_fill", "fill", data.amount, data.pickup_amount, data.limit)


def _fits(delivery: xr.DataArray, pickup: xr.DataArray, most: xr.DataArray) -> xr.DataArray:
    return at_origin(pickup) + delivery.clip(min=pickup) <= most


def _collect(
    builder: "Builder",
    name: str,
    beside: str,
    delivery: xr.DataArray,
    pickup: xr.DataArray,
    limit: xr.DataArray,
) -> None:
    """The variable `name` is what has been picked up, and `beside` what is yet to be delivered."""
    x, row, has_pickups = builder.x, builder.row, pickup.any("destination")
    # The leg before i, or the leg after j, is fuller than this one by so much.
    fuller = np.maximum(at_origin(delivery - pickup), pickup - delivery).clip(min=0)
    room = (limit - fuller).clip(min=at_origin(pickup) + delivery)
    collected = builder.variable(name, room * builder.onward * has_pickups)
    # sum_k collected[j, k, v] - sum_i collected[i, j, v] = pickup[j] sum_i x[i, j, v]
    row(out_of(collected) - into(collected + pickup * x) == 0, name=f"{name}_flow")
    # collected >= pickup[i] x
    own = at_origin(pickup)
    row(collected - own * x >= 0, name=f"least_{name}", mask=builder.onward & (own > 0))
    # load + collected <= (capacity[v] - fuller) x
    aboard = collected + builder.model.variables[beside]
    row(aboard - room * x <= 0, name=f"most_{name}", mask=builder.data.is_arc & has_pickups)
