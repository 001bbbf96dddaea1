"""Splitting a node: on the number of trucks, or on whether an arc is driven."""

import numpy as np

from coldchain_vrp.strategies.branch_price.master import Master, Solution
from coldchain_vrp.strategies.branch_price.node import Node

_FRACTION = 1e-4
_TRIALS = 10


def split(master: Master, solution: Solution, cutoff: float) -> tuple[Node, ...]:
    """The two children whose trial LPs rise most. None, if all trucks and arcs are whole."""
    pairs = on_trucks(master.node, solution) + _on_arcs(master.node, solution)

    def score(pair: tuple[Node, Node]) -> float:
        rises = [min(master.trial(child), cutoff) - solution.value for child in pair]
        return float(np.prod(np.maximum(rises, master.unit / 1000)))

    return max(pairs, key=score, default=())


def on_trucks(node: Node, solution: Solution) -> list[tuple[Node, Node]]:
    """A pair for the whole fleet and for each class, where its number of trucks is a fraction."""
    trucks = np.bincount(solution.routes.vehicle, solution.shares, len(node.fewest))
    trucks[-1] = solution.shares.sum()
    rows = [len(trucks) - 1, *(range(len(trucks) - 1) if len(trucks) > 2 else ())]
    return [
        (
            node.with_trucks(row, most=np.floor(trucks[row])),
            node.with_trucks(row, fewest=np.ceil(trucks[row])),
        )
        for row in rows
        if abs(trucks[row] - round(trucks[row])) > _FRACTION
    ]


def _on_arcs(node: Node, solution: Solution) -> list[tuple[Node, Node]]:
    """To drive an arc is to drive no other out of its origin or into its destination."""
    flows = solution.routes.flows(solution.shares, len(node.allowed))
    doubt = np.minimum(flows, 1 - flows).round(6).ravel()
    chosen = np.argsort(-doubt, kind="stable")[:_TRIALS]
    pairs = []
    for arc in chosen[doubt[chosen] > _FRACTION].tolist():
        origin, destination = divmod(arc, len(flows))
        itself, rivals = np.zeros((2, *flows.shape), bool)
        rivals[origin] |= origin > 0
        rivals[:, destination] |= destination > 0
        itself[origin, destination], rivals[origin, destination] = True, False
        pairs.append((node.without(itself), node.without(rivals)))
    return pairs
