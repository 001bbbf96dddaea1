"""A function as a strategy."""

from collections.abc import Callable

import attrs

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.solving.features import BUILT_IN_FEATURES, Feature
from coldchain_vrp.solving.run import Run


@attrs.frozen
class Stage:
    """A function as a strategy, so that `solve` or `run.delegate` can give it limits."""

    name: str
    job: Callable[[Run], object]
    features: frozenset[Feature] = BUILT_IN_FEATURES

    def solve(self, instance: Instance, run: Run) -> None:
        self.job(run)
