"""Re-planning through the command: plans and positions in files, and what the outputs say."""

import json
from pathlib import Path

import pytest

import coldchain_vrp as cv
from coldchain_vrp import cli
from tests.days import line
from tests.replanning.test_replan import DAY, at, driven, replan
from tests.support import DATA

QUICKLY = "--strategy search --iterations 50 --threads 1"


@pytest.fixture
def run(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda words: (cli.run(f"{words} {QUICKLY}".split()), *capfd.readouterr())


def table(name):
    return f"{DATA / 'tables' / name}.csv --settings {DATA / 'tables' / 'settings.toml'}"


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx", "sol"])
def test_a_start_from_any_file_keeps_the_rest(run, kind):
    run(f"solve {table('plain')} --out plan.{kind}")
    for name, words in {"added": "inserted 'A4'", "removed": "dropped 'A2'"}.items():
        code, out, err = run(f"solve {table(name)} --start plan.{kind}")
        assert (code, words in err, "Cost: " in out) == (0, True, True)
    code, _, err = run(f"solve {table('removed')} --start plan.{kind} --out plan.{kind}")
    assert (code, "would write over the start" in err) == (2, True)
    for name in ("plain", "added"):  # As in the first release.
        assert run(f"solve {table(name)} --start plan.{kind} --out plan.{kind}")[0] == 0


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx", "sol"])
def test_a_plan_from_any_file_keeps_its_numbers_and_a_schedule_its_departures(run, kind):
    plan = driven(
        DAY, cv.Trip(stops=["a"], departure=12), cv.Trip(stops=["b", "c"], departure=6.25)
    )
    cv.write(replan(DAY.subset(["b", "c"]), plan, "06:30"), f"plan.{kind}")
    cv.write_instance(DAY.subset(["a", "b"]), "day.json")
    code, out, err = run(f"replan day.json plan.{kind} --now 7 --json")
    routes = [(r["number"], r["departure"], r["stops"][0]["id"]) for r in json.loads(out)["routes"]]
    assert (code, routes) == (0, [(2, 6 if kind == "sol" else 6.25, "b"), (3, 7, "a")])
    assert ("does not say when route 2 leaves" in err) == (kind == "sol")


def test_a_replan_is_replanned_from_its_file_and_never_written_over(run):
    cv.write_instance(DAY, "day.json")
    cv.write(cv.evaluate(DAY, driven(DAY, ["a", "b", "c"])), "plan.json")
    Path("trucks.csv").write_text("Route,Last stop,Left\n1,a,07:45\n")
    code, out, _ = run("replan day.json plan.json --now 08:00 --positions trucks.csv --out 2.json")
    assert (code, "* a" in out, "Sheets to print again: route 1" in out) == (0, True, True)
    result = json.loads(run("replan day.json 2.json --now 08:10 --json")[1])
    assert [stop["leave"] for stop in result["routes"][0]["stops"]] == [7.75, 8.75, 9.75]
    assert result["changes"]["reprint"] == []
    refusals = {
        "--now 9 --out ./2.json": "write over the plan being driven",
        "--now 9 --positions trucks.csv --out trucks.csv": "write over the positions",
        "--now 9 --start plan.json": "leave out --start",
        "--now soon": "--now must be",
        "--now 7": "it is now only 07:00",
    }
    for words, message in refusals.items():
        code, _, err = run(f"replan day.json 2.json {words}")
        assert (code, message in err) == (2, True)


def test_what_could_be_misread_or_forgotten_draws_a_warning(run):
    cv.write_instance(DAY, "day.json")
    cv.write(cv.evaluate(DAY, driven(DAY, ["a", "b", "c"])), "plan.json")
    Path("trucks.csv").write_text("Route,Last stop,Left\n1,a,07:45\n")
    warnings = {
        "--now 9.30": "for the time 9:30, write that",
        "--now 930": "over a day after the plan ends",
        "--now 8 --positions trucks.csv --out 2.csv": "only a .json result keeps late trucks",
        "--now 8.00 --positions trucks.csv --out 2.csv --out 2.json": "",
        "--now 8.5 --out 2.csv": "",
    }
    for words, message in warnings.items():
        code, _, err = run(f"replan day.json plan.json {words}")
        assert (code, message in err, "warning" in err) == (0, True, bool(message))


def positions_in(text, tmp_path, day=DAY):
    (path := tmp_path / "trucks.csv").write_text(text, encoding="utf-8")
    return cv.read_positions(path, day)


def test_positions_are_read_as_people_write_them(tmp_path):
    text = "Trucks\n\nTruck;Status;Stop;Left at\nRoute 1;; A ;7:45 am\n2;Broken-down;;\n3;;;\n"
    assert positions_in(text, tmp_path) == [
        at("a", 7.75),
        cv.Position(route=2, state="broken down"),
    ]
    night = line(depot=cv.Depot(id="depot", x=0, y=0, open=22))
    assert positions_in("Route,Stop,Left\n1,a,01:30\n", tmp_path, night) == [at("a", 25.5)]


def test_every_bad_row_of_positions_is_named(tmp_path):
    rows = ["x,a,07:00,", "1,z,07:00,", "1,a,7.30,", "1,a,,", "1,a,07:00,lost"]
    with pytest.raises(cv.InputError) as error:
        positions_in("\n".join(["Route,Last stop,Left,State", *rows]), tmp_path)
    words = ["not a route", "no customer 'z'", "not a time", "needs both", "'lost' is not known"]
    for row, (said, wanted) in enumerate(zip(str(error.value).splitlines(), words, strict=True), 2):
        assert f"row {row}: " in said
        assert wanted in said
    with pytest.raises(cv.InputError, match="not a table of positions"):
        positions_in("Id,Lat\n1,2\n", tmp_path)


def test_sheets_show_the_past_apart_and_only_changed_ones_are_marked(tmp_path):
    later = cv.Trip(stops=["a"], departure=12)
    old = cv.evaluate(DAY, driven(DAY, later, ["b"], ["c"]))
    cv.write(old, sheets := tmp_path / "{route}.html")
    cv.write(replan(DAY.subset(["b", "c"]), old.plan, "09:00", at("b", "08:45", 2)), sheets)
    first, second, third = ((tmp_path / f"{k}.html").read_text("utf-8") for k in (1, 2, 3))
    assert "No such route" in first
    assert ("Changed at 09:00" in second, "Changed at" in third) == (True, False)
    assert second.index('<tbody class="past">') < second.index("Planned again at 09:00")
    assert "Loading list" not in third
