"""Solves and studies under a container's quota, and inside a daemonic process."""

import builtins
import io
import multiprocessing
import os
import sys

import pytest

import coldchain_vrp as cv
from coldchain_vrp.strategies import milp
from coldchain_vrp.studies import runner
from tests.studies.helpers import OneRoute, Serial, tiny

CAPACITIES = {"capacity": [2, 3, 4]}


@pytest.fixture
def three_cores_of_64(monkeypatch):
    """A large host, with the file that `docker run --cpus 2.5` gives."""
    if sys.platform != "linux":
        pytest.skip("quotas are Linux's")
    quota, exists, opens = "/sys/fs/cgroup/cpu.max", os.path.exists, open

    def opening(path, *args, **keywords):
        return io.StringIO("250000 100000\n") if path == quota else opens(path, *args, **keywords)

    monkeypatch.delenv("LOKY_MAX_CPU_COUNT", raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(64)))
    monkeypatch.setattr(os.path, "exists", lambda path: path == quota or exists(path))
    monkeypatch.setattr(builtins, "open", opening)


@pytest.mark.usefixtures("three_cores_of_64")
def test_a_solve_s_threads_keep_to_the_quota():
    assert cv.solve(tiny(), OneRoute).details["threads"] == 3


@pytest.mark.usefixtures("three_cores_of_64")
@pytest.mark.parametrize(("asked", "started"), [(None, 3), (16, 3), (2, 2)])
def test_a_study_s_workers_keep_to_the_quota(asked, started, monkeypatch):
    counts = []
    monkeypatch.setattr(runner, "Processes", lambda count: counts.append(count) or Serial())
    cv.sweep(tiny(), CAPACITIES, strategy=OneRoute, workers=asked)
    assert counts == [started]


def in_a_daemon(function, *args):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply_async(function, args).get(300)


def sweep_with_a_death(marker):
    study = cv.sweep(tiny(), CAPACITIES, strategy=OneRoute(fault="die", marker=marker), workers=1)
    return list(study.status.values), multiprocessing.current_process().daemon


def solve_in_a_child():
    milp._SMALL_CUSTOMERS = 0
    result = cv.solve(tiny(2), "monolithic", time_limit=200, options={"warm_start": False})
    return result.status, result.error


def test_a_study_works_in_a_daemon_which_stays_one(tmp_path):
    assert in_a_daemon(sweep_with_a_death, str(tmp_path / "died")) == (["feasible"] * 3, True)
    assert (tmp_path / "died").exists()


def test_a_strategy_starts_its_child_in_a_daemon():
    assert in_a_daemon(solve_in_a_child) == ("optimal", None)
