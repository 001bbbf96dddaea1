"""Schedules and costs that can be worked out by hand."""

import math

import pytest

import coldchain_vrp as cv
from tests.days import line, speeds


def route(day, stops="ab", departure=None):
    return cv.evaluate(day, [cv.Trip(stops=list(stops), departure=departure)]).plan.routes[0]


def test_a_truck_waits_for_a_window_and_pays_for_being_late():
    day = line(
        {"open": 7.5, "service_minutes": 30},
        {"close": 8.75},
        prices=cv.Prices(early_per_hour=10, late_per_hour=100),
    )
    driven = route(day, departure=6)
    first, second = driven.stops
    assert (first.arrival, first.wait, first.leave) == pytest.approx((7, 0.5, 8))
    assert (second.arrival, second.late, driven.return_time) == pytest.approx((9, 0.25, 11))
    assert driven.cost.penalty == pytest.approx(5 + 25)


def test_transport_is_charged_on_load_distance_and_time():
    truck = cv.Vehicle(id="truck", capacity=2, fixed_cost=7, per_km=1, per_hour=10)
    cost = route(line(vehicles=[truck], prices=cv.Prices(per_tonne_km=0.5))).cost
    assert (cost.fixed, cost.transport) == pytest.approx((7, 0.5 * (2 * 60 + 60) + 240 + 40))


def test_the_empty_leg_home_is_not_cooled():
    prices = cv.Prices(cooling_per_hour=10, unloading_per_hour=100)
    day = line({"service_minutes": 30}, {}, prices=prices)
    assert route(day).cost.refrigeration == pytest.approx(2 * 10 + 50)


@pytest.mark.parametrize(("exposure", "hours"), [("onboard", 2), ("last-leg", 1)])
def test_goods_age_from_the_depot_or_on_their_last_leg(exposure, hours):
    spoilage = cv.Spoilage(value_per_tonne=100, closed_rate=0.1, open_rate=0.4, exposure=exposure)
    driven = route(line({"service_minutes": 30}, {"service_minutes": 30}, spoilage=spoilage))
    losses = [0.1, 0.1 * hours, 0.4 * 0.5]  # Nothing is left to warm up at the last stop.
    assert driven.cost.quality == pytest.approx(100 * sum(losses))
    assert driven.exact_quality == pytest.approx(100 * sum(1 - math.exp(-x) for x in losses))


@pytest.mark.parametrize(("rate", "warnings"), [(0.002, 0), (0.3, 1)])
def test_a_warning_says_when_goods_spoil_too_fast_for_the_linear_law(rate, warnings):
    day = line(spoilage=cv.Spoilage(value_per_tonne=1000, closed_rate=rate))
    assert len(cv.evaluate(day, [["a", "b"]]).warnings) == warnings


def test_among_equal_departures_the_earliest_wins():
    assert route(line()).departure == 6


def test_a_truck_waits_at_the_depot_where_it_is_free():
    day = line({}, {"open": 12}, prices=cv.Prices(early_per_hour=1))
    assert route(day).departure == pytest.approx(10)


def test_the_best_departure_can_lie_beyond_a_dearer_one():
    # Cooling takes two hours from 06:00, far more from 08:00, and one from 12:00.
    traffic = speeds((0, 30), (8, 10), (12, 60))
    day = line({}, traffic=traffic, prices=cv.Prices(cooling_per_hour=1))
    assert route(day, "a", 6).cost.total < route(day, "a", 8).cost.total
    assert route(day, "a").departure == pytest.approx(12)


def test_a_hard_window_holds_the_departure_back():
    traffic = speeds((0, 30), (12, 60))
    day = line({"close": 12.5, "hard": True}, traffic=traffic, prices=cv.Prices(cooling_per_hour=1))
    assert route(day, "a").departure == pytest.approx(11)


def test_with_no_feasible_departure_the_truck_leaves_at_the_open():
    assert route(line({"close": 6.5, "hard": True}), "a").departure == 6


def test_abstract_units_have_no_litres():
    plan = cv.evaluate(line(abstract_units=True), [["a", "b"]]).plan
    assert (plan.litres, plan.co2e_kg, plan.km, plan.mean_speed) == (None, None, 240, 60)
