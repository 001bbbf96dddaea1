"""Print the path of this machine's `oldest` or `newest` Python that the project supports.

It looks on PATH, and among those that pyenv or uv manages.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

Version = tuple[int, ...]

_MANAGERS = {("pyenv", "root"): "versions/*/bin", ("uv", "python", "dir"): "*/bin"}
"""A command that prints a folder, and where the interpreters lie in it."""

_PROBE = """
import ensurepip, json, sys, sysconfig
assert sys.implementation.name == "cpython" and sys.version_info.releaselevel == "final"
assert not sysconfig.get_config_var("Py_GIL_DISABLED")
print(json.dumps([sys.version_info[:3], sys.executable]))
"""
"""Fails on a Python that cannot make an environment, or for which wheels may be missing."""


def supported(root: Path) -> list[tuple[Version, str]]:
    """The version and the path of each, oldest first."""
    project = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["project"]
    least = tuple(map(int, project["requires-python"].removeprefix(">=").split(".")))
    answers = filter(None, (_output(path, "-c", _PROBE) for path in _candidates()))
    found = {(tuple(version), path) for version, path in map(json.loads, answers)}
    return sorted(python for python in found if python[0] >= least)


def _candidates() -> Iterator[str]:
    folders = [Path(folder) for folder in os.get_exec_path()]
    for command, pattern in _MANAGERS.items():
        if shutil.which(command[0]) and (home := _output(*command)):
            folders += Path(home).glob(pattern)
    for folder in folders:
        paths = folder.glob("python3*")
        yield from (str(path) for path in paths if re.fullmatch(r"python3(\.\d+)?", path.name))


def _output(*command: str) -> str:
    """Empty if the command fails, as the shim of a version that is not selected does."""
    try:
        return subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL).strip()
    except (OSError, subprocess.CalledProcessError):
        return ""


if __name__ == "__main__":
    pythons = supported(Path(__file__).parents[1])
    if not pythons:
        raise SystemExit("no Python here is new enough, and can make a virtual environment")
    _, path = {"oldest": min, "newest": max}[sys.argv[1]](pythons)
    print(path)
