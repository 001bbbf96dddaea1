"""The columns that say who may serve an order, and at what price it may be left out."""

from collections.abc import Mapping, Sequence

from coldchain_vrp.domain.checks import InputError, listed, suggest
from coldchain_vrp.domain.fleet import Vehicle
from coldchain_vrp.io.documents import Document
from coldchain_vrp.io.tables.cells.text import folded, parts, shown, to_label
from coldchain_vrp.io.tables.cells.words import is_any
from coldchain_vrp.io.tables.sheets.grid import Cell
from coldchain_vrp.io.tables.steps.table import Table, row_list
from coldchain_vrp.io.tables.steps.wishes import setting

Classes = Mapping[str, list[str]]
"""The ids of the classes of truck that each folded name stands for."""


def allowed_vehicles(
    table: Table, vehicles: Sequence[Vehicle], depots: Sequence[Document]
) -> dict[int, list[str]]:
    """By the classes that a row names, and by the depot that it must come from."""
    by_id = {folded(vehicle.id): [vehicle.id] for vehicle in vehicles}
    by_depot, main = dict[str, list[str]](), to_label(depots[0]["id"])
    for depot in depots:
        starting = [v.id for v in vehicles if (v.start or main) == to_label(depot["id"])]
        by_depot |= {folded(depot[key]): starting for key in ("name", "id") if key in depot}
    if len(depots) == 1 and len(sources := set(map(folded, table.cells("depot").values()))) == 1:
        by_depot = {sources.pop(): [vehicle.id for vehicle in vehicles]}
    named, based = _read(table, "vehicles", by_id), _read(table, "depot", by_depot)
    allowed = {}
    for row in named.keys() | based.keys():
        lists = [own[row] for own in (named, based) if row in own]
        ids = [vehicle.id for vehicle in vehicles if all(vehicle.id in own for own in lists)]
        if not ids:
            message = (
                "no truck that may serve it starts there: give a class that depot as its start"
            )
            table.fault(row, "depot", message)
        elif len(ids) < len(vehicles):
            allowed[row] = ids
    return allowed


def skip_costs(table: Table, prices: Mapping[str, float]) -> dict[int, float]:
    """The price for each row's priority. One that has none must be served."""
    if not prices:
        if column := table.columns.pop("priority", None):
            cells = table.cells_at(column.index)
            if len(cells) == len(table.rows) and len(set(cells.values())) == 1:
                table.ignored.add(column.index)
        return {}
    if "priority" not in table.columns:
        table.warnings.append(
            "no column gives a priority, so table.skip_costs is not used: name one with "
            "--set columns.priority=HEADER"
        )
    known, cells = {folded(word): price for word, price in prices.items()}, table.cells("priority")
    if others := {row: to_label(c) for row, c in cells.items() if folded(c) not in known}:
        words = listed(dict.fromkeys(others.values()))
        table.notes.append(f"{row_list(others)}: priority {words} has no price, so must be served")
    return {row: known[folded(cell)] for row, cell in cells.items() if row not in others}


def _read(table: Table, field: str, classes: Classes) -> dict[int, list[str]]:
    """A column that names nothing known is left unread, unless the settings chose it."""

    def names(cell: Cell) -> list[str]:
        if is_any(whole := folded(cell)):
            return list(classes)
        listing = [whole] if whole in classes else parts(cell)
        return whole.split() if set(whole.split()) <= classes.keys() else listing

    def parse(cell: Cell) -> list[str]:
        for name in names(cell):
            if name not in classes:
                hint = suggest(name, classes)
                raise InputError(
                    f"{shown(cell)} is no {field.removesuffix('s')} of the settings. {hint} To let "
                    f"any truck serve any order: {setting(f'columns.{field}', 'false')}"
                )
        return [own for name in names(cell) for own in classes[name]]

    cells = set(table.cells(field).values())
    is_known = any(name in classes for cell in cells for name in names(cell))
    if field in table.columns and not (is_known or table.columns[field].named):
        del table.columns[field]
    return table.read(field, parse)
