"""The model's dimensions, and sums over its arcs.

An arc runs from i (`origin`) to j (`destination`); v is a vehicle, and z a zone of the arc.
"""

from typing import Any

import xarray as xr

ARC = ("origin", "destination", "vehicle")
ZONE = (*ARC, "zone")

BY_KIND = ("fill", "perishable")
"""The variables of an arc that have one more dimension: `measure`, and `doors`."""

Expression = Any
"""A linopy variable or linear expression."""


def at_origin(figure: xr.DataArray) -> xr.DataArray:
    """A place's figure, along `origin`."""
    return figure.rename(destination="origin")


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
