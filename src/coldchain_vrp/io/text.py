"""Bytes to text, in whatever encoding the file was saved."""

import codecs
import re
from typing import NamedTuple

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.io.code_pages import Guess, fits, guess
from coldchain_vrp.io.files import AnyPath, naming, read_bytes

_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",  # Before UTF-16, whose mark it starts with.
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Decoded(NamedTuple):
    """Text, and its code page if that had to be guessed."""

    text: str
    guessed: Guess | None = None

    @property
    def how(self) -> str:
        """The guess, with a name to judge it by."""
        assert self.guessed is not None
        name = re.search(r"[\w ]{0,20}[^\x00-\x7f][\w ]{0,20}", self.text)
        example = f", which gives {name[0].strip()!r}" if name else ""
        return f"taken to be in code page {self.guessed.page}{example}"

    def warnings(self, where: object) -> list[str]:
        """For a format that should be UTF-8, and has no way to state another encoding."""
        if self.guessed is None:
            return []
        return [f"{where} is not UTF-8, and is {self.how}. If that is wrong, save it as UTF-8"]


def read_text(path: AnyPath, warnings: list[str] | None = None) -> str:
    """The file's text. A guess at its code page is added to `warnings`."""
    data = read_bytes(path)
    with naming(path):
        decoded = decode(data)
    if warnings is not None:
        warnings += decoded.warnings(path)
    return decoded.text.replace("\r\n", "\n").replace("\r", "\n")


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    chosen, guessed = _marked(data) or encoding or "utf-8", None
    if not (_marked(data) or encoding or fits(data, "utf-8")):
        _refuse_damaged_utf8(data)
        guessed = guess(data)
        chosen = guessed.page
    try:
        text = data.decode(chosen)
    except LookupError:
        raise InputError(f"there is no encoding {chosen!r}: try cp1252 or gbk") from None
    except UnicodeError:
        raise InputError(f"this is not {chosen} text: save it as UTF-8") from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError("this is not a text file: save it as CSV, XLSX or JSON")
    return Decoded(text, guessed)


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero beside each digit and separator.
    head = data[:4000].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _refuse_damaged_utf8(data: bytes) -> None:
    """One stray byte must not turn every other name into nonsense."""
    text = data.decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", text)) >= 3 * text.count("\ufffd"):
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(f"line {line} has a byte that is not UTF-8 like the rest: type it again")
