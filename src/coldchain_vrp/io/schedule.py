"""Routes from a schedule: a table with a row for each stop, in the order of driving.

Times go stale the moment a planner moves a row, so the evaluator works them all out again, those
after a reload too. An order that is not served has the Route `left out`.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import groupby

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import StatedPlan, Trip
from coldchain_vrp.io.files import AnyPath, naming
from coldchain_vrp.io.plan_cells import (
    Names,
    UnknownError,
    columns_in,
    loose,
    number_in,
    text_of,
    time_on_day,
)
from coldchain_vrp.io.schedule_routes import Line, RouteReader
from coldchain_vrp.io.schedule_times import SAVED_ROUNDING, with_departures
from coldchain_vrp.io.tables.cells.clock import read_time
from coldchain_vrp.io.tables.cells.text import is_blank, plain, shown
from coldchain_vrp.io.tables.cells.words import flag_in
from coldchain_vrp.io.tables.sheets.grid import MAX_ROWS, Cell, Sheet, read_sheets

LEFT_OUT = "left out"
"""What stands in place of a route's number, for an order that is not served."""

_HEADINGS = {
    "route": ("route", "routeid", "routeno", "routenumber", "trip", "tour", "线路", "路线"),
    "id": ("id", "customerid", "orderid", "stopid", "编号", "客户编号", "customer", "stop"),
    "vehicle": ("vehicle", "vehicleclass", "vehicletype", "车型"),
    "order": ("stop", "stopno", "stopnumber", "sequence", "seq", "position", "order", "顺序"),
}
_RELOAD_HEADINGS = {"kind": ("kind",)}
_BREAK_HEADINGS = {"break": ("break", "takesbreak", "breakafter", "休息")}
_WINDOW_HEADINGS = {"window": ("windownumber", "windowno"), "opens": ("windowopens",)}
_LEAVE_HEADINGS = {"leave": ("leave", "depart", "departure")}
_PAUSES = ("reload", "break")
"""Words that may stand in place of an id."""

_TOTALS = ("total", "totals", "sum", "合计", "总计")
_MOST_FAULTS = 20


def read_schedule(
    path: AnyPath,
    instance: Instance,
    explain: Callable[[str], object] | None = None,
    earlier: bool = False,
) -> list[Trip]:
    """The routes in a table. `explain` is told of whatever may not be as the planner meant.

    An `earlier` plan keeps its cancelled orders, its routes' numbers and its departures.
    """
    roles = _headings(instance) | (_LEAVE_HEADINGS if earlier else {})
    with naming(path):
        sheet, top, columns = _find_table(read_sheets(path), roles)
        with naming(f"sheet {sheet.name!r}" if sheet.name else ""):
            lines = _read_lines(sheet, top, columns, _LineReader(instance, sheet, earlier))
            routes = defaultdict(list)
            for line in lines:
                routes[line.route].append(line)
            skipped = [line.place for line in routes.pop(LEFT_OUT, []) if line.is_visit]
            # By number, so that a broken rule names the route as the table does.
            names = sorted(routes, key=lambda name: number_in(name) or 0)
            reader = RouteReader(instance)
            trips = {name: trip for name in names if (trip := reader.trip(routes[name]))}
    notes = [_listed(note, [f"row {row}" for row in rows]) for note, rows in reader.notes.items()]
    keeps_numbers = earlier and all(name.isdecimal() and int(name) for name in trips)
    if earlier:
        trips = {
            name: with_departures(instance, trip, routes[name]) for name, trip in trips.items()
        }
    for note in (_strays(lines), *notes, None if keeps_numbers else _renumbered(trips)):
        if explain and note:
            explain(f"{path}: {note}")
    return StatedPlan(
        trips.values(), filter(None, skipped), map(int, trips) if keeps_numbers else ()
    )


def _headings(instance: Instance) -> dict[str, tuple[str, ...]]:
    """On a day without the rule, a column of breaks or windows is the planner's own."""
    breaks = _BREAK_HEADINGS if any(vehicle.breaks for vehicle in instance.vehicles) else {}
    windows = _WINDOW_HEADINGS if instance.network.windows else {}
    saved = {"fingerprint": ("fingerprint",)} if breaks or windows else {}
    return _HEADINGS | _RELOAD_HEADINGS | breaks | windows | saved


def _find_table(
    sheets: Iterator[Sheet], roles: Mapping[str, tuple[str, ...]]
) -> tuple[Sheet, int, dict[str, int]]:
    for sheet in sheets:
        for top, cells in enumerate(sheet.rows):
            if len(cells) > 1 and (columns := columns_in(cells, roles, ("route", "id"))):
                if sheet.cut_short:
                    raise InputError(f"it has more than the limit of {MAX_ROWS:,} rows")
                return sheet, top, columns
    raise InputError(
        "this is not a schedule: it needs the columns Route and Id, "
        "and a row for each stop in the order of driving"
    )


def _read_lines(
    sheet: Sheet, top: int, columns: dict[str, int], reader: "_LineReader"
) -> list[Line]:
    lines: list[Line] = []
    faults = []
    for row in range(top + 1, len(sheet.rows)):
        cells = defaultdict(str, {role: sheet.cell(row, at) for role, at in columns.items()})
        if sheet.rows[row] == sheet.rows[top] or loose(text_of(cells["route"])) in _TOTALS:
            continue
        try:
            line = reader.line(row + 1, cells)
        except InputError as error:
            faults.append((row + 1, error))
            continue
        if line is not None:
            # Whoever inserts a row for a reload or a break need not repeat the route's number.
            is_inserted = lines and not (line.route or line.vehicle)
            lines.append(line._replace(route=lines[-1].route) if is_inserted else line)
    if faults:
        told = [f"row {row}: {error}" for row, error in faults[:_MOST_FAULTS]]
        more = [f"and {len(faults) - len(told):,} more rows"] if len(faults) > len(told) else []
        raise InputError("\n  ".join(told + more))
    return lines


