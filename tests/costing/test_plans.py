"""The rules of a plan, the choice of vehicles, and the proofs that there is no plan."""

import attrs
import pytest
from hypothesis import given, settings

import coldchain_vrp as cv
from coldchain_vrp.costing.rules import why_impossible
from coldchain_vrp.testing import brute_force, instances
from tests.days import line

ONE_TRUCK = [cv.Vehicle(id="truck", capacity=2, count=1, per_km=1)]
SHORT_DAY = cv.Depot(id="depot", x=0, y=0, open=6, close=9)
ONE_WAY = [[0, 1, 1], [1, 0, None], [1, 1, 0]]


@pytest.mark.parametrize(
    ("day", "routes", "reason"),
    [
        (line(), [["a"]], "customer 'b' is not served"),
        (line(), [["a", "b"], ["a"]], "customer 'a' is served 2 times"),
        (line({}, {"demand": 1.5}), [["a", "b"]], "carries 2.5 t, over the capacity 2 t"),
        (line(vehicles=ONE_TRUCK), [["a"], ["b"]], "2 trucks of class 'truck' are used"),
        (line({}, {"close": 7.5, "hard": True}), [["a", "b"]], "'b' at 08:00, after its hard"),
        (line(depot=SHORT_DAY), [["a", "b"]], "returns at 10:00, after the depot closes at 09:00"),
        (line({}), [cv.Trip(stops=["a"], departure=5)], "leaves at 05:00, before the depot opens"),
        (line(distances=ONE_WAY), [["a", "b"]], "from 'a' to 'b', where there is no road"),
    ],
)
def test_a_plan_that_breaks_a_rule_is_priced_and_told_why(day, routes, reason):
    result = cv.evaluate(day, routes)
    assert result.status == "invalid"
    assert result.cost.total > 0
    assert len(result.reasons) == 1
    assert reason in result.reasons[0]


@pytest.mark.parametrize(("miss", "status"), [(0.5e-7, "feasible"), (2e-7, "invalid")])
def test_a_rule_may_be_missed_by_the_tolerance_only(miss, status):
    assert cv.evaluate(line({"demand": 2 + miss}), [["a"]]).status == status
    assert cv.evaluate(line({"close": 7 - miss, "hard": True}), [["a"]]).status == status


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ([["aa"]], "no customer 'aa'. Did you mean 'a'"),
        ([["depot", "a"]], "list customers only"),
        ([cv.Trip(stops=["a"], vehicle="truk")], "Did you mean 'truck'"),
        (["a", "b"], "a route must be a list"),
        (None, "a plan must be a list"),
    ],
)
def test_a_plan_that_cannot_be_read_is_an_input_error(routes, message):
    with pytest.raises(cv.InputError, match=message):
        cv.evaluate(line(), routes)


def test_an_empty_route_costs_no_truck():
    assert cv.evaluate(line(vehicles=ONE_TRUCK), [[], ["a", "b"]]).status == "feasible"


def test_the_only_cheap_van_goes_to_the_route_where_it_saves_most():
    fleet = [
        cv.Vehicle(id="truck", capacity=2, per_km=2),
        cv.Vehicle(id="van", capacity=1, per_km=1, count=1),
    ]
    day = line({}, {}, {"demand": 2}, vehicles=fleet)
    plan = cv.evaluate(day, [["a"], ["b"], ["c"]]).plan
    assert [route.vehicle for route in plan.routes] == ["truck", "van", "truck"]
    assert cv.evaluate(day, plan).plan == plan


@pytest.mark.parametrize(
    ("day", "reason"),
    [
        (line({"demand": 3}), "orders 3 t, but the largest truck carries 2 t"),
        (line({}, {}, {}, vehicles=ONE_TRUCK), "total demand is 3 t"),
        (line(vehicles=[cv.Vehicle(id="v", capacity=1, count=0)]), "every vehicle count is 0"),
        (line({"close": 6.5, "hard": True}), "before 07:00, but its hard window closes at 06:30"),
        (line(depot=SHORT_DAY), "'b' cannot be left before 08:00"),
        (line({}, distances=[[0, None], [1, 0]]), "no road leads there"),
        (line({}, distances=[[0, 1], [None, 0]]), "no road back"),
    ],
)
def test_an_impossible_day_gets_a_reason_with_its_figures(day, reason):
    (found,) = why_impossible(day)
    assert reason in found


def test_a_customer_reached_in_time_only_by_a_detour_is_not_called_impossible():
    km = [[0, 10, 600], [10, 0, 10], [10, 10, 0]]
    day = line({}, {"close": 7, "hard": True}, distances=km)
    assert why_impossible(day) == ()
    assert cv.evaluate(day, [["a", "b"]]).status == "feasible"


@settings(max_examples=150)
@given(instances(max_customers=4))
def test_a_day_that_is_called_impossible_has_no_plan(day):
    assert not why_impossible(day) or brute_force(day) is None


def test_reasons_come_in_a_fixed_order():
    day = line({"close": 5.5, "hard": True, "open": 5}, {"demand": 2}, {}, depot=SHORT_DAY)
    km = [[0, 60, 60, 60], [60, 0, None, 60], [600, 60, 0, 60], [60, 60, 60, 0]]
    day = attrs.evolve(day, vehicles=[attrs.evolve(ONE_TRUCK[0], count=0)], distances=km)
    reasons = cv.evaluate(day, [cv.Trip(stops=["a", "b"], departure=5)]).reasons
    words = ["not served", "are used", "carries", "leaves", "no road", "hard window", "returns"]
    assert all(word in reason for word, reason in zip(words, reasons, strict=True))
