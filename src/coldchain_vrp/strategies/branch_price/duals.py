"""A dual solution, in the form that pricing reads."""

import attrs
import numpy as np

from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.strategies.branch_price.labelling.bits import add_prices
from coldchain_vrp.strategies.branch_price.labelling.state import Bits, Tolls
from coldchain_vrp.strategies.branch_price.routes import Routes


@attrs.frozen(eq=False)
class Duals:
    """Every plan of a node costs at least `constant` plus the reduced costs of its routes.

    A route's reduced cost is its own, plus `trucks` for its class, its `arcs` [origin,
    destination] and its `tolls`. A class or an arc that the node forbids costs infinity.
    """

    constant: float
    trucks: Floats
    arcs: Floats
    tolls: Tolls

    def reduced(self, routes: Routes) -> Floats:
        costs = routes.cost + self.trucks[routes.vehicle]
        odd = np.zeros((1, self.tolls.member.shape[1]), np.uint64)
        add_prices(routes.stops, self.arcs.T.copy(), self.tolls, odd, costs)
        return costs


def tolls_of(member: Flags, memory: Flags, price: Floats) -> Tolls:
    """Subset-row cuts, a row of flags each, as bits."""
    return Tolls(_packed(member), _packed(memory), price)


def _packed(flags: Flags) -> Bits:
    words = np.zeros((flags.shape[1], 1 + len(flags) // 64), np.uint64)
    for cut, row in enumerate(flags):
        words[row, cut // 64] |= np.uint64(1 << cut % 64)
    return words
