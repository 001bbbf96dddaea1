"""What each order of a table carries: weights, products, other measures and pickups."""

import math
from collections import Counter
from collections.abc import Sequence

import attrs

from coldchain_vrp.domain.checks import InputError, listed
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.domain.products import Product
from coldchain_vrp.domain.weights import TONNES_IN
from coldchain_vrp.io.documents import Document
from coldchain_vrp.io.tables.doubts import possible_loads
from coldchain_vrp.io.tables.grid import Cell
from coldchain_vrp.io.tables.headers import family, spelt, words_of
from coldchain_vrp.io.tables.measures import Values, units_in
from coldchain_vrp.io.tables.numbers import is_blank, plain, to_label
from coldchain_vrp.io.tables.rows import LOADS
from coldchain_vrp.io.tables.table import Table, row_list
from coldchain_vrp.io.tables.wishes import Wish, setting, step
from coldchain_vrp.io.tables.words import DELIVERY, FLAGS, PICKUP, folded, zone_named

_WEIGHTS = ("demand", "goods", "pickup")
_NO_WEIGHT = setting("columns.demand", "false")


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


def settle_columns(table: Table, terms: Terms) -> None:
    """Keep the columns of goods to which the settings give a meaning, or that are the only load."""
    for column in [*table.unread(), *filter(None, [table.columns.get("kind")])]:
        cells = set(table.cells_at(column.index).values())
        is_free = column.index not in table.ignored and not column.named
        is_wanted = "zone" not in table.columns and "zone" not in table.wishes
        if cells and is_free and is_wanted and all(map(terms.product_named, cells)):
            table.columns.pop(column.field, None)
            table.columns["zone"] = attrs.evolve(column, field="zone")
    is_weighed = bool(table.fields("demand", "goods"))
    for field, column in list(table.columns.items()):
        kind, name = family(field), field.partition(".")[2]
        if kind in ("product", "zone"):
            is_meant = any(_products(table, field, terms).values())
        elif kind == "goods":
            is_meant = name in terms.goods or bool(terms.zones) or "demand" not in table.columns
        elif kind.endswith("sizes"):
            is_meant = name in terms.limits or not is_weighed or field in table.wishes
        else:
            is_meant = field != "weight_each" or len(table.fields("sizes")) == 1
        if not is_meant and not column.named:
            del table.columns[field]


def check_columns(table: Table) -> None:
    """Say so where the orders would weigh nothing, and refuse it if some column may be a weight."""
    column = table.columns.get("demand")
    known = column and table.vocabulary.recognise(column.header)
    if column and known and family(known.field) == "sizes":
        table.warnings.append(
            f"{column} is read as a weight, as the settings say, but it counts "
            f"{known.field.partition('.')[2]}. To read it as a size: {_NO_WEIGHT}"
        )
    if table.fields("demand", "goods", "weight_each"):
        return
    if "demand" not in table.wishes or not table.wishes["demand"].unwanted:
        for other in possible_loads(table):
            name = step(spelt(other.header))
            raise InputError(
                f"there is no column for the weight, but {other} may be a load. If it is in kg: "
                f"{table.choosing('demand', other.index)} {setting('columns.demand.unit', 'kg')}. "
                f"If it counts something: {table.choosing(f'sizes.{name}', other.index)}. If the "
                f"orders weigh nothing: {_NO_WEIGHT}"
            )
    sizes = table.fields("sizes")
    if sizes and not any(table.wishes.get(field, Wish()).weight is not None for field in sizes):
        table.warnings.append(
            "no column gives a weight, so the orders weigh nothing, and only "
            f"{table.columns[sizes[0]]} fills a truck. To give the weight of each: "
            + setting(f"columns.{sizes[0]}.weight", "TONNES")
        )
    elif not table.fields(*LOADS) and "demand" not in table.wishes:
        table.warnings.append(
            "no column gives a weight or any other load, so the stops are planned as visits with "
            f"no load. If that is right: {_NO_WEIGHT}"
        )


def read_loads(table: Table, values: Values, terms: Terms) -> dict[int, Document]:
    """Each row's demand, goods, sizes and pickups."""
    loads = {row: _load(table, values, row) for row in table.rows}
    collected = [row for row in _pickups(table) if not loads[row].get("pickup")]
    for row in collected:
        load = loads[row]
        sizes = load.get("sizes", {}) | load.get("pickup_sizes", {})
        loads[row] = {"demand": 0.0, "pickup": load["demand"], "pickup_sizes": sizes}
    if collected:
        table.notes.append(
            f"{row_list(collected)}: collected there, as {table.columns['kind']} says"
        )
    delivered = {row: load for row, load in loads.items() if load["demand"] or load.get("sizes")}
    _name_products(table, {r: load for r, load in delivered.items() if "goods" not in load}, terms)
    for field in table.fields("sizes")[:1]:
        counted = {row for other in table.fields("sizes") for row in values[other]}
        table.warn(delivered.keys() - counted, field, "it is empty, so the order takes up no room")
    return loads


