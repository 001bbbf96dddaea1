"""Routes as proposed, and as scheduled and priced."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Self

import attrs

from coldchain_vrp.domain import fields
from coldchain_vrp.domain.checks import (
    InputError,
    to_id,
)
from coldchain_vrp.domain.fields import Ids, name_errors


def _stops(stops: Ids, name: str = "") -> tuple[str, ...]:
    if isinstance(stops, str) or not isinstance(stops, Iterable):
        raise InputError(f"a route must be a list of customer ids, not {stops!r}")
    return tuple(to_id(stop, "a stop") for stop in stops)


@attrs.frozen(kw_only=True, field_transformer=name_errors)
class Trip:
    """A proposed route: customer ids in order. What is left out, the evaluator chooses."""

    stops: tuple[str, ...] = attrs.field(converter=_stops)
    vehicle: str | None = attrs.field(default=None, converter=fields.optional_identifier)
    departure: float | None = attrs.field(default=None, converter=fields.optional_time)


@attrs.frozen(kw_only=True)
class Cost:
    """The parts of a cost, C1 to C6 in the paper."""

    fixed: float = 0.0
    transport: float = 0.0
    quality: float = 0.0
    refrigeration: float = 0.0
    penalty: float = 0.0
    fuel: float = 0.0
    emission: float = 0.0

    @cached_property
    def total(self) -> float:
        return math.fsum(attrs.astuple(self))

    @classmethod
    def sum(cls, costs: Iterable[Self]) -> Self:
        """The costs added up, part by part."""
        every = list(costs)
        parts = attrs.fields_dict(cls)
        return cls(**{part: math.fsum(getattr(cost, part) for cost in every) for part in parts})


@attrs.frozen(kw_only=True)
class Stop:
    """A visit. Unloading runs from `start` to `leave`; `km` and `load` are the leg into it."""

    id: str
    arrival: float
    start: float
    leave: float
    late: float
    km: float
    load: float

    @property
    def wait(self) -> float:
        return self.start - self.arrival


@attrs.frozen(kw_only=True)
class Route:
    """One truck's day, scheduled and priced. In abstract units, litres and CO2e are None."""

    vehicle: str
    departure: float
    return_time: float
    stops: tuple[Stop, ...]
    km: float
    driving_hours: float
    litres: float | None
    co2e_kg: float | None
    exact_quality: float
    cost: Cost

    @property
    def ids(self) -> tuple[str, ...]:
        """The customers, in order."""
        return tuple(stop.id for stop in self.stops)

    @property
    def load(self) -> float:
        """The tonnes that leave the depot."""
        return self.stops[0].load


@attrs.frozen(kw_only=True)
class Plan:
    """The routes of a day, and their totals."""

    routes: tuple[Route, ...] = ()

    @cached_property
    def cost(self) -> Cost:
        return Cost.sum(route.cost for route in self.routes)

    @property
    def km(self) -> float:
        return math.fsum(route.km for route in self.routes)

    @property
    def mean_speed(self) -> float | None:
        """Km per hour of driving, or None where nothing is driven."""
        hours = math.fsum(route.driving_hours for route in self.routes)
        return self.km / hours if hours > 0 else None

    @property
    def litres(self) -> float | None:
        return _total([route.litres for route in self.routes])

    @property
    def co2e_kg(self) -> float | None:
        return _total([route.co2e_kg for route in self.routes])

    @property
    def exact_quality(self) -> float:
        """The loss of quality by the exponential law, which `cost.quality` linearises."""
        return math.fsum(route.exact_quality for route in self.routes)


Routes = Plan | Iterable[Trip | Route | Ids]
"""The forms in which a plan can be handed in."""


def _total(values: list[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return math.fsum(known) if len(known) == len(values) else None
