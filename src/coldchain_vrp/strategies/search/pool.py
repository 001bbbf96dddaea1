"""The routes that the chains have seen."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.strategies.search.annealer.state import Chain
from coldchain_vrp.strategies.search.tours import Column


class Pool(NamedTuple):
    """A row for each route. Rows of `stops` are padded with 0."""

    stops: Ints
    vehicle: Ints
    cost: Floats

    @classmethod
    def of(cls, chains: Iterable[Chain], most: int) -> Self:
        """The cheapest order seen of each set of stops, those of the best plans first."""
        seen = [(chain, np.flatnonzero(chain.columns["size"])) for chain in chains]
        columns = np.concatenate([chain.columns[rows] for chain, rows in seen])
        stops = np.concatenate([chain.column_stops[rows] for chain, rows in seen])
        order = np.argsort(columns["cost"], kind="stable")
        order = order[np.unique(columns["key"][order], return_index=True)[1]]
        order = order[np.argsort(columns["score"][order], kind="stable")[:most]]
        columns = columns[order]
        used = np.arange(columns["size"].max(initial=0)) < columns["size"][:, None]
        stops = np.where(used, stops[order, : used.shape[1]], 0).astype(np.int64)
        return cls(stops, columns["vehicle"].astype(np.int64), columns["cost"].copy())

    def after(self, first: list[Column]) -> "Pool":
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
