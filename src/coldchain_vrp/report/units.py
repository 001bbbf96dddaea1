"""Times, weights, distances and money as a person reads them, in the day's own units."""

from typing import NamedTuple, Self

from coldchain_vrp.domain.plan import Plan
from coldchain_vrp.domain.result import Result
from coldchain_vrp.domain.tolerance import TOLERANCE
from coldchain_vrp.domain.weights import TONNES_IN
from coldchain_vrp.report.gauges import Gauge, Reading

_LEAST_IN_TONNES = 0.1
"""A day that states no unit, and has a lighter order than this, is shown in kg."""

_DIGITS = 5
"""A weight in kg or lb loses its decimals beyond this many digits."""


class Units(NamedTuple):
    """Abstract figures have no clock and no unit. Each method gives nothing for None."""

    abstract: bool
    load_unit: str
    currency: str

    @classmethod
    def of(cls, result: Result) -> Self:
        day, plan = result.instance, result.plan or Plan()
        abstract = day.abstract_units if day else plan.litres is None
        load_unit = "t" if abstract else (day and day.load_unit) or _readable_unit(result)
        return cls(abstract, load_unit, result.currency)

    def heading(self, name: str, unit: str) -> str:
        """Such as `Distance (km)`."""
        return name if self.abstract else f"{name} ({unit})"

    def load_heading(self, name: str) -> str:
        return self.heading(name, self.load_unit)

    def money_heading(self, name: str) -> str:
        return f"{name} ({self.currency})" if self.currency else name

    def gauge_heading(self, gauge: Gauge) -> str:
        """A gauge's name, with its unit if that is not the name."""
        if gauge.kind == "hours":
            return "Duration" if self.abstract else "Hours"
        if gauge.kind == "km":
            return "Distance" if self.abstract else "Km"
        return self.load_heading(gauge.name) if gauge.kind == "zone" else gauge.name

    def time(self, hours: float | None) -> str:
        """The clock to the minute, with "+1" on the next day."""
        if hours is None or self.abstract:
            return figure(hours, 1)
        days, minutes = divmod(round(hours * 60), 24 * 60)
        return f"{minutes // 60:02d}:{minutes % 60:02d}" + (f"{days:+d}" if days else "")

    def span(self, hours: float | None) -> str:
        """A length of time; nothing for none."""
        if not hours:
            return ""
        if self.abstract:
            return f"{hours:.1f}" if hours >= 0.05 else "<0.1"
        whole, minutes = divmod(round(hours * 60), 60)
        return f"{whole} h {minutes:02d}" if whole else f"{minutes or '<1'} min"

    def distance(self, km: float) -> str:
        return f"distance {km:,.1f}" if self.abstract else f"{km:,.1f} km"

    def money(self, amount: float | None, pattern: str = ",.2f") -> str:
        """Such as `£12.50`, or `12.50 EUR`."""
        if amount is None:
            return ""
        if self.currency[-1:].isalpha() or self.currency.endswith("."):
            return f"{amount:{pattern}} {self.currency}"
        return f"{self.currency}{amount:{pattern}}"

    def load(self, tonnes: float | None, trim: bool = False) -> str:
        """A weight in the load unit, as a bare number. Tonnes keep three decimals, to line up."""
        if tonnes is None:
            return ""
        if self.abstract:
            return figure(tonnes, 3, trim=True)
        if self.load_unit == "t":
            return figure(tonnes, 6 if TOLERANCE < tonnes < 0.001 else 3, trim)
        amount = tonnes / TONNES_IN[self.load_unit]
        decimals = max(0, min(3, _DIGITS - len(f"{amount:.0f}")))
        return f"{round(amount, decimals):z,.12g}"

    @property
    def load_suffix(self) -> str:
        return "" if self.abstract else f" {self.load_unit}"

    def weight(self, tonnes: float | None) -> str:
        """Such as `3 kg`."""
        return "" if tonnes is None else self.load(tonnes) + self.load_suffix

    def fill(self, gauge: Gauge, reading: Reading, most_decimals: int = 3) -> str:
        """Such as `5/6`. A zone's weights are in the load unit."""
        if gauge.kind != "zone":
            return against(reading, min(gauge.decimals, most_decimals))
        return "/".join(self.load(own, trim=True) for own in reading if own is not None)


def _readable_unit(result: Result) -> str:
    if result.instance:
        weights = [w for c in result.instance.customers for w in (c.demand, c.pickup)]
    else:  # A saved result has only the load on each leg.
        routes = (result.plan or Plan()).routes
        weights = [
            stop.load + stop.pickup - after.load
            for route in routes
            for stop, after in zip(route.stops, route.stops[1:], strict=False)
        ] + [route.stops[-1].load for route in routes]
    return "kg" if any(TOLERANCE < w < _LEAST_IN_TONNES - TOLERANCE for w in weights) else "t"


def against(reading: Reading | None, decimals: int) -> str:
    """An amount, and its limit after a stroke."""
    known = [value for value in reading or () if value is not None]
    return "/".join(figure(value, decimals, trim=True) for value in known)


def figure(value: float | None, decimals: int, trim: bool = False) -> str:
    """A number to some decimals, with `trim` less its last zeros; nothing for None."""
    text = "" if value is None else f"{value:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if trim and "." in text else text


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
