"""Solving, as a notebook, a service or a plugin sees it."""

import copyreg
import logging
import pickle
import signal
import subprocess
import sys
import threading
import time
import tomllib
import traceback
from decimal import Decimal
from pathlib import Path

import attrs
import pytest

import coldchain_vrp as cv
from tests.days import Scripted, line

ROOT = Path(__file__).parent.parent.parent
TRIP = cv.Trip(stops=["a", "b"], departure="09:00")


class StubbornError(Exception):
    """It holds a lock, so it cannot be pickled."""

    def __init__(self):
        super().__init__("out of ideas")
        self.lock = threading.Lock()


def offer_and_fail(run):
    run.offer([["a", "b"]])
    raise StubbornError


def python(program):
    command = [sys.executable, "-c", program]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)


@pytest.mark.parametrize(("keep", "departure"), [(True, 9), (False, 6)])
def test_a_strategy_may_keep_its_own_departures(keep, departure):
    day = line({"close": 7}, {}, prices=cv.Prices(late_per_hour=10))
    result = cv.solve(day, Scripted(lambda run: run.offer([TRIP], keep_departures=keep)))
    assert result.plan.routes[0].departure == departure
    assert result.cost.penalty == pytest.approx(10 * (departure - 6))


def test_a_kept_departure_must_keep_the_rules():
    day = line({"close": 7, "hard": True}, {})
    result = cv.solve(day, Scripted(lambda run: run.offer([TRIP], keep_departures=True)))
    assert result.status == "unknown"


def test_a_strategys_exception_is_kept_and_can_be_raised():
    result = cv.solve(line(), Scripted(offer_and_fail))
    assert (result.status, result.error) == ("feasible", "StubbornError: out of ideas")
    assert "in offer_and_fail" in result.traceback
    with pytest.raises(StubbornError) as raised:
        result.raise_if_failed()
    assert raised.value is result.exception
    assert traceback.extract_tb(raised.tb)[-1].name == "offer_and_fail"


def test_a_solve_that_did_not_fail_raises_nothing():
    result = cv.solve(line(), Scripted(lambda run: None))
    assert (result.raise_if_failed(), result.exception, result.traceback) == (None, None, None)


def test_a_result_travels_even_when_its_exception_cannot():
    result = cv.solve(line(), Scripted(offer_and_fail))
    with pytest.raises(TypeError):
        pickle.dumps(result.exception)
    pickled = pickle.loads(pickle.dumps(result))
    saved = cv.result_from_json(cv.result_to_json(result))
    assert pickled == saved == result
    assert (pickled.instance, pickled.exception) == (line(), None)
    with pytest.raises(RuntimeError, match="in offer_and_fail"):
        pickled.raise_if_failed()
    with pytest.raises(RuntimeError, match="'scripted' failed: StubbornError: out of ideas"):
        saved.raise_if_failed()


def test_a_result_that_the_first_release_pickled_is_whole():
    result = cv.evaluate(line(), [["a", "b"]])
    state = attrs.asdict(result, recurse=False)
    del state["traceback"], state["exception"]

    class Released:
        def __reduce__(self):
            return copyreg._reconstructor, (cv.Result, object, None), state

    old = pickle.loads(pickle.dumps(Released()))
    old.raise_if_failed()
    assert pickle.loads(pickle.dumps(old)) == attrs.evolve(old) == result


@pytest.mark.parametrize(
    ("unfit", "message"),
    [({"features": set()}, "does not support hard-windows"), ({"max_customers": 1}, "at most 1")],
)
def test_a_delegate_that_does_not_fit_is_refused(unfit, message):
    other = Scripted(lambda run: run.offer([["a", "b"]]))
    vars(other).update(unfit)
    result = cv.solve(line({"close": 9, "hard": True}, {}), Scripted(lambda r: r.delegate(other)))
    assert result.plan is None
    with pytest.raises(cv.InputError, match=message):
        result.raise_if_failed()


def test_all_features_is_the_seven_that_were_released():
    assert sorted(cv.ALL_FEATURES) == [
        "hard-windows",
        "limited-fleet",
        "missing-roads",
        "mixed-fleet",
        "road-classes",
        "soft-windows",
        "traffic",
    ]


@pytest.mark.parametrize("way", ["stop", "signal", "none"])
def test_only_an_interrupted_solve_warns_of_it(way):
    stop = threading.Event()
    listening = threading.Event()  # An earlier signal would land outside the solve's watch.

    def script(run):
        run.offer([["a", "b"]])
        if way != "none" and listening.wait(30):
            stop.set() if way == "stop" else signal.raise_signal(signal.SIGINT)
            while not run.should_stop():
                time.sleep(0.01)

    # A job in a shell's background starts with the signal ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = cv.solve(line(), Scripted(script), stop=stop, progress=lambda _: listening.set())
    finally:
        signal.signal(signal.SIGINT, before)
    assert result.status == "feasible"
    assert result.interrupted == any("interrupted" in w for w in result.warnings) == (way != "none")


def test_threads_default_to_the_cores_within_a_containers_quota(monkeypatch):
    def threads(**given):
        strategy = Scripted(lambda run: run.record(threads=run.threads))
        return cv.solve(line(), strategy, **given).details["threads"]

    # No test can set a real quota, so this stands in for loky's reading of the cgroup.
    monkeypatch.setattr("loky.backend.context._cpu_count_cgroup", lambda cores: 1)
    assert threads() == 1
    assert threads(threads=3) == 3


def test_the_arguments_of_solve_may_be_decimals():
    def script(run):
        run.record(seen=(run.seed, run.threads, run.iterations, run.gap), left=run.remaining)

    given = {"seed": "5", "threads": "2", "iterations": "7", "gap": "0.01", "time_limit": "60.5"}
    result = cv.solve(line(), Scripted(script), **{k: Decimal(v) for k, v in given.items()})
    assert repr(result.details["seen"]) == "(5, 2, 7, 0.01)"
    assert 10 < result.details["left"] <= 60.5


def test_the_version_is_the_projects_and_costs_nothing_until_asked_for():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert cv.__version__ == project["version"]
    assert {"__version__", "solve"} <= set(dir(cv))
    loaded = python("import sys, coldchain_vrp; print(*sys.modules)").stdout.split()
    assert not {"importlib.metadata", "numpy", "attrs"} & set(loaded)


def test_logging_is_silent_even_if_only_a_submodule_is_imported():
    program = (
        "import logging; from coldchain_vrp.solving.solve import solve;"
        "from tests.days import Scripted, line; {}; solve(line(), Scripted(lambda run: 1 / 0))"
    )
    silent, told = python(program.format("pass")), python(program.format("logging.basicConfig()"))
    assert silent.stdout + silent.stderr == ""
    assert "ZeroDivisionError" in told.stderr


def test_reading_and_solving_are_logged(caplog):
    with caplog.at_level(logging.INFO, "coldchain_vrp"):
        cv.solve(cv.example("chongqing"), Scripted(lambda run: None))
    assert caplog.messages[0] == "read 'chongqing', of 16 customers, from example:chongqing"
    assert caplog.messages[1] == "solving 'chongqing', of 16 customers, by scripted"
