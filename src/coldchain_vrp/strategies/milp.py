"""What the strategies that solve the MILP share. Cheap to import."""

from abc import ABC, abstractmethod
from typing import ClassVar

import attrs

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.formulation.size import MAX_CUSTOMERS, cells_of, check_model_size
from coldchain_vrp.solving.features import ALL_FEATURES, Feature
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.apart import work_apart
from coldchain_vrp.strategies.start import warm_start, warm_start_option

_SMALL_CUSTOMERS, _SMALL_CELLS = 10, 4000
"""No step on a model this small takes long, so it is not worth starting a process for."""


@attrs.frozen(kw_only=True)
class MilpStrategy(ABC):
    """A warm start, then `work` on the model."""

    features: ClassVar[frozenset[Feature]] = ALL_FEATURES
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
        """Refuse a model that would not fit in memory."""
        check_model_size(instance, self.single_trucks)

    def solve(self, instance: Instance, run: Run) -> None:
        self.check(instance)
        if self.warm_start:
            warm_start(instance, run)
        run.bound(0.0)
        if run.should_stop():
            return
        run.report("building the model")
        if self._stays_in_process(instance):
            self.work(instance, run)
        else:
            work_apart(self.work, instance, run)

    @abstractmethod
    def work(self, instance: Instance, run: Run) -> None:
        """Build the model and solve it."""

    def _stays_in_process(self, instance: Instance) -> bool:
        few = len(instance.customers) <= _SMALL_CUSTOMERS
        return few and cells_of(instance, self.single_trucks) <= _SMALL_CELLS
