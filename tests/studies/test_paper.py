import runpy
import sys
from pathlib import Path

import pytest

from coldchain_vrp.studies import runner
from tests.studies.helpers import Serial
from tests.support import public

SCRIPT = Path(__file__).parents[2] / "examples" / "paper.py"


@pytest.fixture
def paper(tmp_path, monkeypatch, capsys):
    """Runs the script in this process with a short search. Gives its output and its runs made."""

    def call(*words):
        serial, main = Serial(), runpy.run_path(str(SCRIPT))["main"]
        main.__globals__["ITERATIONS"] = 100
        monkeypatch.setattr(runner, "Processes", lambda workers: serial)
        monkeypatch.setattr(sys, "argv", ["paper.py", "--out", str(tmp_path), *words])
        main()
        return capsys.readouterr().out, serial.count

    return call


def test_tables_5_to_9_and_the_figures(paper, tmp_path):
    out, _ = paper()
    assert all(f"Table {number}" in out for number in range(5, 10))
    assert "*248.37*" in out
    made = {path.name for path in tmp_path.iterdir()}
    assert {"figure-1.html", "figure-2.html", "table-6.csv", "table-9.html"} <= made


def test_table_10_resumes(paper):
    words = ["--tables", "10", "--prplib", str(public("prplib")), "--strategies", "search"]
    words += ["--seconds", "0.2", "--instances", "1", "--sizes", "10"]
    out, made = paper(*words)
    assert made == 1
    assert "instance 01 of each size, at most 0.2 s a run" in out
    assert paper(*words, "15")[1] == 1
