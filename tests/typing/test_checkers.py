"""mypy and pyright accept right programs, and flag each wrong line."""

import json
import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import attrs
import pytest

import coldchain_vrp as cv
from coldchain_vrp.domain.fields import name_errors

HERE = Path(__file__).parent
ROOT = HERE.parent.parent
SOURCE = Path(cv.__file__).parent.parent
PAGES = ("branch-and-price", "milp", "tour", "writing-a-strategy")
BLOCK = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)

MYPY_SETTINGS = """
[mypy]
check_untyped_defs = True
follow_imports = silent
[mypy-plotly.*]
ignore_missing_imports = True
"""


def write_programs(folder):
    for path in (HERE / "right.py", HERE / "wrong.py", *ROOT.glob("examples/*.py")):
        shutil.copy(path, folder)
    for page in PAGES:
        blocks = BLOCK.findall((ROOT / "docs" / f"{page}.md").read_text("utf-8"))
        (folder / f"{page.replace('-', '_')}_md.py").write_text("\n".join(blocks), "utf-8")


def run(folder, *command):
    done = subprocess.run(
        [sys.executable, "-m", *map(str, command)],
        cwd=folder,
        env=os.environ | {"MYPYPATH": str(SOURCE), "PYRIGHT_PYTHON_IGNORE_WARNINGS": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.stdout.startswith("{"), done.stdout + done.stderr
    return done.stdout


def mypy(folder):
    (folder / "mypy.ini").write_text(MYPY_SETTINGS)
    cache = ROOT / ".mypy_cache" / "programs"  # Kept, since a first run reads all of pandas.
    output = run(folder, "mypy", "--output", "json", "--cache-dir", cache, ".")
    found = map(json.loads, output.splitlines())
    return [(f["file"], f["line"], f["message"]) for f in found if f["severity"] == "error"]


def pyright(folder):
    (folder / "pyrightconfig.json").write_text(json.dumps({"extraPaths": [str(SOURCE)]}))
    output = run(folder, "pyright", "--outputjson", "--pythonpath", sys.executable)
    found = json.loads(output)["generalDiagnostics"]
    return [(f["file"], f["range"]["start"]["line"] + 1, f["message"]) for f in found]


@pytest.mark.parametrize("checker", [mypy, pyright])
def test_a_checker_flags_each_wrong_line_and_nothing_else(checker, tmp_path):
    write_programs(tmp_path)
    errors = [(Path(file).name, line, message) for file, line, message in checker(tmp_path)]
    assert [error for error in errors if error[0] != "wrong.py"] == []
    lines = (HERE / "wrong.py").read_text("utf-8").splitlines()
    flagged = {lines[line - 1] for _, line, _ in errors}
    assert flagged == {line for line in lines if line.endswith("# wrong")}


def test_the_right_program_runs():
    assert runpy.run_path(str(HERE / "right.py"))["result"].status == "feasible"


def test_every_domain_class_with_a_converter_names_its_errors():
    """A class that forgot `name_errors` would give messages with a hole in them."""
    kinds = [kind for name in cv.__all__ if attrs.has(kind := getattr(cv, name))]
    fields = [f for kind in kinds if ".domain." in kind.__module__ for f in attrs.fields(kind)]
    assert len(fields) > 100
    assert [field.converter for field in name_errors(object, fields)] == [
        field.converter for field in fields
    ]
