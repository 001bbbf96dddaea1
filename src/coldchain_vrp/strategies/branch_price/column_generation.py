"""Column generation: solving the LP of a node over all of its routes."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from coldchain_vrp.domain.matrix import Floats, Ints
from coldchain_vrp.strategies.branch_price.budget import StopError
from coldchain_vrp.strategies.branch_price.columns import Columns
from coldchain_vrp.strategies.branch_price.duals import Duals
from coldchain_vrp.strategies.branch_price.master import LpSolution, Master
from coldchain_vrp.strategies.branch_price.node import Node
from coldchain_vrp.strategies.branch_price.params import (
    ARTIFICIAL,
    BOX,
    GENERATION,
    MASTER,
    STEP_WORK,
)
from coldchain_vrp.strategies.branch_price.pricing import PricingResult
from coldchain_vrp.strategies.branch_price.tree_state import TreeState


class NodeLp(NamedTuple):
    """A node's LP, once no route improves it."""

    solution: LpSolution
    """The restricted master's optimum."""
    duals: Duals
    """Its duals."""
    bound: float
    """The Lagrangian bound that they give."""
    work: float
    """What the last, exact pricing took."""


def generate_columns(tree: TreeState, master: Master) -> NodeLp | None:
    """Add routes until none improves the LP. Returns None as soon as the node can be pruned.

    Duals swing wildly from one LP to the next. Without a box, pricing therefore first tries a point
    between the new ones and the stability centre, the last point that it used (Wentges 1997).
    """
    node, centre = master.node, None
    while True:
        solution = master.solve()
        tree.offer_if_integral(solution)
        if tree.can_prune(node):
            return None
        duals = master.duals_of(solution.row_duals)
        _drop_poor_columns(master, duals)
        if _add_improving(tree, master, tree.warm_routes, duals):
            continue
        if centre is not None and node.pool is None and node.box is None:
            centre = GENERATION.smoothing * centre + (1 - GENERATION.smoothing) * solution.row_duals
            if _price(tree, master, master.duals_of(centre), duals, until_exact=False) is None:
                continue
        centre, known = solution.row_duals, len(node.routes)
        # With short routes, a heuristic is enough to tell that the box should move.
        until_exact = tree.has_long_routes or not solution.box_use.any()
        converged = _price(tree, master, duals, duals, until_exact)
        if _is_box_in_the_way(node, solution, duals.reduced_costs(node.routes[known:])):
            master.move_box(solution)
        elif converged is not None and not tree.can_prune(node):
            _check_progress(tree, master, converged[0])
            if solution.is_feasible:
                return NodeLp(solution, duals, *converged)
            master.raise_artificial_costs(solution)
            centre = None


def _is_box_in_the_way(node: Node, solution: LpSolution, reduced: Floats) -> bool:
    """Whether the box costs the LP more than new routes of these reduced costs could save it."""
    if node.box is None or not solution.box_use.any():
        return False
    saving = -reduced.min(initial=0.0) * max(1.0, solution.shares.sum())
    return bool(solution.box_use @ node.box.radius >= BOX.patience * saving)


def _check_progress(tree: TreeState, master: Master, bound: float) -> None:
    """With no route to add, stop if pricing was incomplete or the artificial costs are extreme."""
    if bound == -math.inf:
        raise StopError("the proof ended early: pricing needs more than the option `labels`")
    if master.artificial_costs.max() > ARTIFICIAL.max_cost * max(tree.cutoff, tree.unit):
        raise StopError("the proof ended early: the LP is too close to having no solution")


def _price(
    tree: TreeState, master: Master, duals: Duals, lp_duals: Duals, until_exact: bool
) -> tuple[float, float] | None:
    """Look for routes at `duals`, which may be smoothed, and add any that improve the LP.

    Returns None if any was added, and otherwise the bound and the work of the last attempt.
    """
    node, bound, work = master.node, -math.inf, 0.0
    for found in _pricing_attempts(tree, node, duals):
        bound, work = duals.objective + tree.max_routes(node) * found.least, found.work
        tree.raise_bound(node, bound)
        if _add_improving(tree, master, found.routes, lp_duals):
            return None
        if not until_exact:
            break
    return bound, work


def _pricing_attempts(tree: TreeState, node: Node, duals: Duals) -> Iterable[PricingResult]:
    """Labellings; or, where the routes are enumerated, one pricing by inspection."""
    if node.pool is None:
        return tree.pricer.improving(duals, tree.tolerance)
    reduced = duals.reduced_costs(node.pool)
    tree.budget.spend(STEP_WORK.pool_route * len(reduced))
    routes = node.pool[_lowest(reduced, below=0.0)]
    return [PricingResult(routes, reduced.min(initial=0.0), node.allowed, 0.0)]


def _add_improving(tree: TreeState, master: Master, routes: Columns, duals: Duals) -> int:
    """Add improving routes, first those that overlap least with better ones. Returns how many."""
    # Half the tolerance, so that rounding cannot refuse a route that pricing has just found.
    routes = routes[_lowest(duals.reduced_costs(routes), below=-tree.tolerance / 2)]
    if not len(routes):
        return 0
    serves = routes.visits(master.node.places) > 0
    overlap = (serves.cumsum(axis=0) * serves).sum(axis=1) / serves.sum(axis=1)
    return master.add_routes(routes[np.argsort(overlap, kind="stable")[: GENERATION.max_added]])


def _lowest(reduced: Floats, below: float) -> Ints:
    """The indices of the best reduced costs below a limit, in order."""
    chosen = np.flatnonzero(reduced < below)
    return chosen[np.argsort(reduced[chosen], kind="stable")[: GENERATION.max_candidates]]


def _drop_poor_columns(master: Master, duals: Duals) -> None:
    """Once the master has many columns, keep only those of least reduced cost."""
    node = master.node
    kept = MASTER.kept_columns + MASTER.kept_per_place * node.places
    kept += MASTER.kept_per_cut * len(node.cuts)
    if len(node.routes) > MASTER.column_surplus * kept:
        reduced = duals.reduced_costs(node.routes)
        limit = max(np.partition(reduced, kept)[kept], MASTER.kept_reduced_cost * master.unit)
        master.keep_routes(reduced <= limit)
