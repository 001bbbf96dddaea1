"""A file as its headers and sections."""

import re
from collections.abc import Collection

import numpy as np

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.io.academic.common import Line, figure, figures, lines_of
from coldchain_vrp.io.documents import Explain

_REMARK = re.compile(
    r"\b(AUTHORS?|BEST|BKS|BY|CITATION|CITE|COMMENTS?|CONTACT|COPYRIGHT|CREATED|CREATOR|DATASET"
    r"|DATE|DESCRIPTION|DOI|E?MAIL|GENERATED|GENERATOR|INFO|INSTITUTION|LICEN[CS]E|MODIFIED|NOTES?"
    r"|OPTIMAL|OPTIMUM|ORIGIN|PAPER|PUBLISHED|REFERENCES?|REMARKS?|SEED|SOURCE|TITLE|UPDATED|URL"
    r"|VERSION|WEBSITE|YEAR)\b"
)
"""Words in a header that tell of the file, and not of the problem."""

_RULE = re.compile(
    r"\b(CAPACITY|DELIVERY|DEPOTS?|DUE|END|LIMIT|MAX\w*|MIN\w*|NODES?|PICKUP|RELEASE|RETURN|SECTION"
    r"|START|VEHICLES?)\b"
)
"""Words that make a rule of it all the same, as in RELEASE_DATE."""


class Parts(dict[str, list[Line]]):
    """The lines under each keyword. A header has one: what follows its colon."""

    def words(self, header: str) -> str:
        return " ".join(self[header][0][1]) if header in self else ""

    def value(self, header: str) -> float:
        return figures(self[header][0], 1, header)[0]

    def stream(self, section: str) -> Floats:
        """Every figure of a section, however it is broken into lines."""
        lines = self.get(section, [])
        return np.array([figure(word, number) for number, words in lines for word in words])

    def rows(self, section: str, kind: str, header: str, count: int) -> list[Line]:
        """A section's lines in order: one for each node or vehicle, of which `header` counts."""
        rows = sorted(self[section], key=_first_figure)
        if len(rows) != count:
            raise InputError(
                f"{section} has {len(rows)} rows, but {header} is {count}: "
                f"give one for each {kind} from 1 to {count}"
            )
        if missing := set(range(1, count + 1)).difference(map(_first_figure, rows)):
            raise InputError(
                f"{section} has no row for {kind} {min(missing)}: "
                f"give one for each {kind} from 1 to {count}"
            )
        return rows


def parts_of(text: str, known: Collection[str], explain: Explain) -> Parts:
    parts = Parts()
    section: list[Line] | None = None
    for number, words in lines_of(text):
        keyword, colon, rest = (
            " ".join(words).partition(":") if words[0][0].isalpha() else ("",) * 3
        )
        keyword = keyword.strip().upper()
        if keyword == "EOF":
            break
        if not colon and not keyword.endswith("_SECTION"):
            if section is None:
                raise InputError(f"line {number} must be 'KEYWORD : value', or open a section")
            section.append((number, words))
        elif keyword not in known:
            _check_remark(keyword, number)
            explain(f"line {number}: {keyword} cannot change the problem, and is passed over")
        elif keyword in parts and keyword != "COMMENT":
            raise InputError(f"line {number}: {keyword} is given twice: keep one")
        else:
            section = [] if keyword.endswith("_SECTION") else None
            parts[keyword] = [(number, rest.split())] if section is None else section
    return parts


def _check_remark(keyword: str, line: int) -> None:
    words = keyword.replace("_", " ")
    if _RULE.search(words) or not _REMARK.search(words):
        raise InputError(
            f"line {line}: {keyword} is no part of this model: remove it to plan without it"
        )


def _first_figure(line: Line) -> float:
    return figure(line[1][0], line[0])