def new_products(orders: Sequence[Document], terms: Terms) -> list[Document]:
    """The products that the table names and the settings do not list."""
    names = dict.fromkeys(name for order in orders for name in order.get("goods", ()))
    known = {product.id for product in terms.products}
    return [{"id": name, "zone": terms.zone_of(name)} for name in names if name not in known]


def load_unit(table: Table) -> str | None:
    """The unit of the table's own weights, or kg for one that reports do not have."""
    for field in table.fields(*_WEIGHTS, "weight_each"):
        units = Counter(units_in(table, field)).most_common(1)
        if unit := table.columns[field].unit or (units[0][0] if units else None):
            return unit.name if unit.name in TONNES_IN else "kg"
    return "t" if table.fields(*_WEIGHTS) else None


def _load(table: Table, values: Values, row: int) -> Document:
    load: Document = {}
    for field in table.fields("goods", "sizes", "pickup_sizes"):
        if amount := values[field].get(row):
            load.setdefault(family(field), {})[field.partition(".")[2]] = amount
    goods = math.fsum(load.get("goods", {}).values())
    stated = values["demand"].get(row)
    by_size, pickup = (_weight_of(table, values, row, kind) for kind in ("sizes", "pickup_sizes"))
    if pickup := values["pickup"].get(row, pickup):
        load["pickup"] = pickup
    if goods and stated is not None and not math.isclose(stated, goods, rel_tol=1e-3):
        message = f"it is {stated:g} t, but the products' columns add up to {goods:g} t: mend one"
        table.fault(row, "demand", f"{message}, or go by those: {_NO_WEIGHT}")
    needed = table.fields("demand", "goods") or table.fields("sizes") or table.fields(*LOADS)
    is_empty = all(is_blank(table.cell(row, field)) for field in needed)
    if needed and is_empty and not (by_size or pickup or "pickup_sizes" in load):
        table.fault(row, needed[0], "there is no value: fill it in, or remove the row")
    return load | {"demand": goods or (by_size if stated is None else stated)}


def _weight_of(table: Table, values: Values, row: int, kind: str) -> float:
    """The tonnes in a row's sizes, where the weight of each is known."""
    own = values["weight_each"].get(row) if kind == "sizes" else None
    return math.fsum(
        values[field].get(row, 0) * (own or table.wishes.get(field, Wish()).weight or 0)
        for field in table.fields(kind)
    )


def _pickups(table: Table) -> list[int]:
    """By a word, by P beside D, or by a yes under a header such as Pickup."""
    cells = table.cells("kind")
    words = {row: plain(to_label(cell)) for row, cell in cells.items()}
    is_flag = cells and PICKUP.search(" ".join(words_of(table.columns["kind"].header)))
    is_initial = set(words.values()) - {"depot"} in ({"p", "d"}, {"c", "d"}, {"col", "del"})
    collected = [
        row
        for row, word in words.items()
        if PICKUP.fullmatch(folded(word))
        or (is_flag and FLAGS.get(word))
        or (is_initial and word in ("p", "c", "col"))
    ]
    delivered = [row for row, word in words.items() if DELIVERY.fullmatch(folded(word))]
    table.warn(
        words.keys() - {*collected, *delivered} if delivered else (),
        "kind",
        "this is called neither a delivery nor a pickup, and is planned as a delivery",
    )
    return collected


def _products(table: Table, field: str, terms: Terms) -> dict[Cell, str | None]:
    """The product that each cell names. Under a header such as Frozen, a yes names that."""
    header, cells = table.columns[field].header, set(table.cells(field).values())
    if (own := terms.product_named(spelt(header))) and all(folded(cell) in FLAGS for cell in cells):
        return {cell: own for cell in cells if FLAGS[folded(cell)]}
    degrees = "" if field != "zone" else "f" if words_of(header)[-1:] == ["f"] else "c"
    return {cell: terms.product_named(cell, degrees) for cell in cells}


def _name_products(table: Table, loads: dict[int, Document], terms: Terms) -> None:
    """Make each order's weight that of its product, or else of its temperature."""
    fields = sorted(table.fields("product", "zone"))
    names: dict[str, dict[int, str | None]] = {"product": {}, "zone": {}}
    for field in fields:
        known, cells = _products(table, field, terms), table.cells(field).items()
        names[field] = {row: known[cell] for row, cell in cells if row in loads and cell in known}
    unknown, at_odds = {}, []
    for row, load in loads.items():
        product, zone = names["product"].get(row), names["zone"].get(row)
        if name := product or zone:
            load["goods"] = {name: load["demand"]}
        elif given := [field for field in fields if row in names[field]]:
            unknown[row] = to_label(table.cell(row, given[-1]))
        if product and zone and terms.zone_of(product) != terms.zone_of(zone):
            at_odds.append(row)
    table.warn(at_odds, "zone", "the settings give this product another zone, which is used")
    table.warn(
        unknown,
        fields[-1] if fields else None,
        f"the settings have no product or zone {listed(dict.fromkeys(unknown.values()))}, so it "
        "may ride in any compartment. Add it to their products",
    )
