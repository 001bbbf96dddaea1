"""Print pip constraints that hold each requirement in pyproject.toml to its lower bound.

A development tool with no bound keeps its version in constraints.txt. What these depend on is left
to pip, since the pinned versions would not fit.
"""

import re
import tomllib
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

_REQUIREMENT = re.compile(r"(?P<name>[\w.-]+)(\[.*?\])?\s*(>=\s*(?P<lowest>[\w.]+))?")


def lowest_pins(root: Path) -> Iterator[str]:
    """A line for each requirement. All that a user may install must have a lower bound."""
    project = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["project"]
    pinned = dict(line.split("==") for line in (root / "constraints.txt").read_text().split())
    extras = project["optional-dependencies"]
    for requirement in chain(project["dependencies"], *extras.values()):
        found = _REQUIREMENT.match(requirement)
        name = found["name"]
        if found["lowest"]:
            yield f"{name}=={found['lowest']}"
        elif requirement not in extras["suite"] + extras["dev"]:
            raise SystemExit(f"pyproject.toml: {name} needs a lower bound, as {name}>=VERSION")
        elif name in pinned:
            yield f"{name}=={pinned[name]}"


if __name__ == "__main__":
    print(*lowest_pins(Path(__file__).parents[1]), sep="\n")
