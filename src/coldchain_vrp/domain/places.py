"""The depot and the customers."""

import attrs

from coldchain_vrp.domain.checks import (
    FLAG,
    ID,
    LARGEST,
    NUMBER,
    OPTIONAL_TIME,
    TEXT,
    TIME,
    InputError,
    clock,
    label,
    number,
)


@attrs.frozen(kw_only=True)
class Place:
    """A place at `x`, `y` in km, or `lat`, `lon` in degrees, or known by its distances alone."""

    id: str = attrs.field(converter=ID)
    name: str = attrs.field(default="", converter=TEXT)
    x: float | None = attrs.field(default=None, converter=number(-LARGEST, optional=True))
    y: float | None = attrs.field(default=None, converter=number(-LARGEST, optional=True))
    lat: float | None = attrs.field(default=None, converter=number(-90, 90, optional=True))
    lon: float | None = attrs.field(default=None, converter=number(-180, 180, optional=True))

    def _check(self, opens: float | None, closes: float | None) -> None:
        for first, second in (("x", "y"), ("lat", "lon")):
            if (getattr(self, first) is None) != (getattr(self, second) is None):
                raise InputError(f"{label(self)}: give both {first} and {second}, or neither")
        if self.x is not None and self.lat is not None:
            raise InputError(f"{label(self)}: give x and y, or lat and lon, but not both pairs")
        if opens is not None and closes is not None and closes < opens:
            raise InputError(
                f"{label(self)}: close ({clock(closes)}) is before open ({clock(opens)}). "
                f'Swap them, or write "{clock(closes + 24)}" for the next day'
            )


@attrs.frozen(kw_only=True)
class Depot(Place):
    """Where each truck leaves from, and must be back by `close`. Without that, the day is endless.

    Times are decimal hours or "HH:MM", counted from the midnight before the depot opens.
    """

    open: float = attrs.field(converter=TIME)
    close: float | None = attrs.field(default=None, converter=OPTIONAL_TIME)

    def __attrs_post_init__(self) -> None:
        self._check(self.open, self.close)


@attrs.frozen(kw_only=True)
class Customer(Place):
    """An order of `demand` tonnes, wanted between `open` and `close` (by default, the depot's).

    Arriving after `close` costs a penalty, or is forbidden if `hard`. Without `service_minutes`,
    unloading goes at the instance's `unloading_tonnes_per_hour`, or else takes no time.
    """

    demand: float = attrs.field(converter=NUMBER)
    open: float | None = attrs.field(default=None, converter=OPTIONAL_TIME)
    close: float | None = attrs.field(default=None, converter=OPTIONAL_TIME)
    service_minutes: float | None = attrs.field(default=None, converter=number(optional=True))
    hard: bool = attrs.field(default=False, converter=FLAG)

    def __attrs_post_init__(self) -> None:
        self._check(self.open, self.close)
