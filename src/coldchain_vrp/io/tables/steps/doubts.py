"""Warn of each column that is not read, unless its header or its cells show it to be harmless."""

import shlex
from collections.abc import Callable, Iterator
from statistics import median
from typing import NamedTuple

from coldchain_vrp.domain.checks import listed
from coldchain_vrp.io.tables.cells.clock import is_clock, is_one_time, is_window
from coldchain_vrp.io.tables.cells.dates import days_in, is_day
from coldchain_vrp.io.tables.cells.numbers import readings
from coldchain_vrp.io.tables.cells.text import folded, plain, spelt, to_label, words_of
from coldchain_vrp.io.tables.cells.words import are_flags, flag_in, is_pickup, zone_named
from coldchain_vrp.io.tables.sheets.grid import Cell
from coldchain_vrp.io.tables.steps.filters import without
from coldchain_vrp.io.tables.steps.headers import Column
from coldchain_vrp.io.tables.steps.table import Table
from coldchain_vrp.io.tables.steps.wishes import IGNORE, setting, step
from coldchain_vrp.io.tables.vocabulary.fields import (
    PLACE_FIELDS,
    TEXTS,
    WINDOW_NUMBERS,
    family,
    member,
)
from coldchain_vrp.io.tables.vocabulary.patterns import WORDS, ZONES
from coldchain_vrp.io.tables.vocabulary.units import TONNES, WEIGHT

_SAMPLE = 200
"""A column is judged by this many of its values."""

_LEAST_CODE = 100_000
"""Figures from here up are taken for codes."""

_FEW = 3
"""So few figures may run 1, 2, 3 by chance, and not number the rows."""

_MOST_GROUPS = 12
"""A column of more labels than this describes its rows, and does not sort them."""


class _Doubt(NamedTuple):
    """What a column seems to hold, and how to plan by it if there is a way."""

    what: str
    mend: str = ""


def warn_of_unread_columns(table: Table) -> None:
    for column in table.unread():
        cells = list(table.cells_at(column.index).values())
        if column.index in table.ignored or not cells:
            continue
        unread = _Unread(table, column, cells)
        if doubt := next(unread.doubts(), None):
            examples = listed(map(_text, unread.values[:3])) + ", ..." * (len(unread.values) > 3)
            mends = doubt.mend, f"If it does not matter: {table.choosing(IGNORE, column.index)}"
            table.warnings.append(
                f"{column} is not read, but {doubt.what} ({examples}). "
                + ". ".join(filter(None, mends))
            )


