"""Depots, shifts and open routes, which need no rows: each shift sees a day with one depot.

There, place 0 is the shift's start on the arcs out of it, and its end on the arcs in. It opens and
closes with the shift. The last leg of an open route has no length.
"""

from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np
import xarray as xr

from coldchain_vrp.domain.network import FAR_CLOCK, Network
from coldchain_vrp.domain.shift import Shift


class ShiftNetworks:
    """The day as the vehicles see it. Those that share a shift share a network."""

    def __init__(self, network: Network, classes: Sequence[int]) -> None:
        shifts = list(dict.fromkeys(network.shifts[row] for row in classes))
        self.networks = [seen_by(network, shift) for shift in shifts]
        self.numbers = [shifts.index(network.shifts[row]) for row in classes]
        """Each vehicle's position in `networks`."""

    def figure(self, dimensions: Sequence[str], of: Callable[[Network], Any]) -> xr.DataArray:
        """A figure of each network: see `stacked`."""
        return self.stacked(dimensions, [of(network) for network in self.networks])

    def stacked(self, dimensions: Sequence[str], arrays: Sequence[Any]) -> xr.DataArray:
        """An array for each network, along `vehicle`; or the only one, as it is."""
        if len(arrays) == 1:
            return xr.DataArray(arrays[0], dims=dimensions)
        return xr.DataArray(np.array(arrays)[self.numbers], dims=("vehicle", *dimensions))


def seen_by(network: Network, shift: Shift) -> Network:
    """The customers, and a place 0 that stands for both ends of this shift's routes."""
    customers = np.flatnonzero(network.is_customer)
    origins, destinations = np.append(shift.start, customers), np.append(shift.end, customers)
    fields: dict[str, Any] = {
        name: figure[origins] if figure.ndim == 1 else figure[np.ix_(origins, destinations)]
        for name, figure in attrs.asdict(network, recurse=False).items()
        if isinstance(figure, np.ndarray)
    }
    no_length = 0 if shift.returns else slice(None)
    fields["km"][no_length, 0], fields["speed_factor"][no_length, 0] = 0.0, 1.0
    fields["open"][0], fields["close"][0] = shift.open, shift.close
    last = shift.last_departure if shift.last_departure < shift.close else np.inf
    own = shift._replace(start=0, end=0, returns=True, last_departure=last, close=np.inf)
    ids = tuple(network.ids[place] for place in origins)
    return _with_time_to_end(attrs.evolve(network, ids=ids, own_shifts=(own,), **fields))


def last_departure(network: Network) -> float:
    """When the start of a network from `seen_by` closes. Infinite if its routes end by then."""
    return network.own_shifts[0].last_departure


def _with_time_to_end(network: Network) -> Network:
    """Where a shift has no close, its horizon must still let the last departure's route end."""
    later = last_departure(network) - network.last_change
    if not 0 < later <= FAR_CLOCK:
        return network
    close = np.append(min(network.close[0], network.horizon + later), network.close[1:])
    return attrs.evolve(network, close=close)
