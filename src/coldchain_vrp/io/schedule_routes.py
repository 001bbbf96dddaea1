"""What the rows of one route in a schedule state: its stops, truck, reloads, breaks and windows.

A saved route has a fingerprint of its truck and stops. While that fits, the route is as it was
saved. Once it does not, the saved windows and the want of a break are stale, and are chosen again.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import groupby, pairwise
from typing import NamedTuple

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Trip

_LETTERS = str.maketrans("0123456789", "ghjkmnpqrs")
"""No spreadsheet takes a word of letters for a number or a date."""

_NOT_A_RELOAD = "a depart or return row between two stops is no reload, unless its Kind is changed"
_OWN_DEPOTS = "a route starts and ends where its Vehicle does, whichever depot is named"
_NO_STAND = "a break at a depot is taken only where it is needed, so none was added"
_NEW_WINDOWS = "the route has changed, so its windows were chosen again"
_NUMBER_COUNTS = "the Window number was followed, and not the time under Window opens"


class Line(NamedTuple):
    """A row that was understood."""

    row: int
    route: str
    kind: str
    """`deliver` at a customer. Else `depart`, `reload`, `return`, `break` or nothing."""
    place: str | None
    vehicle: str | None
    order: Decimal | None
    takes_break: bool | None
    window: int | None
    """Counted from 0."""
    shows_window: bool | None
    """Whether the row's Window opens is that window's. None if it has no such time."""
    fingerprint: str
    leave: float | None = None
    """At a depot, in the schedule of an earlier plan."""

    @property
    def is_visit(self) -> bool:
        return self.kind == "deliver"


def fingerprint(vehicle: str | None, stops: Iterable[str]) -> str:
    """A short word that changes with a route's truck or stops."""
    text = ascii([vehicle, *stops])
    return hashlib.blake2s(text.encode(), digest_size=4).hexdigest().translate(_LETTERS)


class RouteReader:
    """Makes trips of lines. `notes` has the rows of each thing that may not be as it was meant."""

    def __init__(self, instance: Instance) -> None:
        shifts, self._ids = instance.network.shifts, instance.network.ids
        self._shifts = {v.id: shift for v, shift in zip(instance.vehicles, shifts, strict=True)}
        self._reloading = {self._ids[shift.start] for shift in shifts if shift.reloads}
        self._has_depots = bool(instance.depots)
        self.notes: dict[str, list[int]] = defaultdict(list)

    def trip(self, lines: list[Line]) -> Trip | None:
        """None for a route with no customer."""
        visits = [line for line in lines if line.is_visit]
        if not visits:
            return None
        _check_order(visits)
        vehicle = _vehicle(lines)
        stops = list(self._stops([line for line in lines if line.kind != "break"], vehicle))
        is_as_saved = fingerprint(vehicle, stops) in {line.fingerprint for line in lines}
        breaks = {line.place: False for line in visits if line.place and is_as_saved}
        return Trip(
            stops=stops,
            vehicle=vehicle,
            windows=dict(self._windows(visits, is_as_saved)),
            breaks=breaks | dict(self._breaks(lines)),
        )

    def _stops(self, lines: list[Line], vehicle: str | None) -> Iterator[str]:
        runs = [list(run) for _, run in groupby(lines, key=lambda line: line.is_visit)]
        for at, run in enumerate(runs):
            if run[0].is_visit:
                yield from (line.place for line in run if line.place)
            elif at in (0, len(runs) - 1):
                self._check_end(run[0] if at == 0 else run[-1], vehicle, is_start=at == 0)
            elif reload := self._reload(run):
                yield reload.place or self._home(reload, vehicle)

    def _reload(self, run: list[Line]) -> Line | None:
        """Of the depot's rows between two stops, the one that makes a reload."""
        if not self._reloading:
            if stated := next((line for line in run if line.kind == "reload"), None):
                raise InputError(
                    f"row {stated.row}: no vehicle has max_reloads: delete this reload"
                )
            return None
        # A row that only changed its Route lies beyond an end. Two joined routes meet at both.
        is_join = [line.kind for line in run[-2:]] == ["return", "depart"]
        reloads = run[-1:] if is_join else [line for line in run if line.kind in ("reload", "")]
        if not reloads:
            self.notes[_NOT_A_RELOAD] += [line.row for line in run]
        return reloads[-1] if reloads else None

    def _home(self, reload: Line, vehicle: str | None) -> str:
        """The depot of a reload that names none."""
        if vehicle is not None:
            return self._ids[self._shifts[vehicle].start]
        if len(self._reloading) > 1:
            raise InputError(
                f"row {reload.row}: trucks reload at several depots: "
                "write the depot's id, or give the route a Vehicle"
            )
        return next(iter(self._reloading))

    def _check_end(self, line: Line, vehicle: str | None, is_start: bool) -> None:
        if self._has_depots and line.place is not None and line.kind != "reload":
            shift = self._shifts.get(vehicle or "")
            own = shift and (shift.start if is_start else shift.end if shift.returns else None)
            if own is None or line.place != self._ids[own]:
                self.notes[_OWN_DEPOTS].append(line.row)

    def _breaks(self, lines: list[Line]) -> Iterator[tuple[str, bool]]:
        """A row of its own puts a break after the row above it."""
        visit = None
        for line in lines:
            if line.kind != "break":
                visit = line.place if line.is_visit else None
            takes_break = line.kind == "break" or line.takes_break
            if visit is not None and takes_break is not None:
                yield visit, takes_break
            elif takes_break:
                self.notes[_NO_STAND].append(line.row)

    def _windows(self, visits: list[Line], is_as_saved: bool) -> Iterator[tuple[str, int]]:
        """A number that its row's times contradict was typed in, and so is never stale."""
        for line in visits:
            if line.place is None or line.window is None:
                continue
            if line.shows_window and not is_as_saved:
                self.notes[_NEW_WINDOWS].append(line.row)
                continue
            if line.shows_window is False:
                self.notes[_NUMBER_COUNTS].append(line.row)
            yield line.place, line.window


def _check_order(visits: list[Line]) -> None:
    numbered = [(line.order, line.row) for line in visits if line.order is not None]
    for (before, _), (after, row) in pairwise(numbered):
        if after < before:
            raise InputError(
                f"row {row}: stop number {after} follows {before} on route {visits[0].route}. "
                "Stops are driven in the order of the rows: sort the rows, or delete the numbers"
            )


def _vehicle(lines: list[Line]) -> str | None:
    trucks = {line.vehicle: line.row for line in reversed(lines) if line.vehicle is not None}
    if len(trucks) > 1:
        named = " and ".join(f"{truck!r} (row {row})" for truck, row in trucks.items())
        raise InputError(f"route {lines[0].route} has the vehicles {named}: keep one")
    return next(iter(trucks), None)
