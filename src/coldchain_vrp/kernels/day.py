"""An instance in the form that kernels read. Times are those of `Network.local`."""

from typing import Any, NamedTuple

import numpy as np

from coldchain_vrp.costing.rates import HOURLY, Rates, rates_of
from coldchain_vrp.costing.rules.caps import max_hours_of
from coldchain_vrp.domain.cargo import Cargo
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.tolerance import SEARCH, tolerance, tolerated
from coldchain_vrp.kernels.records import Grid, Index, Record, Records


class Place(Record):
    """A customer or a depot."""

    demand: float
    """Tonnes."""
    open: float
    """A truck that comes sooner waits until then."""
    close: float
    """A truck that comes later pays for its lateness."""
    service: float
    """Hours of unloading."""
    deadline: float
    """The latest arrival that the rules allow, with the tolerance. It may be infinite."""
    earliest: float
    """No truck that has served it leaves sooner."""
    late: float
    """The price of an hour's lateness."""
    closed_loss: float
    """The value that its order loses in an hour with the doors closed."""
    open_loss: float
    """The same in an hour of unloading at an earlier stop."""
    max_aboard: float
    """The cap on the hours from the departure until its unloading starts. It may be infinite."""
    skip_cost: float
    """The price of leaving it out. Infinite if it must be served."""


class Arc(Record):
    """What sets an arc apart, other than its length."""

    factor: float
    """It is driven at this multiple of its road's speed."""
    haulage: float
    """The price of a tonne-km."""
    road: Index
    """Its row of `Day.periods`."""


class Period(Record):
    """A span of time in which a road has one speed."""

    end: float
    """Infinite for the last period."""
    speed: float
    """Km an hour."""
    pace: float
    """Hours a km, kept to spare a division."""
    cube: float
    """The speed cubed, on which drag is charged by the hour."""


class Vehicle(Record):
    """A class of trucks."""

    rates: Rates
    """What it pays."""
    capacity: float
    """Tonnes, with the tolerance."""
    open: float
    """Its earliest departure."""
    close: float
    """Its latest return, with the tolerance. It is finite, and within its end's deadline."""
    max_hours: float
    """The cap on the hours from its departure until its return. It may be infinite."""
    cap_tolerance: float
    """The hours by which that cap, or one on time aboard, may be passed."""
    start: Index
    """The place that it leaves from."""
    end: Index
    """The place that it returns to."""
    count: int
    """How many trucks there are, but no more than there are customers."""


class Limit(Record):
    """A class's limit on one measure."""

    tonnes: float
    """The class's capacity over the limit: the weight that a unit of the measure counts as."""
    measure: Index
    """Its column of `Day.sizes`."""


class Day(NamedTuple):
    """Every array has the same type for every instance, so that there is one compilation."""

    places: Records[Place]
    customers: int
    """Places 1 to `customers` are the customers. Any other place is a depot."""
    km: Floats
    """By origin and destination. Infinite where there is no road."""
    arcs: Grid[Arc]
    """By origin and destination; or 1 x 1, where all arcs are alike."""
    periods: Grid[Period]
    """A row for each road class, in order of time."""
    fleet: Records[Vehicle]
    sizes: Floats
    """By place and measure, each order's amount. A day with no limits has no measures."""
    limits: Grid[Limit]
    """A row for each class."""
    onboard: bool
    """Whether goods age on every leg, and not only on the one into their stop."""
    has_caps: bool
    """Whether any order or class has a cap on the hours since the departure."""


def day_of(instance: Instance, roundings: float = SEARCH) -> Day:
    """The instance as arrays, with these `roundings` allowed on top of the rules' tolerance."""
    network = instance.network.local
    places = _places(network, instance.cargo, roundings)
    fleet = _fleet(instance, places[0], roundings)
    sizes, limits = _measures(instance.cargo, fleet["capacity"], roundings)
    return Day(
        places=places,
        customers=len(instance.customers),
        km=read_only(network.km),
        arcs=_arcs(network),
        periods=_periods(network),
        fleet=fleet,
        sizes=sizes,
        limits=limits,
        onboard=instance.spoilage.exposure == "onboard",
        has_caps=bool(np.isfinite(np.append(places["max_aboard"], fleet["max_hours"])).any()),
    )


def with_deadlines(day: Day, deadlines: Floats) -> Day:
    """The same day with another deadline at each place. Each truck returns by that of its end."""
    places, fleet = day.places.copy(), day.fleet.copy()
    places["deadline"], fleet["close"] = deadlines, deadlines[fleet["end"]]
    return day._replace(places=places, fleet=fleet)


