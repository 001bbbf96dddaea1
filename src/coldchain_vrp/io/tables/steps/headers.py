"""Which field a header names, and in which unit."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import attrs

from coldchain_vrp.io.tables.cells.text import plain, spelt, words_of
from coldchain_vrp.io.tables.sheets.letters import letters
from coldchain_vrp.io.tables.vocabulary.fields import WINDOW_FIELDS, WINDOW_NUMBERS, family
from coldchain_vrp.io.tables.vocabulary.units import UNIT_WORDS, WEIGHT, Unit, Units

_BRACKETS = re.compile(r"[(\[【](.*?)[)\]】]")
_ORDINALS = (
    "1st(?!art)|first|morning|^am|am$|1",
    "2nd|second|afternoon|^pm|pm$|2",
    "3rd|third|3",
    "4",
)
_LONGEST_HEADER = 80


@attrs.frozen(kw_only=True)
class Column:
    """A column read as `field`. `odd_unit` is what its header has in place of a known unit."""

    field: str = ""
    index: int = 0
    header: str = ""
    unit: Unit | None = None
    odd_unit: str = ""
    rank: int = 0
    is_vague: bool = False
    """Whether the header may mean something else, so that the cells must leave no doubt."""
    named: bool = False
    """Whether the settings chose it."""

    def __str__(self) -> str:
        return f"column {letters(self.index)} ({repr(self.header) if self.header else 'no header'})"


@attrs.frozen(kw_only=True, eq=False)
class Vocabulary:
    """The fields of one kind of table, with the patterns of their headers.

    `key` is where the settings name its columns. Each of `families` holds a field for any name.
    The last pattern of each `vague` field has words that often mean something else.
    """

    names: Mapping[str, Sequence[str]]
    key: str = ""
    units: Mapping[str, Units] = attrs.Factory(dict)
    families: tuple[str, ...] = ()
    vague: tuple[str, ...] = ()
    _known: dict[str, Column | None] = attrs.field(init=False, factory=dict)

    @property
    def fields(self) -> list[str]:
        """Those that the settings can name, besides the families."""
        windows = [end + n for n in WINDOW_NUMBERS[1:] for end in WINDOW_FIELDS]
        plain_fields = [field for field in self.names if "." not in field]
        return plain_fields + (windows if "hard" in self.names else [])

    def units_of(self, field: str) -> Units:
        return self.units.get(field) or self.units.get(family(field), {})

    def stated_unit(self, header: str, field: str) -> Unit | None:
        units = self.units_of(field)
        found = [unit for _, unit in _splits(header) if unit in units]
        # Only a known name can have min run on to it: Termin has no unit.
        is_part = (
            found[:1] == ["min"] and "min" not in words_of(header) and not self.recognise(header)
        )
        return units[found[0]] if found and not is_part else None

    def recognise(self, header: str) -> Column | None:
        """The likeliest reading of a header, if it has any."""
        if header not in self._known:
            is_wordy = len(header) <= _LONGEST_HEADER and re.search(r"[^\W\d]|#", header)
            found = [*self._readings(header), *self._numbered(header)] if is_wordy else []
            self._known[header] = min(found, key=lambda own: bool(own.odd_unit), default=None)
        return self._known[header]

    @cached_property
    def _patterns(self) -> dict[str, list[re.Pattern[str]]]:
        return {field: [re.compile(words) for words in own] for field, own in self.names.items()}

    def _readings(self, header: str, number: str = "") -> Iterator[Column]:
        """`number` is a pattern for the words that number a window, which are passed over."""
        has_remark = _BRACKETS.search(unicodedata.normalize("NFKC", header))
        for whole, unit in dict.fromkeys(_splits(header)):
            name = re.sub(number, "", whole, count=1) if number else whole
            if (number and name == whole) or (not name and len(unit) < 2):
                continue
            for field, patterns in self._patterns.items():
                rank = next((i for i, own in enumerate(patterns) if own.fullmatch(name)), None)
                if rank is None:
                    continue
                units = self.units_of(field)
                is_vague = field in self.vague and rank == len(patterns) - 1 and not unit
                # "Quantity" may count boxes, unless its unit is a weight.
                if unit in units or not (unit or (is_vague and units is WEIGHT)):
                    yield Column(field=field, rank=rank, unit=units.get(unit), is_vague=is_vague)
                elif unit and name and has_remark:
                    yield Column(field=field, rank=rank, odd_unit=unit)

    def _numbered(self, header: str) -> Iterator[Column]:
        for number, words in zip(WINDOW_NUMBERS, _ORDINALS, strict=True):
            for column in self._readings(header, words):
                if column.field in WINDOW_FIELDS and column.field + number in self.fields:
                    yield attrs.evolve(column, field=column.field + number)


def _splits(header: str) -> Iterator[tuple[str, str]]:
    """Each way to part a header into a name and a unit, the likeliest first."""
    text = unicodedata.normalize("NFKC", header)
    yield spelt(text), ""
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
            stem = script[:-2] if script[-2:-1] in (["in"], ["en"]) else script[:-1]
            yield "".join(stem), next((r for r in remarks if r in UNIT_WORDS), script[-1])
        for ending in ("kg", "tonnes", "km", "minutes", "min", "吨", "公斤", "千克", "分钟"):
            if name.endswith(ending):
                yield name.removesuffix(ending), ending
        if script[:1] in (["kg"], ["tonnes"], ["lbs"]):
            yield "".join(script[1:]), script[0]
