"""Speed as a step function of the clock, equations [2-5]."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

import attrs
import numpy as np
from numpy.typing import ArrayLike

from coldchain_vrp.domain import fields
from coldchain_vrp.domain.checks import (
    InputError,
    clock,
)
from coldchain_vrp.domain.driving import Speeds
from coldchain_vrp.domain.fields import Number, name_errors, tuple_of
from coldchain_vrp.domain.matrix import (
    SAME_VALUES,
    Floats,
    Ints,
    Matrix,
    MatrixWithGaps,
    cell_name,
    labels_of,
    to_matrix,
    to_whole_matrix,
)

MAX_PERIODS = 576

_Figures: TypeAlias = ArrayLike | Number


@attrs.frozen(kw_only=True, field_transformer=name_errors)
class Period:
    """A time of one speed, which lasts until the next period starts.

    Attributes:
        start: When it begins, in hours on the clock or as "HH:MM". A file calls this `from`.
        speed: In km/h, above 0.
    """

    start: float = attrs.field(converter=fields.time)
    speed: float = attrs.field(converter=fields.positive)


def _floats(value: _Figures) -> Floats:
    return np.asarray(value, dtype=np.float64)


def _periods(value: Iterable[Period], name: str = "") -> tuple[Period, ...]:
    return tuple_of(Period, value, name)


@attrs.frozen(kw_only=True, field_transformer=name_errors)
class TrafficProfile:
    """The speeds of one class of road. The first and last extend without end.

    A truck changes speed the moment a period ends, so leaving later never means arriving earlier.
    The methods take numbers or arrays.

    Attributes:
        periods: From 1 to 576 of them, in order of time.
        starts: An array of when each period starts, in hours on the clock.
        speeds: An array of each period's speed, in km/h.
    """

    periods: tuple[Period, ...] = attrs.field(converter=_periods)

    def __attrs_post_init__(self) -> None:
        if not 1 <= len(self.periods) <= MAX_PERIODS:
            raise InputError(
                f"traffic must have from 1 to {MAX_PERIODS} periods, not {len(self.periods)}"
            )
        for before, after in pairwise(self.periods):
            if after.start <= before.start:
                raise InputError(
                    f"traffic: the period from {clock(after.start)} follows the one from "
                    f"{clock(before.start)}. List each once, in order of time; "
                    'after midnight, count on: "25:30"'
                )

    @cached_property
    def starts(self) -> Floats:
        """When each period starts. All but the first are changes of speed."""
        return np.array([period.start for period in self.periods])

    @cached_property
    def speeds(self) -> Floats:
        return np.array([period.speed for period in self.periods])

    def arrival(self, departure: _Figures, km: _Figures) -> Floats:
        """When a truck arrives, in hours on the clock.

        Args:
            departure: When the truck leaves, in hours on the clock.
            km: The distance to drive, in km.
        """
        return self._forwards.arrival(_floats(departure), _floats(km))

    def departure(self, arrival: _Figures, km: _Figures) -> Floats:
        """When a truck must leave, in hours on the clock.

        Args:
            arrival: When the truck arrives, in hours on the clock.
            km: The distance to drive, in km.
        """
        return -self._backwards.arrival(-_floats(arrival), _floats(km))

    def drive(self, departure: _Figures, km: _Figures) -> tuple[Floats, Floats]:
        """The arrival, and the sum of km x speed**2 over the periods driven in.

        Args:
            departure: When the truck leaves, in hours on the clock.
            km: The distance to drive, in km.
        """
        return self._forwards.drive(_floats(departure), _floats(km))

    @cached_property
    def _forwards(self) -> Speeds:
        return Speeds(self.starts[1:], self.speeds)

    @cached_property
    def _backwards(self) -> Speeds:
        """The same road with the clock running backwards."""
        return Speeds(-self.starts[:0:-1], self.speeds[::-1])


def _profiles(value: Iterable[TrafficProfile], name: str = "") -> tuple[TrafficProfile, ...]:
    return tuple_of(TrafficProfile, value, name)


def _classes(value: Matrix | None, name: str = "") -> Ints | None:
    return None if value is None else to_whole_matrix(value, name)


def _factors(value: MatrixWithGaps | None, name: str = "") -> Floats | None:
    return None if value is None else to_matrix(value, name, null=0.0)


@attrs.frozen(kw_only=True, field_transformer=name_errors)
class Traffic:
    """Arc (i, j) is driven at the speeds of `profiles[road_class[i][j]]` x `speed_factor[i][j]`.

    Attributes:
        profiles: One for each class of road.
        road_class: A matrix, depot first, of each arc's position in `profiles`. With None, all
            follow the first.
        speed_factor: A matrix, depot first, of the factor on each arc's speeds. With None, all are
            1.
    """

    profiles: tuple[TrafficProfile, ...] = attrs.field(converter=_profiles)
    road_class: Ints | None = attrs.field(
        default=None, converter=_classes, eq=SAME_VALUES, hash=False
    )
    speed_factor: Floats | None = attrs.field(
        default=None, converter=_factors, eq=SAME_VALUES, hash=False
    )

    def __attrs_post_init__(self) -> None:
        if not self.profiles:
            raise InputError("traffic needs at least one profile")
        if self.road_class is not None and (self.road_class >= len(self.profiles)).any():
            row, column = np.argwhere(self.road_class >= len(self.profiles))[0]
            cell = cell_name("road_class", labels_of(self.road_class), row, column)
            raise InputError(
                f"{cell} is {self.road_class[row, column]}, but the "
                f"profiles are numbered 0 to {len(self.profiles) - 1}"
            )


def to_traffic(value: Traffic | TrafficProfile | Sequence[Period], name: str = "") -> Traffic:
    """Traffic as given, or made from its only profile, or from that profile's periods."""
    if isinstance(value, Sequence) and not isinstance(value, str):
        value = TrafficProfile(periods=tuple(value))
    if isinstance(value, TrafficProfile):
        value = Traffic(profiles=(value,))
    if not isinstance(value, Traffic):
        raise InputError(f"{name} must be a Traffic, a TrafficProfile or a list of Period")
    return value
