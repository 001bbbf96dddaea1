"""The command as a person or a script meets it: streams, files and exit codes."""

import json
import os
import re
import signal
import subprocess
import sys
import textwrap
from pathlib import Path

import attrs
import pytest

import coldchain_vrp as cv
from coldchain_vrp import cli
from coldchain_vrp.cli.checking import always_late
from coldchain_vrp.cli.progress import live_progress
from coldchain_vrp.cli.shell import say
from coldchain_vrp.io.tables.sheets.grid import read_sheets
from coldchain_vrp.solving import registry
from tests.days import line
from tests.report.days import fleet_day
from tests.support import DATA, reference

DAY = "example:chongqing"
BEST = [route["stops"] for route in reference("chongqing")[0]["routes"]]


@attrs.frozen
class Known:
    """Offers the optimum, and chatters as plugins do."""

    routes: int = 3
    features = cv.ALL_FEATURES

    def solve(self, instance, run):
        print("chatter")
        os.write(1, b"chatter from C")
        run.record(seed=run.seed, iterations=run.iterations)
        run.offer(BEST[: self.routes])


@pytest.fixture
def run(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(registry, "_registered", {})
    monkeypatch.setattr("coldchain_vrp.solving.solve.DEFAULT_STRATEGY", "known")
    cv.register("known", Known)
    return lambda line: (cli.run(line.split()), *capfd.readouterr())


def child(body, *arguments):
    """The command in a process of its own, with a strategy that offers the optimum and then..."""
    program = textwrap.dedent(f"""
        import sys, threading, time
        import coldchain_vrp as cv
        from coldchain_vrp import cli
        class Own:
            features = cv.ALL_FEATURES
            def solve(self, instance, run):
                run.offer({BEST})
                {body}
        cv.register("own", Own)
        cli.main()
    """)
    line = [sys.executable, "-c", program, "solve", DAY, "--strategy", "own", "--json", *arguments]
    return subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def test_with_json_standard_output_is_one_document(run):
    code, out, err = run(f"solve {DAY} --json --seed 4 --iterations 9 --out a.json --out a.sol")
    result = json.loads(out)
    assert (code, result["details"]) == (0, {"seed": 4, "iterations": 9})
    assert result["cost"]["total"] == pytest.approx(986.9123, abs=5e-5)
    assert "chatter" in err
    assert "best 986.91" in err
    for plan in ("a.json", "a.sol"):
        code, out, _ = run(f"evaluate {DAY} {plan}")
        assert (code, "986.91" in out) == (0, True)


def test_no_plan_and_a_broken_rule_exit_with_1(run):
    code, out, _ = run(f"solve {DAY} --option routes=1 --json")
    assert (code, json.loads(out)["status"]) == (1, "unknown")
    code, out, _ = run(f"solve {DAY} --set customers.0.demand=9 --json --out a.sol")
    assert (code, json.loads(out)["status"]) == (1, "infeasible")
    run(f"solve {DAY} --out a.json")
    code, out, _ = run(f"evaluate {DAY} a.json --set vehicles.0.capacity=1 --json")
    assert (code, json.loads(out)["status"]) == (1, "invalid")


def test_a_start_is_kept_if_nothing_is_better(run):
    run(f"solve {DAY} --out a.json")
    code, out, _ = run(f"solve {DAY} --option routes=1 --start a.json --json")
    assert (code, json.loads(out)["source"]) == (0, "start")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve", "INPUT"),
        ("slove", "solve"),
        ("solve nothing.json", "nothing.json: there is no such file"),
        ("solve example:chongking", "Did you mean 'chongqing'"),
        (f"solve {DAY} --time-limit soon", "--time-limit"),
        (f"solve {DAY} --seed 1.5", "not a whole number"),
        (f"solve {DAY} --time-limit -1", "time limit must be above 0"),
        (f"solve {DAY} --strategy knwn", "Did you mean 'known'"),
        (f"solve {DAY} --option route=1", "Did you mean 'routes'"),
        (f"solve {DAY} --set spoilage", "then =, then its value"),
        (f"solve {DAY} --set spoilage.exposure=last", "Did you mean 'last-leg'"),
        (f"solve {DAY} --out no/plan.json", "no folder"),
        (f"solve {DAY} --out plan.doc", "plan.doc"),
        (f"evaluate {DAY} nothing.sol", "no such file"),
    ],
)
def test_bad_input_gets_one_message_before_any_solving(run, line, message):
    code, out, err = run(line)
    assert (code, out, err.count("error: ")) == (2, "", 1)
    assert message in err
    assert "chatter" not in err


def test_the_sample_is_checked_and_solved(run, tmp_path):
    day = "depot/orders.csv --settings depot/settings.toml"
    assert run("init depot")[0] == 0
    code, out, _ = run(f"check {day} --out day.json")
    assert (code, "('Weight (kg)') -> demand, read in kg" in out) == (0, True)
    code, out, err = run(f"solve {day} --strategy search --iterations 50 --threads 1 --json")
    assert (code, json.loads(out)["status"]) == (0, "feasible")
    assert ("12 orders" in err, "warning" in err) == (True, False)
    assert len(cv.read(tmp_path / "day.json").customers) == 12


