"""Units by their usual names, and their size in ours: tonnes, km and hours."""

from collections.abc import Mapping
from fractions import Fraction

import attrs

from coldchain_vrp.domain.checks import InputError, suggest


@attrs.frozen
class Unit:
    name: str
    size: Fraction

    def convert(self, value: float, to: "Unit | None" = None) -> float:
        """Through whole numbers, so that 400 kg is the very same float as 0.4 t."""
        ratio = self.size if to is None else self.size / to.size
        return value * ratio.numerator / ratio.denominator


Units = Mapping[str, Unit]


def _units(*rows: tuple[str, str]) -> Units:
    return {
        name: Unit(names.split()[0], Fraction(size))
        for size, names in rows
        for name in names.split()
    }


WEIGHT = _units(
    ("1", "t tonne tonnes ton tons mt tn 吨 噸 تن т 톤"),
    (
        "1/1000",
        "kg kgs kilo kilos kilogram kilograms kilogramme kilogrammes 千克 公斤 کیلوگرم کیلو кг",
    ),
    ("1/1000000", "g gram grams 克"),
    ("0.00045359237", "lb lbs pound pounds 磅"),
    ("1/2000", "jin 斤"),
)
LENGTH = _units(
    ("1", "km kms kilometre kilometres kilometer kilometers 公里 千米"),
    ("1/1000", "m metre metres meter meters 米"),
    ("1.609344", "mi mile miles 英里"),
)
DURATION = _units(
    ("1", "h hr hrs hour hours 小时 时 ساعت"),
    ("1/60", "min mins minute minutes m mn 分钟 分 دقیقه мин minuten minutos 분"),
    ("1/3600", "s sec secs second seconds 秒"),
    ("24", "day days"),
)
CLOCK = {**DURATION, **_units(("1", "hhmm"), ("1", "h.mm hh.mm"))}
"""Also 0530 and 5.30 for 05:30."""

DEGREES = _units(("1", "degrees deg degree ° 度"))

UNIT_WORDS = {*WEIGHT, *LENGTH, *CLOCK, *DEGREES}

TONNES, KM, MINUTES, HOURS = WEIGHT["t"], LENGTH["km"], DURATION["min"], DURATION["h"]

HEAVIEST_TRUCK = 100
"""A weight above this, in tonnes, is likely in the wrong unit."""

SMALLEST_DAY_KM = 0.1
"""A day whose places all lie within this is likely in the wrong unit."""


def unit_named(name: object, units: Units, where: str) -> Unit:
    """The unit that the settings give."""
    if (key := str(name).strip().lower()) not in units:
        known = dict.fromkeys(unit.name for unit in units.values())
        raise InputError(f"{where} cannot be {name!r}. {suggest(key, known)}")
    return units[key]
