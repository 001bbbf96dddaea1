"""Speed as a step function of the clock, equations [2-5]."""

from functools import cached_property
from itertools import pairwise
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from coldchain_vrp.domain.checks import POSITIVE, TIME, InputError, checked, clock, tuple_of
from coldchain_vrp.domain.driving import Speeds
from coldchain_vrp.domain.matrix import SAME_VALUES, Floats, Ints, to_matrix

MAX_PERIODS = 576


@attrs.frozen(kw_only=True)
class Period:
    """From `start` until the next period's, trucks drive at `speed` km/h."""

    start: float = attrs.field(converter=TIME)
    speed: float = attrs.field(converter=POSITIVE)


@attrs.frozen(kw_only=True)
class TrafficProfile:
    """The speeds of one class of road. The first and last extend without end.

    A truck changes speed the moment a period ends, so leaving later never means arriving earlier.
    The methods take numbers or arrays.
    """

    periods: tuple[Period, ...] = attrs.field(converter=tuple_of(Period))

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

    def arrival(self, departure: ArrayLike, km: ArrayLike) -> Floats:
        """When a truck that leaves at `departure` has driven `km`."""
        return self._forwards.arrival(departure, km)

    def departure(self, arrival: ArrayLike, km: ArrayLike) -> Floats:
        """When a truck must leave to have driven `km` at `arrival`."""
        return -self._backwards.arrival(np.negative(arrival), km)

    def drive(self, departure: ArrayLike, km: ArrayLike) -> tuple[Floats, Floats]:
        """The arrival, and the sum of km x speed**2 over the periods driven in."""
        return self._forwards.drive(departure, km)

    @cached_property
    def _forwards(self) -> Speeds:
        return Speeds(self.starts[1:], self.speeds)

    @cached_property
    def _backwards(self) -> Speeds:
        """The same road with the clock running backwards."""
        return Speeds(-self.starts[:0:-1], self.speeds[::-1])


def _to_classes(value: Any, name: str) -> Ints:
    matrix = to_matrix(value, name)
    classes = matrix.astype(np.int64)
    if (classes != matrix).any():
        row, column = np.argwhere(classes != matrix)[0]
        raise InputError(
            f"{name}[{row}][{column}] must be a whole number, not {matrix[row, column]}"
        )
    classes.flags.writeable = False
    return classes


@attrs.frozen(kw_only=True)
class Traffic:
    """Arc (i, j) is driven at the speeds of `profiles[road_class[i][j]]` x `speed_factor[i][j]`."""

    profiles: tuple[TrafficProfile, ...] = attrs.field(converter=tuple_of(TrafficProfile))
    road_class: Ints | None = attrs.field(
        default=None, converter=checked(_to_classes, optional=True), eq=SAME_VALUES, hash=False
    )
    speed_factor: Floats | None = attrs.field(
        default=None,
        converter=checked(lambda value, name: to_matrix(value, name, null=0.0), optional=True),
        eq=SAME_VALUES,
        hash=False,
    )

    def __attrs_post_init__(self) -> None:
        if not self.profiles:
            raise InputError("traffic needs at least one profile")
        if self.road_class is not None and (self.road_class >= len(self.profiles)).any():
            row, column = np.argwhere(self.road_class >= len(self.profiles))[0]
            raise InputError(
                f"road_class[{row}][{column}] is {self.road_class[row, column]}, but the "
                f"profiles are numbered 0 to {len(self.profiles) - 1}"
            )


def to_traffic(value: object, name: str) -> Traffic:
    """Traffic as given, or made from its only profile, or from that profile's periods."""
    if isinstance(value, list | tuple):
        value = TrafficProfile(periods=tuple(value))
    if isinstance(value, TrafficProfile):
        value = Traffic(profiles=(value,))
    if not isinstance(value, Traffic):
        raise InputError(f"{name} must be a Traffic, a TrafficProfile or a list of Period")
    return value
