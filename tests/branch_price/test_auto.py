"""The default strategy."""

import pytest

import coldchain_vrp as cv
from benchmarks.days import awkward_day
from coldchain_vrp.strategies import auto
from coldchain_vrp.strategies.search import cycles


def test_it_is_the_default_and_stops_at_its_proof():
    result = cv.solve(cv.example("chongqing"), time_limit=1e5)
    assert (result.strategy, result.status) == ("auto", "optimal")
    assert result.plan.cost.total == pytest.approx(986.9123)


def test_a_few_iterations_still_prove_a_small_day():
    assert cv.solve(cv.example("chongqing"), iterations=200).status == "optimal"


def test_iterations_alone_end_an_unfinished_proof_at_the_same_point_each_time(monkeypatch):
    monkeypatch.setattr(auto, "WORK", auto.WorkParams(second=2e5))
    first, second = (cv.solve(awkward_day(1, 70), iterations=300, threads=1) for _ in range(2))
    assert first.status == "feasible"
    assert first.details["nodes"] >= 1
    assert (first.plan, first.lower_bound) == (second.plan, second.lower_bound)


def test_a_day_too_large_to_prove_gets_the_plan_of_the_search_and_a_bound():
    day = awkward_day(1, 220)
    found, searched = (
        cv.solve(day, name, iterations=200, threads=1) for name in ("auto", "search")
    )
    assert found.plan is not None
    assert (found.plan, searched.lower_bound) == (searched.plan, None)
    assert 0 < found.lower_bound < found.cost.total


def test_the_search_gets_the_threads_and_iterations_given(monkeypatch):
    seen = []
    monkeypatch.setattr(cycles, "search", lambda _, run, __: seen.append(run) or [])
    result = cv.solve(cv.example("chongqing"), iterations=7, threads=3)
    assert [(run.threads, run.iterations) for run in seen] == [(3, 7)]
    assert result.status == "optimal"
