"""Routes from a schedule: a table with a row for each stop, in the order of driving.

Only the columns Route, Id and Vehicle are read. Times go stale the moment a planner moves a row,
so the evaluator works them out again. An order that is not served has the Route `left out`.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from itertools import groupby, pairwise
from typing import NamedTuple

from coldchain_vrp.domain.checks import InputError, suggest
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import StatedPlan, Trip
from coldchain_vrp.io.files import AnyPath, naming
from coldchain_vrp.io.safe_text import printable
from coldchain_vrp.io.tables.grid import MAX_ROWS, Cell, Sheet, read_sheets

LEFT_OUT = "left out"
"""What stands in place of a route's number, for an order that is not served."""

_HEADINGS = {
    "route": ("route", "routeid", "routeno", "routenumber", "trip", "tour", "线路", "路线"),
    "id": ("id", "customerid", "orderid", "stopid", "编号", "客户编号", "customer", "stop"),
    "vehicle": ("vehicle", "vehicleclass", "vehicletype", "车型"),
    "order": ("stop", "stopno", "stopnumber", "sequence", "seq", "position", "order", "顺序"),
}
_NUMBER = re.compile(r"[-+]?\d{1,30}(?:[.,]\d{1,30})?")
_TOTALS = ("total", "totals", "sum", "合计", "总计")
_MOST_FAULTS = 20


class _Line(NamedTuple):
    """A row that was understood. `stop` is None at the depot."""

    row: int
    route: str
    stop: str | None
    vehicle: str | None
    order: Decimal | None


class _Names:
    """Finds an id, even after a spreadsheet has turned 007 into 7 or dropped an apostrophe."""

    def __init__(self, noun: str, ids: Iterable[str]) -> None:
        self._noun, self._ids = noun, list(ids)
        self._known: dict[tuple[int, object], list[str]] = defaultdict(list)
        for name in self._ids:
            for key in self._keys(name):
                self._known[key].append(name)

    def find(self, text: str, defused: bool) -> str:
        bare = text.removeprefix("'")
        spellings = [self._keys(t) for t in ((bare, text) if defused else (text, bare))]
        for key in (key for keys in zip(*spellings, strict=True) for key in keys):
            match self._known.get(key):
                case [name]:
                    return str(name)
                case [first, second, *_]:
                    raise InputError(f"{text!r} could be {first!r} or {second!r}: write it in full")
        raise _UnknownError(f"there is no {self._noun} {text!r}", text, self._ids)

    @staticmethod
    def _keys(text: str) -> list[tuple[int, object]]:
        """Ever looser forms of a text."""
        loose = _loose(text)
        number = _number(loose)
        return list(enumerate([text, printable(text).strip(), loose if number is None else number]))


class _UnknownError(InputError):
    """Looking for the nearest name is slow, so it waits until the message is shown."""

    def __str__(self) -> str:
        fault, text, ids = self.args
        return f"{fault}. {suggest(text, ids)}"


def read_schedule(
    path: AnyPath, instance: Instance, explain: Callable[[str], object] | None = None
) -> list[Trip]:
    """The routes in a table. `explain` is told of whatever may not be as the planner meant."""
    with naming(path):
        sheet, top, columns = _find_table(read_sheets(path))
        with naming(f"sheet {sheet.name!r}" if sheet.name else ""):
            lines = _read_lines(sheet, top, columns, instance)
            routes = defaultdict(list)
            for line in lines:
                routes[line.route].append(line)
            skipped = [line.stop for line in routes.pop(LEFT_OUT, []) if line.stop]
            # By number, so that a broken rule names the route as the table does.
            names = sorted(routes, key=lambda name: _number(name) or 0)
            trips = {name: trip for name in names if (trip := _trip(routes[name]))}
    for note in (_strays(lines), _renumbered(trips)):
        if explain and note:
            explain(f"{path}: {note}")
    return StatedPlan(trips.values(), skipped)


def _find_table(sheets: Iterator[Sheet]) -> tuple[Sheet, int, dict[str, int]]:
    for sheet in sheets:
        for top, cells in enumerate(sheet.rows):
            if len(cells) > 1 and (columns := _columns(cells)):
                if sheet.cut_short:
                    raise InputError(f"it has more than the limit of {MAX_ROWS:,} rows")
                return sheet, top, columns
    raise InputError(
        "this is not a schedule: it needs the columns Route and Id, "
        "and a row for each stop in the order of driving"
    )


