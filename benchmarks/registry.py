"""The list of tables. Each module of `benchmarks.pages` adds its own."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from benchmarks.bench import Bench
from benchmarks.writer import Table

Measure = Callable[[Bench], Table]


class Entry(NamedTuple):
    """`minutes` is an estimate for two idle cores. For a long proof it is the whole limit."""

    name: str
    page: str
    minutes: float
    measure: Measure


TABLES: dict[str, Entry] = {}


def table(page: str, minutes: float, name: str = "") -> Callable[[Measure], Measure]:
    """Register a table of docs/benchmarks/`page`.md, by default under its function's name."""

    def register(measure: Measure) -> Measure:
        own = name or measure.__name__.replace("_", "-")
        TABLES[own] = Entry(own, page, minutes, measure)
        return measure

    return register


def select(names: Sequence[str]) -> list[Entry]:
    """The tables and pages of these names, in the order given. With no name, every table."""
    chosen: dict[str, Entry] = {}
    for name in names or sorted({entry.page for entry in TABLES.values()}):
        found = {entry.name: entry for entry in TABLES.values() if name in (entry.name, entry.page)}
        if not found:
            raise ValueError(f"there is no table or page {name!r}: see --list")
        chosen |= found
    return list(chosen.values())
