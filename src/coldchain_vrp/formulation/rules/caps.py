"""Caps on the hours since the departure: each order's time aboard, and a class's `max_hours`."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from coldchain_vrp.costing.reach import fewest_hours
from coldchain_vrp.costing.rules.caps import max_hours_of, tolerated_hours
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.tolerance import PROOF
from coldchain_vrp.formulation.arcs import ARC, ZONE, by_place, into, out_of
from coldchain_vrp.formulation.shifts import ShiftNetworks

if TYPE_CHECKING:
    from coldchain_vrp.formulation.builder import Builder


def add_figures(
    data: xr.Dataset,
    instance: Instance,
    classes: list[int],
    shifts: ShiftNetworks,
    hours: float,
    margin: float,
) -> None:
    """The caps, in units of this many `hours`. Arcs that break one at top speed are dropped."""
    network, places = instance.network, np.arange(data.sizes["origin"])
    aboard = by_place(data, network.max_aboard)
    whole = xr.DataArray([max_hours_of(instance.vehicles[k]) for k in classes], dims="vehicle")
    if np.isinf(aboard).all() and np.isinf(whole).all() and "release" not in data:
        return

    def tolerated(cap: xr.DataArray) -> xr.DataArray:
        return cap.copy(data=tolerated_hours(network, cap.values, network.horizon, PROOF))

    def in_rows(cap: xr.DataArray) -> Any:
        """A cap far beyond the day's own length would only be a huge weight."""
        clipped = cap.clip(max=2 * (network.horizon - network.dawn) + hours)
        figure = (tolerated(clipped) if margin else clipped) / hours + margin
        return figure.where(np.isfinite(cap), np.inf)

    out = shifts.figure(["origin"], partial(_fewest_with_service, homeward=False))
    home = shifts.figure(["destination"], partial(_fewest_with_service, homeward=True))
    there = out + shifts.figure(ARC[:2], lambda own: own.least_hours(places[:, None], places))
    data["is_arc"] &= (there <= tolerated(aboard)) & (there + home <= tolerated(whole))
    data["max_aboard"], data["max_hours"] = in_rows(aboard), in_rows(whole)
    data["least_elapsed"], data["least_left"] = _finite(out) / hours, _finite(home) / hours


def add_rows(builder: "Builder") -> None:
    """The flow of `elapsed`, which release times need too, and then each cap."""
    x, data, row, onward = builder.x, builder.data, builder.row, builder.onward
    elapsed = builder.elapsed
    # The hours until unloading starts at j, or until the route ends.
    until = elapsed + (builder.linear("driving") + builder.linear("wait")).sum("zone")
    # sum_k elapsed[j, k, v] = sum_i (elapsed + driving + wait + service[j] x)[i, j, v]
    row(out_of(elapsed) - into(until + data.service * x) == 0, name="elapsed_flow")
    # the fastest way to i x <= elapsed <= departure - the shift's open, which is 0 on an unused arc
    since_open = builder.departure.sum("zone") - data.shift_opens * x
    row(elapsed - data.least_elapsed * x >= 0, name="least_elapsed", mask=onward)
    row(elapsed - since_open <= 0, name="most_elapsed", mask=onward)

    if (capped := np.isfinite(data.max_aboard)).any():
        # elapsed + driving + wait <= max_aboard[j] x
        most = _finite(data.max_aboard)
        row(until - most * x <= 0, name="time_aboard", mask=data.is_arc & capped)
    if (capped := np.isfinite(data.max_hours)).any():
        # elapsed + driving + wait <= (max_hours[v] - the fastest way from j's door to the end) x
        most = _finite(data.max_hours) - data.least_left
        row(until - most * x <= 0, name="max_hours", mask=data.is_arc & capped)


def handed_over(data: xr.Dataset) -> tuple[Floats, Floats]:
    """For each `y`, the least `elapsed` on leaving j, and the most at i that keeps j's caps."""
    slope = data.driving_slope + data.wait_slope
    leg = data.driving + data.wait + (slope * data.width).clip(max=0)
    least = data.least_elapsed + leg + data.service
    caps = np.minimum(data.max_aboard, data.max_hours - data.least_left)
    most = (caps - leg).clip(max=least.max() + 1)
    return least.broadcast_like(most).transpose(*ZONE).values, most.transpose(*ZONE).values


def _fewest_with_service(network: Network, homeward: bool) -> Floats:
    return fewest_hours(network, network.shifts[0], homeward) + network.service


def _finite(figure: xr.DataArray) -> xr.DataArray:
    """An infinite figure belongs to a row that is masked, or to an arc that is dropped."""
    return figure.where(np.isfinite(figure), 0.0)
