"""The depot and the customers."""

import math
from collections.abc import Iterable, Mapping
from itertools import pairwise

import attrs

from coldchain_vrp.domain import fields
from coldchain_vrp.domain.amounts import NO_AMOUNTS, NO_TEXTS, amounts, texts
from coldchain_vrp.domain.checks import (
    InputError,
    check_hours,
    clock,
    label,
    to_hours,
    to_number,
)
from coldchain_vrp.domain.fields import Number, Time, name_errors, opens_older_pickles
from coldchain_vrp.domain.tolerance import tolerance


class _SumOfGoods(float):
    """A demand that was worked out. `attrs.evolve` hands it on, and new goods then replace it."""


def _demand(value: Number | None, name: str = "") -> float:
    """None waits for the goods."""
    if value is None or isinstance(value, _SumOfGoods):
        return value  # type: ignore[return-value]
    return to_number(value, name)


def _windows(
    value: Iterable[Iterable[Time]] | None, name: str = ""
) -> tuple[tuple[float, float], ...]:
    windows = []
    for k, pair in enumerate(() if value is None else _items(value, name)):
        if len(ends := _items(pair, name)) != 2:
            raise InputError(f"{name}.{k} must be a pair of an open and a close, not {pair!r}")
        opens, closes = (to_hours(end, f"{name}.{k}") for end in ends)
        check_hours(f"{name}.{k}", opens, closes)
        windows.append((opens, closes))
    for k, ((_, closes), (opens, _)) in enumerate(pairwise(windows), start=1):
        if opens < closes:
            raise InputError(
                f"{name}.{k} opens at {clock(opens)}, before the window before it closes at "
                f"{clock(closes)}: put them in order, and join any that overlap"
            )
    return tuple(windows)


def _items(value: object, name: str) -> list[object]:
    if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
        raise InputError(
            f'{name} must be a list of pairs, such as [["08:00", "10:00"], ["14:00", "16:00"]], '
            f"but has {value!r}"
        )
    return list(value)


def _latitude(value: Number | None, name: str = "") -> float | None:
    return None if value is None else to_number(value, name, -90, 90)


def _longitude(value: Number | None, name: str = "") -> float | None:
    return None if value is None else to_number(value, name, -180, 180)


@attrs.frozen(kw_only=True, field_transformer=name_errors)
class Place:
    """A place at `x`, `y` in km, or `lat`, `lon` in degrees, or known by its distances alone."""

    id: str = attrs.field(converter=fields.identifier)
    name: str = attrs.field(default="", converter=fields.text)
    x: float | None = attrs.field(default=None, converter=fields.optional_signed)
    y: float | None = attrs.field(default=None, converter=fields.optional_signed)
    lat: float | None = attrs.field(default=None, converter=_latitude)
    lon: float | None = attrs.field(default=None, converter=_longitude)

    def _check(self, opens: float | None, closes: float | None) -> None:
        for first, second in (("x", "y"), ("lat", "lon")):
            if (getattr(self, first) is None) != (getattr(self, second) is None):
                raise InputError(f"{label(self)}: give both {first} and {second}, or neither")
        if self.x is not None and self.lat is not None:
            raise InputError(f"{label(self)}: give x and y, or lat and lon, but not both pairs")
        check_hours(label(self), opens, closes)


@attrs.frozen(kw_only=True, field_transformer=name_errors)
class Depot(Place):
    """Where trucks leave from and return to.

    A time is decimal hours, "HH:MM" or a `datetime.time`, from the midnight before the depot opens.

    Attributes:
        id: Text or a whole number, which no other place of the day has.
        name: What reports call it.
        x: Km east on a plane. Give `x` and `y`, or `lat` and `lon`, or neither where the day has
            `distances`.
        y: Km north on that plane.
        lat: Degrees north, from -90 to 90.
        lon: Degrees east, from -180 to 180.
        open: The earliest time at which a truck may leave.
        close: The time by which a truck must have left it, or be back. With None, it never closes.
    """

    open: float = attrs.field(converter=fields.time)
    close: float | None = attrs.field(default=None, converter=fields.optional_time)

    def __attrs_post_init__(self) -> None:
        self._check(self.open, self.close)


