"""An instance in the form that kernels read. Times are those of `Network.local`."""

from typing import NamedTuple

import numpy as np

from coldchain_vrp.costing.rates import HOURLY, Rates
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.kernels.records import Grid, Index, Record, Records

FREE = -1
"""A window or a break that is to be chosen."""


class Place(Record):
    """A customer or a depot."""

    demand: float
    """Tonnes."""
    pickup: float
    """Tonnes."""
    release: float
    """The earliest departure of the trip that carries its order."""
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
    first_window: Index
    """Where its rows of `Day.windows` begin. The window above runs from the first to the last."""
    windows: int
    """How many rows it has there."""


class Pending(Record):
    """What a re-plan adds to a place: see `domain.remainder`."""

    boarding: float
    """A truck's first trip may take the order only if `Vehicle.left` is no sooner."""
    move_price: float
    """What it costs on any class but its `home`."""
    home: int
    is_aboard: bool
    is_anchor: bool


class Window(Record):
    """One of a customer's windows, with the fields of `Place`."""

    open: float
    close: float
    deadline: float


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
    last_departure: float
    """When its start closes. It may be infinite."""
    max_km: float
    """With the tolerance. It may be infinite."""
    per_hour: float
    """The price of standing at the depot between two trips."""
    reload_hours: float
    break_hours: float
    """0 where its drivers take no breaks."""
    max_driving: float
    """The most hours of driving before a break. It may be infinite."""
    max_working: float
    """The same for all hours."""
    max_hours: float
    """The cap on the hours from its departure until its return. It may be infinite."""
    cap_tolerance: float
    """The hours by which that cap, or any other on hours, may be passed."""
    left: float
    """For a truck under way, when its first trip really left. Infinite for any other."""
    reopens: float
    """No trip after a reload leaves sooner."""
    driven: float
    """The hours of driving since the last break, as its route begins."""
    worked: float
    """The same for all hours."""
    first_break: int
    """0 or 1 where it is settled whether a break follows its first stop, and else FREE."""
    number: int
    """Its row of `Day.fleet`."""
    start: Index
    """The place that it leaves from."""
    end: Index
    """The place that it returns to. For an open route, that is one which is 0 km from any other."""
    shift: int
    """A number that it shares with the classes that have the same two places and hours."""
    reloads: int
    """The most that a route has, but no more than there are customers."""
    returns: bool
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
    pickup_sizes: Floats
    """The same for its pickup."""
    limits: Grid[Limit]
    """A row for each class."""
    windows: Records[Window]
    pending: Records[Pending]
    """For each place in a re-plan. Any other day has none."""
    last_change: float
    """No departure is better for being later than this."""
    onboard: bool
    """Whether goods age on every leg, and not only on the one into their stop."""
    has_caps: bool
    """Whether a rule limits departures in a way that curves cannot: see `rules.caps`."""
    has_pickups: bool
    has_choices: bool
    """Whether a route may have reloads, breaks or a choice of windows: see `chooser`."""
    is_replan: bool


def in_time_unit(day: Day, hours: float) -> Day:
    """The same day, which has no choices, with this many hours as its unit of time."""
    places, periods, fleet = day.places.copy(), day.periods.copy(), day.fleet.copy()
    for field in ("open", "close", "service", "deadline", "earliest", "max_aboard", "release"):
        places[field] /= hours
    for field in ("late", "closed_loss", "open_loss"):
        places[field] *= hours
    for field, power in {"end": -1, "speed": 1, "pace": -1, "cube": 3}.items():
        periods[field] *= hours**power
    for field in ("open", "close", "last_departure", "max_hours", "cap_tolerance"):
        fleet[field] /= hours
    for field in HOURLY:
        fleet["rates"][field] *= hours
    fleet["rates"]["drag"] /= hours**2
    return day._replace(
        places=places, periods=periods, fleet=fleet, last_change=day.last_change / hours
    )


def read_only(km: Floats) -> Floats:
    """A matrix of distances with the one type that kernels are compiled for."""
    km = np.ascontiguousarray(km)
    km.flags.writeable = False
    return km
