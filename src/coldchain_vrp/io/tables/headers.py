"""Which column holds what, from its header or from the settings' `[columns]`."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from functools import lru_cache

import attrs

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.io.documents import to_table
from coldchain_vrp.io.tables.grid import Cell, letters
from coldchain_vrp.io.tables.numbers import plain, to_label
from coldchain_vrp.io.tables.units import Unit, unit_named
from coldchain_vrp.io.tables.vocabulary import NAMES, UNIT_WORDS, UNITS

_BRACKETS = re.compile(r"[(\[【](.*?)[)\]】]")
_MEASURED = ("demand", "x", "y", "service_minutes")
_LABELS = ("id", "name", "kind", "date")


@attrs.frozen(kw_only=True)
class Column:
    """A column read as `field`. `odd_unit` is what its header has in place of a known unit."""

    field: str
    index: int = 0
    header: str = ""
    unit: Unit | None = None
    odd_unit: str = ""
    rank: int = 0

    def __str__(self) -> str:
        return f"column {letters(self.index)} ({self.header!r})"


@attrs.frozen(kw_only=True)
class Wish:
    """What `[columns]` says of one field."""

    name: str | None = None
    unit: Unit | None = None
    unwanted: bool = False


def to_wishes(given: object) -> dict[str, Wish]:
    wishes = {}
    for field, value in to_table(given, "columns", NAMES).items():
        where = f"columns.{field}"
        if value is False:
            wishes[field] = Wish(unwanted=True)
            continue
        keys = ("name", "unit") if field in UNITS else ("name",)
        table = to_table({"name": value} if type(value) in (str, int) else value, where, keys)
        wishes[field] = Wish(
            name=str(table["name"]) if "name" in table else None,
            unit=unit_named(table["unit"], UNITS[field], f"{where}.unit")
            if "unit" in table
            else None,
        )
    return wishes


def candidates(headers: list[Cell], wishes: Mapping[str, Wish]) -> list[Column]:
    """Every column that could be a field. One that is named in `wishes` is that field alone."""
    found = []
    for index, cell in enumerate(headers):
        header = " ".join(to_label(cell).split())
        named = [f for f, wish in wishes.items() if wish.name and _same(wish.name, header)]
        columns = [_as_field(header, field) for field in named]
        if not named and (column := _recognised(header)):
            wish = wishes.get(column.field, Wish())
            columns = [] if wish.name or wish.unwanted else [column]
        for column in columns:
            if unit := wishes.get(column.field, Wish()).unit:
                column = attrs.evolve(column, unit=unit, odd_unit="")
            found.append(attrs.evolve(column, index=index, header=header))
    return found


def choose(found: list[Column]) -> dict[str, Column]:
    """The best column for each field. Between two measures that are as good, the user must say."""
    chosen: dict[str, Column] = {}
    for column in sorted(found, key=_merit):
        best = chosen.setdefault(column.field, column)
        if best is not column and _merit(best) == _merit(column) and best.field not in _LABELS:
            raise InputError(
                f"both {best} and {column} could be the {best.field}: rename one, or choose in "
                f"the settings: columns.{best.field} = {best.header!r}"
            )
    for column in chosen.values():
        if column.odd_unit:
            known = dict.fromkeys(unit.name for unit in UNITS[column.field].values())
            raise InputError(
                f"{column}: {column.odd_unit!r} is no unit of {column.field}. Put one of "
                f"{', '.join(known)} in the header, or set columns.{column.field}.unit"
            )
    return dict(sorted(chosen.items(), key=lambda item: item[1].index))


def words_of(text: str) -> list[str]:
    """The words of a header, without case, accents or punctuation. `ReadyTime` is two."""
    spaced = unicodedata.normalize("NFKD", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)))
    return re.findall(r"[^\W_]+|#", "".join(c for c in spaced if not unicodedata.combining(c)))


def _merit(column: Column) -> tuple[bool, int]:
    return bool(column.odd_unit), column.rank


def _same(name: str, header: str) -> bool:
    return bool(header) and "".join(words_of(name)) == "".join(words_of(header))


def _as_field(header: str, field: str) -> Column:
    units = UNITS.get(field, {})
    stated = (units[unit] for _, unit in _splits(header) if unit in units)
    return Column(field=field, unit=next(stated, None))


@lru_cache(maxsize=4096)
def _recognised(header: str) -> Column | None:
    if not header or len(header) > 80:
        return None
    odd = None
    for name, unit in _splits(header):
        for field, patterns in NAMES.items():
            rank = next((i for i, pattern in enumerate(patterns) if pattern.fullmatch(name)), None)
            if rank is None or (not name and len(unit) < 2):
                continue
            if not unit or unit in UNITS.get(field, {}):
                column = Column(field=field, rank=rank, unit=UNITS[field][unit] if unit else None)
                # "Quantity" may count boxes, unless its unit is a weight.
                if unit or (field, rank) != ("demand", len(patterns) - 1):
                    return column
            elif name and odd is None and _BRACKETS.search(unicodedata.normalize("NFKC", header)):
                odd = Column(field=field, rank=rank, odd_unit=unit if field in _MEASURED else "")
    return odd


def _splits(header: str) -> Iterator[tuple[str, str]]:
    """Each way to part a header into a name and a unit, the likeliest first."""
    text = unicodedata.normalize("NFKC", header)
    yield "".join(words_of(text)), ""
    remarks = [plain(remark).removeprefix("in ").rstrip(".") for remark in _BRACKETS.findall(text)]
    # As a format, hh:mm says nothing of how to read a bare number.
    remarks = ["" if ":" in remark else remark for remark in remarks]
    words = words_of(_BRACKETS.sub(" ", text))
    # A header in two languages may be known by either.
    scripts = [w for w in words if w.isascii()], [w for w in words if not w.isascii()]
    for script in (words, *filter(None, scripts)):
        name = "".join(script)
        for remark in remarks or [""]:
            yield name, remark
        if script and script[-1] in UNIT_WORDS:
            stem = script[:-2] if script[-2:-1] == ["in"] else script[:-1]
            yield "".join(stem), next((r for r in remarks if r in UNIT_WORDS), script[-1])
        for ending in ("kg", "tonnes", "km", "minutes", "min", "吨", "公斤", "千克", "分钟"):
            if name.endswith(ending):
                yield name.removesuffix(ending), ending
