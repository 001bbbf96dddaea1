"""Column generation: solving the LP of a node over all of its routes."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.strategies.branch_price.duals import Duals
from coldchain_vrp.strategies.branch_price.effort import StopError
from coldchain_vrp.strategies.branch_price.master import ROUTE, Master, Solution
from coldchain_vrp.strategies.branch_price.node import Node
from coldchain_vrp.strategies.branch_price.pricing import Found
from coldchain_vrp.strategies.branch_price.proof import Proof
from coldchain_vrp.strategies.branch_price.routes import Routes

_SMOOTHING = 0.6  # The weight of the last point.
_BATCH = 100  # The most routes added in a round.


class Relaxation(NamedTuple):
    """A node's LP at its optimum. `bound` is the one that these `prices` give."""

    solution: Solution
    prices: Duals
    bound: float
    work: float
    """What the last, exact pricing took."""


def relax(proof: Proof, master: Master) -> Relaxation | None:
    """Add routes until none improves the LP. Returns None as soon as the node is settled.

    Duals swing wildly from one LP to the next, so pricing first tries a point between the new
    ones and the last that it used (Wentges 1997).
    """
    centre: Floats | None = None
    while True:
        solution = master.solve()
        proof.offer_if_whole(solution)
        if proof.settles(master.node):
            return None
        prices = master.prices(solution.duals)
        _prune(master, prices)
        if _add_best(proof, master, proof.seeds, prices.reduced(proof.seeds)):
            continue
        if centre is not None and master.node.pool is None:
            centre = _SMOOTHING * centre + (1 - _SMOOTHING) * solution.duals
            if _price(proof, master, master.prices(centre), prices, thorough=False) is None:
                continue
            if (master.stand_ins[solution.short] < ROUTE * proof.unit).any():
                master.raise_stand_ins(solution)
                continue
        centre = solution.duals
        ending = _price(proof, master, prices, prices, thorough=True)
        if ending is None or proof.settles(master.node):
            continue
        _check_progress(proof, master, ending[0])
        if solution.real:
            return Relaxation(solution, prices, *ending)
        master.raise_stand_ins(solution)
        centre = None


def _check_progress(proof: Proof, master: Master, bound: float) -> None:
    """With no route to add, pricing must have been exact, and dearer stand-ins must be of use."""
    if bound == -math.inf:
        raise StopError("the proof ended early: pricing needs more than the option `labels`")
    if master.stand_ins.max() > 1e6 * max(proof.cutoff, proof.unit):
        raise StopError("the proof ended early: the LP is too close to having no solution")


def _price(
    proof: Proof, master: Master, prices: Duals, actual: Duals, thorough: bool
) -> tuple[float, float] | None:
    """Look for routes at `prices`, and add any that improve the LP at its `actual` ones.

    Returns None if any was added, and otherwise the bound and the work of the last attempt.
    """
    node, bound, work = master.node, -math.inf, 0.0
    for found in _attempts(proof, node, prices):
        bound, work = prices.constant + proof.most_trucks(node) * found.least, found.work
        proof.raise_bound(node, bound)
        if _add_best(proof, master, found.routes, actual.reduced(found.routes)):
            return None
        if not thorough:
            break
    return bound, work


def _attempts(proof: Proof, node: Node, prices: Duals) -> Iterable[Found]:
    """Labellings; or, where the routes are listed, one look at them all."""
    if node.pool is None:
        return proof.pricer.improving(prices, proof.tolerance)
    reduced = prices.reduced(node.pool)
    proof.effort.spend(len(reduced) / 10)
    routes = node.pool[_lowest(reduced, 20 * _BATCH, 0.0)]
    return [Found(routes, reduced.min(initial=0.0), node.allowed, 0.0)]


def _add_best(proof: Proof, master: Master, routes: Routes, reduced: Floats) -> int:
    """Add the most improving routes, but not too many through any one customer."""
    routes = routes[_lowest(reduced, 20 * _BATCH, -proof.tolerance / 2)]
    if not len(routes):
        return 0
    serves = routes.visits(len(master.node.allowed)) > 0
    crowding = (serves.cumsum(axis=0) * serves).sum(axis=1) / serves.sum(axis=1)
    return master.add_routes(routes[np.argsort(crowding, kind="stable")[:_BATCH]])


def _lowest(values: Floats, most: int, below: float) -> Ints:
    chosen = np.flatnonzero(values < below)
    return chosen[np.argsort(values[chosen], kind="stable")[:most]]


def _prune(master: Master, prices: Duals) -> None:
    """Drop the least promising routes once there are many: the simplex method reads them all."""
    routes = master.node.routes
    kept = 400 + 4 * len(master.node.allowed) + 2 * len(master.node.cuts)
    if len(routes) > 2 * kept:
        reduced = prices.reduced(routes)
        master.keep_routes(reduced <= max(np.partition(reduced, kept)[kept], master.unit / 100))
