"""A cell as text: to show, to keep as a label, or to compare."""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache

from coldchain_vrp.io.tables.sheets.grid import Cell
from coldchain_vrp.io.tables.vocabulary.patterns import WORDS, unaccented

_SIGNS = str.maketrans(
    {"\u066b": ".", "\u066c": "'", "\u060c": ",", "\u2019": "'", "\u3002": ".", "\u2212": "-"}
    | dict.fromkeys("\u2010\u2013\u2014", "-")
    | dict.fromkeys("\u061c\u200b\u200c\u200e\u200f\u202a\u202b\u202c\ufeff", "")
)


def plain(cell: Cell) -> str:
    """A cell as lower-case text, with Persian, Arabic and full-width digits and signs in ASCII."""
    return _plain(str(cell))


@lru_cache(maxsize=50_000)
def _plain(text: str) -> str:
    text = unwrapped(text)
    if not text.isascii():
        text = re.sub(r"(?<=[\u06f0-\u06f9])/(?=[\u06f0-\u06f9]+$)", ".", text)  # A Persian point.
        text = _ascii_digits(unicodedata.normalize("NFKC", text).translate(_SIGNS))
    return " ".join(text.lower().split()).removeprefix("'")


def unwrapped(text: str) -> str:
    """Without the ="007" in which exports wrap a value to keep it as text."""
    return text[2:-1] if text[:1] == "=" and re.fullmatch(r'="[^"]*"', text) else text


def _ascii_digits(text: str) -> str:
    return text if text.isascii() else re.sub(r"\d", lambda digit: str(int(digit[0])), text)


def to_label(cell: Cell) -> str:
    """A cell as an id. Leading zeros stay, and a spreadsheet's 7.0 is 7."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, Decimal) and cell.is_finite() and cell == cell.to_integral_value():
        return f"{cell.to_integral_value():f}"
    return _ascii_digits(unwrapped(str(cell)))


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and (not cell or bool(WORDS.nothing.fullmatch(plain(cell))))


def shown(cell: Cell) -> str:
    """A cell in a message."""
    return repr(cell[:60]) if isinstance(cell, str) else to_label(cell)


def folded(cell: Cell) -> str:
    """A cell as text to compare: in lower case, with no accents."""
    return _folded(cell if isinstance(cell, str) else to_label(cell))


@lru_cache(maxsize=50_000)
def _folded(text: str) -> str:
    return unaccented(plain(text))


def words_of(text: str) -> list[str]:
    """The words of a header, without case, accents or punctuation. `ReadyTime` is two."""
    spaced = unaccented(plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)))
    return re.findall(r"[^\W_]+|#", spaced)


def spelt(text: str) -> str:
    """A header or a name as it is matched: its words, run together."""
    return "".join(words_of(text))


def parts(cell: Cell) -> list[str]:
    """The items of a list in one cell, folded."""
    return [part for part in re.split(r" ?(?:[,;/|+&、]| or | and ) ?", folded(cell)) if part]
