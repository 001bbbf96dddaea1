"""What the search's benchmarks rely on."""

import math
import subprocess

import coldchain_vrp as cv
from benchmarks import rules
from benchmarks.search import bench
from benchmarks.search.days import load
from benchmarks.search.fleet_day import one_truck_each
from coldchain_vrp.costing.rules.registry import features_of
from coldchain_vrp.strategies.search.giant_tour import GiantTour
from tests.rules import REPLANNING


def test_the_goods_day_has_a_plan_and_its_rules(tmp_path):
    day = load(tmp_path, "goods-500")
    result = cv.evaluate(day, [cv.Trip(stops=[c.id], vehicle="van") for c in day.customers])
    assert (result.reasons, result.warnings) == ((), ())
    assert day.cargo.limiting.tolist() == [True] * 3
    assert day == load(tmp_path, "goods-500")


def test_the_fleet_day_has_a_plan_and_every_rule(tmp_path):
    day = load(tmp_path, "fleet-150")
    result = cv.evaluate(day, one_truck_each(day))
    assert (result.reasons, result.warnings) == ((), ())
    lacking = set(cv.Feature) - features_of(day) - REPLANNING
    assert lacking == {cv.Feature.ROAD_CLASSES, cv.Feature.MISSING_ROADS}
    assert day == load(tmp_path, "fleet-150")


def test_a_peer_that_hangs_has_no_plan(tmp_path, monkeypatch):
    def hang(command, timeout, **_):
        raise subprocess.TimeoutExpired(command, timeout)

    monkeypatch.setattr(bench, "pyvrp_version", lambda _: "1")
    monkeypatch.setattr(bench.subprocess, "run", hang)
    runs = bench.Bench(tmp_path, tmp_path / "runs.jsonl", 1, 1, 1.0, False, "python")
    outcome = runs.run(bench.PYVRP_FILE, "day.vrp", 10, 1)
    assert (outcome.cost, outcome.status) == (math.inf, "killed")
    assert outcome.seconds == 10 + bench.GRACE_SECONDS


def test_the_campaign_on_rules_sees_the_search_s_offers_and_what_is_wrong_with_them(monkeypatch):
    counts = rules.check(1)
    assert counts["offer", "made"] * counts["price", "made"] > 0
    assert not any(counts[check, "failed"] for check in rules.CHECKS)
    true = GiantTour.trips
    monkeypatch.setattr(GiantTour, "trips", lambda *arguments: true(*arguments) * 2)
    assert rules.check(1)["offer", "failed"] > 0
