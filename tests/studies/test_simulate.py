import math
from statistics import NormalDist

import attrs
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import coldchain_vrp as cv
from coldchain_vrp import testing
from coldchain_vrp.costing.schedule import legs_of
from coldchain_vrp.studies import replay
from coldchain_vrp.studies.noise import RandomLeg, day_speeds
from tests.days import line
from tests.studies.helpers import tiny

CALM = cv.Noise(day_speed=0, leg_speed=0, service=0, demand=0)
PLAN = [["2", "3"], ["1", "4"]]


def above(limit, spread):
    """The chance that a log-normal factor of mean 1 exceeds the limit."""
    variance = math.log(1 + spread**2)
    return 1 - NormalDist(-variance / 2, math.sqrt(variance)).cdf(math.log(limit))


@settings(max_examples=40)
@given(st.data())
def test_with_no_noise_it_equals_the_evaluator(data):
    day = data.draw(testing.instances())
    plan = cv.evaluate(day, data.draw(testing.plans(day))).plan
    study = cv.simulate(day, plan, days=2, noise=CALM)
    assert study.cost.values == pytest.approx([plan.cost.total] * 2, rel=1e-9, abs=1e-7)
    assert float(study.spoilage_p95) == pytest.approx(plan.cost.quality, rel=1e-9, abs=1e-7)
    stops = [stop for route in plan.routes for stop in route.stops]
    assert study.arrival_mean.values == pytest.approx([stop.arrival for stop in stops])
    assert list(study.late_chance.values) == [stop.late > 1e-7 for stop in stops]


@pytest.mark.parametrize("exposure", ["onboard", "last-leg"])
def test_a_random_day_costs_what_the_evaluator_says_of_that_day(exposure):
    changes = {"spoilage.exposure": exposure, "unloading_tonnes_per_hour": 2}
    day = cv.override(tiny(), changes | {"customers.0.service_minutes": None})
    plan, noise = cv.evaluate(day, PLAN).plan, cv.Noise(day_speed=0.4, demand=0.5)
    study = cv.simulate(day, plan, days=5, seed=3, noise=noise)

    def drawn(i, j):
        leg = legs_of(day.network, [i, j], day.network.shifts[0])[1]
        return RandomLeg(day, leg, noise, 3).draw(day_speeds(noise, 3, 5))[0]

    for k in range(5):
        customers = [
            attrs.evolve(
                customer, demand=drawn(0, j).demand[k], service_minutes=60 * drawn(0, j).service[k]
            )
            for j, customer in enumerate(day.customers, start=1)
        ]
        factors = [[drawn(i, j).factor[k] for j in range(5)] for i in range(5)]
        traffic = attrs.evolve(day.traffic, speed_factor=factors)
        cost = cv.evaluate(attrs.evolve(day, customers=customers, traffic=traffic), plan).cost
        assert float(study.cost[k]) == pytest.approx(cost.total)
        assert float(study.spoilage[k]) == pytest.approx(cost.quality)


@pytest.mark.parametrize("shock", ["day_speed", "leg_speed"])
def test_chances_match_their_closed_forms(shock):
    day = cv.Instance(
        depot=cv.Depot(id="d", x=0, y=0, open=0, close=2.5),
        customers=[cv.Customer(id="a", x=50, y=0, demand=1, close=1.1)],
        vehicles=[cv.Vehicle(id="v", capacity=1.2, per_hour=1)],
        traffic=[cv.Period(start=0, speed=50)],
    )
    noise = attrs.evolve(CALM, demand=0.3, **{shock: 0.2})
    study = cv.simulate(day, [cv.Trip(stops=["a"], departure=0)], days=50_000, noise=noise)
    assert study.late_chance.item() == pytest.approx(1 - above(1 / 1.1, 0.2), abs=0.01)
    assert study.overload_chance.item() == pytest.approx(above(1.2, 0.3), abs=0.01)
    together = 1 - above(2 / 2.5, 0.2)
    if shock == "day_speed":
        assert study.late_return_chance.item() == pytest.approx(together, abs=0.01)
        assert 1 - above(2 / study.cost_p95.item(), 0.2) == pytest.approx(0.05, abs=0.01)
    else:  # A slow leg out is often made up on the way home.
        assert 0 < study.late_return_chance.item() < together - 0.03


def test_unloading_by_the_tonne_follows_the_demand():
    day = cv.Instance(
        depot=cv.Depot(id="d", x=0, y=0, open=0),
        customers=[cv.Customer(id="a", x=0, y=0, demand=1)],
        vehicles=[cv.Vehicle(id="v", capacity=1, per_hour=1)],
        traffic=[cv.Period(start=0, speed=50)],
        unloading_tonnes_per_hour=1,
    )
    study = cv.simulate(day, [["a"]], noise=attrs.evolve(CALM, demand=0.3))
    assert (study.cost.mean(), study.cost.std()) == pytest.approx((1, 0.3), abs=0.02)


def test_the_seed_fixes_the_days_whatever_the_order_of_the_routes():
    first = cv.simulate(tiny(), PLAN, days=50).cost
    assert np.allclose(first, cv.simulate(tiny(), PLAN[::-1], days=50).cost)
    assert not np.allclose(first, cv.simulate(tiny(), PLAN, days=50, seed=1).cost)


def test_the_figures_do_not_depend_on_how_the_days_are_batched(monkeypatch):
    whole = cv.simulate(tiny(), PLAN, days=500)
    monkeypatch.setattr(replay, "_CELLS", 20)
    xr.testing.assert_allclose(cv.simulate(tiny(), PLAN, days=500), whole, rtol=1e-12)


@pytest.mark.parametrize("days", [1, 2, 21, 1000])
def test_the_percentile_of_an_arrival_is_that_of_all_the_days(monkeypatch, days):
    monkeypatch.setattr(replay, "_CELLS", 20)
    noise = attrs.evolve(CALM, day_speed=0.3)
    study = cv.simulate(line(), [["a", "b"]], days=days, noise=noise)
    hours = np.quantile(1 / day_speeds(noise, 0, days), 0.95)
    assert study.arrival_p95.values == pytest.approx([6 + hours, 6 + 2 * hours], rel=1e-12)


def test_a_far_off_clock_changes_only_the_times():
    def study(opens):
        depot = cv.Depot(id="depot", x=0, y=0, open=opens, close=opens + 4.2)
        fleet = [cv.Vehicle(id="truck", capacity=2, per_hour=1)]
        day = line({"close": opens + 1}, {}, depot=depot, vehicles=fleet)
        return cv.simulate(day, [["a", "b"]], days=200)

    near, far = study(0), study(1e9)
    assert far.cost.values == pytest.approx(near.cost.values, rel=1e-12)
    assert 0 < far.late_chance[0] == near.late_chance[0] < 1
    assert 0 < far.late_return_chance == near.late_return_chance < 1
    assert far.arrival_p95.values - 1e9 == pytest.approx(near.arrival_p95.values, abs=1e-6)


def test_a_plan_that_breaks_a_rule_says_so():
    assert "'4' is not served" in cv.simulate(tiny(), [["1", "2", "3"]]).attrs["reasons"][0]


def test_bad_arguments_are_refused():
    with pytest.raises(cv.InputError, match="days must be 1 or more"):
        cv.simulate(tiny(), PLAN, days=0)
    with pytest.raises(cv.InputError, match="demand must be at most 2"):
        cv.Noise(demand=10)
