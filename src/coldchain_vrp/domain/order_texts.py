"""The texts that travel with an order to every output, and never change the plan."""

from collections.abc import Mapping
from typing import Any, Self

import attrs

from coldchain_vrp.domain.amounts import NO_TEXTS, texts
from coldchain_vrp.domain.places import Customer


@attrs.frozen(kw_only=True)
class OrderTexts:
    """The fields of `Customer` that have the same names."""

    address: str = ""
    phone: str = ""
    notes: str = ""
    details: Mapping[str, str] = attrs.field(default=NO_TEXTS, converter=texts)

    @classmethod
    def of(cls, order: Customer) -> Self:
        return cls(**{name: getattr(order, name) for name in attrs.fields_dict(cls)})

    def stated(self) -> dict[str, Any]:
        """The fields that are not empty."""
        return {name: own for name, own in attrs.asdict(self, recurse=False).items() if own}

    def flat(self) -> dict[str, str]:
        """Each text that is not empty, by its column in a record."""
        plain = {"address": self.address, "phone": self.phone, "notes": self.notes}
        details = {f"detail:{name}": text for name, text in self.details.items()}
        return {column: text for column, text in (plain | details).items() if text}


NO_ORDER_TEXTS = OrderTexts()


def texts_by_id(customers: tuple[Customer, ...]) -> dict[str, OrderTexts]:
    """Only of the orders that have any."""
    return {
        c.id: OrderTexts.of(c) for c in customers if c.address or c.phone or c.notes or c.details
    }
