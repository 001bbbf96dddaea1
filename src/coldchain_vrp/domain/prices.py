"""What spoilage, cooling, missed windows and fuel cost."""

from collections.abc import Iterable
from typing import Any, Literal

import attrs

from coldchain_vrp.domain.checks import NUMBER, InputError, checked, suggest, to_number
from coldchain_vrp.domain.matrix import SAME_VALUES, Floats, to_matrix

_EXPOSURES = ("onboard", "last-leg")


def _to_exposure(value: object, name: str) -> object:
    if value not in _EXPOSURES:
        raise InputError(f"{name} cannot be {value!r}. {suggest(str(value), _EXPOSURES)}")
    return value


def _to_rate(value: Any, name: str) -> float | Floats:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return to_matrix(value, name)
    return to_number(value, name)


@attrs.frozen(kw_only=True)
class Spoilage:
    """The share of the goods' value lost per hour, with the doors closed and with them open.

    Goods age from the depot on (`onboard`), or on the leg into their stop alone (`last-leg`).
    """

    value_per_tonne: float = attrs.field(default=0.0, converter=NUMBER)
    closed_rate: float = attrs.field(default=0.0, converter=NUMBER)
    open_rate: float = attrs.field(default=0.0, converter=NUMBER)
    exposure: Literal["onboard", "last-leg"] = attrs.field(
        default="onboard", converter=checked(_to_exposure)
    )


@attrs.frozen(kw_only=True)
class Prices:
    """Prices in one currency. `per_tonne_km` is a number, or a matrix with one for each arc."""

    per_tonne_km: float | Floats = attrs.field(
        default=0.0, converter=checked(_to_rate), eq=SAME_VALUES, hash=False
    )
    cooling_per_hour: float = attrs.field(default=0.0, converter=NUMBER)
    unloading_per_hour: float = attrs.field(default=0.0, converter=NUMBER)
    early_per_hour: float = attrs.field(default=0.0, converter=NUMBER)
    late_per_hour: float = attrs.field(default=0.0, converter=NUMBER)
    fuel_per_litre: float = attrs.field(default=0.0, converter=NUMBER)
    emission_per_litre: float = attrs.field(default=0.0, converter=NUMBER)
