"""Routes from a schedule: a table with a row for each stop, in the order of driving.

Times go stale the moment a planner moves a row, so the evaluator works them all out again, those
after a reload too. An order that is not served has the Route `left out`.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from itertools import groupby

from coldchain_vrp.domain.checks import InputError, suggest
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import StatedPlan, Trip
from coldchain_vrp.io.files import AnyPath, naming
from coldchain_vrp.io.safe_text import printable
from coldchain_vrp.io.schedule_routes import Line, RouteReader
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
_PAUSES = ("reload", "break")
"""Words that may stand in place of an id."""

_ROUNDING = 0.51 / 60
"""The most hours by which a saved time is off."""

_NUMBER = re.compile(r"[-+]?\d{1,30}(?:[.,]\d{1,30})?")
_TOTALS = ("total", "totals", "sum", "合计", "总计")
_MOST_FAULTS = 20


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
        sheet, top, columns = _find_table(read_sheets(path), _headings(instance))
        with naming(f"sheet {sheet.name!r}" if sheet.name else ""):
            lines = _read_lines(sheet, top, columns, instance)
            routes = defaultdict(list)
            for line in lines:
                routes[line.route].append(line)
            skipped = [line.place for line in routes.pop(LEFT_OUT, []) if line.is_visit]
            # By number, so that a broken rule names the route as the table does.
            names = sorted(routes, key=lambda name: _number(name) or 0)
            reader = RouteReader(instance)
            trips = {name: trip for name in names if (trip := reader.trip(routes[name]))}
    notes = [_listed(note, [f"row {row}" for row in rows]) for note, rows in reader.notes.items()]
    for note in (_strays(lines), *notes, _renumbered(trips)):
        if explain and note:
            explain(f"{path}: {note}")
    return StatedPlan(trips.values(), filter(None, skipped))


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
            if len(cells) > 1 and (columns := _columns(cells, roles)):
                if sheet.cut_short:
                    raise InputError(f"it has more than the limit of {MAX_ROWS:,} rows")
                return sheet, top, columns
    raise InputError(
        "this is not a schedule: it needs the columns Route and Id, "
        "and a row for each stop in the order of driving"
    )


def _columns(cells: list[Cell], roles: Mapping[str, tuple[str, ...]]) -> dict[str, int] | None:
    """Where each column is, if this row is the header."""
    words = [re.sub(r"[\W_]", "", _loose(str(cell))) for cell in cells]
    columns: dict[str, int] = {}
    for role, headings in roles.items():
        free = (h for h in headings if h in words and words.index(h) not in columns.values())
        if heading := next(free, None):
            columns[role] = words.index(heading)
        elif role in ("route", "id"):
            return None
    for at in columns.values():
        if words.count(words[at]) > 1:
            raise InputError(f"two columns are called {cells[at]!r}: rename or delete one")
    return columns


def _read_lines(sheet: Sheet, top: int, columns: dict[str, int], instance: Instance) -> list[Line]:
    reader = _LineReader(instance, defused=bool(sheet.separator))
    lines: list[Line] = []
    faults = []
    for row in range(top + 1, len(sheet.rows)):
        cells = defaultdict(str, {role: sheet.cell(row, at) for role, at in columns.items()})
        if sheet.rows[row] == sheet.rows[top] or _loose(_text(cells["route"])) in _TOTALS:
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

    def __init__(self, instance: Instance, defused: bool) -> None:
        self._network, self._defused = instance.network, defused
        self._places = _Names("customer", instance.network.ids)
        self._vehicles = _Names("vehicle", (vehicle.id for vehicle in instance.vehicles))

    def line(self, row: int, cells: Mapping[str, Cell]) -> Line | None:
        """None for a row that states nothing."""
        route, name, vehicle, order = (_text(cells[role]) for role in _HEADINGS)
        kind = _loose(_text(cells["kind"]))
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
            order=_number(order),
            takes_break=None if kind == "break" else _flag(cells["break"]),
            window=window,
            shows_window=None if window is None else _shows(cells["opens"], opens),
            fingerprint=plain(cells["fingerprint"]),
        )

    def _place(self, name: str, kind: str) -> tuple[str, str | None]:
        """`Line.kind` and `Line.place`."""
        try:
            place = self._places.find(name, self._defused) if name else None
        except _UnknownError:
            if _loose(name) in _PAUSES:
                return _loose(name), None
            raise
        if place is None or not self._network.is_customer[self._network.index[place]]:
            return kind if kind in ("depart", "return", *_PAUSES) else "", place
        if kind in _PAUSES:
            raise InputError(
                f"{name!r} is a customer, but its Kind is {kind}: clear the Kind, "
                f"and for a {kind} add a row with the Id {kind!r}"
            )
        return "deliver", place

    def _window(self, place: str | None, cell: Cell) -> tuple[int | None, float]:
        """The window that a cell names, from 0, and when it opens."""
        if place is None or is_blank(cell):
            return None, 0.0
        windows = self._network.windows.get(self._network.index[place])
        number, count = _number(plain(cell)), 1 if windows is None else len(windows)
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
        return min(abs(time.hours - hours), abs(24 * time.hours - hours)) <= _ROUNDING
    return abs((time.hours - hours + 12) % 24 - 12) <= _ROUNDING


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


def _text(cell: Cell) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def _loose(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", printable(text)).casefold().split())


def _number(text: str) -> Decimal | None:
    return Decimal(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def _route_name(text: str) -> str:
    number = _number(_loose(text))
    return _loose(text) if number is None else f"{number.normalize():f}"
