"""Follow a tutorial from its page alone: `python tests/tutorial.py plugin|rule FOLDER`."""

import re
import shutil
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent


def blocks_of(page, language):
    text = (ROOT / "docs" / page).read_text("utf-8")
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", text)


def write_plugin(folder):
    """Each code block whose first line is a comment with a file's name becomes that file."""
    folder.mkdir(parents=True, exist_ok=True)
    for block in blocks_of("writing-a-strategy.md", r"\w+"):
        if named := re.fullmatch(r"(?s)# (\S+\.\w+)\n(.*)", block):
            (folder / named[1]).write_text(named[2], "utf-8")


def write_rule(folder):
    """A copy of the package with the page's lines added, and the page's test beside it."""
    package = folder / "coldchain_vrp"
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "src" / "coldchain_vrp", package, ignore=ignored)
    diff = "".join(blocks_of("adding-a-rule.md", "diff"))
    for name, hunks in re.findall(r"(?m)^--- (\S+)\n((?:[ +].*\n)+)", diff):
        path = package / name
        lines = path.read_text("utf-8").splitlines() if path.exists() else []
        for above, added in re.findall(r"(?m)^(?: (.*)\n)?((?:\+.*\n)+)", hunks):
            assert lines.count(above) == 1 or not lines, f"{name} needs one line {above!r}"
            at = lines.index(above) + 1 if lines else 0
            lines[at:at] = [line.removeprefix("+") for line in added.splitlines()]
        path.write_text("\n".join(lines) + "\n", "utf-8")
    (test,) = blocks_of("adding-a-rule.md", "python")
    (folder / "test_max_stops.py").write_text(test, "utf-8")


if __name__ == "__main__":
    {"plugin": write_plugin, "rule": write_rule}[sys.argv[1]](Path(sys.argv[2]))