def test_the_guide_leads_from_a_table_to_the_driver_sheets(run, tmp_path, monkeypatch):
    guide = (DATA.parents[1] / "docs" / "guide.md").read_text(encoding="utf-8")
    blocks = re.findall(r"(?ms)^```(\w*)\n(.*?)^```", guide)
    said, tables = [], iter(["today.csv", "now.csv", "trucks.csv"])
    for kind, text in blocks:
        if kind == "csv":
            Path(next(tables)).write_text(text)
        for typed in text.splitlines():
            if kind == "toml":
                settings = Path("settings.toml").read_text(encoding="utf-8")
                assert f"# {typed}" in settings
                Path("settings.toml").write_text(settings.replace(f"# {typed}", typed), "utf-8")
            elif kind == "text":
                assert said[-1].splitlines()[-1] == typed
            elif typed.startswith("cd "):
                monkeypatch.chdir(typed.removeprefix("cd "))
            elif typed.startswith("coldchain-vrp "):
                solves = typed.split()[1] in ("solve", "replan")
                quickly = " --strategy search --iterations 50 --threads 1" * solves
                code, out, err = run(typed.removeprefix("coldchain-vrp ") + quickly)
                said.append(err + out)
                assert code == 0, said[-1]
    assert ["warning" in text for text in said[:3]] == [False, True, False]
    report = Path("plan.html").read_text(encoding="utf-8")
    for text in ("4 Capstan Quay", "01632 960101", "Side door", "pallets", "frozen", "180"):
        assert text in report
    assert "Corner Dairy" not in report
    later = cv.read_result("plan-2.json")
    assert (later.changes.added, later.changes.dropped) == (("107",), ("106",))
    assert any(stop.is_reported for route in later.plan.routes for stop in route.stops)
    assert "print again" in Path("plan-2.html").read_text(encoding="utf-8")


def test_a_warning_from_reading_is_said_once_and_last_and_reaches_each_output(run):
    tables = DATA / "tables"
    day = f"{tables / 'cancelled.csv'} --settings {tables / 'settings.toml'}"
    search = "--strategy search --iterations 20 --threads 1"
    _, out, err = run(f"solve {day} {search} --json --out plan.html --out plan.xlsx")
    warnings = json.loads(out)["warnings"]
    assert len(warnings) == err.count("warning: ") == 5
    assert err.splitlines()[-5:] == [f"warning: {warning}" for warning in warnings]
    assert "planned all the same" in Path("plan.html").read_text(encoding="utf-8")
    assert any(warnings[0] in row for sheet in read_sheets("plan.xlsx") for row in sheet.rows)


def test_check_writes_its_columns_even_for_a_table_that_it_refuses(run):
    tables = DATA / "tables"
    typed = f"check {tables / 'days.csv'} --settings {tables / 'settings.toml'} --columns c.toml"
    assert run(typed)[0] == 2
    assert 'date = "Delivery date"' in Path("c.toml").read_text()
    assert "is there already" in run(f"{typed} --day Tue")[2]
    assert "only a table of orders" in run(f"check {DAY} --day Tue")[2]


def test_a_planners_own_files_are_never_written_over(run, tmp_path):
    run("init .")
    orders = (tmp_path / "orders.csv").read_text() + "\n"
    (tmp_path / "orders.csv").write_text(orders)
    assert run("init .")[0] == 2
    assert run("solve orders.csv --settings settings.toml --out ./orders.csv")[0] == 2
    assert (tmp_path / "orders.csv").read_text() == orders


@pytest.mark.parametrize(
    ("command", "name", "named_by"),
    [
        ("solve --out", "fleet.csv", "--set vehicles=fleet.csv"),
        ("solve --out", "roads.csv", "--set distances.file=roads.csv"),
        ("solve --out", "times.csv", ""),
        ("check --columns", "fleet.csv", "--set vehicles=fleet.csv"),
    ],
)
def test_nor_is_a_file_that_the_settings_name(run, command, name, named_by):
    tables = DATA / "tables"
    Path("own.toml").write_text(
        'durations = "times.csv"\n' + (tables / "settings.toml").read_text()
    )
    Path("fleet.csv").write_text("Vehicle,Capacity\nvan,1.2")
    for matrix in ("roads.csv", "times.csv"):
        Path(matrix).write_bytes((tables / "roads.csv").read_bytes())
    before = Path(name).read_bytes()
    code, _, said = run(f"{command} {name} {tables / 'plain.csv'} --settings own.toml {named_by}")
    assert (code, "choose another name" in said, Path(name).read_bytes()) == (2, True, before)


