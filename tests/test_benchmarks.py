"""The benchmarks' runner and writer, and what their tables rely on."""

import json
import math
import re
import signal
import subprocess

import pytest

import coldchain_vrp as cv
from benchmarks import bench, cells, registry, rules, runner, writer
from benchmarks.fleet_day import one_truck_each
from benchmarks.instances import CHONGQING, load, reference
from benchmarks.pages import paper
from coldchain_vrp.costing.rules.registry import features_of
from coldchain_vrp.strategies.search.giant_tour import GiantTour
from tests.rules import REPLANNING

PAGE = "Before\n<!-- one -->\nold\n<!-- /one -->\nAfter\n"
TABLE = writer.Table(["A", "B"], [[1, "x"]], "Seed 0.")


@pytest.fixture
def page(tmp_path, monkeypatch):
    """The only page, whose tables are `one` and `two`."""
    monkeypatch.setattr(writer, "PAGES", tmp_path)
    monkeypatch.setattr(writer, "hardware", lambda: "a machine")
    monkeypatch.setattr(registry, "TABLES", {})
    for name in ("one", "two"):
        registry.table("page", 1, name)(lambda _: TABLE)
    (path := tmp_path / "page.md").write_text(PAGE)
    return path


def test_the_pages_mark_every_table_once_and_no_other():
    marked = [
        (path.stem, name)
        for path in writer.PAGES.glob("*.md")
        for name in re.findall(r"(?s)<!-- (\S+) -->.*?<!-- /\1 -->", path.read_text("utf-8"))
    ]
    assert sorted(marked) == sorted((entry.page, entry.name) for entry in registry.select([]))


def test_a_table_is_written_between_its_markers_unless_the_run_is_quick(page):
    words = [str(page.parent), "one", "--in-process"]
    assert runner.main([*words, "--quick"]) == 0
    assert page.read_text() == PAGE
    assert runner.main(words) == 0
    text = "| A | B |\n| --- | --- |\n| 1 | x |\n\nSeed 0. Measured on a machine."
    assert page.read_text() == PAGE.replace("old", text)
    with pytest.raises(ValueError, match="needs the lines <!-- two -->"):
        writer.write(page, "two", text)


def test_tables_are_chosen_by_name_or_page_in_the_order_given(page):
    assert [entry.name for entry in registry.select(["two", "page"])] == ["two", "one"]
    with pytest.raises(ValueError, match="no table or page 'three'"):
        registry.select(["three"])


@pytest.mark.parametrize(
    ("code", "line"),
    [(1, "Failed or not reached: one"), (runner.FOUND_FAULTS, "Measured, with faults: one")],
)
def test_the_run_goes_on_after_a_bad_table_and_names_it(page, monkeypatch, capsys, code, line):
    monkeypatch.setattr(runner, "call", lambda words, _: code if "one" in words else 0)
    assert runner.run(registry.select([]), page.parent, is_quick=False) == 1
    out = capsys.readouterr().out
    assert "== two: exit code 0" in out
    assert out.splitlines()[-1] == line


def test_a_table_that_hangs_is_killed():
    endless = ["timeit", "import threading; threading.Event().wait()"]
    assert runner.call(endless, minutes=0) == -signal.SIGKILL


def test_a_peer_that_hangs_has_no_plan(tmp_path, monkeypatch):
    def hang(command, timeout, **_):
        raise subprocess.TimeoutExpired(command, timeout)

    monkeypatch.setattr(bench.subprocess, "check_output", hang)
    outcome = bench.Bench(tmp_path).outcome("day.vrp", "pyvrp", 10)
    assert outcome == (math.inf, 10 + bench.GRACE_SECONDS)


def test_a_peer_s_plan_is_priced_and_checked_by_the_evaluator(tmp_path, monkeypatch):
    best = reference("chongqing")[0]
    routes = [{"stops": route["stops"]} for route in best["routes"]]
    for given, cost in ((routes, best["cost"]["total"]), (routes[1:], math.inf)):
        answer = json.dumps([given, 1])
        monkeypatch.setattr(bench.subprocess, "check_output", lambda *_, own=answer, **__: own)
        outcome = bench.Bench(tmp_path).outcome(CHONGQING, "pyvrp", 10)
        assert outcome.cost == pytest.approx(cost)


def test_a_bound_above_a_known_plan_is_a_fault(tmp_path, monkeypatch):
    monkeypatch.setattr(cv, "solve", lambda *_, **__: cv.Result(status="unknown", lower_bound=987))
    (own := bench.Bench(tmp_path)).solve(CHONGQING, "a stand-in", 1)
    [fault] = own.faults
    assert "a known plan costs 986.91" in fault


def test_a_mean_says_when_it_leaves_out_runs_with_no_plan():
    assert cells.mean_above([101, 103], [100, 100]) == "+2.00%"
    assert cells.mean_above([101, math.inf], [100, 100]) == "+1.00% (1 of 2 runs)"
    assert cells.mean_above([math.inf], [100]) == "no plan"


def test_table_10_shows_no_mean_cost_where_a_plan_was_missed():
    planned = cv.evaluate(day := load(None, "goods-1"), [[day.customers[0].id]])
    results, cost = [planned, cv.Result(status="unknown")], planned.cost.total
    assert paper.means(results, [cost, 1], 0)[:3] == ["1 of 2", 0, cells.NONE]
    assert paper.means(results, [cost, math.inf], 1)[:3] == [
        "1 of 2 (1 impossible)",
        0,
        f"{cost:.2f}",
    ]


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


def test_the_campaign_on_rules_sees_the_search_s_offers_and_what_is_wrong_with_them(monkeypatch):
    counts = rules.check(1)
    assert counts["offer", "made"] * counts["price", "made"] > 0
    assert not any(counts[check, "failed"] for check in rules.CHECKS)
    true = GiantTour.trips
    monkeypatch.setattr(GiantTour, "trips", lambda *arguments: true(*arguments) * 2)
    assert rules.check(1)["offer", "failed"] > 0
