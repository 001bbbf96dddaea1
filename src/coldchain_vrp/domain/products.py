"""The kinds of goods that an order may hold."""

import attrs

from coldchain_vrp.domain import fields
from coldchain_vrp.domain.fields import name_errors


@attrs.frozen(kw_only=True, field_transformer=name_errors)
class Product:
    """A kind of goods. Its value and each of its rates is by default that of the day's `Spoilage`.

    Attributes:
        id: Text or a whole number, by which `Customer.goods` names it.
        zone: The compartment that it must ride in: any word, such as `frozen`. None for any.
        max_hours_aboard: The most hours from the truck's departure until its unloading starts.
        value_per_tonne: What a tonne is worth, in the day's currency.
        closed_rate: The share of its value lost per hour of driving or waiting.
        open_rate: The share lost per hour of unloading, while it stays aboard.
    """

    id: str = attrs.field(converter=fields.identifier)
    zone: str | None = attrs.field(default=None, converter=fields.optional_identifier)
    max_hours_aboard: float | None = attrs.field(default=None, converter=fields.optional_amount)
    value_per_tonne: float | None = attrs.field(default=None, converter=fields.optional_amount)
    closed_rate: float | None = attrs.field(default=None, converter=fields.optional_amount)
    open_rate: float | None = attrs.field(default=None, converter=fields.optional_amount)
