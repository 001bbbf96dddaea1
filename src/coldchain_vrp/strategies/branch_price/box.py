"""The boxstep method: a trust region for the duals (Marsten, Hogan and Blankenship 1975).

A few long routes fix the customers' duals only loosely, as do the routes at hand after a branch on
trucks. They then swing from one LP to the next, and wild duals make pricing slow.
"""

from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.strategies.branch_price.params import BOX


class Box(NamedTuple):
    """Limits on each customer's dual."""

    centre: Floats
    arc: Floats
    """The cost of an arc to a near neighbour, which is the scale of the dual."""
    size: Floats
    """How far the dual may be from the centre, in such arcs."""
    last_move: Floats
    """What the last move added to the centre."""

    @classmethod
    def around(cls, duals: Floats, arc: Floats, size: float) -> "Box":
        """`duals` begins with the customers'."""
        return cls(duals[: len(arc)], arc, np.full(len(arc), size), np.zeros(len(arc)))

    @property
    def radius(self) -> Floats:
        return self.size * self.arc

    def moved(self, duals: Floats, held_back: Flags) -> "Box":
        """The box around these duals. It grows for those that it has held back.

        It shrinks only for those that have turned, or it would crawl where many must move together.
        """
        move = duals - self.centre
        factor = np.select([held_back, move * self.last_move > 0], [BOX.growth, 1], BOX.shrinkage)
        return Box(duals, self.arc, (factor * self.size).clip(min=BOX.min_size), move)


def near_arcs(floor: Floats) -> Floats:
    """For each customer, the cost of an arc to a near neighbour. `floor` has each arc's least."""
    rank = min(BOX.neighbour, len(floor) - 1)
    return np.asarray(np.sort(floor, axis=0)[rank] + np.sort(floor, axis=1)[:, rank])[1:] / 2
