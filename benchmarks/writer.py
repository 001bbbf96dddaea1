"""Putting a table into its page."""

import platform
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from coldchain_vrp.solving.running import cores

PAGES = Path(__file__).parent.parent / "docs" / "benchmarks"


class Table(NamedTuple):
    """`note` states the sample, seeds and limits. The hardware is added to it."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    note: str


def markdown(table: Table) -> str:
    lines = [table.header, ["---"] * len(table.header), *table.rows]
    if any(len(line) != len(table.header) for line in lines):
        raise ValueError(f"a row does not fit the header: {table}")
    text = "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
    return f"{text}\n\n{table.note} Measured on {hardware()}."


def write(page: Path, name: str, text: str) -> None:
    """Replace what lies between `<!-- name -->` and `<!-- /name -->`."""
    start, end = f"<!-- {name} -->", f"<!-- /{name} -->"
    before, _, rest = page.read_text(encoding="utf-8").partition(start)
    _, marked, after = rest.partition(end)
    if not marked:
        raise ValueError(f"{page} needs the lines {start} and {end}")
    page.write_text(f"{before}{start}\n{text}\n{end}{after}", encoding="utf-8")


def hardware() -> str:
    """The processor, its cores and the Python version."""
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.+)", info.read_text()) if info.exists() else None
    name = found[1] if found else platform.processor() or platform.machine()
    return f"{name}, {cores()} cores, Python {platform.python_version()}"