class _LineReader:
    """Reads the cells of one row, given by their roles."""

    def __init__(self, instance: Instance, sheet: Sheet, earlier: bool) -> None:
        self._instance, self._network = instance, instance.network
        self._defused, self._earlier = bool(sheet.separator), earlier
        self._places = Names("customer", instance.network.ids)
        self._vehicles = Names("vehicle", (vehicle.id for vehicle in instance.vehicles))

    def line(self, row: int, cells: Mapping[str, Cell]) -> Line | None:
        """None for a row that states nothing."""
        route, name, vehicle, order = (text_of(cells[role]) for role in _HEADINGS)
        kind = loose(text_of(cells["kind"]))
        if not (name or vehicle or kind in _PAUSES):
            return None
        kind, place = self._place(name, kind)
        truck = self._vehicles.find(vehicle, self._defused) if vehicle else None
        if not route and kind == "deliver":
            raise InputError(f"customer {name!r} has no route: give it one, or {LEFT_OUT!r}")
        window, opens = self._window(place, cells["window"])
        return Line(
            row=row,
            route=_route_name(route),
            kind=kind,
            place=place,
            vehicle=truck,
            order=number_in(order),
            takes_break=None if kind == "break" else _flag(cells["break"]),
            window=window,
            shows_window=None if window is None else _shows(cells["opens"], opens),
            fingerprint=plain(cells["fingerprint"]),
            leave=None if kind == "deliver" else self._time(cells["leave"]),
        )

    def _place(self, name: str, kind: str) -> tuple[str, str | None]:
        """`Line.kind` and `Line.place`."""
        try:
            place = self._places.find(name, self._defused) if name else None
        except UnknownError:
            if loose(name) in _PAUSES:
                return loose(name), None
            if self._earlier and kind not in ("depart", "return", *_PAUSES):
                return "deliver", name.removeprefix("'") if self._defused else name
            raise
        if place is None or not self._network.is_customer[self._network.index[place]]:
            return kind if kind in ("depart", "return", *_PAUSES) else "", place
        if kind in _PAUSES:
            raise InputError(
                f"{name!r} is a customer, but its Kind is {kind}: clear the Kind, "
                f"and for a {kind} add a row with the Id {kind!r}"
            )
        return "deliver", place

    def _time(self, cell: Cell) -> float | None:
        """Times are only a guide, so one that cannot be read is passed over."""
        with suppress(InputError):
            return None if is_blank(cell) else time_on_day(cell, self._instance)
        return None

    def _window(self, place: str | None, cell: Cell) -> tuple[int | None, float]:
        """The window that a cell names, from 0, and when it opens."""
        if place is None or place not in self._network.index or is_blank(cell):
            return None, 0.0
        windows = self._network.windows.get(self._network.index[place])
        number, count = number_in(plain(cell)), 1 if windows is None else len(windows)
        if number is None or number not in range(1, count + 1):
            mend = (
                "clear the cell" if count == 1 else f"write 1 to {count}, or nothing for the best"
            )
            raise InputError(f"{place!r} has no Window number {shown(cell)}: {mend}")
        window = int(number) - 1
        return (None, 0.0) if windows is None else (window, windows.item(window, 0))


def _flag(cell: Cell) -> bool | None:
    if is_blank(cell):
        return None
    if (flag := plain(cell) == "break" or flag_in(cell)) is None:
        raise InputError(
            f"Break is {shown(cell)}: write yes or no. A break lasts as long as its truck's do"
        )
    return flag


def _shows(cell: Cell, hours: float) -> bool | None:
    """Whether a cell holds this time, as it was saved. A spreadsheet may have dropped its day."""
    if is_blank(cell):
        return None
    if isinstance(cell, str):  # No order's time is two days off, but a schedule's may be.
        cell = re.sub(r"^\d{2,30}(?=:)", lambda late: str(int(late[0]) % 24), cell)
    try:
        time = read_time(cell)
    except InputError:
        return False
    if time is None:
        return False
    if time.bare:  # Abstract units, or a share of a day.
        return min(abs(time.hours - hours), abs(24 * time.hours - hours)) <= SAVED_ROUNDING
    return abs((time.hours - hours + 12) % 24 - 12) <= SAVED_ROUNDING


def _strays(lines: list[Line]) -> str | None:
    """A row may have been dragged into another route and kept its old number."""
    served = (line for line in lines if line.route != LEFT_OUT)
    runs = [list(run) for _, run in groupby(served, key=lambda line: line.route)]
    rows = [
        str(line.row)
        for before, run, after in zip(runs, runs[1:], runs[2:], strict=False)
        if before[0].route == after[0].route and all(line.is_visit for line in run)
        for line in run
    ]
    return _listed("the Route column was followed for rows that stand in another route", rows)


def _renumbered(names: Iterable[str]) -> str | None:
    changes = [f"{name!r} is now {at}" for at, name in enumerate(names, 1) if name != str(at)]
    return _listed("routes are numbered from 1", changes)


def _listed(note: str, items: list[str]) -> str | None:
    rest = ", ..." if len(items) > _MOST_FAULTS else ""
    return f"{note}: {', '.join(items[:_MOST_FAULTS])}{rest}" if items else None


def _route_name(text: str) -> str:
    number = number_in(loose(text))
    return loose(text) if number is None else f"{number.normalize():f}"
