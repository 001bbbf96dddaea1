"""What is asked of a road engine, whether it is embedded or on a server."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple, Protocol

import attrs

from coldchain_vrp.domain.checks import SMALLEST, InputError, to_number
from coldchain_vrp.domain.fields import Number, name_errors
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.places import Place
from coldchain_vrp.io.documents import Explain

Point = tuple[float, float]
"""Longitude and latitude."""

PROGRESS_SECONDS = 2.0

_DECIMALS = 6  # Of a degree: about 10 cm, which is all that the engines keep.
_MOST_TONNES, _MOST_METRES = 100, 50
"""Above these, a figure is in kg or cm."""


def _tonnes(value: Number, name: str = "") -> float:
    return to_number(value, f"{name}, in tonnes,", SMALLEST, _MOST_TONNES)


def _metres(value: Number, name: str = "") -> float:
    return to_number(value, f"{name}, in metres,", SMALLEST, _MOST_METRES)


@attrs.frozen(kw_only=True, field_transformer=name_errors)
class Truck:
    """The settings' `[truck]`, which every leg must fit. The default sizes are a box van's."""

    weight: float = attrs.field(converter=_tonnes)
    height: float = attrs.field(default=3.2, converter=_metres)
    width: float = attrs.field(default=2.2, converter=_metres)
    length: float = attrs.field(default=7.0, converter=_metres)

    def __str__(self) -> str:
        return (
            f"a truck of {self.weight:g} t, {self.height:g} m high, {self.width:g} m wide "
            f"and {self.length:g} m long"
        )


class Snap(NamedTuple):
    """The km from a point to the road at which its legs end, and to the nearest road of all."""

    km: float
    nearest_km: float


class Table(NamedTuple):
    """From each source to each target, on empty roads. Infinity is no road."""

    km: Floats
    hours: Floats


class CappedError(InputError):
    """The server takes fewer places at a time."""


class Engine(Protocol):
    """Each method raises `InputError` if it gets no sound answer."""

    name: str
    block: int
    """How many sources, and targets, to ask for at a time."""
    fits_truck: bool
    """Whether it takes the truck's size from us."""

    def snap(self, home: Point, points: Sequence[Point]) -> list[Snap]:
        """Where each point meets the roads, in a day that starts from `home`."""

    def table(self, sources: Sequence[Point], targets: Sequence[Point]) -> Table: ...

    def shape(self, origin: Point, destination: Point) -> Floats | None:
        """The points of a leg, or None if it has no road."""


def point_of(place: Place) -> Point:
    if place.lat is None or place.lon is None:
        raise InputError(f"roads need lat and lon for every place, and {place.id!r} has none")
    return round(place.lon, _DECIMALS), round(place.lat, _DECIMALS)


def throttled(progress: Explain, name: str) -> Explain:
    """Passes on a line now and then, under the name of the map or router."""
    said = time.monotonic()

    def tell(line: str) -> None:
        nonlocal said
        if time.monotonic() >= said + PROGRESS_SECONDS:
            progress(f"{name}: {line}")
            said = time.monotonic()

    return tell


@contextmanager
def expecting(engine: str) -> Iterator[None]:
    """Turn any surprise in an answer into one message. It quotes nothing, which may hold a key."""
    try:
        yield
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError):
        raise InputError(
            f"its answer makes no sense as {engine}'s: check that this is the address of an OSRM "
            "or Valhalla server"
        ) from None
