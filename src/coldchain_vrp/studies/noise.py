"""Random days: speeds, service times and demands that vary around the planned ones."""

from enum import IntEnum

import attrs
import numpy as np

from coldchain_vrp.costing.schedule import Leg
from coldchain_vrp.domain.checks import to_number
from coldchain_vrp.domain.fields import Number, name_errors
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats


def _deviation(value: Number, name: str = "") -> float:
    return to_number(value, name, 0, 2)


@attrs.frozen(kw_only=True, field_transformer=name_errors)
class Noise:
    """How much each figure varies: the standard deviation of a log-normal factor whose mean is 1.

    Each is a share of the planned figure, from 0 to 2. The defaults are assumptions, not
    measurements.

    Attributes:
        day_speed: Of one factor on every speed of a day.
        leg_speed: Of a further factor on the speeds of each leg.
        service: Of a factor on each stop's unloading time, and on each reload's.
        demand: Of a factor on each order's tonnes, and so on all of its goods, and of
            another on its pickup. Its sizes stay.
    """

    day_speed: float = attrs.field(default=0.1, converter=_deviation)
    leg_speed: float = attrs.field(default=0.1, converter=_deviation)
    service: float = attrs.field(default=0.2, converter=_deviation)
    demand: float = attrs.field(default=0.1, converter=_deviation)


class _Stream(IntEnum):
    DAY = 0
    LEG = 1
    SERVICE = 2
    DEMAND = 3
    PICKUP = 4
    RELOAD = 5


class _Factor:
    """A stream of log-normal factors whose mean is 1."""

    def __init__(self, deviation: float, seed: int, *stream: int) -> None:
        self._variance = np.log1p(deviation**2)
        self._random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=stream))

    def draw(self, days: int) -> Floats:
        return self._random.lognormal(-self._variance / 2, np.sqrt(self._variance), days)

    def on(self, planned: float | Floats, days: int) -> Floats:
        """The planned figure on each day. A figure of 0 needs no random numbers."""
        return planned * self.draw(days) if np.any(planned) else np.zeros(days)


def day_speeds(noise: Noise, seed: int, days: int) -> Floats:
    """Each day's factor on all of its speeds."""
    return _Factor(noise.day_speed, seed, _Stream.DAY).draw(days)


class RandomLeg:
    """A leg, day after day. Arcs and customers have their own streams, which all plans share."""

    def __init__(self, instance: Instance, leg: Leg, noise: Noise, seed: int) -> None:
        self._leg, network, arc = leg, instance.network, (leg.origin, leg.place)
        is_customer = bool(network.is_customer[leg.place])
        stand = (_Stream.SERVICE, leg.place) if is_customer else (_Stream.RELOAD, *arc)
        self._speed = _Factor(noise.leg_speed, seed, _Stream.LEG, *arc)
        self._service = _Factor(noise.service, seed, *stand)
        self._demand = _Factor(noise.demand, seed, _Stream.DEMAND, leg.place)
        self._pickup = _Factor(noise.demand, seed, _Stream.PICKUP, leg.place)
        self._planned_pickup = network.pickup.item(leg.place)
        by_weight = is_customer and instance.customers[leg.place - 1].service_minutes is None
        self._tonnes_per_hour = instance.unloading_tonnes_per_hour if by_weight else None

    def draw(self, day_speed: Floats) -> tuple[Leg, Floats]:
        """The leg, and the tonnes picked up, on the next days. Their factors are `day_speeds`."""
        leg, days = self._leg, len(day_speed)
        factor = leg.factor * (day_speed * self._speed.draw(days))
        demand = self._demand.on(leg.demand, days)
        pickup = self._pickup.on(self._planned_pickup, days)
        hours = (demand + pickup) / self._tonnes_per_hour if self._tonnes_per_hour else leg.service
        service = self._service.on(hours, days)
        return leg._replace(factor=factor, demand=demand, service=service), pickup
