"""What each order of a table carries: weights, products, other measures and pickups."""

import math
from collections import Counter
from collections.abc import Sequence

from coldchain_vrp.domain.checks import listed
from coldchain_vrp.domain.weights import TONNES_IN
from coldchain_vrp.io.documents import Document
from coldchain_vrp.io.tables.cells.text import folded, is_blank, to_label, words_of
from coldchain_vrp.io.tables.cells.words import flag_in, is_pickup
from coldchain_vrp.io.tables.orders.terms import Terms, products_in
from coldchain_vrp.io.tables.steps.measures import Values, units_in
from coldchain_vrp.io.tables.steps.table import Table, row_list
from coldchain_vrp.io.tables.steps.wishes import Wish, setting
from coldchain_vrp.io.tables.vocabulary.fields import LOADS, family, member
from coldchain_vrp.io.tables.vocabulary.patterns import WORDS

_WEIGHTS = ("demand", "goods", "pickup")
NO_WEIGHT = setting("columns.demand", "false")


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
            load.setdefault(family(field), {})[member(field)] = amount
    goods = math.fsum(load.get("goods", {}).values())
    stated = values["demand"].get(row)
    by_size, pickup = (_weight_of(table, values, row, kind) for kind in ("sizes", "pickup_sizes"))
    if pickup := values["pickup"].get(row, pickup):
        load["pickup"] = pickup
    if goods and stated is not None and not math.isclose(stated, goods, rel_tol=1e-3):
        message = f"it is {stated:g} t, but the products' columns add up to {goods:g} t: mend one"
        table.fault(row, "demand", f"{message}, or go by those: {NO_WEIGHT}")
    needed = table.fields("demand", "goods") or table.fields("sizes") or table.fields(*LOADS)
    is_empty = all(is_blank(table.cell(row, field)) for field in needed)
    if needed and is_empty and not (by_size or pickup or "pickup_sizes" in load):
        table.lacks(row, needed[0])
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
    words = {row: folded(cell) for row, cell in cells.items()}
    header = " ".join(words_of(table.columns["kind"].header)) if cells else ""
    is_flag, used = WORDS.pickup.search(header), set(words.values()) - {"depot"}
    # Under a header such as Type, C and D may be classes of customer, or chilled and dry.
    is_initial = used in ({"p", "d"}, {"col", "del"}) or (is_flag and used == {"c", "d"})
    collected = [
        row
        for row, word in words.items()
        if is_pickup(word)
        or (is_flag and flag_in(word))
        or (is_initial and word in ("p", "c", "col"))
    ]
    delivered = [row for row, word in words.items() if WORDS.delivery.fullmatch(word)]
    table.warn(
        words.keys() - {*collected, *delivered} if delivered else (),
        "kind",
        "this is called neither a delivery nor a pickup, and is planned as a delivery",
    )
    return collected


def _name_products(table: Table, loads: dict[int, Document], terms: Terms) -> None:
    """Make each order's weight that of its product, or else of its temperature."""
    fields = sorted(table.fields("product", "zone"))
    names: dict[str, dict[int, str | None]] = {"product": {}, "zone": {}}
    for field in fields:
        known, cells = products_in(table, field, terms), table.cells(field).items()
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
