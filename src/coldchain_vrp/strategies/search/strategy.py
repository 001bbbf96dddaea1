"""The strategy and its options. Cheap to import."""

from typing import ClassVar

import attrs

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.solving.features import BUILT_IN_FEATURES
from coldchain_vrp.solving.run import Run


@attrs.frozen(kw_only=True)
class Search:
    """Fast plans for a day of any size, with no bound.

    Attributes:
        removed: How many customers an iteration takes out, on average.
        partition: Whether to combine the routes seen by set partitioning.
    """

    name: ClassVar[str] = "search"
    features = BUILT_IN_FEATURES

    removed: int = attrs.field(
        default=10,
        validator=[attrs.validators.ge(1), attrs.validators.le(100)],
        metadata={"help": "How many customers an iteration takes out, on average."},
    )
    partition: bool = attrs.field(
        default=True, metadata={"help": "Combine the routes seen by set partitioning."}
    )

    def solve(self, instance: Instance, run: Run) -> None:
        with run.paused():
            from coldchain_vrp.strategies.search.cycles import SimulatedAnnealing
        SimulatedAnnealing(instance, run, self).run()
