"""Files that a release saved open whole. `tests/releases.py` wrote them, under that release."""

import csv
import json
import shutil

import pytest

import coldchain_vrp as cv
from coldchain_vrp import studies
from tests import releases
from tests.studies.helpers import Serial
from tests.support import DATA

DAYS = {"plain": releases.plain_day(), "full": releases.full_day()}


@pytest.fixture(params=sorted(DATA.glob("release-*")), ids=lambda folder: folder.name)
def saved(request):
    return request.param


def read_json(path):
    return json.loads(path.read_text("utf-8"))


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return [{key: figure(text) for key, text in row.items()} for row in csv.DictReader(file)]


def figure(text):
    try:
        return float(text)
    except ValueError:
        return text


def assert_holds(new, old, where="", rel=0.0):
    """All that is in `old` is in `new`, which may have gained keys."""
    if isinstance(old, dict):
        for key in old:
            assert key in new, f"{where}.{key} is lost"
            assert_holds(new[key], old[key], f"{where}.{key}", rel)
    elif isinstance(old, list):
        assert len(new) == len(old), where
        for k, pair in enumerate(zip(new, old, strict=True)):
            assert_holds(*pair, f"{where}.{k}", rel)
    else:
        assert new == (pytest.approx(old, rel=rel, abs=rel) if type(old) is float else old), where


@pytest.mark.parametrize("name", DAYS)
def test_an_instance_has_every_field_that_it_had(saved, name):
    """Defaults too: a file leaves them out, so a new default would change an old day."""
    day = cv.read(saved / f"{name}.json")
    assert_holds(releases.fields_of(day), read_json(saved / "fields.json")[name])
    assert day == DAYS[name]


@pytest.mark.parametrize(
    ("name", "status"),
    [("plain", "optimal"), ("full", "optimal"), ("infeasible",) * 2, ("invalid",) * 2],
)
def test_a_result_has_every_field_that_it_had(saved, name, status):
    result = cv.read_result(path := saved / f"{name}-result.json")
    assert (result.status, result.plan is None) == (status, status == "infeasible")
    assert_holds(releases.fields_of(result), read_json(saved / "fields.json")[path.stem])
    assert_holds(cv.result_to_dict(result), read_json(path))


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx", "sol"])
@pytest.mark.parametrize("name", DAYS)
def test_a_plan_reads_back_with_its_times_and_costs(saved, name, suffix):
    day = cv.read(saved / f"{name}.json")
    trips = cv.read_plan(saved / f"{name}-result.{suffix}", day)
    plan = read_json(saved / "fields.json")[f"{name}-result"]["plan"]
    vehicles = [None if suffix == "sol" else route["vehicle"] for route in plan["routes"]]
    assert [trip.vehicle for trip in trips] == vehicles
    assert_holds(releases.fields_of(cv.evaluate(day, trips).plan), plan, rel=1e-9)


def without(keys, value):
    if isinstance(value, dict):
        return {key: without(keys, each) for key, each in value.items() if key not in keys}
    return [without(keys, each) for each in value] if isinstance(value, list) else value


def assert_same_output(study, old, folder, but=()):
    for suffix, read in ((".json", read_json), (".csv", read_csv)):
        studies.write(study, new := folder / f"study{suffix}")
        assert_holds(read(new), without(but, read(old.with_suffix(suffix))), old.name, rel=1e-9)


@pytest.fixture
def runs(saved, tmp_path, monkeypatch):
    # Another version adds a warning to each run, which the output would then have.
    version = saved.name.removeprefix("release-")
    monkeypatch.setattr("coldchain_vrp.studies.store.version", lambda _: version)
    return shutil.copytree(saved / "runs", tmp_path / "runs")


@pytest.mark.parametrize(("name", "count"), [("sweep", 4), ("compare", 12)])
def test_saved_runs_are_reused_and_give_the_same_output(saved, runs, tmp_path, name, count):
    study = releases.run_study(name, runs=runs, executor=(executor := Serial()))
    assert (executor.count, study.attrs["reused"]) == (0, count)
    assert_same_output(study, saved / name, tmp_path, but={"reused"})


def test_a_frontier_carries_on_from_its_first_run(saved, runs, tmp_path):
    """Later runs are at prices worked out from costs, so their keys hang on the last digit."""
    study = releases.run_study("frontier", runs=runs, executor=Serial())
    assert study.attrs["reused"] >= 1
    assert_same_output(study, saved / "frontier", tmp_path, but={"reused", "seconds"})


def test_a_simulation_gives_the_same_output(saved, tmp_path):
    plan = cv.read_result(saved / "full-result.json").plan
    assert_same_output(releases.simulation(DAYS["full"], plan), saved / "simulate", tmp_path)
