"""A result shows itself in a notebook, whichever way it came into the process."""

import pickle
import subprocess
import sys

import pytest

import coldchain_vrp as cv
from tests.studies.helpers import OneRoute, tiny
from tests.support import DATA

HELPERS = "import coldchain_vrp as cv; from tests.studies.helpers import OneRoute, tiny"
WAYS_IN = {
    "solve": f"{HELPERS}; result = cv.solve(tiny(), OneRoute)",
    "evaluate": f"{HELPERS}; result = cv.evaluate(tiny(), [list('1234')])",
    "study": f"{HELPERS}; result = cv.compare([tiny()], [OneRoute], workers=1).result.item()",
    "read_result": "from coldchain_vrp import read_result; result = read_result(saved / 'a.json')",
    "json": "import coldchain_vrp as c; result = c.result_from_json((saved/'a.json').read_bytes())",
    "pickle": "import pickle; result = pickle.loads((saved / 'a.pickle').read_bytes())",
}


@pytest.mark.parametrize("way", WAYS_IN)
def test_a_result_has_its_html_in_a_new_process(way, tmp_path):
    result = cv.solve(tiny(), OneRoute)
    cv.write(result, tmp_path / "a.json")
    (tmp_path / "a.pickle").write_bytes(pickle.dumps(result))
    program = (
        f"import pathlib, sys; saved = pathlib.Path(sys.argv[1]); {WAYS_IN[way]};"
        "print(ascii(result._repr_html_()))"
    )
    command = [sys.executable, "-c", program, tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, cwd=DATA.parent.parent)
    assert done.returncode == 0, done.stderr
    assert "<table" in done.stdout
    assert f"{result.cost.total:,.2f}" in done.stdout
