"""The strategy and its options. Cheap to import."""

from typing import ClassVar

import attrs

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.solving.features import ALL_FEATURES, Feature
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.branch_price.budget import WorkBudget
from coldchain_vrp.strategies.start import warm_start, warm_start_option


@attrs.frozen(kw_only=True)
class BranchAndPrice:
    """Proofs for days of dozens of customers, and close bounds for larger ones.

    It is branch-cut-and-price over ng-routes, on one thread. When time runs out, the result has
    the best plan and bound so far. It takes every rule but several windows, reloads and breaks.

    Attributes:
        warm_start: Whether to search first, for at most a fifth of the time, and start from the
            search's best plan and the routes that it has seen.
        labels: The most labels that pricing may hold, at up to 700 bytes each. Memory is taken only
            as it is used. If they run out, the proof ends with a warning.
        cuts: Whether to add rounded capacity cuts and subset-row cuts.
        enumeration: Whether to list every route whose reduced cost is within the gap, once they
            are few, and from then on price by inspection or solve a MIP.
    """

    name: ClassVar[str] = "branch-and-price"
    features = ALL_FEATURES | {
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
        Feature.PICKUPS,
        Feature.RELEASE_TIMES,
        Feature.MOVE_PRICE,
    }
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
            from coldchain_vrp.strategies.branch_price.tree import prove
        columns = warm_start(instance, run) if self.warm_start else []
        if warning := prove(instance, self, columns, WorkBudget(run)):
            run.warn(warning)
