"""A dual solution, in the form that pricing reads."""

import attrs
import numpy as np

from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.kernels.records import WORD_BITS
from coldchain_vrp.strategies.branch_price.columns import Columns
from coldchain_vrp.strategies.branch_price.labelling.bits import add_duals
from coldchain_vrp.strategies.branch_price.labelling.subproblem import (
    SubsetRowDuals,
    Words,
)


@attrs.frozen(eq=False)
class Duals:
    """Every plan of a node costs at least `objective` plus the reduced costs of its routes.

    A route's reduced cost is its true cost plus the other three fields' terms.
    """

    objective: float
    """The dual objective."""
    trucks: Floats
    """What a route of each class adds. Infinite for a class that the node forbids."""
    arcs: Floats
    """What each arc adds, [origin, destination]. Infinite for an arc that the node forbids."""
    cuts: SubsetRowDuals
    """What the subset-row cuts add. The duals of capacity cuts are in `arcs`."""

    def reduced_costs(self, routes: Columns) -> Floats:
        costs = routes.cost + self.trucks[routes.vehicle]
        state = np.zeros((1, self.cuts.member.shape[1]), np.uint64)
        add_duals(routes.stops, self.arcs.T.copy(), self.cuts, state, costs)
        return costs


def subset_row_duals(member: Flags, memory: Flags, penalty: Floats) -> SubsetRowDuals:
    """Subset-row cuts, a row of flags each, as bits."""
    order = np.argsort(-penalty, kind="stable")
    return SubsetRowDuals(_packed(member[order]), _packed(memory[order]), penalty[order])


def _packed(flags: Flags) -> Words:
    bits = np.zeros((flags.shape[1], WORD_BITS * (1 + len(flags) // WORD_BITS)), bool)
    bits[:, : len(flags)] = flags.T
    return np.packbits(bits, axis=1, bitorder="little").view("<u8").astype(np.uint64)
