import runpy
import sys
from pathlib import Path

import pytest

from coldchain_vrp.studies import runner
from tests.studies.helpers import Serial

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


def test_the_script_resumes(paper):
    assert paper("--tables", "8")[1] == 4
    out, made = paper("--tables", "8")
    assert made == 0
    assert "Table 8" in out
