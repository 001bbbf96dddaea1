"""Routes as proposed, and as scheduled and priced."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any, Self

import attrs

from coldchain_vrp.domain import fields
from coldchain_vrp.domain.amounts import NO_AMOUNTS, Amounts, ByName
from coldchain_vrp.domain.checks import (
    InputError,
    to_flag,
    to_hours,
    to_id,
    to_whole,
)
from coldchain_vrp.domain.fields import Ids, Time, name_errors, opens_older_pickles


def _stops(stops: Ids, name: str = "") -> tuple[str, ...]:
    if isinstance(stops, str) or not isinstance(stops, Iterable):
        raise InputError(f"a route must be a list of customer ids, not {stops!r}")
    return tuple(to_id(stop, "a stop") for stop in stops)


def _by_stop(values: ByName, name: str, convert: Callable[[object, str], Any]) -> Any:
    if not isinstance(values, Mapping):
        raise InputError(f"{name} must be a table by customer id, not {values!r}")
    return Amounts({to_id(k, "a stop"): convert(v, f"{name}.{k}") for k, v in values.items()})


def _windows(values: ByName, name: str = "") -> Mapping[str, int]:
    windows: Mapping[str, int] = _by_stop(values, name, to_whole)
    return windows


def _breaks(values: ByName, name: str = "") -> Mapping[str, bool]:
    breaks: Mapping[str, bool] = _by_stop(values, name, to_flag)
    return breaks


def _times(values: Iterable[Time | None], name: str = "") -> tuple[float | None, ...]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list of times, not {values!r}")
    return tuple(None if value is None else to_hours(value, name) for value in values)


@opens_older_pickles
@attrs.frozen(kw_only=True, field_transformer=name_errors)
class Trip:
    """A proposed route: customer ids in order. What is left out, the evaluator chooses.

    Attributes:
        stops: The customers' ids, without the route's two ends. A depot's id between two of them
            is a reload.
        vehicle: The id of a vehicle class, or None for the cheapest within the counts.
        departure: When it leaves the depot, in hours on the clock or as "HH:MM". None for the best
            time.
        windows: By id, the window that a customer with several is served in, counted from 0.
        breaks: By id, whether a break follows the unloading. Where `departure` is given, a customer
            who is not listed has none.
        reload_departures: When it leaves again after each reload, or None for the best time.
    """

    stops: tuple[str, ...] = attrs.field(converter=_stops)
    vehicle: str | None = attrs.field(default=None, converter=fields.optional_identifier)
    departure: float | None = attrs.field(default=None, converter=fields.optional_time)
    windows: Mapping[str, int] = attrs.field(default=NO_AMOUNTS, converter=_windows)
    breaks: Mapping[str, bool] = attrs.field(default=NO_AMOUNTS, converter=_breaks)
    reload_departures: tuple[float | None, ...] = attrs.field(default=(), converter=_times)


class StatedPlan(list[Trip]):
    """The trips of a file, with what else it says."""

    def __init__(
        self,
        trips: Iterable[Trip],
        skipped: Iterable[str] = (),
        numbers: Iterable[int] = (),
        saved: "Plan | None" = None,
    ) -> None:
        super().__init__(trips)
        self.skipped = tuple(skipped)
        """The orders that it leaves out, for `evaluate` to check."""
        self.numbers = tuple(numbers)
        """The number of each route, if it gives them."""
        self.saved = saved
        """The plan as it was priced, if the file is a whole result."""


@opens_older_pickles
@attrs.frozen(kw_only=True)
class Cost:
    """The parts of a cost, in the day's currency. C1 to C6 are the paper's names.

    Attributes:
        fixed: For using the trucks (C1).
        transport: For tonne-km, km and the hours from departure to return (C2).
        quality: The value that the goods lose, by the linear law (C3).
        refrigeration: For cooling while driving, waiting and unloading (C4).
        penalty: For arriving before a window opens, or after it closes, and for breaks (C5).
        fuel: The litres burnt, at the price of fuel (C6).
        emission: The same litres, at the price of their emissions (C6).
        skipped: The `skip_cost` of the orders that are left out. A route has none.
        total: The sum of the parts.
    """

    fixed: float = 0.0
    transport: float = 0.0
    quality: float = 0.0
    refrigeration: float = 0.0
    penalty: float = 0.0
    fuel: float = 0.0
    emission: float = 0.0
    skipped: float = 0.0

    @cached_property
    def total(self) -> float:
        return math.fsum(attrs.astuple(self))

    @classmethod
    def sum(cls, costs: Iterable[Self]) -> Self:
        """The costs added up, part by part.

        Args:
            costs: Any number of `Cost`s, in one currency.
        """
        every = list(costs)
        parts = attrs.fields_dict(cls)
        return cls(**{part: math.fsum(getattr(cost, part) for cost in every) for part in parts})


@opens_older_pickles
@attrs.frozen(kw_only=True)
class Stop:
    """A visit to a customer, or a reload. Times are in hours on the clock.

    Attributes:
        id: The customer's id, or the depot's.
        arrival: When the truck arrives.
        start: When unloading starts: on arrival, or when the window opens.
        leave: When the truck drives on, after unloading and any break.
        late: Hours by which the arrival is after the window's close, or 0.
        km: The length of the leg into this stop.
        load: Tonnes aboard on that leg, this customer's order included.
        hours_aboard: From the trip's departure until unloading starts. None at a reload, and in a
            result that was saved without it.
        value_lost: This order's part of `Cost.quality`. None in the same cases.
        window: Which of the customer's `windows` is used, from 0. None where there is no such list.
        takes_break: Whether a break follows the unloading.
        is_reload: Whether this is the depot, between two trips.
        pickup: The tonnes that are taken aboard here, for the end of the trip.
        is_fixed: In a re-plan, whether the truck had already set off for it.
        is_reported: In a re-plan, whether `leave` follows from a `Position`, and not from the plan.
        cost_share: This order's part of the whole route's cost, by tonnes x direct km from the
            depot. None at a reload, and in a result that was saved without it.
        co2e_share_kg: The same of the route's CO2e. None in abstract units too.
    """

    id: str
    arrival: float
    start: float
    leave: float
    late: float
    km: float
    load: float
    hours_aboard: float | None = attrs.field(default=None, eq=False)
    value_lost: float | None = attrs.field(default=None, eq=False)
    window: int | None = None
    takes_break: bool = False
    is_reload: bool = False
    pickup: float = 0.0
    is_fixed: bool = False
    is_reported: bool = False
    cost_share: float | None = attrs.field(default=None, eq=False, repr=False)
    co2e_share_kg: float | None = attrs.field(default=None, eq=False, repr=False)

    @property
    def wait(self) -> float:
        """Hours from the arrival until unloading starts."""
        return self.start - self.arrival


@opens_older_pickles
@attrs.frozen(kw_only=True)
class Route:
    """One truck's day, scheduled and priced. In abstract units, litres and CO2e are None.

    Attributes:
        vehicle: The id of the truck's class.
        departure: When it first leaves the depot, in hours on the clock.
        return_time: When it is back, or an open route's last stop is done.
        stops: The visits and reloads, in order.
        km: The distance driven, the leg home included.
        driving_hours: Hours on the road, without waiting and unloading.
        litres: The fuel burnt by the engine and the refrigeration unit.
        co2e_kg: Kilograms of CO2e from those litres.
        exact_quality: The value that the goods lose by the exponential law, in the day's currency.
            `cost.quality` linearises it.
        cost: The route's cost, part by part.
        sizes: The most that is aboard, by each measure of the day: see `Vehicle.limits`.
        zones: The most tonnes that are aboard, by each zone of the day.
        returns: False for an open route, which ends at its last stop.
        number: In a plan made from an earlier one, the number that its truck keeps from plan to
            plan. With None, it is the route's position, from 1.
    """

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
    sizes: Mapping[str, float] = NO_AMOUNTS
    zones: Mapping[str, float] = NO_AMOUNTS
    returns: bool = True
    number: int | None = attrs.field(default=None, eq=False)

    @property
    def ids(self) -> tuple[str, ...]:
        """The stops' ids, in order. A reload has the depot's."""
        return tuple(stop.id for stop in self.stops)

    @property
    def load(self) -> float:
        """The tonnes that leave the depot on the first trip."""
        return self.stops[0].load


@attrs.frozen(kw_only=True)
class Breakdown:
    """A truck that a re-plan was told has broken down.

    Attributes:
        route: Its route's number.
        vehicle: The id of its class.
    """

    route: int
    vehicle: str


@opens_older_pickles
@attrs.frozen(kw_only=True)
class Plan:
    """The routes of a day, and their totals.

    Attributes:
        routes: One for each truck that is used.
        skipped: The ids of the orders that are left out: at their `skip_cost`, or by `serve_most`.
        skip_cost: Their `skip_cost`s, added up.
        abstract_units: As on the day. There are then no litres or CO2e, even with no routes.
        breakdowns: In a re-plan, the trucks that have broken down so far.
        undelivered: In a re-plan, for each order that is left out though its goods are on a truck,
            that truck's route. No later re-plan serves it.
        cost: The routes' costs added up, part by part, with `skip_cost` as the part `skipped`.
    """

    routes: tuple[Route, ...] = ()
    skipped: tuple[str, ...] = ()
    skip_cost: float = 0.0
    abstract_units: bool = attrs.field(default=False, eq=False, repr=False)
    breakdowns: tuple[Breakdown, ...] = ()
    undelivered: Mapping[str, int] = attrs.field(default=NO_AMOUNTS, hash=False)

    @property
    def numbered(self) -> dict[int, Route]:
        """The routes by the numbers that messages and reports give them."""
        return {route.number or k: route for k, route in enumerate(self.routes, start=1)}

    @cached_property
    def cost(self) -> Cost:
        return Cost.sum([*(route.cost for route in self.routes), Cost(skipped=self.skip_cost)])

    @property
    def km(self) -> float:
        """The km driven by all trucks."""
        return math.fsum(route.km for route in self.routes)

    @property
    def mean_speed(self) -> float | None:
        """Km per hour of driving, or None where nothing is driven."""
        hours = math.fsum(route.driving_hours for route in self.routes)
        return self.km / hours if hours > 0 else None

    @property
    def litres(self) -> float | None:
        """The litres of fuel burnt by all trucks. None in abstract units."""
        return None if self.abstract_units else _total([route.litres for route in self.routes])

    @property
    def co2e_kg(self) -> float | None:
        """The kilograms of CO2e from those litres. None in abstract units."""
        return None if self.abstract_units else _total([route.co2e_kg for route in self.routes])

    @property
    def exact_quality(self) -> float:
        """The money lost to spoilage by the exponential law, which `cost.quality` linearises."""
        return math.fsum(route.exact_quality for route in self.routes)


Routes = Plan | Iterable[Trip | Route | Ids]
"""The forms in which a plan can be handed in."""


def _total(values: list[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return math.fsum(known) if len(known) == len(values) else None
