"""Skim the XML parts of a zipped workbook.

By patterns, since a parser is slower, and refuses the sloppy XML that calamine reads.
"""

import html
import re
from collections.abc import Iterator
from posixpath import basename
from zipfile import ZipFile

PREFIX = rb"(?:[\w.-]+:)?"
"""Of a namespace, which any name may have."""

_CHUNK_BYTES = 1 << 20
_ATTRIBUTE = re.compile(PREFIX + rb"""([\w.-]+)\s*=\s*(["'])(.*?)\2""", re.DOTALL)
_QUOTED_OR_PLAIN = rb"""[^>"']*(?:(?:"[^"]*"|'[^']*')[^>"']*)*"""


def start_tag(names: bytes) -> re.Pattern[bytes]:
    """A pattern whose groups are a tag's name and its attributes."""
    return re.compile(rb"<%s(%s)(?=[\s/>])(%s)>" % (PREFIX, names, _QUOTED_OR_PLAIN))


def attributes(text: bytes) -> dict[str, str]:
    """By their names, without any prefix."""
    found = _ATTRIBUTE.findall(text)
    return {key.decode(): html.unescape(value.decode(errors="replace")) for key, _, value in found}


def named(archive: ZipFile, name: str) -> list[str]:
    """The parts of this file name, in any folder, with either slash and in either case."""
    return [part for part in archive.namelist() if _file_name(part) == _file_name(name)]


def chunks(archive: ZipFile, part: str) -> Iterator[bytes]:
    """A part in pieces that split no tag."""
    rest = b""
    with archive.open(part) as stream:
        while more := stream.read(_CHUNK_BYTES):
            whole, mark, last = (rest + more).rpartition(b"<")
            yield whole
            rest = mark + last
    yield rest


def tags(archive: ZipFile, name: str, tag: bytes) -> Iterator[dict[str, str]]:
    """The attributes of each such tag, in the parts of this file name."""
    for part in named(archive, name):
        for chunk in chunks(archive, part):
            yield from (attributes(text) for _, text in start_tag(tag).findall(chunk))


def sheet_parts(archive: ZipFile, book: str, links: set[str]) -> list[str]:
    """The parts that these relationships of `book` lead to. In doubt, those of every sheet."""
    if not named(archive, book):
        return []
    targets = list(tags(archive, f"{book}.rels", b"Relationship"))
    own = [target for target in targets if target.get("Id") in links]
    own = own or [target for target in targets if target.get("Type", "").endswith("/worksheet")]
    return [part for target in own for part in named(archive, target.get("Target", ""))]


def _file_name(path: str) -> str:
    return basename(path.replace("\\", "/")).lower()