def test_check_finds_impossible_orders_and_certain_lateness(run):
    code, out, _ = run(f"check {DAY} --set customers.0.demand=1.8")
    assert (code, "impossible: customer '1' orders 1.8 t" in out) == (1, True)
    code, out, _ = run(f"check {DAY} --set customers.0.close=05:05 --json")
    assert (code, "customer '1' will be late" in json.loads(out)["warnings"][0]) == (0, True)


def test_check_shows_the_rules_of_goods_and_their_slips(run):
    changes = "--set customers.0.sizes.palets=2 --set vehicles.0.limits.pallets=6"
    changes += " --set customers.1.skip_cost=5 --set customers.1.demand=9"
    code, out, _ = run(f"check {DAY} {changes}")
    assert code == 0
    assert "Limits:   reefer has at most 6 pallets\nRules:    1 order with skip_cost\n" in out
    assert "Did you mean 'pallets'?" in out
    assert "warning: customer '2' will be left out of any plan: it orders 9 t" in out
    assert "optional-orders" in json.loads(run(f"check {DAY} {changes} --json")[1])["features"]


def test_check_shows_the_rules_of_fleets(run, tmp_path):
    cv.write_instance(fleet_day(), tmp_path / "day.json")
    code, out, _ = run("check day.json")
    assert code == 0
    assert {
        "Depot:    north, open from 06:00 to 18:00",
        "Pickups:  1 t, 1 cages",
        "Limits:   van has at most 90 km",
        "Shift:    truck starts at DC, may make 2 reloads of 20 min, "
        "breaks for 30 min after 3 h of work",
        "Shift:    van starts at north, does not return, works from 07:00",
        "Shift:    hired starts at north, ends at DC",
    } <= set(out.splitlines())
    assert "1 order with release, 1 order with windows, 2 orders with a pickup" in out


@pytest.mark.parametrize(
    ("order", "near", "arrival"),
    [
        ({}, {}, None),
        ({}, {"count": 0}, "07:00"),
        ({}, {"open": 6.75}, "06:45"),
        ({"release": 6.6}, {}, "06:36"),
    ],
)
def test_an_order_is_late_in_any_plan_only_if_it_is_for_every_truck(order, near, arrival):
    fleet = [cv.Vehicle(id="far", capacity=2), cv.Vehicle(id="near", capacity=2, start="x", **near)]
    day = line({"close": 6.5} | order, vehicles=fleet, depots=[cv.Depot(id="x", x=60, y=0, open=6)])
    assert [note[-5:] for note in always_late(day)] == ([arrival] if arrival else [])


def test_a_strategy_of_the_first_release_is_listed_without_the_later_features(run):
    assert "optional-orders" in run("strategies")[1].partition("known  (")[2].partition("(not")[2]


def test_a_log_hears_of_compiling_at_once_and_only_once(capfd):
    from coldchain_vrp.kernels.jit import COMPILING

    with live_progress() as show:
        for _ in range(50):
            show(cv.Progress(seconds=0.01, message=COMPILING))
        for step in range(50):
            show(cv.Progress(seconds=step / 10, cost=100.0 - step))
    first, *rest = capfd.readouterr().err.splitlines()
    assert (first, len(rest)) == (COMPILING, 3)


def test_a_strategy_that_never_stops_does_not_hold_the_process():
    body = "threading.Thread(target=time.sleep, args=(600,), daemon=False).start(); time.sleep(600)"
    out, err = (process := child(body, "--time-limit", "0.2")).communicate(timeout=120)
    assert (process.returncode, json.loads(out)["details"]) == (0, {"overran": True})
    assert "left behind" in err


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_ctrl_c_prints_and_saves_the_best_plan(tmp_path):
    body = "while not run.should_stop(): time.sleep(0.01)"
    process = child(body, "--time-limit", "100", "--out", str(tmp_path / "a.json"))
    assert "best 986.91" in process.stderr.readline()
    process.send_signal(signal.SIGINT)
    out, _ = process.communicate(timeout=120)
    assert (process.returncode, json.loads(out)["interrupted"]) == (130, True)
    assert cv.read_result(tmp_path / "a.json").cost.total == json.loads(out)["cost"]["total"]


@pytest.mark.parametrize(
    ("line", "heavy"),
    [
        ("--help", ["numpy", "pandas", "numba"]),
        (
            f"solve {DAY} --iterations 0 --set customers=[]",
            ["pandas", "plotly", "linopy", "jinja2"],
        ),
    ],
)
def test_slow_libraries_stay_unloaded(line, heavy):
    arguments = line.split() + (["--strategy", "search"] if "solve" in line else [])
    program = (
        f"import sys; from coldchain_vrp import cli; assert cli.run({arguments}) == 0;"
        f"sys.exit(str([m for m in {heavy} if m in sys.modules]))"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stderr.splitlines()[-1] == "[]"


def test_a_message_carries_no_terminal_codes(capsys):
    say("did you mean \x1b[2Jshop?\nsecond line")
    assert capsys.readouterr().err == "did you mean  [2Jshop?\nsecond line\n"
