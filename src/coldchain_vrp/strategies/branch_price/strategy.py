"""The strategy and its options. Cheap to import."""

from typing import ClassVar

import attrs

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.solving.features import ALL_FEATURES
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.start import SHARE, warm_start_option


@attrs.frozen(kw_only=True)
class BranchAndPrice:
    """Proofs for days of dozens of customers, and close bounds for larger ones."""

    name: ClassVar[str] = "branch-and-price"
    features = ALL_FEATURES
    max_customers: ClassVar[int] = 500

    warm_start: bool = warm_start_option()
    labels: int = attrs.field(
        default=2_000_000,
        validator=[attrs.validators.ge(100), attrs.validators.le(100_000_000)],
        metadata={"help": "The most labels that pricing may hold, at up to 700 bytes each."},
    )
    cuts: bool = attrs.field(default=True, metadata={"help": "Add capacity and subset-row cuts."})
    enumeration: bool = attrs.field(
        default=True, metadata={"help": "List every route within the gap, once they are few."}
    )

    def solve(self, instance: Instance, run: Run) -> None:
        with run.paused():
            from coldchain_vrp.strategies.branch_price.effort import Effort
            from coldchain_vrp.strategies.branch_price.seeds import (
                ample_iterations,
                search_for_seeds,
            )
            from coldchain_vrp.strategies.branch_price.tree import prove
        limits = SHARE * run.remaining, ample_iterations(instance)
        seeds = search_for_seeds(instance, run, *limits) if self.warm_start else []
        if trouble := prove(instance, self, seeds, Effort(run)):
            run.warn(trouble)
