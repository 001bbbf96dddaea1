"""The routes that the workers have seen."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.strategies.columns import Column
from coldchain_vrp.strategies.search.annealer.state import RouteTable


class Pool(NamedTuple):
    """A row for each route."""

    stops: Ints
    """Padded with 0."""
    vehicle: Ints
    cost: Floats

    @classmethod
    def of(cls, tables: Iterable[RouteTable], most: int) -> Self:
        """The cheapest order seen of each set of stops, those of the best plans first."""
        filled = [(table, np.flatnonzero(table.entries["size"])) for table in tables]
        entries = np.concatenate([np.asarray(table.entries[rows]) for table, rows in filled])
        stops = np.concatenate([table.stops[rows] for table, rows in filled])
        order = np.argsort(entries["cost"], kind="stable")
        order = order[np.unique(entries["key"][order], return_index=True)[1]]
        order = order[np.argsort(entries["plan_cost"][order], kind="stable")[:most]]
        entries = entries[order]
        used = np.arange(entries["size"].max(initial=0)) < entries["size"][:, None]
        stops = np.where(used, stops[order, : used.shape[1]], 0).astype(np.int64)
        return cls(stops, entries["vehicle"].astype(np.int64), entries["cost"].copy())

    def prepended(self, first: list[Column]) -> "Pool":
        """This pool with some routes put in front."""
        width = max(self.stops.shape[1], *(len(column.stops) for column in first))
        stops = np.zeros((len(first) + len(self.cost), width), np.int64)
        stops[len(first) :, : self.stops.shape[1]] = self.stops
        for row, column in zip(stops, first, strict=False):
            row[: len(column.stops)] = column.stops
        return Pool(
            stops,
            np.concatenate([[column.vehicle for column in first], self.vehicle]),
            np.concatenate([[column.cost for column in first], self.cost]),
        )

    def columns(self, rows: Ints | slice = slice(None)) -> list[Column]:
        fields = (array[rows].tolist() for array in self)
        return [
            Column(tuple(filter(None, stops)), vehicle, cost)
            for stops, vehicle, cost in zip(*fields, strict=True)
        ]
