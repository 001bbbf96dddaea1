"""Bytes to text, in whatever encoding the file was saved."""

import codecs
import re

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.io.files import AnyPath, naming, read_bytes

_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",  # Before UTF-16, whose mark it starts with.
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LATIN = ["cp1252", "cp1250", "cp1254", "cp1257", "cp850", "mac_roman"]
_OTHER = ["gb18030", "cp1251", "cp1256", "cp1253", "cp1255", "cp874", "cp932", "cp949", "cp950"]
_SAMPLE = 200_000
_MISPLACED = re.compile(r"[¡-¬®¯±-¹»-¿ƒ†‡ˆ‰‹›˜™][a-z]|[a-z][‚„…][a-z]|[a-z][À-ÞŠŒŽŸ]")  # noqa: RUF001
"""What the wrong Latin code page makes of an accent: a sign or a capital inside a word."""


def read_text(path: AnyPath) -> str:
    data = read_bytes(path)
    with naming(path):
        return decode(data)[0].replace("\r\n", "\n").replace("\r", "\n")


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and the name of its code page if that had to be guessed."""
    known = _marked(data) or encoding or ("utf-8" if _fits(data, "utf-8") else None)
    chosen = known or _code_page(data)
    try:
        text = data.decode(chosen)
    except LookupError:
        raise InputError(f"there is no encoding {chosen!r}: try cp1252 or gbk") from None
    except UnicodeError:
        raise InputError(f"this is not {chosen} text: save it as UTF-8") from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError("this is not a text file: save it as CSV, XLSX or JSON")
    return text, None if known else chosen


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


def _fits(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _code_page(data: bytes) -> str:
    """A table is mostly digits, which mislead a detector, so it is shown the words alone."""
    _refuse_damaged_utf8(data)
    fields = re.split(rb"[\r\n\t,;\"]", data[:_SAMPLE])
    words = b" ".join(dict.fromkeys(field for field in fields if not field.isascii()))
    runs = re.findall(rb"[\x80-\xff]+", words)
    # Accents come one or two at a time, among plain letters. Other scripts fill whole words.
    accents = sum(len(run) for run in runs if len(run) <= 2) > sum(map(len, runs)) * 0.7
    beside_letters = re.search(rb"[A-Za-z][\x80-\xff]|[\x80-\xff][A-Za-z]", words)
    if _is_chinese(data, words) and not (accents and beside_letters):
        return "gb18030"
    fitting = [page for page in (_LATIN if accents else _OTHER + _LATIN) if _fits(data, page)]
    if accents:
        return min(fitting, key=lambda page: len(_MISPLACED.findall(words.decode(page))))
    from charset_normalizer import from_bytes  # Slow to import, and seldom needed.

    best = from_bytes(words, cp_isolation=fitting).best()
    return best.encoding if best and _fits(data, best.encoding) else fitting[0]


def _refuse_damaged_utf8(data: bytes) -> None:
    """One stray byte must not turn every other name into nonsense."""
    text = data.decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", text)) >= 3 * text.count("\ufffd"):
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(f"line {line} has a byte that is not UTF-8 like the rest: type it again")


def _is_chinese(data: bytes, words: bytes) -> bool:
    """Whether it reads as GBK, mostly in the everyday characters (GB 2312, level 1)."""
    if not _fits(data, "gb18030"):
        return False
    wide = [char for char in words.decode("gb18030", "replace") if not char.isascii()]
    common = sum(b"\xa1" <= char.encode("gb2312", "replace") < b"\xd8" for char in wide)
    return common >= 0.85 * len(wide)
