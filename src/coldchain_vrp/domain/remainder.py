"""What remains of a day that has a plan already, as a day of its own."""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.plan import Plan


class UnderWay(NamedTuple):
    """What a class of one truck that has left carries over from its past.

    Its first trip is the rest of the one that it is on, and begins with its *anchor*: an order at
    its last fixed stop, which no other class may serve and no other place has a road to.
    """

    anchor: str
    left: float
    """When that trip really left the depot."""
    driven: float
    """The hours of driving since the last break, at the anchor."""
    worked: float
    """The same for all hours."""
    is_homeward: bool
    """Whether it has left its anchor for a depot, so that its first trip has no other stop."""
    takes_break: bool | None
    """Whether a break follows the anchor. None while that is still to be chosen."""


@attrs.frozen(kw_only=True)
class Remainder(Instance):
    """A day with the two rules that only re-planning needs.

    Attributes:
        now: No trip after a reload leaves sooner.
        under_way: By the id of its class, each truck that has left.
        aboard: The orders that must ride on their truck's first trip.
        boarding: For each other order, the time at which a trip that is under way must have left,
            or later, to take it. Infinite for a delivery.
        homes: For each order that has a truck of its own, that truck's class.
        move_price: What such an order costs on any other class, as part of `Cost.penalty`.
    """

    now: float = -np.inf
    under_way: Mapping[str, UnderWay] = attrs.field(factory=dict, hash=False, repr=False)
    aboard: frozenset[str] = attrs.field(default=frozenset(), repr=False)
    boarding: Mapping[str, float] = attrs.field(factory=dict, hash=False, repr=False)
    homes: Mapping[str, str] = attrs.field(factory=dict, hash=False, repr=False)
    move_price: float = 0.0

    @cached_property
    def move_prices(self) -> Floats:
        """By place and class, the price of a move."""
        homes = np.array([self.homes.get(place.id, "") for place in self.places])[:, None]
        is_moved = (homes != "") & (homes != [vehicle.id for vehicle in self.vehicles])
        return np.asarray(self.move_price * is_moved)

    @property
    def most_for_moves(self) -> float:
        """No plan pays more for its moves."""
        return self.move_price * len(self.homes)

    def without_moves(self, plan: Plan) -> float:
        """A plan's cost, less the price of its moves."""
        moves = sum(self.homes.get(n, r.vehicle) != r.vehicle for r in plan.routes for n in r.ids)
        return plan.cost.total - self.move_price * moves


def under_way(instance: Instance, vehicle: Vehicle) -> UnderWay | None:
    """What a class carries over, if it is a truck that has left."""
    return instance.under_way.get(vehicle.id) if isinstance(instance, Remainder) else None


def move_prices(instance: Instance) -> Floats | None:
    """`Remainder.move_prices`, or None on a day that has none."""
    if isinstance(instance, Remainder) and instance.move_price and instance.homes:
        return instance.move_prices
    return None
