"""What the benchmarks share: expected values, and writing a table into a docs page."""

import json
import platform
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from coldchain_vrp.solving.running import cores

ROOT = Path(__file__).parent.parent


def reference(name: str) -> Any:
    """The expected values for `small`, `chongqing` or `prplib`."""
    return json.loads((ROOT / "tests" / "data" / "reference" / f"{name}.json").read_text())


def hardware() -> str:
    """The processor, its cores and the Python version."""
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.+)", info.read_text()) if info.exists() else None
    name = found[1] if found else platform.processor() or platform.machine()
    return f"{name}, {cores()} cores, Python {platform.python_version()}"


def write_table(
    page: str, name: str, header: Sequence[str], rows: Iterable[Sequence[object]], note: str = ""
) -> None:
    """Print a table, and put it in docs/`page` between `<!-- name -->` and `<!-- /name -->`.

    `note` gives the command and what was run. The hardware is added to it.
    """
    lines = [header, ["---"] * len(header), *rows]
    table = "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
    text = f"{table}\n\n{note} Measured on {hardware()}.".replace("\n ", "\n")
    print(text, flush=True)
    path, start, end = ROOT / "docs" / page, f"<!-- {name} -->", f"<!-- /{name} -->"
    before, _, rest = path.read_text(encoding="utf-8").partition(start)
    _, marked, after = rest.partition(end)
    if not marked:
        raise ValueError(f"{path} needs the lines {start} and {end}")
    path.write_text(f"{before}{start}\n{text}\n{end}{after}", encoding="utf-8")
