"""A table is read here as the command reads it, so that a message's mend can be typed after it."""

import re
import shlex

import pytest

from coldchain_vrp.cli.options import Reading
from tests.support import DATA


def read_as_typed(source, flags="", settings=DATA / "tables" / "settings.toml"):
    words, given = shlex.split(flags), {"set": (), "only": (), "without": ()}
    for flag, value in zip(words[::2], words[1::2], strict=True):
        name = flag.removeprefix("--")
        given[name] = value if name == "day" else (*given[name], value)
    return Reading(settings=settings, **given).read(str(source), lambda _: None)


def mends_in(message):
    """Each flag that a message suggests, as it would be typed."""
    found = re.findall(
        r"--(?:set|day|only|without) (?:'[^']*'|\S+?(?=[.;,]?(?:\s|$)))", str(message)
    )
    assert found, message
    return found


@pytest.fixture
def typed():
    return read_as_typed


@pytest.fixture
def mends():
    return mends_in


@pytest.fixture
def table(tmp_path):
    """Reads lines that are joined by `|`. A `@` stands for the next id and place."""

    def read(lines, flags="", encoding="utf-8"):
        rows = [
            line.replace("@", f"A{i},53.7{i},-0.4{i}" if i else "ID,Lat,Lon")
            for i, line in enumerate(lines.split("|"))
        ]
        (tmp_path / "orders.csv").write_text("\n".join(rows), encoding=encoding)
        return read_as_typed(tmp_path / "orders.csv", flags)

    return read
