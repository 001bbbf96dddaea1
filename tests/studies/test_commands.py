import csv
import json

import pytest

import coldchain_vrp as cv
from coldchain_vrp import studies
from coldchain_vrp.cli import run
from coldchain_vrp.studies import runner
from tests.studies.helpers import OneRoute, Serial, tiny


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """A day and a plan in the working folder. Processes have tests of their own."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(runner, "Processes", lambda workers: Serial())
    monkeypatch.setattr("coldchain_vrp.studies.store.default_folder", lambda: tmp_path / "cache")
    cv.write_instance(tiny(), "day.json")
    cv.write(cv.evaluate(tiny(), [["2", "3"], ["1", "4"]]), "plan.json")
    return tmp_path


QUICK = "--strategy search --iterations 50"
OUT = "--out a.html --out a.csv --out a.json"


def answer(capsys, command, code=0):
    assert run([*command.split(), "--json"]) == code
    return json.loads(capsys.readouterr().out)


def rows(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_sweep(capsys, folder):
    command = f"sweep day.json --vary vehicles.0.capacity=0.1,2 --vary speeds=40,[20,40,20] {QUICK}"
    document = answer(capsys, f"{command} {OUT} --threads 1")
    assert [each["set"] for each in document["runs"]] == [
        {"vehicles.0.capacity": capacity, "speeds": speeds}
        for capacity in (0.1, 2)
        for speeds in (40, [20, 40, 20])
    ]
    assert json.loads((folder / "a.json").read_text()) == document
    table = rows("a.csv")
    assert [row["status"] for row in table] == ["infeasible"] * 2 + ["feasible"] * 2
    assert float(table[3]["total"]) == document["runs"][3]["result"]["cost"]["total"]
    assert run(command.split()) == 0
    out, err = capsys.readouterr()
    assert "4 of 4 runs were saved earlier" in err
    assert f"{float(table[3]['total']):.2f}" in out
    assert "search noise" in out


def test_sweep_by_scenarios_and_a_preset(capsys, folder):
    (folder / "s.toml").write_text("[today]\n[dear]\nprices.fuel_per_litre = 20\n")
    runs = answer(capsys, f"sweep day.json --scenarios s.toml --study periods {QUICK}")["runs"]
    assert [each["scenario"] for each in runs] == ["today"] * 3 + ["dear"] * 3
    assert runs[3]["set"] == {"prices.fuel_per_litre": 20, "period_scale": 0.5}


def test_frontier(capsys):
    thorough = "--strategy search --iterations 5000"  # So that the points are not search noise.
    points = answer(capsys, f"frontier example:chongqing --max-runs 3 {thorough} {OUT}")["points"]
    assert len(points) == len(rows("a.csv")) > 1
    cheap, green = points[0]["result"], points[-1]["result"]
    extra = green["cost"]["total"] - cheap["cost"]["total"]
    assert points[-1]["cost_per_kg"] == pytest.approx(extra / (cheap["co2e_kg"] - green["co2e_kg"]))


def test_frontier_without_a_plan(capsys):
    assert run(f"frontier day.json --set vehicles.0.capacity=0.1 {QUICK} {OUT}".split()) == 1
    assert "There is no plan" in capsys.readouterr().out


def test_compare_names_instances_by_path_where_their_names_clash(capsys):
    runs = answer(capsys, f"compare day.json example:chongqing {QUICK} {OUT}")["runs"]
    assert [each["instance"] for each in runs] == ["day.json", "example:chongqing"]
    assert [row["strategy"] for row in rows("a.csv")] == ["search"] * 2


def test_simulate(capsys):
    calm = "--day-speed 0 --leg-speed 0 --service 0 --demand 0"
    document = answer(capsys, f"simulate day.json plan.json --days 20 {calm} {OUT}")
    assert document["cost_p95"] == pytest.approx(cv.read_result("plan.json").cost.total)
    assert [stop["stop"] for stop in document["stops"]] == ["2", "3", "1", "4"]
    assert [row["level"] for row in rows("a.csv")] == ["plan"] + ["route"] * 2 + ["stop"] * 4
    assert run(["simulate", "day.json", "plan.json", "--set", "vehicles.0.count=1"]) == 1
    assert "Even without noise, 2 trucks" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("sweep day.json", "nothing to vary"),
        ("sweep day.json --vary capacity", "then its value"),
        ("sweep day.json --vary capacity=1,,2", "a value is missing"),
        ("sweep day.json --vary capacity=1 --vary capacity=2", "varied twice"),
        ("sweep day.json --vary capacity=1 --out a.xlsx", ".html, .csv or .json"),
        ("sweep day.json --vary capacity=1 --out day.json", "write over the input"),
        ("sweep day.json --vary capacity=1 --workers 0", "--workers must be 1 or more"),
        ("frontier day.json --max-runs 1", "2 or more"),
        ("simulate day.json plan.json --days 1.5", "whole"),
        ("compare day.json", "one --strategy"),
        ("compare day.json --strategy search,search", "given twice"),
        ("simulate day.json plan.json --out plan.json", "write over the input"),
        ("simulate day.json plan.json --demand -1", "demand must be 0 or more"),
    ],
)
def test_bad_input_gets_one_message(capsys, command, message):
    assert run(command.split()) == 2
    out, err = capsys.readouterr()
    assert not out
    assert message in err


@pytest.mark.parametrize("customers", [0, 2])
def test_an_empty_or_endless_day_in_abstract_units_can_be_shown(customers):
    changes = {"abstract_units": True, "prices": {}, "depot.close": None}
    day = cv.override(tiny(customers), changes | {"customers.*.close": None})
    plan = cv.solve(day, OneRoute).plan
    for study in (cv.simulate(day, plan, days=1), cv.compare([day], [OneRoute])):
        for name in ("a.html", "a.csv", "a.json"):
            studies.write(study, name)
        assert rows("a.csv")


def test_users_words_are_neither_markup_nor_formulas(folder):
    name = "=1+</script><img src=x>"
    study = cv.sweep(tiny(), scenarios={name: {}, "b": {"capacity": 2}}, strategy=OneRoute)
    studies.write(study, "a.html")
    studies.write(study, "a.csv")
    assert "<img src=x>" not in (folder / "a.html").read_text("utf-8")
    assert rows("a.csv")[0]["scenario"] == f"'{name}"


def test_a_part_of_a_study_can_be_saved():
    study = cv.sweep(tiny(), {"capacity": [2, 3], "speeds": [40, 50]}, strategy=OneRoute)
    studies.write(study.sel(capacity=3), "a.csv")
    assert [(row["capacity"], row["speeds"]) for row in rows("a.csv")] == [("3", "40"), ("3", "50")]
