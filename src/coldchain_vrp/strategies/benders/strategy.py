"""The two Benders strategies and their options. Cheap to import."""

from typing import Any, ClassVar

import attrs

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.benders.rules import CutRule, to_rule
from coldchain_vrp.strategies.milp import MilpStrategy


def _on(text: str) -> Any:
    return attrs.field(default=True, metadata={"help": text})


_RULE = {"help": "What picks each cut: classic, pareto, or in Python a function of your own."}


def _is_rule(_owner: object, _field: object, value: object) -> None:
    to_rule(value)


@attrs.frozen(kw_only=True)
class Benders(MilpStrategy):
    """Benders decomposition, with the cut of whichever dual solution the subproblem gives.

    Attributes:
        name: What `solve` and the command call it.
        features: The parts of the model that it handles.
        max_customers: The most customers that it takes.
        warm_start: Start from a plan found by the search.
        single_trucks: Index each truck, as the paper does, not each class.
        root_cuts: Tighten the LP by capacity and handover cuts.
        probing: Before branching, drop each arc that the LP rules out.
        repair: Mend fractional and broken solutions into plans.
        rule: What picks each cut: "classic", "pareto", or a function from a `Question` to duals.
        lp_phase: Gather cuts at the master's LP solutions, before any is made whole.
        cutoff: Rule out whatever cannot beat the best plan.
        all_solutions: Cut at every improving master solution, not only the last.
        combinatorial_cuts: Cut off subtours, overloads and impossible zone sequences.
        block_cuts: Make a cut for each independent block of the subproblem.
        floors: Tell the master the least that each zone and load can cost.
        master_load: Keep the load flow in the master.
        drop_slack: Drop the cuts that stay slack in the LP phase.
        loose_gaps: Solve early masters only roughly.
        stabilise: In the LP phase, cut halfway to the best feasible point so far.
        load_grid: Tighten the master's load flow on a grid of loads. It needs `master_load`.
        tree: Branch and cut in one tree, in place of integer masters. It needs `cutoff`.
    """

    name: ClassVar[str] = "benders"

    rule: str | CutRule = attrs.field(default="classic", validator=_is_rule, metadata=_RULE)
    lp_phase: bool = _on("Gather cuts at the master's LP solutions, before any is made whole.")
    cutoff: bool = _on("Rule out whatever cannot beat the best plan.")
    all_solutions: bool = _on("Cut at every improving master solution, not only the last.")
    combinatorial_cuts: bool = _on("Cut off subtours, overloads and impossible zone sequences.")
    block_cuts: bool = _on("Make a cut for each independent block of the subproblem.")
    floors: bool = _on("Tell the master the least that each zone and load can cost.")
    master_load: bool = _on("Keep the load flow in the master.")
    drop_slack: bool = _on("Drop the cuts that stay slack in the LP phase.")
    loose_gaps: bool = _on("Solve early masters only roughly.")
    stabilise: bool = attrs.field(
        default=False,
        metadata={"help": "In the LP phase, cut halfway to the best feasible point so far."},
    )
    load_grid: bool = _on("Tighten the master's load flow on a grid of loads.")
    tree: bool = _on("Branch and cut in one tree, in place of integer masters.")

    @classmethod
    def textbook(cls, **changes: Any) -> "Benders":
        """The bare loop, with every option off.

        Args:
            **changes: Options to set otherwise, such as `lp_phase=True`.
        """
        off = {field.name: False for field in attrs.fields(cls) if field.default is True}
        return cls(**(off | changes))

    def work(self, instance: Instance, run: Run, cost: float) -> None:
        from coldchain_vrp.strategies.benders.loop import decompose

        decompose(instance, run, self, cost)

    def _stays_in_process(self, instance: Instance) -> bool:
        # A user's rule may not pickle, and may keep notes that the user wants to read.
        return self.rule not in ("classic", "pareto") or super()._stays_in_process(instance)


@attrs.frozen(kw_only=True)
class ParetoBenders(Benders):
    """Benders decomposition with the Pareto-optimal cuts of Magnanti and Wong.

    Attributes:
        name: What `solve` and the command call it.
        features: The parts of the model that it handles.
        max_customers: The most customers that it takes.
        warm_start: Start from a plan found by the search.
        single_trucks: Index each truck, as the paper does, not each class.
        root_cuts: Tighten the LP by capacity and handover cuts.
        probing: Before branching, drop each arc that the LP rules out.
        repair: Mend fractional and broken solutions into plans.
        rule: What picks each cut: "classic", "pareto", or a function from a `Question` to duals.
        lp_phase: Gather cuts at the master's LP solutions, before any is made whole.
        cutoff: Rule out whatever cannot beat the best plan.
        all_solutions: Cut at every improving master solution, not only the last.
        combinatorial_cuts: Cut off subtours, overloads and impossible zone sequences.
        block_cuts: Make a cut for each independent block of the subproblem.
        floors: Tell the master the least that each zone and load can cost.
        master_load: Keep the load flow in the master.
        drop_slack: Drop the cuts that stay slack in the LP phase.
        loose_gaps: Solve early masters only roughly.
        stabilise: In the LP phase, cut halfway to the best feasible point so far.
        load_grid: Tighten the master's load flow on a grid of loads. It needs `master_load`.
        tree: Branch and cut in one tree, in place of integer masters. It needs `cutoff`.
    """

    name: ClassVar[str] = "benders-pareto"

    rule: str | CutRule = attrs.field(default="pareto", validator=_is_rule, metadata=_RULE)
