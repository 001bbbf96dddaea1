"""The patterns in this folder's TOML files.

Each is a regular expression. It may run over several lines, whose breaks and indents are dropped.
`<name>` stands for one of the file's `[parts]`. Accents are dropped, as in a table's text.
"""

import re
import tomllib
import unicodedata
from functools import cache
from pathlib import Path
from typing import Any


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


@cache
def load(name: str) -> dict[str, Any]:
    """One file, with each pattern written out in full."""
    text = Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8")
    document = tomllib.loads(unaccented(text))

    def expanded(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: expanded(own) for key, own in value.items()}
        if isinstance(value, list):
            return list(map(expanded, value))
        parts = rf"<({'|'.join(document['parts'])})>"
        return re.sub(
            parts, lambda m: expanded(document["parts"][m[1]]), re.sub(r"\n *", "", value)
        )

    return dict(expanded(document))


_WORDS = load("words")


class _Words:
    """Each of `[words]` is compiled when it is first used, as in `WORDS.pickup`."""

    def __getattr__(self, name: str) -> re.Pattern[str]:
        if name not in _WORDS["words"]:
            raise AttributeError(name)
        setattr(self, name, compiled := re.compile(_WORDS["words"][name]))
        return compiled


WORDS = _Words()
SIZES: dict[str, str] = _WORDS["sizes"]
ZONES: dict[str, str] = _WORDS["zones"]
WEEKDAYS: list[str] = _WORDS["weekdays"]
