"""The command `compile`. It finds the kernels in the cache that the other tests use."""

import json
import re
import subprocess
import sys
from pathlib import Path

import coldchain_vrp as cv
from coldchain_vrp.cli import compiling, run
from coldchain_vrp.kernels import jit

SOLVE_AND_LIST_COMPILATIONS = """
import coldchain_vrp as cv
from numba.core import event

with event.install_recorder("numba:compile") as compilations:
    day = cv.example("chongqing")
    cv.RoutePricer(day).cost([1, 2])
    assert cv.solve(day, "branch-and-price", iterations=200, threads=1).status == "optimal"
print([found.data["dispatcher"] for _, found in compilations.buffer])
"""


def test_it_keeps_every_kernel_and_leaves_a_new_process_nothing_to_compile(capsys):
    assert run(["compile", "--json"]) == 0
    (folder,) = json.loads(capsys.readouterr().out)["folders"]
    sources = "".join(path.read_text("utf-8") for path in Path(cv.__file__).parent.rglob("*.py"))
    kernels = re.findall(r"^@kernel\ndef (\w+)", sources, re.MULTILINE)
    assert sorted(name.rpartition(".")[2] for name in jit.kept_in()) == sorted(kernels)
    assert all(any(Path(folder).glob(f"*/{name}-*.nbc")) for name in kernels)
    command = [sys.executable, "-c", SOLVE_AND_LIST_COMPILATIONS]
    assert subprocess.check_output(command, text=True).strip() == "[]"

    assert run(["compile"]) == 0
    assert capsys.readouterr().out.endswith(f"kept in {folder}\n")


def test_it_fails_where_the_kernels_cannot_be_kept(monkeypatch, capsys):
    monkeypatch.setattr(compiling, "_load_all", lambda: None)
    monkeypatch.setattr(jit, "kept_in", lambda: {"anneal": None})
    assert run(["compile"]) == 2
    assert "set NUMBA_CACHE_DIR" in capsys.readouterr().err
