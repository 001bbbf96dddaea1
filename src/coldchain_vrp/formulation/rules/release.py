"""Release times: a truck leaves no sooner than each of its orders is ready."""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from coldchain_vrp.formulation.arcs import at_origin

if TYPE_CHECKING:
    from coldchain_vrp.formulation.builder import Builder


def add_figures(data: xr.Dataset, release: xr.DataArray) -> None:
    """Each order's `release`, if one is after the start of a shift."""
    if (release > data.shift_opens).any():
        data["release"] = release.clip(min=data.shift_opens.min())


def add_rows(builder: "Builder") -> None:
    """On any arc, the departure less `elapsed` is when the truck left the depot."""
    data = builder.data
    ready = np.maximum(at_origin(data.release), data.release)
    left = builder.departure.sum("zone") - builder.elapsed
    # departure - elapsed >= the later of release[i] and release[j], x
    binding = builder.onward & (ready > data.shift_opens)
    builder.row(left - ready * builder.x >= 0, name="release", mask=binding)
