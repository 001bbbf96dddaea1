"""Products: each spoils at its own rates. That is a cost and forbids nothing."""

from collections.abc import Iterator

from coldchain_vrp.costing.features import Feature
from coldchain_vrp.costing.rules.rule import Rule
from coldchain_vrp.domain.instance import Instance


class Products(Rule):
    def features(self, instance: Instance) -> Iterator[Feature]:
        plain = instance.spoilage
        figures = plain.value_per_tonne, plain.closed_rate, plain.open_rate
        if (instance.cargo.spoiling != figures).any():
            yield Feature.PRODUCTS