@opens_older_pickles
@attrs.frozen(kw_only=True, field_transformer=name_errors)
class Customer(Place):
    """An order, which one truck delivers whole.

    A time is decimal hours, "HH:MM" or a `datetime.time`, from the midnight before the depot opens.

    Attributes:
        id: Text or a whole number, which no other place of the day has.
        name: What reports call it.
        x: Km east on a plane. Give `x` and `y`, or `lat` and `lon`, or neither where the day has
            `distances`.
        y: Km north on that plane.
        lat: Degrees north, from -90 to 90.
        lon: Degrees east, from -180 to 180.
        demand: The tonnes ordered. It may be left out with `goods`, whose sum it is, and with
            `sizes` or a `pickup`, where it is then 0.
        open: The time before which a truck must wait. By default, when the first depot opens.
        close: The time after which an arrival is late. By default, when the last depot closes.
        service_minutes: How long unloading takes. With None, it goes at the instance's
            `unloading_tonnes_per_hour`, or else takes no time.
        hard: Whether a late arrival is forbidden. Otherwise it costs `Prices.late_per_hour`.
        goods: The tonnes of each product, by its id. Without them, the order spoils as `Spoilage`
            says, and has no zone.
        sizes: Any other measures, by name, such as `{"pallets": 2}`: see `Vehicle.limits`.
        max_hours_aboard: The most hours from the truck's departure until this unloading starts.
            The caps of its products hold too.
        vehicles: The ids of the classes that may serve it. None for all.
        skip_cost: The price of leaving it out. With None, it must be served.
        late_per_hour: Its own price of lateness, in place of `Prices.late_per_hour`.
        max_late_minutes: The most by which an arrival may be late. With `hard`, it is 0.
        pickup: Tonnes that are taken aboard here, and left where the trip ends. They do not spoil.
        pickup_sizes: The other measures of that pickup.
        windows: Several pairs of an open and a close, in order, in place of `open` and `close`.
            The plan chooses one.
        release: When the order is loaded and ready. The trip that carries it leaves no sooner.
        address: Where to go, for the driver. It is never looked up.
        phone: Whom to ring.
        notes: Anything else for the driver.
        details: Further texts by name, such as `{"gate code": "0412"}`. Like the three before, they
            reach every output, and never change the plan.
    """

    demand: float = attrs.field(default=None, converter=_demand)
    open: float | None = attrs.field(default=None, converter=fields.optional_time)
    close: float | None = attrs.field(default=None, converter=fields.optional_time)
    service_minutes: float | None = attrs.field(default=None, converter=fields.optional_amount)
    hard: bool = attrs.field(default=False, converter=fields.flag)
    goods: Mapping[str, float] = attrs.field(default=NO_AMOUNTS, converter=amounts)
    sizes: Mapping[str, float] = attrs.field(default=NO_AMOUNTS, converter=amounts)
    max_hours_aboard: float | None = attrs.field(default=None, converter=fields.optional_amount)
    vehicles: tuple[str, ...] | None = attrs.field(
        default=None, converter=fields.optional_identifiers
    )
    skip_cost: float | None = attrs.field(default=None, converter=fields.optional_amount)
    late_per_hour: float | None = attrs.field(default=None, converter=fields.optional_amount)
    max_late_minutes: float | None = attrs.field(default=None, converter=fields.optional_amount)
    pickup: float = attrs.field(default=0.0, converter=fields.amount)
    pickup_sizes: Mapping[str, float] = attrs.field(default=NO_AMOUNTS, converter=amounts)
    windows: tuple[tuple[float, float], ...] = attrs.field(default=(), converter=_windows)
    release: float | None = attrs.field(default=None, converter=fields.optional_time)
    address: str = attrs.field(default="", converter=fields.text)
    phone: str = attrs.field(default="", converter=fields.text)
    notes: str = attrs.field(default="", converter=fields.text)
    details: Mapping[str, str] = attrs.field(default=NO_TEXTS, converter=texts)

    def __attrs_post_init__(self) -> None:
        self._check(self.open, self.close)
        if self.windows and (self.open, self.close) != (None, None):
            raise InputError(
                f"{label(self)} has windows, and an open or a close too: make that one more window"
            )
        object.__setattr__(self, "demand", self._tonnes(self.demand))

    def _tonnes(self, given: float | None) -> float:
        if not self.goods:
            if given is None and not (self.sizes or self.pickup or self.pickup_sizes):
                raise InputError(
                    f"{label(self)} has no demand: add it, or goods, sizes or a pickup"
                )
            return float(given or 0.0)
        total = to_number(math.fsum(self.goods.values()), f"{label(self)}: the sum of goods")
        if type(given) is float and abs(given - total) > tolerance(total):
            raise InputError(
                f"{label(self)}: demand is {given:.10g} t, but its goods add up to {total:.10g} t: "
                "mend one of them, or leave demand out"
            )
        return _SumOfGoods(total)