def _columns(cells: list[Cell]) -> dict[str, int] | None:
    """Where each column is, if this row is the header."""
    words = [re.sub(r"[\W_]", "", _loose(str(cell))) for cell in cells]
    columns: dict[str, int] = {}
    for role, headings in _HEADINGS.items():
        free = (h for h in headings if h in words and words.index(h) not in columns.values())
        if heading := next(free, None):
            columns[role] = words.index(heading)
        elif role in ("route", "id"):
            return None
    for at in columns.values():
        if words.count(words[at]) > 1:
            raise InputError(f"two columns are called {cells[at]!r}: rename or delete one")
    return columns


def _read_lines(sheet: Sheet, top: int, columns: dict[str, int], instance: Instance) -> list[_Line]:
    places = _Names("customer", (place.id for place in instance.places))
    vehicles = _Names("vehicle", (vehicle.id for vehicle in instance.vehicles))
    defused, lines, faults = bool(sheet.separator), [], []
    for row in range(top + 1, len(sheet.rows)):
        route, name, vehicle, order = (
            _text(sheet.cell(row, columns[role])) if role in columns else "" for role in _HEADINGS
        )
        if not (name or vehicle) or _loose(route) in _TOTALS or sheet.rows[row] == sheet.rows[top]:
            continue
        try:
            stop = places.find(name, defused) if name else instance.depot.id
            truck = vehicles.find(vehicle, defused) if vehicle else None
            if not route and stop != instance.depot.id:
                raise InputError(f"customer {name!r} has no route: give it one, or {LEFT_OUT!r}")
        except InputError as error:
            faults.append((row + 1, error))
            continue
        customer = None if stop == instance.depot.id else stop
        lines.append(_Line(row + 1, _route_name(route), customer, truck, _number(order)))
    if faults:
        told = [f"row {row}: {error}" for row, error in faults[:_MOST_FAULTS]]
        more = [f"and {len(faults) - len(told):,} more rows"] if len(faults) > len(told) else []
        raise InputError("\n  ".join(told + more))
    return lines


def _trip(lines: list[_Line]) -> Trip | None:
    visits = [line for line in lines if line.stop is not None]
    if not visits:
        return None
    numbered = [(line.order, line.row) for line in visits if line.order is not None]
    for (before, _), (after, row) in pairwise(numbered):
        if after < before:
            raise InputError(
                f"row {row}: stop number {after} follows {before} on route {lines[0].route}. "
                "Stops are driven in the order of the rows: sort the rows, or delete the numbers"
            )
    trucks = {line.vehicle: line.row for line in reversed(lines) if line.vehicle is not None}
    if len(trucks) > 1:
        named = " and ".join(f"{truck!r} (row {row})" for truck, row in trucks.items())
        raise InputError(f"route {lines[0].route} has the vehicles {named}: keep one")
    return Trip(stops=[line.stop for line in lines if line.stop], vehicle=next(iter(trucks), None))


def _strays(lines: list[_Line]) -> str | None:
    """A row may have been dragged into another route and kept its old number."""
    served = (line for line in lines if line.route != LEFT_OUT)
    runs = [list(run) for _, run in groupby(served, key=lambda line: line.route)]
    rows = [
        str(line.row)
        for before, run, after in zip(runs, runs[1:], runs[2:], strict=False)
        if before[0].route == after[0].route and all(line.stop for line in run)
        for line in run
    ]
    return _listed("the Route column was followed for rows that stand in another route", rows)


def _renumbered(names: Iterable[str]) -> str | None:
    changes = [f"{name!r} is now {at}" for at, name in enumerate(names, 1) if name != str(at)]
    return _listed("routes are numbered from 1", changes)


def _listed(note: str, items: list[str]) -> str | None:
    rest = ", ..." if len(items) > _MOST_FAULTS else ""
    return f"{note}: {', '.join(items[:_MOST_FAULTS])}{rest}" if items else None


def _text(cell: Cell) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def _loose(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", printable(text)).casefold().split())


def _number(text: str) -> Decimal | None:
    return Decimal(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def _route_name(text: str) -> str:
    number = _number(_loose(text))
    return _loose(text) if number is None else f"{number.normalize():f}"
