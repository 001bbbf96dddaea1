"""A user gets the model, adds a row, exports it, solves it and reads the routes back."""

import runpy
import threading
from pathlib import Path

import attrs
import highspy
import pytest

import coldchain_vrp as cv
from coldchain_vrp.strategies import formulation
from coldchain_vrp.testing import brute_force
from tests.days import line
from tests.milp import small
from tests.strategies import works


def test_the_example_keeps_its_rows():
    names = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "add_a_row.py"))
    free, ruled = names["free"], names["ruled"]
    arrival = {stop.id: stop.arrival for route in ruled.plan.routes for stop in route.stops}
    assert ruled.status == "optimal"
    assert arrival["1"] >= arrival["2"] + 0.5 - 1e-6
    assert free.cost.total < ruled.lower_bound <= ruled.cost.total


def test_export_and_linopy_s_own_solve_give_the_optimum(tmp_path, capfd):
    mixed, names = small("mixed-fleet-1"), ["a b", "a:b", "é+1 <= 2"]
    awkward = [attrs.evolve(c, id=name) for c, name in zip(mixed.customers, names, strict=False)]
    instance = attrs.evolve(mixed, customers=awkward)
    best = brute_force(instance).cost.total
    milp = cv.Formulation(instance)
    with pytest.raises(cv.InputError, match="not solved yet"):
        milp.routes()
    milp.model.solve("highs", output_flag=False, mip_rel_gap=0)
    priced = cv.evaluate(instance, milp.routes())
    assert (priced.status, priced.cost.total) == ("feasible", pytest.approx(best))
    values = milp.values(priced.plan)
    assert set(values) == set(milp.model.variables)
    assert (values["x"] == milp.model.solution["x"].round()).all()

    for name in ("model.lp", "model.mps"):
        capfd.readouterr()
        milp.write(tmp_path / name)
        assert capfd.readouterr() == ("", "")
        highs = highspy.Highs()
        highs.silent()
        highs.readModel(str(tmp_path / name))
        highs.run()
        assert highs.getObjectiveValue() == pytest.approx(best, rel=1e-4)
    with pytest.raises(cv.InputError, match=r"\.lp or \.mps"):
        milp.write(tmp_path / "model.txt")
    with pytest.raises(cv.InputError, match="cannot be written"):
        milp.write(tmp_path / "missing" / "model.lp")
    with pytest.raises(cv.InputError, match="not served"):
        milp.values([["a b"]])


def test_a_changed_model_gets_no_false_claim(tmp_path):
    plain = small("plain-1")
    instance = attrs.evolve(plain, customers=plain.customers[:3])
    milp = cv.Formulation(instance)
    x = milp.model.variables["x"]
    milp.write(tmp_path / "named.lp")
    assert "x(depot,c1,truck)" in (tmp_path / "named.lp").read_text()
    milp.model.add_objective(-1 * x.isel(origin=0).sum(), overwrite=True)
    result = milp.solve()
    assert (result.status, result.lower_bound) == ("feasible", None)
    assert len(result.plan.routes) == -round(result.details["objective"]) > 1

    # No plan can use this arc. Were it masked, linopy would drop the row in silence.
    milp.model.add_constraints(x.sel(origin="c1", destination="c1").sum() == 1)
    assert milp.solve().status == "infeasible"
    milp.model.objective.sense = "max"
    with pytest.raises(cv.InputError, match="minimises"):
        milp.solve()


def test_a_model_too_large_is_refused_before_it_is_built():
    plain = small("plain-1")
    crowd = [cv.Customer(id=f"c{k}", x=k, y=0, demand=0.01) for k in range(150)]
    periods = [cv.Period(start=5 + k / 12, speed=30 + k % 2) for k in range(100)]
    instance = attrs.evolve(plain, customers=crowd, traffic=periods)
    for attempt in (cv.Formulation, lambda day: cv.solve(day, "benders")):
        with pytest.raises(cv.InputError, match="fewer traffic periods"):
            attempt(instance)


@pytest.fixture
def first_stop_b():
    """The row costs nothing but the order, and "a" then costs 120 for being two hours late."""
    day = line({"close": 7}, {}, prices=cv.Prices(late_per_hour=60))
    milp = cv.Formulation(day)
    milp.model.add_constraints(milp.model.variables["x"].sel(origin="b", destination="a") == 1)
    return milp


def test_a_start_that_breaks_a_row_or_a_rule_is_set_aside(first_stop_b):
    for start, words in [([["a", "b"]], "breaks a row"), ([["a"]], "breaks a rule")]:
        result = first_stop_b.solve(start=start)
        assert (result.status, result.cost.total) == ("optimal", pytest.approx(360))
        assert words in result.warnings[0]
    with pytest.raises(cv.InputError, match="no customer 'z'"):
        first_stop_b.solve(start=[["z"]])


@pytest.mark.parametrize("has_row", [False, True])
def test_a_start_is_the_first_plan(has_row):
    milp, seen = cv.Formulation(line()), []
    if has_row:
        milp.model.add_constraints(milp.model.variables["trucks"].sum() >= 1)
    result = milp.solve(start=[["a"], ["b"]], progress=seen.append)
    costs = [point.cost for point in result.history if point.cost is not None]
    assert (costs[0], costs[-1], result.status) == (360, 240, "optimal")
    assert seen[-1].cost == result.details["objective"] == 240


def test_a_row_on_time_decides_the_departure():
    milp = cv.Formulation(line(prices=cv.Prices(late_per_hour=1)))
    milp.model.add_constraints(milp.model.variables["arrival"].sel(customer="a") >= 15)
    (route,) = milp.solve().plan.routes
    assert {stop.id: stop.arrival for stop in route.stops}["a"] >= 15 - 1e-6


@pytest.mark.parametrize("ending", ["stop", "time_limit"])
def test_a_solve_that_never_listens_is_ended(ending, monkeypatch):
    """Past ten customers it runs in a child process, as HiGHS cannot always be interrupted."""
    monkeypatch.setattr(formulation, "ChangedModel", lambda *_: works.hangs)
    milp, stop = cv.Formulation(cv.example("chongqing")), threading.Event()
    milp.model.add_constraints(milp.model.variables["trucks"].sum() >= 1)

    def stop_when_stuck(progress):
        if progress.message == "stuck":
            stop.set()

    limit = {"stop": stop} if ending == "stop" else {"time_limit": 1}
    result = milp.solve(progress=stop_when_stuck, **limit)
    assert (result.status, result.error) == ("unknown", None)
    assert result.interrupted == (ending == "stop")


def test_a_child_process_gives_back_the_plan_of_an_objective_of_one_s_own(monkeypatch):
    monkeypatch.setattr(formulation, "is_small", lambda *_: False)
    milp = cv.Formulation(line())
    milp.model.add_objective(-1e-9 * milp.model.variables["trucks"].sum(), overwrite=True)
    result = milp.solve(start=[["a", "b"]])
    assert (len(result.plan.routes), result.lower_bound) == (2, None)
    assert result.details == pytest.approx({"objective": -2e-9, "bound": -2e-9}, rel=1e-3)
