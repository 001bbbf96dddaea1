"""What the strategies that solve the MILP share. Cheap to import."""

from abc import ABC, abstractmethod
from functools import partial
from typing import ClassVar

import attrs

from coldchain_vrp.costing.rules.visits import must_serve
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.formulation.size import MAX_CUSTOMERS, check_model_size, is_small
from coldchain_vrp.solving.features import ALL_FEATURES, Feature
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.child_process import work_in_child
from coldchain_vrp.strategies.scaling.attempts import prove_to_scale
from coldchain_vrp.strategies.start import warm_start, warm_start_option

MILP_FEATURES = ALL_FEATURES | {
    Feature.PRODUCTS,
    Feature.COMPARTMENTS,
    Feature.SIZES,
    Feature.ALLOWED_VEHICLES,
    Feature.TIME_ABOARD,
    Feature.MAX_HOURS,
    Feature.OPTIONAL_ORDERS,
    Feature.LATENESS_PRICES,
    Feature.LATENESS_LIMITS,
    Feature.DEPOTS,
    Feature.SHIFTS,
    Feature.MAX_KM,
    Feature.OPEN_ROUTES,
    Feature.MOVE_PRICE,
    Feature.PICKUPS,
    Feature.RELEASE_TIMES,
}
"""The rules that the model has. They are listed, so that a new one is refused until it has rows."""


@attrs.frozen(kw_only=True)
class MilpStrategy(ABC):
    """A warm start, then `work` on the model."""

    features = MILP_FEATURES
    max_customers: ClassVar[int] = MAX_CUSTOMERS

    warm_start: bool = warm_start_option()
    single_trucks: bool = attrs.field(
        default=False, metadata={"help": "Index each truck, as the paper does, not each class."}
    )
    root_cuts: bool = attrs.field(
        default=True, metadata={"help": "Tighten the LP by capacity and handover cuts."}
    )
    probing: bool = attrs.field(
        default=True, metadata={"help": "Before branching, drop each arc that the LP rules out."}
    )
    repair: bool = attrs.field(
        default=True, metadata={"help": "Mend fractional and broken solutions into plans."}
    )

    def check(self, instance: Instance) -> None:
        """Refuse a model that would not fit in memory.

        Args:
            instance: The day to plan.
        """
        check_model_size(instance, self.single_trucks)

    def solve(self, instance: Instance, run: Run) -> None:
        """Take a warm start, and then prove or bound the day. `cv.solve` calls this.

        Args:
            instance: The day to plan.
            run: Takes the plans and bounds, and says when to stop.
        """
        self.check(instance)
        if self.warm_start:
            warm_start(instance, run)
        run.bound(0.0)
        prove_to_scale(instance, run, self._prove)
        if not must_serve(instance).any():
            run.offer([])  # Offered first, its cost would set the scale of the proof.

    @abstractmethod
    def work(self, instance: Instance, run: Run, cost: float) -> None:
        """Build the model of a day, and solve it.

        Args:
            instance: The day, which may have been relaxed to keep its figures moderate.
            run: Takes the plans and bounds, and says when to stop.
            cost: About what a plan costs, in the day's money. It sets the solver's unit.
        """

    def _prove(self, instance: Instance, run: Run, cost: float) -> bool:
        run.report("building the model")
        if self._stays_in_process(instance):
            self.work(instance, run, cost)
        else:
            work_in_child(partial(self.work, cost=cost), instance, run)
        return run._ledger.settled

    def _stays_in_process(self, instance: Instance) -> bool:
        return is_small(instance, self.single_trucks)
