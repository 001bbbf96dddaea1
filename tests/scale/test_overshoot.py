"""A bound above a plan shows a fault. It is dropped with a warning, and never cut to fit."""

import attrs
import pytest

import coldchain_vrp as cv
from coldchain_vrp.formulation import data
from coldchain_vrp.strategies.branch_price import BranchAndPrice, days
from tests.days import Scripted, line, speeds
from tests.milp import small


def assert_dropped(result):
    assert (result.status, result.lower_bound) == ("feasible", None)
    assert any("false bound" in warning for warning in result.warnings)
    assert all(point.lower_bound is None for point in result.history)


@pytest.mark.parametrize("price", [1e-12, 1, 1e9])
@pytest.mark.parametrize(("excess", "is_rounding"), [(1e-8, True), (1e-4, False)])
def test_rounding_is_a_share_of_the_cost_in_any_currency(price, excess, is_rounding):
    def script(run):
        run.bound(run.offer([["a", "b"]]).cost.total * (1 + excess))

    day = line(vehicles=[cv.Vehicle(id="truck", capacity=2, per_km=price)])
    result = cv.solve(day, Scripted(script))
    if is_rounding:
        assert (result.status, result.lower_bound) == ("optimal", result.cost.total)
    else:
        assert_dropped(result)


@pytest.fixture
def overpriced(monkeypatch):
    """Both kinds of proof charge a truck too much."""
    rates_of, day_of = data.rates_of, days.day_of

    def dearer_day(*arguments):
        day = day_of(*arguments)
        day.fleet["rates"]["fixed"] += 500
        return day

    monkeypatch.setattr(data, "rates_of", lambda *a: rates_of(*a)._replace(fixed=500))
    monkeypatch.setattr(days, "day_of", dearer_day)


@pytest.mark.usefixtures("overpriced")
@pytest.mark.parametrize("strategy", ["monolithic", "benders", "branch-and-price"])
@pytest.mark.parametrize("has_closure", [False, True])
def test_a_faulty_model_proves_nothing(strategy, has_closure):
    day = small("plain-1").subset(["c1", "c2", "c3"])
    if has_closure:
        day = attrs.evolve(day, traffic=speeds((0, 50), (6, 1e-6), (6.5, 50)))
    assert_dropped(cv.solve(day, strategy, iterations=0, options={"warm_start": False}))


@pytest.mark.usefixtures("overpriced")
def test_a_faulty_model_with_a_row_proves_nothing():
    milp = cv.Formulation(line())
    milp.model.add_constraints(milp.model.variables["trucks"].sum() >= 1)
    assert_dropped(milp.solve())


def test_a_proof_improves_on_departures_that_a_strategy_kept():
    def script(run):
        run.offer([cv.Trip(stops=["a", "b"], departure=9)], keep_departures=True)
        run.delegate(BranchAndPrice(warm_start=False))

    day = line({"close": 7}, {}, prices=cv.Prices(late_per_hour=10))
    result = cv.solve(day, Scripted(script), iterations=0)
    assert (result.status, result.cost.total, result.warnings) == ("optimal", 240, ())
