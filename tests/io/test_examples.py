"""The examples of reading and solving run, and print what they should."""

import runpy
from pathlib import Path

import pytest

import coldchain_vrp as cv

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.parametrize(
    ("name", "printed"), [("solve_chongqing", "cost 986.91"), ("plan_a_table", "2 vans")]
)
def test_an_example_runs(name, printed, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(EXAMPLES / f"{name}.py"))
    assert printed in capsys.readouterr().out


def test_the_day_with_two_depots_has_a_plan_with_reloads_and_breaks_and_no_warning():
    routes = [
        "17 27 22 25 21 19 south 20 30 24 29 26 28 south 18 48 44 47 49 42",
        "7 55 56 59 60 51",
        "3 10 12 2 4 6 11 15 5 16 north 43 38 33 39 34 13",
        "23 50 40 35 31 37 32 36 41 45 46 north 1 8 9 53 58 52 57",
    ]
    day = cv.example("two-depots")
    result = cv.evaluate(day, map(str.split, routes))
    assert (result.reasons, result.warnings, result.plan.skipped) == ((), (), ("14", "54"))
    assert {route.vehicle for route in result.plan.routes} == {own.id for own in day.vehicles}
    stops = [stop for route in result.plan.routes for stop in route.stops]
    assert any(stop.takes_break for stop in stops)
    assert {stop.window for stop in stops} == {None, 0, 1}