def in_time_unit(day: Day, hours: float) -> Day:
    """The same day, with this many hours as its unit of time."""
    places, periods, fleet = day.places.copy(), day.periods.copy(), day.fleet.copy()
    for field in ("open", "close", "service", "deadline", "earliest", "max_aboard"):
        places[field] /= hours
    for field in ("late", "closed_loss", "open_loss"):
        places[field] *= hours
    for field, power in {"end": -1, "speed": 1, "pace": -1, "cube": 3}.items():
        periods[field] *= hours**power
    for field in ("open", "close", "max_hours", "cap_tolerance"):
        fleet[field] /= hours
    for field in HOURLY:
        fleet["rates"][field] *= hours
    fleet["rates"]["drag"] /= hours**2
    return day._replace(places=places, periods=periods, fleet=fleet)


def read_only(km: Floats) -> Floats:
    """A matrix of distances with the one type that kernels are compiled for."""
    km = np.ascontiguousarray(km)
    km.flags.writeable = False
    return km


def _places(network: Network, cargo: Cargo, roundings: float) -> Records[Place]:
    places = Place.array(len(network.ids))
    for field in ("demand", "open", "close", "service", "max_aboard", "skip_cost"):
        places[field] = getattr(network, field)
    places["late"][1:] = network.late_per_hour[1:]
    places["closed_loss"] = network.demand * cargo.closed_loss
    places["open_loss"] = network.demand * cargo.open_loss
    deadlines = np.append(network.horizon, network.deadline[1:])
    places["deadline"] = network.tolerated(deadlines, roundings)
    places["earliest"] = np.maximum(network.open, network.open[0]) + network.service
    return places


def _arcs(network: Network) -> Grid[Arc]:
    fields: dict[str, Any] = {
        "factor": network.speed_factor,
        "haulage": network.per_tonne_km,
        "road": network.road_class,
    }
    alike = all(not any(matrix.strides) for matrix in fields.values())
    size = 1 if alike else len(network.ids)
    arcs = Arc.grid(size, size)
    for field, matrix in fields.items():
        arcs[field] = matrix[:size, :size]
    return arcs


def _periods(network: Network) -> Grid[Period]:
    """Neighbours of one speed are merged. Short rows are padded with their last period."""
    firsts = [np.flatnonzero(np.diff(profile.speeds, prepend=0)) for profile in network.profiles]
    periods = Period.grid(len(firsts), max(map(len, firsts)))
    periods["end"] = np.inf
    for row, profile, first in zip(periods, network.profiles, firsts, strict=True):
        row["end"][: len(first) - 1] = profile.starts[first[1:]]
        row["speed"] = profile.speeds[-1]
        row["speed"][: len(first)] = profile.speeds[first]
    periods["pace"] = 1 / periods["speed"]
    periods["cube"] = periods["speed"] ** 3
    return periods


def _fleet(instance: Instance, depot: Place, roundings: float) -> Records[Vehicle]:
    """Every class starts and ends at place 0, the depot, and keeps its hours."""
    vehicles, most = instance.vehicles, len(instance.customers)
    fleet = Vehicle.array(len(vehicles))
    fleet["rates"] = [tuple(rates_of(instance, vehicle)) for vehicle in vehicles]
    fleet["capacity"] = [tolerated(vehicle.capacity, roundings) for vehicle in vehicles]
    fleet["count"] = [most if v.count is None else min(most, v.count) for v in vehicles]
    fleet["max_hours"] = [max_hours_of(vehicle) for vehicle in vehicles]
    fleet["cap_tolerance"] = tolerance(instance.depot.open, roundings)
    fleet["start"], fleet["end"] = 0, 0
    fleet["open"], fleet["close"] = depot["open"], depot["deadline"]
    return fleet


def _measures(cargo: Cargo, capacity: Floats, roundings: float) -> tuple[Floats, Grid[Limit]]:
    """The orders that a class may not serve are one more measure, on which its limit is 0."""
    restricted = ~cargo.allowed.all(axis=0)
    sizes = np.column_stack([cargo.sizes[:, cargo.limiting], ~cargo.allowed[:, restricted]])
    barred = np.where(np.eye(len(capacity), dtype=bool)[:, restricted], 0.0, np.inf)
    most = tolerated(np.column_stack([cargo.limits[:, cargo.limiting], barred]), roundings)
    limits = Limit.grid(len(most), np.isfinite(most).sum(axis=1).max())
    limits["measure"] = np.argsort(np.isinf(most), axis=1, kind="stable")[:, : limits.shape[1]]
    limits["tonnes"] = capacity[:, None] / np.take_along_axis(most, limits["measure"], axis=1)
    return np.ascontiguousarray(sizes, dtype=float), limits
