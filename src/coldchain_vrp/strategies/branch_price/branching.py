"""Branching: on the number of trucks, or on whether an order is served or an arc is driven."""

import numpy as np

from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.strategies.branch_price.cuts import pair_shares
from coldchain_vrp.strategies.branch_price.master import LpSolution, Master
from coldchain_vrp.strategies.branch_price.node import Node, Pair
from coldchain_vrp.strategies.branch_price.params import BRANCHING, TOLERANCE

Branch = tuple[Node, Node]


def strong_branch(master: Master, solution: LpSolution, cutoff: float) -> tuple[Node, ...]:
    """The two children whose LPs rise most, by the product rule. None, if nothing is fractional."""
    node = master.node
    branches = truck_branches(node, solution) + _skip_branches(node, solution)
    branches += _pair_branches(node, solution) or _arc_branches(node, solution)

    def score(branch: Branch) -> float:
        gains = [min(master.estimate(child), cutoff) - solution.value for child in branch]
        return float(np.prod(np.maximum(gains, BRANCHING.min_gain * master.unit)))

    return max(branches, key=score, default=())


def truck_branches(node: Node, solution: LpSolution) -> list[Branch]:
    """One for the whole fleet and for each class, where its number of trucks is fractional."""
    classes = len(node.min_trucks) - 1
    trucks = np.bincount(solution.routes.vehicle, solution.shares, classes + 1)
    trucks[-1] = solution.shares.sum()
    rows = [classes, *(range(classes) if classes > 1 else ())]
    return [
        (
            node.with_trucks(row, most=np.floor(trucks[row])),
            node.with_trucks(row, fewest=np.ceil(trucks[row])),
        )
        for row in rows
        if abs(trucks[row] - round(trucks[row])) > TOLERANCE.integrality
    ]


def _skip_branches(node: Node, solution: LpSolution) -> list[Branch]:
    """One for each of the orders that are nearest to half served."""
    served = solution.routes.flows(solution.shares, node.places).sum(axis=0)[1:]
    places = [1 + k for k in _most_fractional(served, BRANCHING.skip_candidates)]
    return [(node.without(np.arange(node.places) == k), node.serving(k)) for k in places]


def _pair_branches(node: Node, solution: LpSolution) -> list[Branch]:
    """With a pool, one for each of the pairs that are nearest to sharing a route half the time."""
    if node.pool is None:
        return []
    shared = np.triu(pair_shares(solution.routes.visits(node.places), solution.shares), 1)
    pairs = (
        divmod(k, node.places) for k in _most_fractional(shared.ravel(), BRANCHING.pair_candidates)
    )
    return [
        (node.with_pair(Pair(i, j, False)), node.with_pair(Pair(i, j, True)).serving(i, j))
        for i, j in pairs
    ]


def _arc_branches(node: Node, solution: LpSolution) -> list[Branch]:
    """One for each of the most fractional arcs."""
    flows = solution.routes.flows(solution.shares, node.places)
    arcs = _most_fractional(flows.ravel(), BRANCHING.arc_candidates)
    return [_arc_branch(node, *divmod(arc, node.places)) for arc in arcs]


def _most_fractional(values: Floats, limit: int) -> list[int]:
    fractionality = np.minimum(values, 1 - values).round(TOLERANCE.decimals)
    order = np.argsort(-fractionality, kind="stable")[:limit]
    return [int(k) for k in order if fractionality[k] > TOLERANCE.integrality]


def _arc_branch(node: Node, origin: int, destination: int) -> Branch:
    """Forbid the arc; or force it, by serving its customers with no other way out or in."""
    arc, others = np.zeros((2, node.places, node.places), bool)
    others[origin] |= origin > 0
    others[:, destination] |= destination > 0
    arc[origin, destination], others[origin, destination] = True, False
    return node.without(arc), node.without(others).serving(origin, destination)
