"""On a day with no plan for every order, `serve_most` plans as many as can be served."""

import json
import re

import attrs
import pytest

import coldchain_vrp as cv
from coldchain_vrp import cli
from coldchain_vrp.solving.serve_most import cost_ceiling
from tests.days import Scripted, line
from tests.solving.test_skip_reasons import half_served, truck
from tests.support import RULE_DAYS, SMALL

SHORT = line({"demand": 2}, {}, {}, vehicles=[truck()])
"""The one truck takes the near order for 120, or the two far ones for 360."""


def solve(day, *plans, bound=False, **more):
    def script(run):
        for plan in plans:
            run.offer(plan)
        if bound:
            run.bound(run.best.cost.total)

    return cv.solve(day, Scripted(script, set(cv.Feature)), serve_most=True, threads=1, **more)


def test_the_count_comes_before_the_cost_and_no_penalty_shows():
    seen = []
    result = solve(SHORT, [], [["a"]], [["b", "c"]], [["a"]], bound=True, progress=seen.append)
    assert (result.status, result.plan.skipped, result.instance) == ("partial", ("a",), SHORT)
    assert (result.cost.total, result.cost.skipped) == (360, 0)
    assert (result.lower_bound, result.gap) == (None, None)
    assert {(p.cost, p.lower_bound) for p in (*result.history, seen[-1])} == {(360, None)}
    assert "capacity (route 1)" in result.skip_reasons["a"]
    assert result.reasons[0].endswith("no plan serves more of them, or as many for less")
    assert result.reasons[1].startswith("total demand is 4 t")
    assert cv.result_from_json(cv.result_to_json(result)) == result


def test_it_says_whether_more_might_be_served():
    assert solve(SHORT, [["b", "c"]]).reasons[0].endswith("no plan serves more of them")
    result = solve(SHORT, [["b"]])
    assert result.reasons[0] == (
        "it leaves out 2 of the 3 orders that must be served, and a plan that serves more may exist"
    )
    assert "could still be served on route 1, for 120.00" in result.skip_reasons["c"]


def test_the_gap_is_a_share_of_the_real_cost():
    def script(run):
        run.offer([["b", "c"]])
        run.bound(run.best.cost.total - 4)
        early = run.should_stop()
        run.bound(run.best.cost.total - 3)
        run.record(stops=[early, run.should_stop()])

    result = cv.solve(SHORT, Scripted(script, set(cv.Feature)), serve_most=True, gap=0.01)
    assert result.details["stops"] == [False, True]


def test_an_order_keeps_its_own_price():
    day = cv.override(SHORT, {"customers.b.skip_cost": 7, "customers.c.skip_cost": 1e6})
    result = solve(day, [["b", "c"]], [["a"]])
    assert (result.status, result.cost.skipped, result.reasons) == ("feasible", 1e6 + 7, ())


def test_a_day_that_has_a_plan_gets_the_usual_result():
    result = solve(line(), [["a", "b"]], bound=True)
    assert (result.status, result.lower_bound, result.cost.total) == ("optimal", 240, 240)


def test_a_strategy_without_optional_orders_is_refused_by_name():
    with pytest.raises(
        cv.InputError, match=r"'scripted' does not support optional-orders.*'search'"
    ):
        cv.solve(SHORT, Scripted(None), serve_most=True)


def test_a_refusal_names_only_the_strategies_that_can_serve():
    with pytest.raises(cv.InputError, match=r"use strategy 'search', .*'monolithic'"):
        cv.solve(line({"skip_cost": 1}), Scripted(None))
    with pytest.raises(cv.InputError, match="use strategy 'search'") as refusal:
        cv.solve(line({"skip_cost": 1, "windows": [(6, 7), (8, 9)]}), Scripted(None))
    assert "branch" not in str(refusal.value)


@pytest.mark.parametrize("path", [*RULE_DAYS[::4], *SMALL[::4]], ids=lambda path: path.stem)
def test_no_plan_costs_more_than_the_ceiling(path):
    day, plan = half_served(path)
    assert plan.cost.total <= cost_ceiling(day)


def test_the_ceiling_allows_for_reloads_far_depots_and_a_missed_first_window():
    far = cv.Depot(id="far", x=-600, y=0, open=0)
    day = line({}, {}, {}, depots=[far], vehicles=[truck(start="far", max_reloads=2)])
    assert cv.evaluate(day, [["a", "far", "b", "far", "c"]]).cost.total <= cost_ceiling(day)
    day = line({"windows": [(5, 6), (19, 20)]}, prices=cv.Prices(late_per_hour=1000))
    late = cv.evaluate(day, [cv.Trip(stops=["a"], windows={"a": 0})])
    assert 1000 < late.cost.total <= cost_ceiling(day)


def test_a_day_of_depots_alone_has_the_empty_plan():
    far = cv.Depot(id="far", x=-600, y=0, open=0)
    day = attrs.evolve(line(depots=[far], vehicles=[truck(start="far")]), customers=[])
    for serve_most in (False, True):
        result = cv.solve(day, serve_most=serve_most, threads=1)
        assert (result.status, result.plan.routes, result.cost.total) == ("optimal", (), 0)


@pytest.mark.parametrize("strategy", ["auto", "search", "monolithic"])
def test_the_built_in_strategies_serve_the_most(strategy):
    result = cv.solve(SHORT, strategy, serve_most=True, iterations=300, threads=1)
    assert (result.plan.skipped, result.cost.total, result.warnings) == (("a",), 360, ())


def test_the_advice_of_an_impossible_day_works_when_it_is_followed(tmp_path, monkeypatch, capfd):
    def run(words):
        return cli.run(words.split()), *capfd.readouterr()

    monkeypatch.chdir(tmp_path)
    cv.write_instance(SHORT, "day.json")
    command = "solve day.json --strategy search --iterations 300 --threads 1"
    code, out, _ = run(command)
    assert (code, "total demand is 4 t" in out) == (1, True)
    (flag,) = re.findall(r"--[a-z-]+", out)
    assert flag in run(f"{command} --json")[2]
    assert flag in run("check day.json")[1]

    code, out, _ = run(f"{command} {flag} --out a.json --out a.csv --out a.xlsx --out a.sol")
    assert (code, "Partial plan: orders are left out, cost 360.0000" in out) == (1, True)
    assert flag not in out
    assert "Status partial" in (tmp_path / "a.sol").read_text()
    for saved in ("a.json", "a.csv", "a.xlsx", "a.sol"):
        code, out, _ = run(f"evaluate day.json {saved} --json")
        verdict = json.loads(out)
        assert (code, verdict["reasons"]) == (1, ["customer 'a' is not served"])
        assert verdict["cost"]["total"] == 360
        again = json.loads(run(f"{command} {flag} --start {saved} --json")[1])
        assert (again["status"], again["source"], again["skipped"]) == ("partial", "start", ["a"])


def test_the_advice_is_given_where_no_plan_was_found_but_not_after_a_failure():
    nothing = cv.solve(line(), Scripted(lambda run: None), threads=1)
    assert "serve_most=True" in nothing._repr_html_()
    assert "serve_most" not in attrs.evolve(nothing, error="it broke")._repr_html_()
    assert "serve_most" not in solve(line())._repr_html_()
