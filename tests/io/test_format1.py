"""Our own files: instances, results and plans, and the changes laid over them."""

import json
import os

import attrs
import numpy as np
import pytest

import coldchain_vrp as cv
from coldchain_vrp.io.documents import to_json
from coldchain_vrp.io.files import check_writable, write_atomically
from coldchain_vrp.io.instance_json import instance_to_dict
from coldchain_vrp.io.result_json import result_from_dict, result_to_dict
from coldchain_vrp.io.settings import parse_value
from tests.support import DATA, SMALL, reference

DAY = cv.example("chongqing")
BEST = [route["stops"] for route in reference("chongqing")[0]["routes"]]
SAVED = DATA / "format1"


@pytest.mark.parametrize(
    "source", ["example:chongqing", SAVED / "instance.json", *SMALL], ids=os.path.basename
)
def test_an_instance_comes_back_equal(source, tmp_path):
    day = cv.read(source)
    cv.write_instance(day, tmp_path / "day.json")
    assert cv.read(tmp_path / "day.json") == day


@pytest.mark.parametrize(
    "result",
    [
        cv.evaluate(DAY, BEST),
        cv.evaluate(DAY, BEST[:1]),
        cv.evaluate(attrs.evolve(DAY, customers=()), []),
        cv.evaluate(cv.read(SAVED / "instance.json"), [["b", "007"]]),
        cv.Result(status="unknown", reasons=("none",), history=(cv.Progress(seconds=1.0),)),
    ],
    ids=["feasible", "invalid", "empty", "no road", "no plan"],
)
def test_a_result_comes_back_equal(result):
    assert result_from_dict(json.loads(to_json(result_to_dict(result)))) == result


def test_files_saved_in_format_1_still_open():
    """Never save these again: they stand for the files that users have."""
    day, result = cv.read(SAVED / "instance.json"), cv.read_result(SAVED / "result.json")
    assert cv.read(SAVED / "instance.toml") == day
    assert (day.customers[0].close, day.distances[2, 1]) == (25.5, np.inf)
    assert [route.ids for route in result.plan.routes] == [("007", "b")]
    again = cv.evaluate(day, cv.read_plan(SAVED / "result.json", day))
    assert again.cost.total == pytest.approx(result.cost.total, rel=1e-12)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("customers.6.demand", -1, "customer '7': demand must be 0 or more"),
        ("customers.6.demand", float("nan"), "customer '7': demand must be a finite number"),
        ("customers.6.demand", None, "customer '7' has no demand"),
        ("customers.6.demnd", 1, "customer '7' has an unknown key 'demnd'. Did you mean 'demand'"),
        ("customers.6.id", "1", "id '1' is used 2 times"),
        ("customers.6", 3, "customers.6 must be a table"),
        ("vehicles.0.emissions", {"curb": 1}, "emissions has an unknown key 'curb'"),
        ("vehicle", [], "Did you mean 'vehicles'"),
        ("prices.fuel_per_litre", float("inf"), "prices: fuel_per_litre must be a finite"),
        ("traffic.1.from", "03:00", "in order of time"),
        ("traffic.1.speed", 0, "traffic.1: speed must be above 0"),
        ("distances", [[0, 1], [1]], r"distances\[1\] has 1 values"),
        ("distances", [[0.5, 10**400], [1, 0]], "must be at most"),
        ("format", 3, "format 3 is newer"),
    ],
)
def test_a_wrong_value_names_the_file_the_key_and_the_mend(path, value, message, tmp_path):
    holder = document = instance_to_dict(DAY)
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in steps:
        holder = holder[step]
    holder[last] = value
    (tmp_path / "day.json").write_text(json.dumps(document))
    with pytest.raises(cv.InputError, match=rf"day\.json: .*{message}"):
        cv.read(tmp_path / "day.json")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.json", '{"name": 1,\n]', "line 2.*not valid JSON"),
        ("a.json", '{"name": "a", "name": "b"}', "'name' is given twice"),
        ("a.json", "[]", "must be a table"),
        ("a.json", " ", "is empty"),
        ("a.json", '{"format": 3, "fleet": []}', "format 3 is newer"),
        ("a.json", '{"routes": []}', "a plan, not an instance"),
        ("a.toml", "name = tuesday", "not valid TOML.*line 1"),
        ("a.csv", "id,x,y,kg", "needs settings"),
    ],
)
def test_a_broken_file_is_refused(name, text, message, tmp_path):
    (tmp_path / name).write_text(text)
    with pytest.raises(cv.InputError, match=f"{name}: .*{message}"):
        cv.read(tmp_path / name)


def test_settings_merge_tables_and_replace_lists_and_changes_come_last():
    settings = {"prices": {"late_per_hour": 9}, "vehicles": [{"id": "van", "capacity": 1}]}
    day = cv.read("example:chongqing", settings=settings, changes={"vehicles.van.count": 7})
    assert day.prices == attrs.evolve(DAY.prices, late_per_hour=9)
    assert day.vehicles == (cv.Vehicle(id="van", capacity=1, count=7),)


def test_override_reaches_every_item_and_leaves_the_original():
    day = cv.override(DAY, {"customers.*.hard": True, "traffic[1].speed": 50})
    assert all(customer.hard for customer in day.customers)
    assert day.traffic.profiles[0].speeds.tolist() == [30, 50, 30]
    assert cv.example("chongqing") == DAY
    with pytest.raises(cv.InputError, match=r"vehicles\.1\.count.*position from 0 to 0"):
        cv.override(DAY, {"vehicles.1.count": 1})


@pytest.mark.parametrize(
    ("text", "value"),
    [("2", 2), ("null", None), ("05:30", "05:30"), ("last-leg", "last-leg"), ("{a = 1}", {"a": 1})],
)
def test_values_from_the_command_line(text, value):
    assert parse_value(text) == value


@pytest.mark.parametrize(
    "text",
    [
        '{"routes": [{"stops": [{"id": "007"}, {"id": "b"}]}]}',
        '[["007", "b"]]',
        "Route #1: 007 b\nCost 5",
        "Route #1: 1 2\nNumbering position",
    ],
)
def test_a_plan_needs_only_its_ids(text, tmp_path):
    (tmp_path / "plan").write_text(text)
    day = cv.read(SAVED / "instance.json")
    assert cv.read_plan(tmp_path / "plan", day) == [cv.Trip(stops=["007", "b"])]


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "plan.json", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(cv.InputError, match="No space left"):
        write_atomically(tmp_path / "plan.json", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(("name", "message"), [(".", "is a folder"), ("no/a.json", "no folder")])
def test_an_unwritable_path_is_refused(name, message, tmp_path):
    with pytest.raises(cv.InputError, match=message):
        check_writable(tmp_path / name)
