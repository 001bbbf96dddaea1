"""What the settings' fleet and products make of a table's words."""

from collections.abc import Sequence

import attrs

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.products import Product
from coldchain_vrp.io.documents import Document, need, optional_list, to_list
from coldchain_vrp.io.instance_json import build, build_vehicle
from coldchain_vrp.io.tables.cells.text import spelt, to_label, words_of
from coldchain_vrp.io.tables.cells.words import are_flags, flag_in, zone_named
from coldchain_vrp.io.tables.sheets.grid import Cell
from coldchain_vrp.io.tables.steps.table import Table


@attrs.frozen
class Terms:
    """The fleet and the products, which give a table's words their meaning."""

    vehicles: Sequence[Vehicle]
    products: Sequence[Product]

    @property
    def limits(self) -> list[str]:
        return list(dict.fromkeys(name for vehicle in self.vehicles for name in vehicle.limits))

    @property
    def zones(self) -> list[str]:
        held = (zone for vehicle in self.vehicles for zone in vehicle.compartments or ())
        return list(dict.fromkeys([*held, *(p.zone for p in self.products if p.zone)]))

    @property
    def goods(self) -> list[str]:
        """What a column or a cell may name. A zone stands for a product of its own."""
        return list(dict.fromkeys([*(product.id for product in self.products), *self.zones]))

    def product_named(self, cell: Cell, degrees: str = "") -> str | None:
        """By its own name, or else by another word for its temperature."""
        own = next((name for name in self.goods if spelt(name) == spelt(to_label(cell))), None)
        if own or not (zone := zone_named(cell, degrees)):
            return own
        alike = (name for name in self.goods if zone_named(name) == zone)
        return next(alike, zone if self.zones else None)

    def zone_of(self, name: str) -> str | None:
        """Ambient goods need no compartment, unless the settings have one for them."""
        for product in self.products:
            if product.id == name:
                return product.zone
        return name if name in self.zones or zone_named(name) in ("frozen", "chilled") else None


def terms_of(settings: Document) -> Terms:
    """This checks the settings, so that their faults are not taken for the table's."""
    if not settings.keys() & {"depot", "vehicles"}:
        raise InputError(
            "a table of orders needs settings for the depot, the vehicles and the traffic: "
            "give --settings FILE. To start one: coldchain-vrp init DIR"
        )
    if "customers" in settings:
        raise InputError("the settings list customers, and so does the table: keep the table's")
    need(settings, "the settings file", "vehicles")
    fleet = enumerate(to_list(settings["vehicles"], "vehicles"))
    products = enumerate(optional_list(settings, "products"))
    return Terms(
        [build_vehicle(given, f"vehicles.{i}") for i, given in fleet],
        [build(Product, given, f"products.{i}") for i, given in products],
    )


def products_in(table: Table, field: str, terms: Terms) -> dict[Cell, str | None]:
    """The product that each cell names. Under a header such as Frozen, a yes names that."""
    header, cells = table.columns[field].header, set(table.cells(field).values())
    if (own := terms.product_named(spelt(header))) and are_flags(cells):
        return {cell: own for cell in cells if flag_in(cell)}
    degrees = "" if field != "zone" else "f" if words_of(header)[-1:] == ["f"] else "c"
    return {cell: terms.product_named(cell, degrees) for cell in cells}
