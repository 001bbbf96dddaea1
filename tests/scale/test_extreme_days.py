"""Days of extreme figures get true answers, and a warning that names the figure if a weak one."""

import attrs
import pytest
from hypothesis import given, settings

import coldchain_vrp as cv
from benchmarks import extremes as campaign
from coldchain_vrp.solving.features import features_of
from coldchain_vrp.testing import ModelProperties, brute_force, extreme_instances
from tests.days import line, speeds

COLD = {"warm_start": False}


def assert_true(counts):
    assert counts["routes"] > counts["mispriced"] == 0
    verdicts = {key[1] for key, count in counts.items() if isinstance(key, tuple) and count}
    assert verdicts <= {"proved", "warned"}
    assert verdicts


@pytest.mark.parametrize("seed", range(36))
def test_branch_and_price_and_the_pricer_agree_with_brute_force(seed):
    assert_true(campaign.check(seed, campaign.EVERY_DAY))


@pytest.mark.parametrize("seed", range(84, 96))
def test_the_milp_strategies_agree_with_brute_force(seed):
    ways = {way: solve for way, solve in campaign.BY_MILP.items() if "cold" in way}
    assert_true(campaign.check(seed, ways))


@pytest.mark.parametrize("strategy", ["branch-and-price", "monolithic"])
def test_a_cap_that_only_a_late_clock_s_rounding_keeps_is_kept_in_the_proof(strategy):
    day = line({"release": 3e10, "max_hours_aboard": 1 - 2e-5, "skip_cost": 1e4})
    day = attrs.evolve(day, depot=attrs.evolve(day.depot, close=None))
    assert cv.evaluate(day, [["a"]]).status == "feasible"
    assert cv.solve(day, strategy, options=COLD, threads=1).cost.total == pytest.approx(120)


def test_the_campaign_sees_a_false_proof():
    result = cv.solve(line())
    assert campaign.verdict(result, 240) == "proved"
    assert campaign.verdict(result, 239.99).startswith("false")
    assert campaign.verdict(cv.Result(status="infeasible"), 240).startswith("false")


@settings(max_examples=60)
@given(extreme_instances(max_customers=4))
def test_generated_days_agree_with_brute_force(day):
    best = brute_force(day)
    result = cv.solve(day, "branch-and-price", options=COLD, iterations=500, threads=1)
    assert campaign.verdict(result, best.cost.total if best else float("inf")) in (
        "proved",
        "warned",
    )


@settings(max_examples=40)
@given(extreme_instances(features={cv.Feature.SOFT_WINDOWS}))
def test_the_generator_keeps_to_the_features_given(day):
    assert features_of(day) <= {cv.Feature.SOFT_WINDOWS}


class TestTheModelOnExtremeDays(ModelProperties):
    days = extreme_instances()


@pytest.mark.parametrize("demands", [(0.6666667,) * 3, (0.1, 0.7, 1.2000001), (2.0000001,)])
def test_a_load_over_by_exactly_the_tolerance_fits_in_any_order(demands):
    for order in (demands, demands[::-1]):
        truck = cv.Vehicle(id="truck", capacity=2, count=1, per_km=1)
        day = line(*({"demand": demand} for demand in order), vehicles=[truck])
        assert cv.evaluate(day, [day.network.ids[1:]]).status == "feasible"
        assert cv.solve(day, iterations=100).status == "optimal"
        smaller = attrs.evolve(day, vehicles=[attrs.evolve(truck, capacity=2 - 1e-8)])
        assert cv.evaluate(smaller, [day.network.ids[1:]]).status == "invalid"
        assert cv.solve(smaller, iterations=100).status == "infeasible"


def test_a_leg_that_ends_as_the_road_closes_is_not_held_up():
    for km in (0.1 * k for k in range(1, 200)):
        closed = speeds((0, 47), (6 + km / 47, 1e-9), (12, 47))
        assert closed.arrival(6, km) == pytest.approx(6 + km / 47, abs=1e-11)


def test_a_very_fast_period_does_not_round_away_later_legs():
    prices = cv.Prices(fuel_per_litre=2)
    periods = [(5, 60), (6.5, 30), (7, 60)]
    usual, after_a_rush = (
        cv.evaluate(line(traffic=speeds(*first, *periods), prices=prices), [["a", "b"]])
        for first in ([], [(0, 40), (1, 1e9)])
    )
    assert after_a_rush.cost.total == pytest.approx(usual.cost.total, rel=1e-12)


def test_a_depot_that_closes_far_off_prices_as_one_that_never_closes():
    truck = cv.Vehicle(id="truck", capacity=2, per_hour=50)
    never, far = (
        cv.evaluate(line({"x": 7.3}, depot=depot, vehicles=[truck]), [["a"]]).plan
        for depot in (cv.Depot(id="depot", x=0, y=0, open=6, close=t) for t in (None, 1e12))
    )
    assert far == never


FAR_APART = {
    "speeds of 1e-06": {"traffic": speeds((0, 60), (6.5, 1e-6), (19, 60))},
    "1000000000 km": {"distances": [[0, 1, 1], [1, 0, 1e9], [1e9, 1e9, 0]]},
    "hour 1000000000": {"traffic": speeds((0, 60), (1e9, 1))},
}


@pytest.mark.parametrize("figure", FAR_APART)
def test_a_figure_that_weakens_the_bound_is_named(figure):
    day = line(
        {"open": 6, "close": 6},
        {"open": 30},
        depot=cv.Depot(id="depot", x=0, y=0, open=6),
        prices=cv.Prices(early_per_hour=5, late_per_hour=50),
        **FAR_APART[figure],
    )
    result = cv.solve(day, "branch-and-price", iterations=1000, threads=1)
    assert result.status == "feasible"
    assert result.lower_bound < result.cost.total == pytest.approx(brute_force(day).cost.total)
    assert any(figure in text and "null distance" in text for text in result.warnings)


def test_a_price_that_weakens_the_bound_is_named():
    """Lateness of a few milliseconds would save a truck, and only its huge price forbids that."""
    truck = cv.Vehicle(id="truck", capacity=2, fixed_cost=100)
    orders = {"open": 7, "close": 7, "hard": True}, {"open": 7, "close": 8 - 1e-6, "x": 120}
    day = line(
        *orders,
        depot=cv.Depot(id="depot", x=0, y=0, open=5, close=20),
        vehicles=[truck],
        prices=cv.Prices(late_per_hour=1e12),
    )
    result = cv.solve(day, iterations=1000, threads=1)
    assert (result.status, result.cost.total) == ("feasible", 200)
    (warning,) = result.warnings
    assert "prices.late_per_hour is 1e+12" in warning
    assert "`hard`" in warning
