"""Where trucks really are, from a small table."""

import re
from collections.abc import Iterator, Mapping

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.position import Position, State
from coldchain_vrp.io.files import AnyPath, naming
from coldchain_vrp.io.plan_cells import Names, columns_in, loose, number_in, text_of, time_on_day
from coldchain_vrp.io.tables.cells.text import is_blank, plain, shown
from coldchain_vrp.io.tables.cells.words import flag_in
from coldchain_vrp.io.tables.sheets.grid import Cell, Sheet, read_sheets

_HEADINGS = {
    "route": ("route", "routeno", "routenumber", "routeid", "truck", "线路", "路线"),
    "stop": ("laststop", "laststopdone", "stop", "stopid", "id", "customer", "order", "编号"),
    "left": ("left", "leftat", "timeleft", "leave", "departed", "departure", "time", "离开时间"),
    "state": ("state", "status", "状态"),
    "broken": ("brokendown", "broken", "breakdown"),
}
_ENOUGH = ("stop", "left"), ("route", "state"), ("route", "broken")
_STATES: dict[str, State] = {
    **dict.fromkeys(("under way", "underway", "ok", "driving", "late", "early"), "under way"),
    **dict.fromkeys(("broken down", "broke down", "broken", "breakdown", "故障"), "broken down"),
    **dict.fromkeys(("not left", "not started", "未出发"), "not left"),
}


def read_positions(path: AnyPath, instance: Instance) -> list[Position]:
    """The positions in a table (CSV or a spreadsheet), for `replan`.

    It has the columns Route, Last stop and Left, and State where a truck has `broken down` or has
    `not left`. A customer's id tells the route too. A row with only a route says nothing.

    Args:
        path: The file to read.
        instance: The day whose stops the table names.
    """
    positions, faults = [], []
    with naming(path):
        sheet, top, columns = _find_table(read_sheets(path))
        places = Names("customer", instance.network.ids)
        for row in range(top + 1, len(sheet.rows)):
            cells = {role: sheet.cell(row, at) for role, at in columns.items()}
            cells = {role: cell for role, cell in cells.items() if not is_blank(cell)}
            if cells.keys() - {"route"} and sheet.rows[row] != sheet.rows[top]:
                try:
                    positions.append(_position(cells, instance, places, bool(sheet.separator)))
                except InputError as error:
                    faults.append(f"row {row + 1}: {error}")
        if faults:
            raise InputError("\n  ".join(faults))
    return positions


def _find_table(sheets: Iterator[Sheet]) -> tuple[Sheet, int, dict[str, int]]:
    for sheet in sheets:
        for top, cells in enumerate(sheet.rows):
            columns = columns_in(cells, _HEADINGS, needed=()) or {}
            if any(columns.keys() >= set(roles) for roles in _ENOUGH):
                return sheet, top, columns
    raise InputError(
        "this is not a table of positions: it needs the columns Route, Last stop and Left, "
        "and State for a truck that has broken down"
    )


def _position(cells: Mapping[str, Cell], day: Instance, places: Names, defused: bool) -> Position:
    return Position(
        route=_route(cells["route"]) if "route" in cells else None,
        stop=places.find(text_of(cells["stop"]), defused) if "stop" in cells else None,
        left=time_on_day(cells["left"], day) if "left" in cells else None,
        state=_state(cells),
    )


def _route(cell: Cell) -> int:
    number = number_in(re.sub(r"^(route|truck)? ?#?", "", plain(text_of(cell))))
    if number is None or number % 1 or number < 1:
        raise InputError(f"{shown(cell)} is not a route: write its number in the plan, such as 3")
    return int(number)


def _state(cells: Mapping[str, Cell]) -> State:
    if "broken" in cells:
        if (is_broken := flag_in(text_of(cells["broken"]))) is None:
            raise InputError(f"Broken down is {shown(cells['broken'])}: write yes or no")
        if is_broken:
            return "broken down"
    word = loose(re.sub(r"[-_]", " ", text_of(cells.get("state", "under way"))))
    if word not in _STATES:
        raise InputError(
            f"the state {shown(cells['state'])} is not known: write 'broken down', 'not left', "
            "or nothing"
        )
    return _STATES[word]
