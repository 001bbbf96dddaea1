"""Many routes at once: the columns of the master."""

from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np
from numpy.typing import NDArray

from coldchain_vrp.domain.matrix import Flags, Floats, Ints
from coldchain_vrp.strategies.columns import Column


@attrs.frozen(eq=False)
class Columns:
    """Routes as arrays. In each, place 0 stands for the start and the end of its own class."""

    stops: NDArray[np.int16]
    """A row for each route, followed by at least one 0. An ng-route may repeat a stop."""
    vehicle: Ints
    """The class of each."""
    cost: Floats
    """The true cost of each."""

    @classmethod
    def of(cls, columns: Sequence[Column]) -> Self:
        width = 1 + max((len(column.stops) for column in columns), default=0)
        stops = np.zeros((len(columns), width), np.int16)
        for row, column in zip(stops, columns, strict=True):
            row[: len(column.stops)] = column.stops
        vehicle = np.array([column.vehicle for column in columns], np.int64)
        return cls(stops, vehicle, np.array([column.cost for column in columns], np.float64))

    def __len__(self) -> int:
        return len(self.cost)

    def __getitem__(self, chosen: Flags | Ints | slice) -> "Columns":
        stops = self.stops[chosen]
        width = 1 + np.count_nonzero(stops.any(axis=0))
        return Columns(stops[:, :width].copy(), self.vehicle[chosen], self.cost[chosen])

    def __add__(self, other: "Columns") -> "Columns":
        width = max(self.stops.shape[1], other.stops.shape[1])
        stops = np.zeros((len(self) + len(other), width), np.int16)
        stops[: len(self), : self.stops.shape[1]] = self.stops
        stops[len(self) :, : other.stops.shape[1]] = other.stops
        return Columns(
            stops, np.append(self.vehicle, other.vehicle), np.append(self.cost, other.cost)
        )

    @property
    def origins(self) -> NDArray[np.int16]:
        """The place before each entry of `stops`."""
        return np.roll(self.stops, 1, axis=1)

    @property
    def nbytes(self) -> int:
        return self.stops.nbytes + self.vehicle.nbytes + self.cost.nbytes

    def lists(self) -> list[list[int]]:
        """The stops of each route."""
        return [row[: row.index(0)] for row in self.stops.tolist()]

    def keys(self) -> list[tuple[float, ...]]:
        """What tells routes apart. The same stops may come again with a better departure."""
        rows = zip(self.vehicle.tolist(), self.cost.tolist(), self.lists(), strict=True)
        return [(vehicle, cost, *stops) for vehicle, cost, stops in rows]

    def elementary(self) -> Flags:
        """Which routes repeat no stop."""
        stops = np.sort(self.stops, axis=1)
        return np.asarray(~((stops[:, 1:] == stops[:, :-1]) & (stops[:, 1:] > 0)).any(axis=1))

    def within(self, allowed: Flags) -> Flags:
        """Which routes use only these arcs. `allowed[0, 0]` must be set, for the padding."""
        return np.asarray(allowed[self.origins, self.stops].all(axis=1))

    def serve(self, place: int) -> Flags:
        """Which routes stop at a customer."""
        return np.asarray((self.stops == place).any(axis=1))

    def visits(self, places: int) -> Floats:
        """How often each route serves each place; 0 for place 0."""
        cells = np.arange(len(self))[:, None] * places + self.stops
        counts = np.bincount(cells[self.stops > 0], minlength=len(self) * places)
        return counts.reshape(len(self), places).astype(np.float64)

    def flows(self, shares: Floats, places: int) -> Floats:
        """The use of each arc, [origin, destination], when each route is used by its share."""
        flows = np.zeros((places, places))
        np.add.at(flows, (self.origins, self.stops), shares[:, None])
        flows[0, 0] = 0
        return flows

    def cheapest_orders(self) -> "Columns":
        """For each vehicle class and set of stops, only the cheapest route."""
        sets = np.sort(self.stops, axis=1)
        order = np.lexsort((self.cost, self.vehicle, *sets.T))
        sets, vehicle, first = sets[order], self.vehicle[order], np.ones(len(self), bool)
        first[1:] = (sets[1:] != sets[:-1]).any(axis=1) | (vehicle[1:] != vehicle[:-1])
        return self[order[first]]


NO_COLUMNS = Columns.of([])
