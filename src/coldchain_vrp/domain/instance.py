"""One day of deliveries."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import cached_property
from operator import attrgetter
from typing import Any, Self

import attrs
import numpy as np

from coldchain_vrp.domain import fields
from coldchain_vrp.domain.cargo import Cargo, cargo_of
from coldchain_vrp.domain.checks import (
    SMALLEST,
    InputError,
    clock,
    label,
    listed,
    suggest,
    to_id,
)
from coldchain_vrp.domain.defaults import km_of, network_of
from coldchain_vrp.domain.fields import Ids, name_errors, one_of, opens_older_pickles, tuple_of
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.matrix import (
    SAME_VALUES,
    Floats,
    MatrixWithGaps,
    is_labelled,
    to_matrix,
)
from coldchain_vrp.domain.network import Network
from coldchain_vrp.domain.places import Customer, Depot, Place
from coldchain_vrp.domain.prices import Prices, Spoilage
from coldchain_vrp.domain.products import Product
from coldchain_vrp.domain.roads import Roads
from coldchain_vrp.domain.traffic import Traffic, to_traffic
from coldchain_vrp.domain.weights import TONNES_IN

MAX_CUSTOMERS = 5000


_MATRICES = {
    "distances": np.inf,
    "traffic.road_class": None,
    "traffic.speed_factor": 0.0,
    "prices.per_tonne_km": None,
}
"""The path of every matrix over the places, and what a None in it stands for."""


def check_size(customers: int) -> None:
    """Refuse a day that is too large. Readers call this before they build anything."""
    if customers > MAX_CUSTOMERS:
        raise InputError(
            f"{customers:,} customers is more than the limit of {MAX_CUSTOMERS:,}: "
            "split the day by region"
        )


def _depot(value: Depot, name: str = "") -> Depot:
    return one_of(Depot, value, name)


def _depots(value: Iterable[Depot], name: str = "") -> tuple[Depot, ...]:
    return tuple_of(Depot, value, name)


def _customers(value: Iterable[Customer], name: str = "") -> tuple[Customer, ...]:
    return tuple_of(Customer, value, name)


def _vehicles(value: Iterable[Vehicle], name: str = "") -> tuple[Vehicle, ...]:
    return tuple_of(Vehicle, value, name)


def _products(value: Iterable[Product], name: str = "") -> tuple[Product, ...]:
    return tuple_of(Product, value, name)


def _distances(value: MatrixWithGaps | None, name: str = "") -> Any:
    """A labelled matrix waits for the places, so that the cells of others are never looked at."""
    return value if value is None or is_labelled(value) else to_matrix(value, name, null=np.inf)


def _spoilage(value: Spoilage, name: str = "") -> Spoilage:
    return one_of(Spoilage, value, name)


def _prices(value: Prices, name: str = "") -> Prices:
    return one_of(Prices, value, name)


def _load_unit(value: str | None, name: str = "") -> str | None:
    if value is not None and (not isinstance(value, str) or value not in TONNES_IN):
        raise InputError(f"{name} cannot be {value!r}. {suggest(str(value), TONNES_IN)}")
    return value


def _sentences(value: Iterable[str], name: str = "") -> tuple[str, ...]:
    return tuple_of(str, value, name)


def _roads(value: Roads | None, name: str = "") -> Roads | None:
    if value is not None and not isinstance(value, Roads):
        raise InputError(f"{name} comes only from `read`, with its map or router")
    return value


@opens_older_pickles
@attrs.frozen(kw_only=True, field_transformer=name_errors)
class Instance:
    """A day to plan: a depot, its customers and fleet, the traffic, and the prices.

    A matrix that is a DataFrame or a DataArray is read by its labels. The instance keeps each as a
    plain array in the order of `places`, so drop or reorder customers with `subset`:
    `attrs.evolve(day, customers=...)` leaves every row and column where it was.

    Labels are the places' ids, or else their names, in any order. The number 7 matches `"7"` or
    `"007"`, and other places are passed over, so one matrix can serve many days. A place with no
    label, or with two, is refused, as are labels on one side only unless they are in the day's
    order. With no labels it goes by position. Axes named `origin` and `destination`, `from` and
    `to`, or `source` and `target` go by those names. NaN is refused, since pandas gives it for a
    forgotten pair too: if it means no road, use `.fillna(math.inf)`.

    Here and in the classes of its parts, a number may also be a `Decimal`, a `Fraction` or NumPy's,
    and a list any iterable. The fields then hold floats, tuples, and read-only dicts and arrays.
    An id is kept as text, and a time as decimal hours: after midnight, count on, as in "25:30".

    Attributes:
        name: What results and reports call the day.
        depot: Where the trucks leave from and return to, unless their class names another.
        customers: The orders: at most 5,000.
        vehicles: The classes of truck: at least one.
        traffic: The speeds through the day. It may also be given as one `TrafficProfile`, or as its
            periods.
        distances: A square matrix in km over `depot`, the customers and `depots`, with None for no
            road (in an array, infinity). Without it, they come from the places' coordinates.
        detour_factor: Km of road for each km of great circle, where distances come from `lat` and
            `lon`.
        unloading_tonnes_per_hour: Gives a service time to the customers that state none, for their
            demand and pickup. With None, they take no time.
        spoilage: How fast the goods lose their value.
        prices: What haulage, cooling, missed windows and fuel cost.
        abstract_units: True where figures are not real km and hours, as in the academic benchmarks.
            No litres or CO2e are then reported.
        products: The kinds of goods that `Customer.goods` may name.
        depots: Further depots, which a class may name as its `start` or `end`.
        currency: What reports write beside money, such as `EUR` or `£`.
        load_unit: `t`, `kg` or `lb`: the unit in which reports show weights. The day's own figures
            are always tonnes. A table of orders sets it to its own unit.
        warnings: What was in doubt when the day was read. Every result of the day repeats them.
        roads: Set by `read` from a map or a router, for reports to draw the legs with. No file
            keeps it.
        network: The day as read-only arrays, with every default filled in.
    """

    name: str = attrs.field(default="", converter=fields.text)
    depot: Depot = attrs.field(converter=_depot)
    customers: tuple[Customer, ...] = attrs.field(converter=_customers, repr=False)
    vehicles: tuple[Vehicle, ...] = attrs.field(converter=_vehicles, repr=False)
    traffic: Traffic = attrs.field(converter=to_traffic, repr=False)
    distances: Floats | None = attrs.field(
        default=None, converter=_distances, eq=SAME_VALUES, hash=False, repr=False
    )
    detour_factor: float = attrs.field(default=1.3, converter=fields.positive)
    unloading_tonnes_per_hour: float | None = attrs.field(
        default=None, converter=fields.optional_positive
    )
    spoilage: Spoilage = attrs.field(factory=Spoilage, converter=_spoilage)
    prices: Prices = attrs.field(factory=Prices, converter=_prices)
    abstract_units: bool = attrs.field(default=False, converter=fields.flag)
    products: tuple[Product, ...] = attrs.field(default=(), converter=_products, repr=False)
    depots: tuple[Depot, ...] = attrs.field(default=(), converter=_depots, repr=False)
    currency: str = attrs.field(default="", converter=fields.text, repr=False)
    load_unit: str | None = attrs.field(default=None, converter=_load_unit, eq=False, repr=False)
    warnings: tuple[str, ...] = attrs.field(default=(), converter=_sentences, eq=False, repr=False)
    roads: Roads | None = attrs.field(default=None, converter=_roads, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        check_size(len(self.customers))
        if not self.vehicles:
            raise InputError("vehicles is empty: list at least one class of truck")
        _check_unique(
            self.places, "each depot and customer" if self.depots else "the depot and each customer"
        )
        _check_unique(self.vehicles, "each vehicle class")
        _check_unique(self.products, "each product")
        self._check_references()
        self._check_depots()
        self._read_labels()
        self._check_matrices()
        if self.distances is None and len(self.places) > 1:
            self._check_coordinates()
        if self.traffic.speed_factor is not None:
            self._check_factors(self.traffic.speed_factor)
        if self.abstract_units and self.prices.fuel_per_litre + self.prices.emission_per_litre:
            raise InputError(
                "litres have no meaning in abstract units, so they cannot have a price: "
                "set abstract_units to false if the figures are real km, hours and tonnes"
            )

    @property
    def places(self) -> tuple[Place, ...]:
        """The depot, the customers, then any further depots: the order of every matrix."""
        return (self.depot, *self.customers, *self.depots)

    @cached_property
    def network(self) -> Network:
        """The instance as arrays."""
        return network_of(self)

    @cached_property
    def cargo(self) -> Cargo:
        """The orders' goods and sizes as arrays, and what each class may carry."""
        return cargo_of(
            self.customers, self.vehicles, self.products, self.spoilage, len(self.depots)
        )

    def subset(self, ids: Ids) -> Self:
        """The same day with only these customers, in this order. Every matrix follows them.

        Args:
            ids: The customers to keep, without a depot. A `set` has no order, so its customers
                keep the day's.
        """
        kept = self._places_of(ids)
        rows = [0, *kept, *range(1 + len(self.customers), len(self.places))]
        arcs = np.ix_(rows, rows)
        return attrs.evolve(
            self,
            customers=[self.customers[place - 1] for place in kept],
            **self._with_matrices(lambda matrix, name: matrix[arcs]),
        )

    def time_text(self, hours: float) -> str:
        """A time as a person reads it: on the clock, or as a plain number in abstract units.

        Args:
            hours: The time, in hours on the clock.
        """
        return f"{hours:.8g}" if self.abstract_units else clock(hours)

    def hours_text(self, hours: float) -> str:
        """A span of time as a person reads it.

        Args:
            hours: Its length.
        """
        return f"{hours:.8g}" if self.abstract_units else f"{hours:.8g} h"

    def _places_of(self, ids: Ids) -> list[int]:
        if isinstance(ids, str | bytes) or not isinstance(ids, Iterable):
            raise InputError(f"subset needs a list of customer ids, not {ids!r}")
        wanted = [to_id(own, "each id of a subset") for own in ids]
        index = {customer.id: place for place, customer in enumerate(self.customers, 1)}
        for depot in (self.depot, *self.depots):
            if depot.id in wanted:
                raise InputError(f"the depot {depot.id!r} is always kept: list customers only")
        if unknown := [own for own in wanted if own not in index]:
            hint = suggest(unknown[0], index)
            raise InputError(f"there is no customer {listed(unknown)}. {hint}")
        if twice := [own for own, times in Counter(wanted).items() if times > 1]:
            raise InputError(f"the subset has {listed(twice)} more than once: list each once")
        places = [index[own] for own in wanted]
        return sorted(places) if isinstance(ids, set | frozenset) else places

    def _with_matrices(self, change: Callable[[Any, str], Any]) -> dict[str, Any]:
        """The fields that differ once each matrix has been through `change(matrix, name)`."""
        values: dict[str, Any] = {}
        for name, matrix in self._matrices().items():
            if (changed := change(matrix, name)) is not matrix:
                field, _, inner = name.partition(".")
                holder = values.get(field, getattr(self, field))
                values[field] = attrs.evolve(holder, **{inner: changed}) if inner else changed
        return values

    def _matrices(self) -> dict[str, Any]:
        """Each matrix that the day has, by its path."""
        values = {path: attrgetter(path)(self) for path in _MATRICES}
        return {path: m for path, m in values.items() if not isinstance(m, float | None)}

    def _read_labels(self) -> None:
        def read(matrix: Any, name: str) -> Any:
            if not is_labelled(matrix):
                return matrix
            return to_matrix(matrix, name, _MATRICES[name], self.places)

        for field, value in self._with_matrices(read).items():
            object.__setattr__(self, field, value)  # The way to finish a frozen instance.

    def _check_references(self) -> None:
        for key, where in {"goods": "products", "vehicles": "vehicles"}.items():
            known = dict.fromkeys(owner.id for owner in getattr(self, where))
            for customer in self.customers:
                for name in getattr(customer, key) or ():
                    if name not in known:
                        hint = suggest(name, known) if known else "Add it there."
                        raise InputError(
                            f"{label(customer)}: {key} names {name!r}, which is not an id in the "
                            f"day's {where}. {hint}"
                        )

    def _check_depots(self) -> None:
        known = [depot.id for depot in (self.depot, *self.depots)]
        for vehicle in self.vehicles:
            for key, name in (("start", vehicle.start), ("end", vehicle.end)):
                if name is not None and name not in known:
                    raise InputError(
                        f"{label(vehicle)}: {key} names {name!r}, which is not a depot. "
                        f"{suggest(name, known)}"
                    )

    def _check_matrices(self) -> None:
        for name, matrix in self._matrices().items():
            if len(matrix) != len(self.places):
                raise InputError(
                    f"{name} has {len(matrix)} rows, but needs {len(self.places)}: "
                    "one for the depot, then one for each customer"
                    + (", then one for each of depots" if self.depots else "")
                )

    def _check_coordinates(self) -> None:
        for place in self.places:
            if place.x is None and place.lat is None:
                raise InputError(
                    f"{label(place)} has no place: give x and y, or lat and lon, or else distances"
                )
            if (place.x is None) != (self.depot.x is None):
                raise InputError(
                    f"{label(place)} and the depot are placed in different ways: "
                    "use x and y for all, or lat and lon for all"
                )

    def _check_factors(self, factor: Floats) -> None:
        rows, columns = np.nonzero(factor < SMALLEST)
        km = km_of(self)[rows, columns] if len(rows) else np.empty(0)
        for arc in np.flatnonzero((km > 0) & np.isfinite(km) & (rows != columns))[:1]:
            raise InputError(
                f"traffic.speed_factor[{rows[arc]}][{columns[arc]}] must be above 0, since there "
                "is a road: use 1 for the usual speed, or a null distance for no road"
            )


def _check_unique(owners: Iterable[Place | Vehicle | Product], who: str) -> None:
    for name, times in Counter(owner.id for owner in owners).items():
        if times > 1:
            raise InputError(f"id {name!r} is used {times} times: give {who} an id of its own")
