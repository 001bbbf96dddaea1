"""The model's dimensions, and sums over its arcs.

An arc runs from i (`origin`) to j (`destination`); v is a vehicle, and z a zone of the arc.
"""

from typing import Any

import numpy as np
import xarray as xr

ARC = ("origin", "destination", "vehicle")
ZONE = (*ARC, "zone")

BY_KIND = ("fill", "collected_fill", "perishable")
"""The variables of an arc that have one more dimension: `measure`, or `doors`."""

LOADS = ("load", "light", "fill", "perishable", "collected", "collected_fill", "driven")
"""The variables that follow from the routes alone, whatever their times."""

Expression = Any
"""A linopy variable or linear expression."""


def at_origin(figure: xr.DataArray) -> xr.DataArray:
    """A place's figure, along `origin`."""
    return figure.rename(destination="origin")


def by_place(data: xr.Dataset, figure: Any, *dimensions: str) -> xr.DataArray:
    """An array over the day's places, without any further depots and along `destination`."""
    return xr.DataArray(figure[: data.sizes["destination"]], dims=("destination", *dimensions))


def by_vehicle(data: xr.Dataset, name: str) -> Any:
    """A figure of the arcs as an array with a `vehicle` axis, even if all vehicles share it."""
    figure = data[name]
    values = figure.values if "vehicle" in figure.dims else figure.values[:, :, None]
    return np.broadcast_to(values, (*values.shape[:2], data.sizes["vehicle"], *values.shape[3:]))


def by_customer(figure: Any, dimension: str = "destination") -> Any:
    """A figure of the places, without the depot and along `customer`."""
    return figure.isel({dimension: slice(1, None)}).rename({dimension: "customer"})


def into(flow: Expression) -> Expression:
    """The sum over the arcs into each customer."""
    return by_customer(flow, "destination").sum(_others(flow, "origin"))


def out_of(flow: Expression) -> Expression:
    """The sum over the arcs out of each customer."""
    return by_customer(flow, "origin").sum(_others(flow, "destination"))


def _others(flow: Expression, dimension: str) -> list[str]:
    return [dimension, "zone"] if "zone" in flow.dims else [dimension]
