"""A linopy model under construction, with the variables that every block of rows shares."""

from functools import cached_property
from typing import Any

import linopy
import numpy as np
import xarray as xr

from coldchain_vrp.formulation.arcs import ZONE, Expression, at_origin

_DIMENSIONS = ("customer", *ZONE, "measure", "doors")


class Builder:
    """A block adds its variables by `variable`, its rows by `row`, and its `costs`."""

    def __init__(self, data: xr.Dataset) -> None:
        self.data = data
        self.model = linopy.Model()
        self.row = self.model.add_constraints
        self.costs: list[Expression] = []
        # linopy drops a row whose terms are all masked, even `x == 1`. So an arc that no plan can
        # use is fixed at 0, and only zones are masked.
        self.x = self.variable("x", data.is_arc * 1, integer=True)
        self.load = self.variable("load", data.most_load)
        self.zones = (data.is_arc & data.is_zone).transpose(*ZONE)
        self.y = self.variable("y", self.zones * 1, integer=True, mask=self.zones)
        self.delay = self.variable("delay", self.zones * data.width, mask=self.zones)
        self.departure = data.start * self.y + self.delay
        self.laden = data.is_arc & data.is_customer
        """The arcs into a customer."""
        self.onward = data.is_arc & at_origin(data.is_customer)
        """The arcs out of a customer."""

    @cached_property
    def closed(self) -> Expression:
        """The hours of driving and waiting on each arc into a customer."""
        return self.linear("closed").sum("zone")

    @cached_property
    def elapsed(self) -> Expression:
        """The hours since the truck left the depot, on leaving i."""
        return self.hours_so_far("elapsed")

    def linear(self, figure: str) -> Expression:
        """A figure of the leg, which is linear in the delay within each zone."""
        return self.data[figure] * self.y + self.data[f"{figure}_slope"] * self.delay

    def variable(self, name: str, upper: xr.DataArray, **how: Any) -> Expression:
        """A new variable, from 0 to `upper`."""
        # Left to itself, linopy orders the dimensions as the coordinates happen to be listed.
        coords = [upper.indexes[dimension] for dimension in _DIMENSIONS if dimension in upper.dims]
        variable = self.model.add_variables(0, upper, coords, name=name, **how)
        return variable.fillna(0) if "mask" in how else variable.to_linexpr()

    def hours_so_far(self, name: str) -> Expression:
        """A new variable on each arc, which is 0 on leaving the depot."""
        return self.variable(name, (0.0 * self.onward).where(~self.onward, np.inf))