class _Unread:
    """A column that gives no field, and the signs that it should."""

    def __init__(self, table: Table, column: Column, cells: list[Cell]) -> None:
        known = table.vocabulary.recognise(column.header)
        self.table, self.column = table, column
        self.field = known.field if known else ""
        self.has_odd_unit = bool(known and known.odd_unit)
        self.header = " ".join(words_of(column.header))
        self.values = list(dict.fromkeys(cells))[:_SAMPLE]
        self.has_gaps = len(cells) < len(table.rows)
        self.has_repeats = len(self.values) < len(cells)
        self.varies = self.has_gaps or len(self.values) > 1

    def doubts(self) -> Iterator[_Doubt]:
        """The surest first."""
        has_twin = {"product": "zone", "date": "date"}.get(self.field) in self.table.columns
        is_label = family(self.field) in ("id", "name", *TEXTS, *PLACE_FIELDS)
        if has_twin or is_label or WORDS.bookkeeping.search(self.header):
            return
        is_telling = WORDS.telling.search(self.header)
        is_status = WORDS.status.search(self.header)
        is_explained = WORDS.harmless.search(self.header) and not (is_telling or is_status)
        if self.field and not self.has_odd_unit:
            yield from self._without_meaning(self.field)
        yield from self._by_words()
        if not is_explained:
            yield from self._by_form()
        if self.varies and any(WORDS.remark.search(folded(cell)) for cell in self.values):
            yield _Doubt("it tells of times, days, trucks, pickups or cold goods")
        if not is_explained and not is_status and (is_telling or self.field):
            yield _Doubt("its header bears on the plan")
        if not is_explained and self._sets_rows_apart(bool(is_status)):
            example = without(self.table, self.column.index, [_text(self.values[-1])])
            yield _Doubt(
                "it sets some rows apart", f"To leave some out, give for example {example}"
            )

    def _without_meaning(self, field: str) -> Iterator[_Doubt]:
        """For a column that would be read, if the settings said what it means."""
        table, kind, name = self.table, family(field), member(field)
        if field in table.columns or table.is_fleet:
            return
        if kind.endswith("sizes") and any(map(readings, self.values)):
            yield _Doubt(
                f"it counts {name}, which no truck limits", f"To plan by it: {_limit(name)}"
            )
        if kind in ("goods", "product", "zone") and not table.fields("goods", "product", "zone"):
            zones = dict.fromkeys([name] if name else (zone_named(c, "c") for c in self.values))
            mends = [setting(f"vehicles.*.compartments.{z}", "TONNES") for z in zones if z in ZONES]
            how = f"give the trucks compartments: {' '.join(mends)}"
            yield _Doubt(
                "it tells of goods that the settings do not know",
                f"To plan by it, {how if mends else 'list them as products'}",
            )
        if kind == "priority":
            mend = setting(f"table.skip_costs.{step(_text(self.values[-1]))}", "PRICE")
            yield _Doubt(
                "it gives priorities",
                f"All are served, unless one has a price for leaving it out: {mend}",
            )
        if kind in ("depot", "vehicles"):
            yield _Doubt(
                f"it names no {kind} of the settings", "To plan by it, use their ids there"
            )

    def _by_words(self) -> Iterator[_Doubt]:
        """Cells that tell by themselves, under any header."""
        table = self.table
        if self._most(is_clock):
            yield _Doubt("it holds times of day", self._as_window())
        if any(map(is_pickup, self.values)):
            yield _Doubt("it tells of pickups", self._as("kind", "If those are to be collected"))
        if self._most(zone_named):
            yield from self._without_meaning("zone")
            yield _Doubt("it holds temperatures")
        units = {WEIGHT.get(plain(cell)) for cell in self.values}
        read_in = ({table.columns[f].unit or TONNES} for f in table.fields("demand", "capacity"))
        if any(units) and any(units != own for own in read_in):
            yield _Doubt("it gives units", "Write each unit after its weight, such as 400 kg")
        if self._has_days() and not days_in(self.values[0])[0].dates:
            yield _Doubt("it holds weekdays", self._as_days())

    def _by_form(self) -> Iterator[_Doubt]:
        """Cells that tell only if the header does not explain them."""
        if self._has_days() and len({days_in(cell)[0] for cell in self.values}) > 1:
            yield _Doubt("it holds several dates", self._as_days())
        if self._most(_may_be_window):
            yield _Doubt("it may hold windows", self._as_window())
        if are_flags(self.values) and is_day(self.column.header) and not self.table.is_fleet:
            rows = f"{self.table.name_of(self.column.index)}={_text(self.values[0])}"
            mend = f"To plan that day: --only {shlex.quote(rows)}"
            yield _Doubt("it marks the rows of one day", mend)
        if self._has_amounts():
            yield _Doubt("it may be a load, a count or a time", self._as_amounts())

    def _most(self, test: Callable[[Cell], object]) -> bool:
        return 2 * sum(bool(test(cell)) for cell in self.values) > len(self.values)

    def _has_days(self) -> bool:
        return "date" not in self.table.columns and self._most(is_day)

    def _has_amounts(self) -> bool:
        """Figures that are not flags, codes or the rows' numbers."""
        figures = [min(own.values()) for cell in self.values if (own := readings(cell))]
        if not self._most(readings) or not any(figures) or sorted(figures) == [0, 1]:
            return False
        counting = [figures[0] + i for i in range(min(len(self.table.rows), _SAMPLE))]
        return median(figures) < _LEAST_CODE and (len(figures) <= _FEW or figures != counting)

    def _sets_rows_apart(self, is_status: bool) -> bool:
        """By flags, by a status that is not a live one, or by a few labels that rows share."""
        if are_flags(self.values):
            # A yes in every row may ask something of them all, as under Reefer.
            return self.varies or bool(
                flag_in(self.values[0]) and not WORDS.live.fullmatch(self.header)
            )
        if not self.varies or all(WORDS.live.fullmatch(folded(cell)) for cell in self.values):
            return False
        are_groups = len(self.values) <= _MOST_GROUPS and (self.has_repeats or self.has_gaps)
        return is_status or (are_groups and not self._most(lambda c: readings(c) or is_day(c)))

    def _as(self, field: str, condition: str) -> str:
        """The mend that reads it as a field, if this kind of table has that."""
        vocabulary = self.table.vocabulary
        is_known = field in vocabulary.fields or family(field) in vocabulary.families
        return f"{condition}: {self.table.choosing(field, self.column.index)}" if is_known else ""

    def _as_days(self) -> str:
        return self._as("date", "If these are the days to deliver on")

    def _as_amounts(self) -> str:
        if self.table.is_fleet or WORDS.no_size.search(self.header):
            return ""
        kind = "pickup_sizes" if WORDS.pickup.search(self.header) else "sizes"
        name = step(spelt(self.header) or "units")
        return f"{self._as(f'{kind}.{name}', 'If it takes up room')} {_limit(name)}"

    def _as_window(self) -> str:
        """The mend that makes it the next part of a window that the table lacks."""
        if WORDS.shut.search(self.header):
            return "If the door is shut then, give the times before and after as two windows"
        are_whole = self._most(lambda cell: is_window(cell) and not is_one_time(cell))
        for number in WINDOW_NUMBERS:
            ends = [end for end in ("open", "close") if end + number not in self.table.columns]
            if f"window{number}" in self.table.columns or not ends:
                continue
            if are_whole and len(ends) == 2:
                return self._as(f"window{number}", "If these are the windows")
            if self._most(is_one_time):
                mends = (self._as(end + number, f"If windows {end} then") for end in ends)
                return ". ".join(filter(None, mends))
        return ""


def _may_be_window(cell: Cell) -> bool:
    is_alike = WORDS.vague_window.fullmatch(folded(cell)) or is_window(cell)
    return bool(is_alike) and not readings(cell)


def _limit(size: str) -> str:
    return setting(f"vehicles.*.limits.{size}", "NUMBER")


def _text(cell: Cell) -> str:
    return to_label(cell)[:60]
