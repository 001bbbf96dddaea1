"""What a result says of its bound."""

import attrs
import pytest

import coldchain_vrp as cv
from benchmarks.days import awkward_day
from coldchain_vrp.report.view import View
from coldchain_vrp.strategies import auto
from tests.days import Scripted, line


@pytest.fixture(scope="module")
def result():
    day = cv.example("chongqing")
    trucks = [attrs.evolve(vehicle, max_reloads=3) for vehicle in day.vehicles]
    return cv.solve(attrs.evolve(day, vehicles=trucks), iterations=100, threads=1)


def test_a_day_that_no_proof_takes_has_a_bound_and_its_method(result):
    assert (result.status, result.bound_method) == ("feasible", "lagrangian")
    assert 0 < result.lower_bound < result.cost.total


def test_the_method_is_saved_and_an_older_file_has_none(result):
    document = cv.result_to_dict(result)
    assert cv.result_from_dict(document) == result
    assert document.pop("bound_method") == "lagrangian"
    assert cv.result_from_dict(document) == attrs.evolve(result, bound_method=None)


@pytest.mark.parametrize(("share", "is_wide"), [(0.5, True), (0.99, False)])
def test_a_wide_gap_is_said_to_be_the_bound_s(result, share, is_wide):
    text = View(attrs.evolve(result, lower_bound=share * result.cost.total)).origin
    assert "bound by lagrangian" in text
    assert ("mostly the bound's" in text) == is_wide


def test_a_plugin_is_credited_with_its_bound_unless_that_is_false():
    def solved(bound):
        return cv.solve(line(), Scripted(lambda run: (run.offer([["a", "b"]]), run.bound(bound))))

    assert [solved(bound).bound_method for bound in (100, 1000)] == ["scripted", None]


def test_with_no_time_to_tighten_it_the_first_bound_stands(monkeypatch):
    monkeypatch.setattr(auto, "SCHEDULE", auto.ScheduleParams(base_seconds=0))
    result = cv.solve(awkward_day(1, 220), iterations=20, threads=1)
    assert result.bound_method == "shortest-legs"
    assert result.lower_bound > 0


@pytest.mark.parametrize(("threads", "searches"), [(1, [1]), (3, [2, 3])])
def test_the_search_has_the_threads_that_the_bound_leaves(monkeypatch, threads, searches):
    seen = []
    monkeypatch.setattr(auto.Search, "solve", lambda _, __, run: seen.append(run.threads))
    day = line({}, {}, vehicles=[cv.Vehicle(id="truck", capacity=1, per_km=1, max_reloads=1)])
    result = cv.solve(day, time_limit=1e5, threads=threads)
    assert (seen, result.lower_bound) == (searches, pytest.approx(360, rel=0.01))
