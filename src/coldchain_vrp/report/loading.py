"""What goes onto a truck for each trip: by compartment, and the last drop first."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.places import Customer
from coldchain_vrp.report.rows import RouteView, Row


class Item(NamedTuple):
    """The part of an order that rides in one zone."""

    row: Row
    tonnes: float
    goods: Mapping[str, float]
    sizes: Mapping[str, float]
    """The whole order's. They stand with its first part only, so that none is counted twice."""
    is_split: bool


class Compartment(NamedTuple):
    """One zone's items for one trip, in the order of loading. Goods with no zone have None."""

    trip: int
    zone: str | None
    items: list[Item]

    @property
    def tonnes(self) -> float:
        return math.fsum(item.tonnes for item in self.items)


def loading_list(route_view: RouteView, instance: Instance | None) -> list[Compartment]:
    """A stop that takes nothing from the truck is not on it, nor a trip that has left."""
    zones = {product.id: product.zone for product in instance.products} if instance else {}
    order = list(dict.fromkeys([*filter(None, zones.values()), None]))
    items = defaultdict(list)
    gone = {row.trip for row in route_view.deliveries if row.is_fixed}
    for row in reversed(route_view.deliveries):
        for zone, item in () if row.trip in gone else _items(row, zones, order):
            items[row.trip, order.index(zone)].append(item)
    return [Compartment(trip, order[at], items[trip, at]) for trip, at in sorted(items)]


def _items(
    row: Row, zones: Mapping[str, str | None], order: list[str | None]
) -> Iterator[tuple[str | None, Item]]:
    goods, sizes = (
        (row.place.goods, row.place.sizes) if isinstance(row.place, Customer) else ({}, {})
    )
    sizes = {name: size for name, size in sizes.items() if size}
    # An order that is counted in pallets alone still has its product, at no weight.
    goods = {name: tonnes for name, tonnes in goods.items() if tonnes or not row.delivered}
    parts = {zone: {n: t for n, t in goods.items() if zones[n] == zone} for zone in order}
    parts = {zone: own for zone, own in parts.items() if own} or {None: {}}
    if row.delivered or sizes:
        for zone, own in parts.items():
            tonnes = math.fsum(own.values()) if own else row.delivered or 0.0
            yield zone, Item(row, tonnes, own, sizes, len(parts) > 1)
            sizes = {}
