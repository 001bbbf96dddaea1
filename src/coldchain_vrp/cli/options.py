"""The options that commands share. Give each as a keyword: `reading: Reading = READING`."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Group, Parameter, Token

from coldchain_vrp.cli.shell import say

if TYPE_CHECKING:
    from coldchain_vrp.domain.instance import Instance

Input = Annotated[
    str,
    Parameter(name="INPUT", help="An instance, a table of orders, or example:chongqing."),
]
Json = Annotated[
    bool,
    Parameter(name="--json", show_default=False, help="Print one JSON document and nothing else."),
]


def _whole(_: type, tokens: Sequence[Token]) -> int:
    """cyclopts would round 1.5 in silence. This still takes 1e5."""
    text = tokens[-1].value
    with suppress(ValueError):
        if (number := float(text)).is_integer():
            return int(number)
    raise ValueError(f"{text!r} is not a whole number.")


WHOLE = Parameter(metavar="N", converter=_whole)


def _repeated(metavar: str) -> Parameter:
    return Parameter(metavar=metavar, show_default=False)


@Parameter(name="*", group=Group("Reading", sort_key=1))
@dataclass(frozen=True, kw_only=True)
class Reading:
    """What is laid over INPUT."""

    settings: Annotated[Path | None, Parameter(metavar="FILE")] = None
    """A partial instance (TOML or JSON) to lay over INPUT: the depot, fleet, traffic, prices."""

    set: Annotated[tuple[str, ...], _repeated("PATH=VALUE")] = ()
    """Set one value, such as vehicles.0.capacity=2. May be repeated."""

    day: Annotated[str | None, Parameter(metavar="DAY")] = None
    """The date or weekday to plan, where a table of orders has several."""

    only: Annotated[tuple[str, ...], _repeated("COLUMN=VALUE")] = ()
    """Plan only the rows with this value, such as Status=Open. May be repeated."""

    without: Annotated[tuple[str, ...], _repeated("COLUMN=VALUE")] = ()
    """Leave out the rows with this value, such as Status=Cancelled. May be repeated."""

    map: Annotated[Path | None, Parameter(metavar="FILE")] = None
    """An OpenStreetMap extract (.osm.pbf), for a truck's distances and times on its roads."""

    router: Annotated[str | None, Parameter(metavar="URL")] = None
    """Your own OSRM or Valhalla server, for the same."""

    def read(self, source: str, explain: Callable[[str], object] = say) -> "Instance":
        """The instance. `explain` is told how it was read. Its warnings wait for the end."""
        from coldchain_vrp.io.reading import read

        return read(
            source,
            settings=self.settings,
            changes=self.changes,
            explain=lambda line: line.startswith("warning: ") or explain(line),
            map=self.map,
            router=self.router,
            progress=say,
        )

    @property
    def changes(self) -> dict[str, object]:
        from coldchain_vrp.io.settings import parse_value

        changes: dict[str, Any] = {}
        for text in self.set:
            ((path, value),) = pairs((text,), "--set").items()
            if path.endswith("columns.ignore"):  # Each of these adds a column.
                changes.setdefault(path, []).append(parse_value(value))
            else:
                changes[path] = parse_value(value)
        for flag, texts in (("only", self.only), ("without", self.without)):
            for text in texts:
                ((column, value),) = pairs((text,), f"--{flag}").items()
                changes.setdefault(f'table.{flag}."{column}"', []).append(value)
        return changes if self.day is None else changes | {"table.day": self.day}

    def check_kept(self, source: str, targets: tuple[Path, ...]) -> None:
        """Refuse to write over the files that the day is read from."""
        from coldchain_vrp.domain.checks import InputError
        from coldchain_vrp.io.reading import files_of

        for target in filter(os.path.exists, targets):
            sources = [*files_of(source, self.settings, self.changes), self.map or source]
            if any(map(target.samefile, filter(os.path.exists, sources))):
                raise InputError(f"{target}: --out would write over the input: choose another name")


@Parameter(name="*", group=Group("Solving", sort_key=2))
@dataclass(frozen=True, kw_only=True)
class Solving:
    """The arguments of `solve`. What is not given is left to the library's defaults."""

    strategy: Annotated[str | None, Parameter(metavar="NAME")] = None
    """How to solve. To list them: coldchain-vrp strategies"""

    time_limit: Annotated[float | None, Parameter(metavar="S")] = None
    """Seconds. The default is 10, or no limit where only --iterations is given."""

    iterations: Annotated[int | None, WHOLE] = None
    """A cap on the search. With the same seed, it gives the same plan each time."""

    seed: Annotated[int, WHOLE] = 0
    """For the random numbers."""

    threads: Annotated[int | None, WHOLE] = None
    """The most to use. The default is every core."""

    gap: Annotated[float | None, Parameter(metavar="G")] = None
    """A plan is optimal once the bound is within this share of its cost. The default is 1e-4."""

    start: Annotated[Path | None, Parameter(metavar="PLAN")] = None
    """A plan to start from: a result, a schedule or a .sol file."""

    option: Annotated[tuple[str, ...], _repeated("KEY=VALUE")] = ()
    """An option of the strategy, such as warm_start=false. May be repeated."""

    def arguments(self, instance: "Instance") -> dict[str, Any]:
        """The keywords for `solve(instance, ...)`."""
        from coldchain_vrp.io.plans import read_plan
        from coldchain_vrp.solving.solve import DEFAULT_GAP, DEFAULT_STRATEGY

        return {
            "strategy": DEFAULT_STRATEGY if self.strategy is None else self.strategy,
            "time_limit": self.time_limit,
            "iterations": self.iterations,
            "seed": self.seed,
            "threads": self.threads,
            "gap": DEFAULT_GAP if self.gap is None else self.gap,
            "start": self.start and read_plan(self.start, instance, explain=say, earlier=True),
            "options": pairs(self.option, "--option"),
        }


READING = Reading()
SOLVING = Solving()


def pairs(texts: tuple[str, ...], flag: str) -> dict[str, str]:
    """Each KEY=VALUE as a key and its text."""
    from coldchain_vrp.domain.checks import InputError

    found = {}
    for text in texts:
        key, equals, value = text.partition("=")
        if not equals or not key.strip():
            raise InputError(f"{flag} {text}: write a name, then =, then its value, with no spaces")
        found[key.strip()] = value
    return found
