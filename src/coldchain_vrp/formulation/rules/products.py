"""Products: what goods lose beyond the rates of those that keep best, which every tonne pays.

An order counts as `perishing` tonnes of the goods that spoil fastest, behind closed `doors` and
with open ones. So two flows serve any number of products.
"""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from coldchain_vrp.costing.units import Units
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.formulation.arcs import at_origin, by_place, into, out_of

if TYPE_CHECKING:
    from coldchain_vrp.formulation.builder import Builder

_SAME_LOSS = 1e-12
"""Losses within this share of each other differ only by rounding."""


def add_figures(data: xr.Dataset, instance: Instance, units: Units) -> None:
    """`doors` has those of "closed" and "open" under which some orders spoil faster than others."""
    losses = {"open": instance.cargo.open_loss}
    # Under `last-leg`, an order's closed loss is part of the price of the leg into it.
    if instance.spoilage.exposure == "onboard":
        losses["closed"] = instance.cargo.closed_loss
    losses = {doors: own for doors, own in losses.items() if np.ptp(own) > _SAME_LOSS * own.max()}
    if not losses:
        return
    data.coords["doors"] = list(losses)
    extra = by_place(data, np.transpose([own - own.min() for own in losses.values()]), "doors")
    fastest = extra.max("destination")
    data["perishing"] = data.demand * extra / fastest
    data["perishing_price"] = fastest * units.hours * units.tonnes / units.money
    hours = data.least_closed.where(data.doors == "closed", at_origin(data.service))
    data["perishable_floor"] = data.perishing_price * hours


def spoil_when_closed(data: xr.Dataset) -> bool:
    """Whether the rows need `age`."""
    return "doors" in data.coords and "closed" in data["doors"].values


def add_rows(builder: "Builder") -> None:
    """`perishable` is the `perishing` tonnes aboard."""
    x, data, row = builder.x, builder.data, builder.row
    perishable = builder.variable("perishable", data.most_load * xr.ones_like(data.perishing))
    # sum_i perishable[i, j, v] - sum_k perishable[j, k, v] = perishing[j] sum_i x[i, j, v]
    beyond = perishable - data.perishing * x
    row(into(beyond) - out_of(perishable) == 0, name="perishable_flow")
    # 0 <= perishable - perishing[j] x <= load - demand[j] x
    row(beyond >= 0, name="least_perishable", mask=builder.laden & (data.perishing > 0))
    row(beyond - builder.load + data.demand * x <= 0, name="most_perishable", mask=builder.laden)

    if "open" in data["doors"].values:
        # What leaves i was aboard while it unloaded there.
        price = data.perishing_price.sel(doors="open", drop=True) * at_origin(data.service)
        builder.costs.append(price * perishable.sel(doors="open", drop=True))
    if spoil_when_closed(data):
        own = data[["perishing", "perishing_price"]].sel(doors="closed", drop=True)
        # sum_i perishing[i] age[i] = sum_ij perishable x closed hours, which has a linear floor
        spoiled = at_origin(own.perishing) * builder.model.variables["age"]
        later = data.least_closed * beyond.sel(doors="closed", drop=True)
        row((spoiled - later - own.perishing * builder.closed).sum() >= 0, name="perishable_floor")
        builder.costs.append(own.perishing_price.item() * spoiled)
