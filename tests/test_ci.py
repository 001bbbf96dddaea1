"""The helpers that choose CI's versions."""

import runpy
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parent.parent


def helper(script, name):
    return runpy.run_path(str(ROOT / ".ci" / script))[name]


def test_the_lowest_pins_are_the_declared_bounds():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    pins = set(helper("lowest.py", "lowest_pins")(ROOT))
    for needed in map(Requirement, project["dependencies"] + extras["testing"] + extras["cluster"]):
        (lowest,) = [limit.version for limit in needed.specifier if limit.operator == ">="]
        assert f"{needed.name}=={lowest}" in pins


def test_a_dependency_with_no_lower_bound_is_refused(tmp_path):
    text = (ROOT / "pyproject.toml").read_text("utf-8")
    (tmp_path / "pyproject.toml").write_text(text.replace('"attrs>=', '"attrs<'), "utf-8")
    (tmp_path / "constraints.txt").write_text("attrs==26.1.0\n")
    with pytest.raises(SystemExit, match="attrs needs a lower bound"):
        list(helper("lowest.py", "lowest_pins")(tmp_path))


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins are shell scripts")
def test_pythons_are_found_on_the_path_and_under_pyenv(tmp_path, monkeypatch):
    scripts = {
        "bin/pyenv": f"echo '{tmp_path}'",
        "bin/python3": """echo '[[3, 11, 7], "usual"]'""",
        "bin/python3.14": "exit 127",
        "versions/3.9.1/bin/python3": """echo '[[3, 9, 1], "too old"]'""",
        "versions/3.13.0/bin/python3": """echo '[[3, 13, 0], "newest"]'""",
    }
    for name, line in scripts.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"#!/bin/sh\n{line}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    assert [path for _, path in helper("pythons.py", "supported")(ROOT)] == ["usual", "newest"]
