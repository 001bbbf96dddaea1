"""The ready-made tests catch what they say, each shown on something broken for the purpose."""

import json
import math
import random
import re
import tempfile
import threading
import time

import attrs
import numpy as np
import pytest

import coldchain_vrp as cv
from coldchain_vrp.costing import route as route_module
from coldchain_vrp.testing import Conformance, ModelProperties, brute_force, falsify

CHECKS = [name for name in vars(Conformance) if name.startswith("test_")]


@pytest.fixture(autouse=True)
def _short_shrinks_in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(falsify, "_SHRINK_SECONDS", 0)


def suite(strategy, **settings):
    usual = {"strategy": strategy, "examples": 30, "max_customers": 3}
    return type("Suite", (Conformance,), usual | settings)()


class Sound:
    """A truck for each customer, or else brute force."""

    features = cv.ALL_FEATURES

    def solve(self, instance, run):
        alone = [[customer.id] for customer in instance.customers]
        if cv.evaluate(instance, alone).status == "feasible":
            run.offer(alone)
        elif len(alone) <= 3 and (best := brute_force(instance)):
            run.offer(best)


class Overloads(Sound):
    def solve(self, instance, run):
        super().solve(instance, run)
        run.offer([[customer.id for customer in instance.customers]])


class Idle(Sound):
    def solve(self, instance, run):
        pass


class Crashes(Sound):
    def solve(self, instance, run):
        super().solve(instance, run)
        raise KeyError("oops")


class CallsItsPlanOptimal(Sound):
    """The core cannot see this one: no plan that it is offered refutes the bound."""

    def solve(self, instance, run):
        super().solve(instance, run)
        if run.best:
            run.bound(run.best.cost.total)


class GivesUp(Sound):
    def solve(self, instance, run):
        if len(instance.customers) > 1:
            run.infeasible("too hard")


class Unseeded(Sound):
    features = frozenset()

    def __init__(self):
        self.random = random.Random(0)

    def solve(self, instance, run):
        ids = [customer.id for customer in instance.customers]
        run.offer([[stop] for stop in self.random.sample(ids, len(ids))])


class Boasts(Sound):
    def solve(self, instance, run):
        if len(instance.vehicles) == 1:
            super().solve(instance, run)


class BoastsOfCounts(Sound):
    def solve(self, instance, run):
        if all(vehicle.count is None for vehicle in instance.vehicles):
            super().solve(instance, run)


class Endless(Sound):
    def solve(self, instance, run):
        while not run.should_stop():
            time.sleep(0.01)


@pytest.mark.parametrize("check", CHECKS)
def test_a_sound_strategy_passes(check):
    assert getattr(suite(Sound, examples=10, grace=20), check)() is None


@pytest.mark.parametrize(
    ("strategy", "settings", "check", "message"),
    [
        (Overloads, {}, "test_plans_are_valid", "offered a plan that breaks a rule"),
        (Idle, {}, "test_plans_are_valid", "a truck for each customer would do"),
        (Crashes, {}, "test_plans_are_valid", "KeyError: 'oops'"),
        (Endless, {"time_limit": 0.05}, "test_plans_are_valid", "run.iterations was 50"),
        (CallsItsPlanOptimal, {}, "test_bounds_are_true", "false bound"),
        (Sound, {"exact": True}, "test_bounds_are_true", "without a proof"),
        (GivesUp, {}, "test_infeasibility_is_true", r"no plan \(too hard\)"),
        (Unseeded(), {}, "test_same_seed_gives_same_plan", "from run.seed"),
        (Boasts, {}, "test_declared_features_work", "declares mixed-fleet"),
        (BoastsOfCounts, {}, "test_declared_features_work", "declares limited-fleet"),
    ],
)
def test_a_broken_strategy_is_caught(strategy, settings, check, message):
    with pytest.raises(AssertionError, match=message):
        getattr(suite(strategy, **settings), check)()


@pytest.mark.parametrize("check", ["test_keeps_the_time_limit", "test_stops_when_asked"])
def test_a_strategy_that_does_not_stop_is_caught(check):
    release = threading.Event()

    class Deaf(Sound):
        def solve(self, instance, run):
            if len(instance.customers) > 10:
                release.wait()

    with pytest.raises(AssertionError, match=r"still running 0\.5 s after") as failure:
        getattr(suite(Deaf, grace=0.5), check)()
    release.set()
    assert '"c15"' in str(failure.value)
    assert '"c16"' not in str(failure.value)


def test_the_settings_excuse_what_they_say():
    assert suite(Overloads, allow_refused_offers=True).test_plans_are_valid() is None
    assert suite(Idle, finds_plans=False).test_plans_are_valid() is None


def test_a_failure_shrinks_to_a_file_that_shows_it_again(monkeypatch):
    monkeypatch.setattr(falsify, "_SHRINK_SECONDS", math.inf)
    with pytest.raises(AssertionError) as failure:
        suite(GivesUp, max_customers=5).test_infeasibility_is_true()
    message = str(failure.value)
    path = re.search(r"coldchain-vrp solve (\S+) --strategy", message)[1]
    with open(path) as file:
        assert json.load(file) == json.loads(message[message.index("\n{") :])
    day = cv.read(path)
    assert (len(day.customers), len(day.vehicles), day.prices) == (2, 1, cv.Prices())
    assert cv.solve(day, GivesUp).status == "infeasible"
    assert brute_force(day) is not None


def drive_at_the_speed_of_leaving(profile, departure, km):
    return departure + km / profile.speeds[profile.starts[1:].searchsorted(departure, "right")]


def without_exact_quality(**fields):
    return attrs.evolve(cv.Route(**fields), exact_quality=0)


@pytest.mark.parametrize(
    ("owner", "name", "fault", "check"),
    [
        (cv.TrafficProfile, "arrival", drive_at_the_speed_of_leaving, "travel_is"),
        (route_module, "Route", without_exact_quality, "linear_loss"),
        (route_module, "breakpoints", lambda network, legs: np.array([5.0]), "no_departure"),
        (cv.RoutePricer, "cost", lambda *arguments: 1.0, "compiled_cost"),
    ],
)
def test_a_broken_model_is_caught(monkeypatch, owner, name, fault, check):
    monkeypatch.setattr(owner, name, fault)
    (test,) = [test for test in vars(ModelProperties) if test.startswith(f"test_{check}")]
    with pytest.raises(AssertionError, match="smallest day"):
        getattr(ModelProperties(), test)()
