"""Ranges of departures over which every time and cost of a route so far is linear."""

from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple, Self

import numpy as np

from coldchain_vrp.domain.matrix import Flags, Floats, Ints
from coldchain_vrp.domain.tolerance import ROUNDING


class Figure(IntEnum):
    """What a piece holds, at each of its two ends."""

    TIME = 0
    """The clock. It never falls from a piece's first end to its second."""
    COST = 1
    """As far as it depends on any choice."""
    RESTED = 2
    """When the last break ended, or the route began."""
    DRIVEN = 3
    """The hours of driving since then."""
    DEPARTURE = 4
    """That of the first trip. Those of the others follow it."""


class Pieces(NamedTuple):
    """Any number of pieces, each with its own choices so far."""

    figures: Floats
    """By `Figure`, piece and end."""
    choices: Ints
    """By piece and stop: twice the window's number, plus 1 for a break."""

    @property
    def size(self) -> int:
        return len(self.choices)

    @classmethod
    def joined(cls, parts: Iterable[Self]) -> Self:
        figures, choices = zip(*parts, strict=True)
        return cls(np.concatenate(figures, axis=1), np.concatenate(choices))

    def copy(self) -> "Pieces":
        return Pieces(self.figures.copy(), self.choices.copy())

    def only(self, rows: Ints | Flags) -> "Pieces":
        return Pieces(self.figures[:, rows], self.choices[rows])

    def ends(self) -> "Pieces":
        """Each end, as a piece of no length."""
        figures = self.figures.reshape(len(self.figures), -1, 1).repeat(2, axis=2)
        return Pieces(figures, self.choices.repeat(2, axis=0))

    def cut(self, marks: Floats) -> "Pieces":
        """The pieces, cut wherever the clock passes one of these times, which are in order."""
        first, last = self.figures[Figure.TIME].T
        lows = marks.searchsorted(first + ROUNDING)
        inside = (marks.searchsorted(last - ROUNDING) - lows).clip(0)
        if not inside.any():
            return self
        rows = np.arange(self.size).repeat(inside + 1)
        parts = np.arange(len(rows)) - (np.cumsum(inside + 1) - inside - 1)[rows]
        times = marks[(lows[rows, None] + parts[:, None] + [-1, 0]).clip(0, len(marks) - 1)]
        shares = (times - first[rows, None]) / (last - first)[rows, None].clip(ROUNDING)
        shares[parts == 0, 0], shares[parts == inside[rows], 1] = 0.0, 1.0
        return self.only(rows)._between(shares)

    def within(self, excess: Floats, tolerance: float) -> "Pieces":
        """The parts on which a linear figure is 0 or less. An end may be over by the tolerance."""
        over = excess > tolerance
        if not over.any():
            return self
        kept = np.flatnonzero(~over.all(axis=1))
        before, after = excess[kept].T
        with np.errstate(divide="ignore", invalid="ignore"):  # Where neither end is over.
            root = (before / (before - after)).clip(0, 1)
        return self.only(kept)._between(np.where(over[kept], root[:, None], [0.0, 1.0]))

    def _between(self, shares: Floats) -> "Pieces":
        """The part of each piece between two shares of its length."""
        first, last = self.figures[..., :1], self.figures[..., 1:]
        return Pieces(np.where(shares == 1, last, first + shares * (last - first)), self.choices)
