"""What each order holds and what each vehicle class may carry, as arrays."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.matrix import Flags, Floats
from coldchain_vrp.domain.places import Customer
from coldchain_vrp.domain.prices import Spoilage
from coldchain_vrp.domain.products import Product
from coldchain_vrp.domain.weights import weight_text

_SPOILING = ("value_per_tonne", "closed_rate", "open_rate")


class Measure(NamedTuple):
    """Something besides weight that fills a truck: a size such as pallets, or a zone's tonnes."""

    name: str
    is_zone: bool

    def text(self, amount: float, load_unit: str | None = None) -> str:
        """An amount, for a message: `3 pallets`, or `0.4 t of frozen goods`."""
        if self.is_zone:
            return f"{weight_text(amount, load_unit)} of {self.name} goods"
        return f"{amount:.10g} {self.name}"


@attrs.frozen(kw_only=True, eq=False)
class Cargo:
    """Rows are places, as in `Network`, or vehicle classes.

    Attributes:
        spoiling: The value per tonne, closed rate and open rate of each kind of goods that is
            ordered. Products that spoil alike are one kind.
        shares: By place and kind, the share of the order's tonnes. A row adds up to 1.
        measures: Every size and zone that an order has or a vehicle lists.
        sizes: By place and measure, the order's amount.
        pickup_sizes: The same for its pickup, which has no zone.
        limits: By class and measure, the most that one truck carries. Infinite for no limit.
        allowed: By place and class, whether the class may serve the order.
    """

    spoiling: Floats
    shares: Floats
    measures: tuple[Measure, ...]
    sizes: Floats
    pickup_sizes: Floats
    limits: Floats
    allowed: Flags

    @cached_property
    def closed_loss(self) -> Floats:
        """For each place, the value that a tonne of its order loses in an hour of closed doors."""
        return self.shares @ (self.spoiling[:, 0] * self.spoiling[:, 1])

    @cached_property
    def open_loss(self) -> Floats:
        """The same in an hour of unloading at an earlier stop."""
        return self.shares @ (self.spoiling[:, 0] * self.spoiling[:, 2])

    @cached_property
    def limiting(self) -> Flags:
        """For each measure, whether some order has it and some class limits it."""
        is_ordered = (self.sizes + self.pickup_sizes).any(axis=0)
        return np.asarray(is_ordered & np.isfinite(self.limits).any(axis=0))


def cargo_of(
    customers: Sequence[Customer],
    vehicles: Sequence[Vehicle],
    products: Sequence[Product],
    spoilage: Spoilage,
    depots: int,
) -> Cargo:
    """The cargo of a day whose ids have been checked, with this many further depots."""
    by_id = {product.id: product for product in products}
    ordered = [_sizes_of(customer, by_id) for customer in customers]
    picked = [{Measure(n, False): size for n, size in c.pickup_sizes.items()} for c in customers]
    listed = [_limits_of(vehicle) for vehicle in vehicles]
    measures = tuple(
        dict.fromkeys(measure for own in (*listed, *ordered, *picked) for measure in own)
    )
    limits = [
        [own.get(m, 0.0 if m.is_zone and v.compartments is not None else np.inf) for m in measures]
        for v, own in zip(vehicles, listed, strict=True)
    ]
    everyone = [True] * len(vehicles)
    allowed = [[c.vehicles is None or v.id in c.vehicles for v in vehicles] for c in customers]
    spoiling, shares = _kinds_of(customers, by_id, spoilage, depots)

    def by_place(amounts: list[dict[Measure, float]]) -> Floats:
        return np.array(
            [[own.get(m, 0.0) for m in measures] for own in [{}, *amounts, *[{}] * depots]]
        )

    return Cargo(
        spoiling=spoiling,
        shares=shares,
        measures=measures,
        sizes=by_place(ordered),
        pickup_sizes=by_place(picked),
        limits=np.array(limits),
        allowed=np.array([everyone, *allowed, *[everyone] * depots]),
    )


def _sizes_of(customer: Customer, products: dict[str, Product]) -> dict[Measure, float]:
    sizes = {Measure(name, False): size for name, size in customer.sizes.items()}
    for name, tonnes in customer.goods.items():
        if (zone := products[name].zone) is not None:
            sizes[Measure(zone, True)] = sizes.get(Measure(zone, True), 0.0) + tonnes
    return sizes


def _limits_of(vehicle: Vehicle) -> dict[Measure, float]:
    zones = {Measure(zone, True): most for zone, most in (vehicle.compartments or {}).items()}
    return {Measure(name, False): most for name, most in vehicle.limits.items()} | zones


def _kinds_of(
    customers: Sequence[Customer], products: dict[str, Product], spoilage: Spoilage, depots: int
) -> tuple[Floats, Floats]:
    """`Cargo.spoiling` and `Cargo.shares`. A place with no tonnes is given the first kind."""
    plain = tuple(getattr(spoilage, name) for name in _SPOILING)
    spoiling = {name: _spoiling_of(product, spoilage) for name, product in products.items()}
    parts = [
        (place, kind, tonnes)
        for place, customer in enumerate(customers, start=1)
        for kind, tonnes in [(spoiling[name], t) for name, t in customer.goods.items()]
        or [(plain, customer.demand)]
        if tonnes > 0
    ]
    kinds = dict.fromkeys(kind for _, kind, _ in parts) or {plain: None}
    columns = {kind: column for column, kind in enumerate(kinds)}
    weights = np.zeros((1 + len(customers) + depots, len(kinds)))
    for place, kind, tonnes in parts:
        weights[place, columns[kind]] += tonnes
    weights[~weights.any(axis=1), 0] = 1.0
    return np.array(list(kinds)), weights / weights.sum(axis=1, keepdims=True)


def _spoiling_of(product: Product, spoilage: Spoilage) -> tuple[float, ...]:
    own = ((getattr(product, name), getattr(spoilage, name)) for name in _SPOILING)
    return tuple(default if figure is None else figure for figure, default in own)
