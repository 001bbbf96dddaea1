"""Users' words, made safe to show: a name must never act as a code or a formula."""

import unicodedata

_UNPRINTABLE = dict.fromkeys([*range(0x20), *range(0x7F, 0xA0), 0x2028, 0x2029], " ")
_UNPRINTABLE |= dict.fromkeys([*range(0xD800, 0xE000), 0xFFFE, 0xFFFF], "\ufffd")
_UNPRINTABLE |= dict.fromkeys([*range(0x202A, 0x202F), *range(0x2066, 0x206A)], "")  # Bidi marks.


def printable(text: str) -> str:
    """Text on one line, without the codes that would steer a terminal or flip its neighbours."""
    return text.translate(_UNPRINTABLE)


def defuse(text: str) -> str:
    """Text for a CSV cell, behind an apostrophe if a spreadsheet would take it for a formula."""
    first = unicodedata.normalize("NFKC", text).lstrip()[:1]
    return f"'{text}" if first in ("=", "+", "-", "@", "'") else text
