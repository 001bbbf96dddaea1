"""Strategy `monolithic`: the whole MILP, solved by HiGHS."""

from typing import ClassVar

import attrs

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.milp import MilpStrategy


@attrs.frozen(kw_only=True)
class Monolithic(MilpStrategy):
    """The whole MILP by branch and cut. It proves small days, and bounds larger ones.

    Attributes:
        name: What `solve` and the command call it.
        features: The parts of the model that it handles.
        max_customers: The most customers that it takes.
        warm_start: Start from a plan found by the search.
        single_trucks: Index each truck, as the paper does, not each class.
        root_cuts: Tighten the LP by capacity and handover cuts.
        probing: Before branching, drop each arc that the LP rules out.
        repair: Mend fractional and broken solutions into plans.
    """

    name: ClassVar[str] = "monolithic"

    def work(self, instance: Instance, run: Run, cost: float) -> None:
        from coldchain_vrp.formulation.branch_and_cut import solve_whole
        from coldchain_vrp.strategies.proof import Proof

        has_good_plan = self.warm_start and run.best is not None
        proof = Proof(instance, run, self, cost)
        if run.should_stop():
            return
        arrays = proof.build()
        if self.root_cuts:
            arrays = proof.tighten(arrays, share=1.0)
        run.report("branching")
        if not run.should_stop() and not solve_whole(arrays, proof, self.probing, has_good_plan):
            run.warn("HiGHS failed on this model, so the proof is not finished")
