"""What spoilage, cooling, missed windows and fuel cost."""

from collections.abc import Iterable
from typing import Literal, get_args

import attrs

from coldchain_vrp.domain import fields
from coldchain_vrp.domain.checks import (
    InputError,
    suggest,
    to_number,
)
from coldchain_vrp.domain.fields import Number, name_errors
from coldchain_vrp.domain.matrix import SAME_VALUES, Floats, Matrix, to_matrix

Exposure = Literal["onboard", "last-leg"]


def _exposure(value: Exposure, name: str = "") -> Exposure:
    known = get_args(Exposure)
    if not isinstance(value, str) or value not in known:
        raise InputError(f"{name} cannot be {value!r}. {suggest(str(value), known)}")
    return value


def _rate(value: Number | Matrix, name: str = "") -> float | Floats:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return to_matrix(value, name)
    return to_number(value, name)


@attrs.frozen(kw_only=True, field_transformer=name_errors)
class Spoilage:
    """How fast the goods lose their value, with the doors closed and with them open.

    Attributes:
        value_per_tonne: What a tonne of goods is worth, in the day's currency.
        closed_rate: The share of their value lost per hour of driving or waiting: 0.002 is 0.2%.
        open_rate: The share lost per hour of unloading, by the goods that stay aboard.
        exposure: Whether goods age from the depot on (`onboard`), or on the leg into their stop
            alone (`last-leg`).
    """

    value_per_tonne: float = attrs.field(default=0.0, converter=fields.amount)
    closed_rate: float = attrs.field(default=0.0, converter=fields.amount)
    open_rate: float = attrs.field(default=0.0, converter=fields.amount)
    exposure: Exposure = attrs.field(default="onboard", converter=_exposure)


@attrs.frozen(kw_only=True, field_transformer=name_errors)
class Prices:
    """Prices, all in one currency. Each is 0 by default.

    Attributes:
        per_tonne_km: For carrying a tonne of load a km. A number, or a matrix with one for each
            arc, depot first.
        cooling_per_hour: For an hour of driving or waiting on a leg into a customer. The leg home
            is not cooled.
        unloading_per_hour: For an hour of cooling while unloading.
        early_per_hour: For an hour of waiting until a window opens.
        late_per_hour: For each hour by which an arrival is after a soft window's close.
        fuel_per_litre: For a litre of fuel.
        emission_per_litre: For the emissions from a litre of fuel.
    """

    per_tonne_km: float | Floats = attrs.field(
        default=0.0, converter=_rate, eq=SAME_VALUES, hash=False
    )
    cooling_per_hour: float = attrs.field(default=0.0, converter=fields.amount)
    unloading_per_hour: float = attrs.field(default=0.0, converter=fields.amount)
    early_per_hour: float = attrs.field(default=0.0, converter=fields.amount)
    late_per_hour: float = attrs.field(default=0.0, converter=fields.amount)
    fuel_per_litre: float = attrs.field(default=0.0, converter=fields.amount)
    emission_per_litre: float = attrs.field(default=0.0, converter=fields.amount)
