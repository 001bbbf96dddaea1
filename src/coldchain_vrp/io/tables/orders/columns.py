"""Which of the columns that were found are read, and whether they are enough for a day."""

from collections.abc import Iterator

import attrs

from coldchain_vrp.domain.checks import InputError, listed
from coldchain_vrp.io.documents import Document
from coldchain_vrp.io.tables.cells.numbers import readings
from coldchain_vrp.io.tables.cells.text import spelt, words_of
from coldchain_vrp.io.tables.orders.goods import NO_WEIGHT
from coldchain_vrp.io.tables.orders.terms import Terms, products_in
from coldchain_vrp.io.tables.steps.headers import Column
from coldchain_vrp.io.tables.steps.table import Table
from coldchain_vrp.io.tables.steps.wishes import Wish, setting, step
from coldchain_vrp.io.tables.vocabulary.fields import (
    LOADS,
    PLACE_FIELDS,
    WINDOW_NUMBERS,
    family,
    member,
)
from coldchain_vrp.io.tables.vocabulary.patterns import WORDS
from coldchain_vrp.io.tables.vocabulary.units import WEIGHT

_PLACES = (("lat", "lon"), ("lat_lon",), ("lon_lat",), ("x", "y"))


def settle_columns(table: Table, terms: Terms, depot: Document) -> None:
    """A column that this drops is among the unread ones, and is warned of with them."""
    _keep_one_way(table, depot)
    _keep_those_with_meaning(table, terms)


def check_columns(table: Table, has_roads: bool) -> None:
    _check_place(table, has_roads)
    _check_loads(table)


def _keep_one_way(table: Table, depot: Document) -> None:
    """Keep one way of giving the place, and one of giving each window. An address may be a name."""
    columns = table.columns
    whole = [pair for pair in _PLACES if set(pair) <= columns.keys()]
    place = () if not whole else whole[-1] if "x" in depot else whole[0]
    unused = {*PLACE_FIELDS} - {*place} if whole else set()
    unused |= {f"window{n}" for n in WINDOW_NUMBERS if columns.keys() & {f"open{n}", f"close{n}"}}
    table.columns = {field: column for field, column in columns.items() if field not in unused}
    for field in table.fields("address") if "name" not in table.wishes else ():
        known = table.vocabulary.recognise(columns[field].header)
        if known and (known.field, known.rank) == ("address", 0):
            table.columns.setdefault("name", attrs.evolve(columns[field], field="name"))


def _check_place(table: Table, has_roads: bool) -> None:
    if any(set(pair) <= table.columns.keys() for pair in _PLACES):
        return
    if has_roads:
        table.columns = {f: column for f, column in table.columns.items() if f not in PLACE_FIELDS}
        return
    mends = [setting(f"columns.{f}", "HEADER") for f in ("lat", "lon") if f not in table.columns]
    unlooked = " Addresses are not looked up." if table.fields("address") else ""
    raise InputError(
        f"there is no column for the place: lat and lon, or x and y.{unlooked} The header seems to "
        f"be row {table.header_row + 1}: {listed(filter(None, table.headers))}. Rename the "
        f"columns, or name them: {' '.join(mends)}"
    )


def _keep_those_with_meaning(table: Table, terms: Terms) -> None:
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
        kind, name = family(field), member(field)
        if kind in ("product", "zone"):
            is_meant = any(products_in(table, field, terms).values())
        elif kind == "goods":
            is_meant = name in terms.goods or bool(terms.zones) or "demand" not in table.columns
        elif kind.endswith("sizes"):
            is_meant = name in terms.limits or not is_weighed or field in table.wishes
        else:
            is_meant = field != "weight_each" or len(table.fields("sizes")) == 1
        if not is_meant and not column.named:
            del table.columns[field]


def _check_loads(table: Table) -> None:
    """Say so where the orders would weigh nothing, and refuse it if some column may be a weight."""
    column = table.columns.get("demand")
    known = column and table.vocabulary.recognise(column.header)
    if column and known and family(known.field) == "sizes":
        table.warnings.append(
            f"{column} is read as a weight, as the settings say, but it counts "
            f"{member(known.field)}. To read it as a size: {NO_WEIGHT}"
        )
    if table.fields("demand", "goods", "weight_each"):
        return
    if "demand" not in table.wishes or not table.wishes["demand"].unwanted:
        for other in _possible_loads(table):
            name = step(spelt(other.header))
            raise InputError(
                f"there is no column for the weight, but {other} may be a load. If it is in kg: "
                f"{table.choosing('demand', other.index)} {setting('columns.demand.unit', 'kg')}. "
                f"If it counts something: {table.choosing(f'sizes.{name}', other.index)}. If the "
                f"orders weigh nothing: {NO_WEIGHT}"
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
            f"no load. If that is right: {NO_WEIGHT}"
        )


def _possible_loads(table: Table) -> Iterator[Column]:
    """The unread columns of figures whose header tells of a load."""
    for column in table.unread():
        words = words_of(column.header)
        is_load = WORDS.load.search(" ".join(words)) or (words and words[-1] in WEIGHT)
        cells = table.cells_at(column.index).values()
        if is_load and column.index not in table.ignored and any(map(readings, cells)):
            yield column
