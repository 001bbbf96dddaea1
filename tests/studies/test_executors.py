import os
import socket
import threading
from concurrent.futures import Future

import pytest

import coldchain_vrp as cv
from coldchain_vrp import studies
from coldchain_vrp.cli import run
from tests.studies.helpers import OneRoute, Serial, tiny

CAPACITIES = {"capacity": [2, 3, 4]}

# Dask leaves sockets for the garbage collector to close.
pytestmark = pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)


@pytest.fixture(scope="module")
def scheduler():
    """The address of a real cluster on loopback, with two workers and no dashboard."""
    distributed = pytest.importorskip("distributed")
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address=None,
        scheduler_kwargs=quiet,
    ) as cluster:
        yield cluster.scheduler_address


def details(study, key):
    return [result.details.get(key) for result in study.result.values]


def test_a_capped_study_is_the_same_serially_in_processes_and_on_dask(scheduler):
    def plans(**where):
        day = cv.example("chongqing")
        study = cv.sweep(day, {"capacity": [1.5, 2]}, strategy="search", iterations=30, **where)
        return [result.plan for result in study.result.values]

    serial = plans(executor=Serial())
    assert all(serial)
    assert plans(executor=Serial(), seed=1) != serial
    assert plans(workers=2) == serial
    with studies.cluster(scheduler) as executor:
        assert plans(executor=executor) == serial


def test_a_dask_worker_killed_in_mid_study_loses_nothing(scheduler, tmp_path):
    strategy = OneRoute(fault="die", marker=str(tmp_path / "died"))
    with studies.cluster(scheduler) as executor:
        study = cv.sweep(tiny(), CAPACITIES, strategy=strategy, executor=executor)
    assert (tmp_path / "died").exists()
    assert (study.status == "feasible").all()
    assert details(study, "threads") == [1, 1, 1]


def test_the_command_sends_runs_to_a_scheduler(scheduler, tmp_path, capsys):
    words = ["sweep", "example:chongqing", "--vary", "capacity=0.1", "--runs", str(tmp_path)]
    assert run([*words, "--strategy", "search", "--scheduler", scheduler]) == 1
    assert "infeasible" in capsys.readouterr().out


def test_a_scheduler_that_does_not_answer_is_bad_input():
    pytest.importorskip("distributed")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(cv.InputError, match="no dask scheduler answers"):
            studies.cluster(address, timeout=0.2).__enter__()


def test_runs_that_the_executor_cancels_are_reported():
    class Lost(Serial):
        def submit(self, *args):
            future = Future()
            future.cancel()
            future.set_running_or_notify_cancel()
            return future

    study = cv.sweep(tiny(), CAPACITIES, strategy=OneRoute, executor=Lost())
    assert all("was cancelled" in result.reasons[0] for result in study.result.values)


def test_a_killed_process_is_replaced_and_runs_have_one_thread(tmp_path, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "4")
    strategy = OneRoute(fault="die", marker=str(tmp_path / "died"))
    study = cv.sweep(tiny(), CAPACITIES, strategy=strategy, workers=1)
    assert (study.status == "feasible").all()
    assert len({os.getpid(), *details(study, "pid")}) == 3
    assert details(study, "threads") == [1, 1, 1]
    assert details(study, "blas") == ["1", "1", "1"]


def test_a_run_that_always_kills_its_process_fails_alone(tmp_path):
    study = cv.sweep(tiny(), CAPACITIES, strategy=OneRoute(fault="die"), workers=1, runs=tmp_path)
    assert list(study.status.values) == ["feasible", "unknown", "feasible"]
    assert study.result[1].item().error
    assert len(list(tmp_path.iterdir())) == 2


def test_stopping_ends_busy_processes_and_keeps_finished_runs(tmp_path):
    stop = threading.Event()
    study = cv.sweep(
        tiny(),
        CAPACITIES,
        strategy=OneRoute(fault="hang"),
        time_limit=600,
        workers=1,
        runs=tmp_path,
        stop=stop,
        progress=lambda done, total: done and stop.set(),
    )
    assert list(study.status.values) == ["feasible", "unknown", "unknown"]
    assert len(list(tmp_path.iterdir())) == 1
    with pytest.raises(ProcessLookupError):
        os.kill(details(study, "pid")[0], 0)


def test_a_strategy_left_behind_does_not_share_a_process_with_the_next_run():
    vary, strategy = {"capacity": [2, 3, 4]}, OneRoute(fault="hang")
    study = cv.sweep(tiny(), vary, strategy=strategy, time_limit=0.1, workers=1)
    before, _, after = details(study, "pid")
    assert details(study, "overran")[1]
    assert len({before, after} - {None}) == 2
