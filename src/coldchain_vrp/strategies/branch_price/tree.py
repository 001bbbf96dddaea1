"""The branch-and-bound tree."""

import math
from collections.abc import Sequence

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.kernels.jit import announcing
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.branch_price.budget import StopError, WorkBudget
from coldchain_vrp.strategies.branch_price.columns import Columns
from coldchain_vrp.strategies.branch_price.loading import load_kernels
from coldchain_vrp.strategies.branch_price.node_solver import NodeSolver
from coldchain_vrp.strategies.branch_price.params import BRANCHING
from coldchain_vrp.strategies.branch_price.strategy import BranchAndPrice
from coldchain_vrp.strategies.branch_price.tree_state import TreeState
from coldchain_vrp.strategies.columns import Column
from coldchain_vrp.strategies.scaling.attempts import prove_to_scale


def prove(
    instance: Instance, options: BranchAndPrice, columns: Sequence[Column], budget: WorkBudget
) -> str:
    """Offer plans and bounds until the proof is complete, or the budget is spent.

    `columns` are routes to start from. Returns a warning if it ended for some other reason.
    """
    run, warning = budget.run, ""

    def attempt(day: Instance, part: Run, cost: float) -> bool:
        nonlocal warning
        with run.paused(), announcing(run.report):
            load_kernels()
        budget.run, warning = part, ""
        try:
            tree = TreeState(day, Columns.of(columns), options.labels, budget, cost)
            _branch_and_bound(tree, NodeSolver(tree, options))
        except StopError as stop:
            warning = str(stop)
        except MemoryError:
            warning = "the proof ended early, for lack of memory: lower the option `labels`"
        else:
            return True
        return part._ledger.settled

    try:
        prove_to_scale(instance, run, attempt)
    finally:
        run.report("")
    return warning


def _branch_and_bound(tree: TreeState, solver: NodeSolver) -> None:
    """Best bound first; or depth first, while the open nodes take too much memory."""
    open_nodes, closed_bound = [tree.root()], math.inf
    while open_nodes:
        is_full = sum(node.nbytes for node in open_nodes) > BRANCHING.max_bytes
        node = open_nodes[-1] if is_full else min(reversed(open_nodes), key=lambda node: node.bound)
        open_nodes.remove(node)
        tree.limit_trucks(node)
        next_bound = min((other.bound for other in open_nodes), default=math.inf)
        tree.other_nodes_bound = min(closed_bound, next_bound)
        tree.report_bound(node.bound)
        tree.run.report(f"proving: node {solver.nodes + 1}, {len(open_nodes)} waiting")
        tree.run.record(nodes=solver.nodes + 1)
        next_bound = math.inf if is_full else next_bound
        children = () if tree.can_prune(node) else solver.solve(node, next_bound)
        open_nodes += children
        if not children:
            closed_bound = min(closed_bound, node.bound)
    tree.other_nodes_bound = closed_bound
    tree.report_bound()
