"""`monolithic` and both Benders strategies prove what brute force finds, and stop when told.

Set COLDCHAIN_VRP_SLOW to a number, for all the small days and that many generated ones.
"""

import os
import subprocess
import threading

import attrs
import pytest
from hypothesis import given, settings

import coldchain_vrp as cv
from coldchain_vrp.strategies import child_process
from coldchain_vrp.testing import brute_force, instances
from tests.milp import share_builds, small
from tests.strategies import works
from tests.support import SMALL, reference

STRATEGIES = ["monolithic", "benders", "benders-pareto"]
AWKWARD = ["detours-1", "detours-3", "free-waiting-1", "hard-windows-1", "same-address-1"]


@pytest.fixture(autouse=True)
def _one_build_for_each_day(monkeypatch):
    share_builds(monkeypatch)


def cold(instance, strategy, **options):
    return cv.solve(instance, strategy, time_limit=600, options={"warm_start": False, **options})


def check(result, cost):
    assert result.error is None
    assert not [warning for warning in result.warnings if "linear" not in warning]
    if cost is None:
        assert result.status == "infeasible"
        return
    assert result.status == "optimal"
    assert result.cost.total == pytest.approx(cost, rel=1e-4, abs=1e-9)
    bounds = [point.lower_bound for point in result.history if point.lower_bound is not None]
    assert bounds == sorted(bounds)
    assert bounds[-1] <= cost * (1 + 1e-7)


@pytest.mark.parametrize(
    "name", [path.stem for path in SMALL] if os.environ.get("COLDCHAIN_VRP_SLOW") else AWKWARD
)
def test_cold_proofs_of_awkward_days(name):
    for strategy in STRATEGIES:
        result = cold(small(name), strategy)
        check(result, reference("small")[name]["cost"])
        assert result.source == (strategy if result.plan else None)


@settings(max_examples=int(os.environ.get("COLDCHAIN_VRP_SLOW") or 0) or 3)
@given(instances(min_customers=2))
def test_proofs_agree_with_brute_force(instance):
    best = brute_force(instance)
    for strategy in STRATEGIES:
        check(cold(instance, strategy), best and best.cost.total)


def test_warm_and_cold_starts_prove_the_same():
    instance, cost = small("free-waiting-1"), reference("small")["free-waiting-1"]["cost"]
    for strategy in STRATEGIES:
        result = cv.solve(instance, strategy, time_limit=600, threads=1)
        check(result, cost)
        assert result.source == "search"


def test_single_trucks_and_a_bare_root_prove_the_same():
    options = {"single_trucks": True, "root_cuts": False, "probing": False, "repair": False}
    instance = attrs.evolve(small("mixed-fleet-1"), customers=small("mixed-fleet-1").customers[:3])
    check(cold(instance, "monolithic", **options), brute_force(instance).cost.total)


@pytest.mark.parametrize("price", [1e-8, 1e8])
def test_the_unit_of_money_does_not_matter(price):
    plain = small("plain-1")
    truck = cv.Vehicle(id="truck", capacity=2, per_km=price, per_hour=price)
    instance = cv.Instance(
        depot=plain.depot, customers=plain.customers[:4], vehicles=[truck], traffic=plain.traffic
    )
    result = cold(instance, "monolithic")
    assert result.status == "optimal"
    assert result.cost.total / brute_force(instance).cost.total == pytest.approx(1, rel=1e-4)


def test_an_overload_within_the_evaluator_s_tolerance_is_a_plan():
    plain = small("plain-1")
    trio = [attrs.evolve(customer, demand=0.66666669) for customer in plain.customers[:3]]
    truck = cv.Vehicle(id="truck", capacity=2, count=1)
    instance = attrs.evolve(plain, customers=trio, vehicles=[truck])
    for strategy in STRATEGIES:
        check(cold(instance, strategy, repair=False), brute_force(instance).cost.total)


def test_an_overload_within_the_solver_s_tolerance_is_no_plan():
    plain = small("plain-1")
    trio = [attrs.evolve(customer, demand=2 / 3 + 1e-7) for customer in plain.customers[:3]]
    truck = cv.Vehicle(id="truck", capacity=2, fixed_cost=900)
    instance = attrs.evolve(plain, customers=trio, vehicles=[truck])
    for strategy in STRATEGIES:
        check(cold(instance, strategy, root_cuts=False), brute_force(instance).cost.total)


@pytest.fixture
def children(monkeypatch):
    started, start = [], subprocess.Popen

    def noting(*args, **options):
        started.append(start(*args, **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", noting)
    return started


def test_an_interrupted_solve_keeps_its_plan_and_bound_and_leaves_no_process(children):
    stop = threading.Event()

    def stop_at_a_plan(progress):
        if progress.cost is not None:
            stop.set()

    options = {"warm_start": False}
    day = cv.example("chongqing")
    result = cv.solve(
        day, "benders", time_limit=600, options=options, stop=stop, progress=stop_at_a_plan
    )
    assert (result.interrupted, result.status, result.source) == (True, "feasible", "benders")
    assert 900 < result.lower_bound < 986.9123
    assert "rounds" in result.details
    assert [child.wait(10) is not None for child in children] == [True]


@attrs.frozen
class InChild:
    work: object
    features = cv.ALL_FEATURES

    def solve(self, instance, run):
        child_process.work_in_child(self.work, instance, run)


def test_work_that_never_listens_is_ended(children):
    stop = threading.Event()

    def stop_when_stuck(progress):
        if progress.message == "stuck":
            stop.set()

    day = small("plain-1")
    result = cv.solve(
        day, InChild(works.hangs), time_limit=600, stop=stop, progress=stop_when_stuck
    )
    assert (result.interrupted, result.error) == (True, None)
    assert children[0].wait(10) is not None


@pytest.mark.parametrize(("work", "words"), [(works.fails, "oops"), (works.dies, "code 9")])
def test_a_child_s_failure_is_the_strategy_s(work, words):
    assert words in cv.solve(small("plain-1"), InChild(work), time_limit=600).error
