"""The search tree of branch-and-price."""

import math
from collections.abc import Sequence

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.kernels.jit import announcing
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.branch_price.effort import Effort, StopError
from coldchain_vrp.strategies.branch_price.explorer import Explorer
from coldchain_vrp.strategies.branch_price.loading import load_kernels
from coldchain_vrp.strategies.branch_price.proof import Proof
from coldchain_vrp.strategies.branch_price.routes import Routes
from coldchain_vrp.strategies.branch_price.strategy import BranchAndPrice
from coldchain_vrp.strategies.columns import Column
from coldchain_vrp.strategies.scaling.attempts import prove_to_scale

_MEMORY = 1e9  # Bytes in open nodes, beyond which the tree is searched depth first.


def prove(
    instance: Instance, options: BranchAndPrice, seeds: Sequence[Column], effort: Effort
) -> str:
    """Offer plans and bounds until the proof is complete, or the effort is spent.

    Returns why it ended, if that was for some other reason.
    """
    run, trouble = effort.run, ""

    def attempt(day: Instance, part: Run, cost: float) -> bool:
        nonlocal trouble
        with run.paused(), announcing(run.report):
            load_kernels()
        effort.run, trouble = part, ""
        try:
            proof = Proof(day, Routes.of(seeds), options.labels, effort, cost)
            _search_tree(proof, Explorer(proof, options))
        except StopError as stop:
            trouble = str(stop)
        except MemoryError:
            trouble = "the proof ended early, for lack of memory: lower the option `labels`"
        else:
            return True
        return part._ledger.settled

    try:
        prove_to_scale(instance, run, attempt)
    finally:
        run.report("")
    return trouble


def _search_tree(proof: Proof, explorer: Explorer) -> None:
    """Take the node with the lowest bound first."""
    waiting, closed = [proof.root()], math.inf
    while waiting:
        crowded = sum(node.bytes for node in waiting) > _MEMORY
        node = waiting[-1] if crowded else min(reversed(waiting), key=lambda node: node.bound)
        waiting.remove(node)
        proof.limit_trucks(node)
        proof.elsewhere = min([closed, *(other.bound for other in waiting)])
        proof.publish(node.bound)
        proof.run.report(f"proving: node {explorer.nodes + 1}, {len(waiting)} waiting")
        proof.run.record(nodes=explorer.nodes + 1)
        children = () if proof.settles(node) else explorer.explore(node)
        waiting += children
        if not children:
            closed = min(closed, node.bound)
    proof.elsewhere = closed
    proof.publish()
