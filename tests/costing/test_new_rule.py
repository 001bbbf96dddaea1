"""A rule that is put on the list is obeyed everywhere, with no other change."""

import pytest

import coldchain_vrp as cv
from coldchain_vrp.costing.rules import features_of, registry, why_impossible
from coldchain_vrp.costing.rules.rule import Rule
from coldchain_vrp.testing import brute_force
from tests.days import line

FLEET = [cv.Vehicle(id="van", capacity=2, per_km=1), cv.Vehicle(id="truck", capacity=2, per_km=2)]


class NoVanAtB(Rule):
    def route_faults(self, instance, vehicle, route):
        if vehicle.id == "van" and "b" in route.ids:
            yield "takes a van to 'b'"


class VanShift(Rule):
    def route_faults(self, instance, vehicle, route):
        if vehicle.id == "van" and route.departure < 9:
            yield "leaves before its shift"

    def departures(self, instance, vehicle, legs):
        return [9] if vehicle.id == "van" else []

    def keeps(self, instance, vehicle, schedule):
        return vehicle.id != "van" or schedule.leave[0] >= 9


class TwoRoutes(Rule):
    def features(self, instance):
        yield cv.Feature.LIMITED_FLEET

    def plan_faults(self, instance, plan):
        if len(plan.routes) < 2:
            yield "a driver is idle"

    def why_impossible(self, instance):
        if len(instance.customers) < 2:
            yield "there is too little work"


@pytest.fixture
def add(monkeypatch):
    return lambda rule: monkeypatch.setattr(registry, "RULES", (*registry.RULES, rule))


def summary(plan):
    return [(route.vehicle, set(route.ids), route.departure) for route in plan.routes]


def test_a_rule_on_routes_decides_the_vehicle(add):
    day = line(vehicles=FLEET)
    assert summary(brute_force(day)) == [("van", {"a", "b"}, 6)]
    add(NoVanAtB())
    stated = cv.evaluate(day, [cv.Trip(stops=["a", "b"], vehicle="van")])
    assert stated.reasons == ("route 1 takes a van to 'b'",)
    chosen = cv.evaluate(day, [["a"], ["b"]])
    assert summary(chosen.plan) == [("van", {"a"}, 6), ("truck", {"b"}, 6)]
    assert summary(brute_force(day)) == [("truck", {"a", "b"}, 6)]


def test_a_scarce_vehicle_goes_to_the_route_that_a_rule_leaves_no_other(add):
    add(NoVanAtB())
    fleet = [
        cv.Vehicle(id="van", capacity=2, per_km=2),
        cv.Vehicle(id="truck", capacity=2, per_km=1, count=1),
    ]
    result = cv.evaluate(line({}, {}, {}, vehicles=fleet), [["b"], ["a", "c"]])
    assert [route.vehicle for route in result.plan.routes] == ["truck", "van"]


@pytest.mark.parametrize(("close", "vehicle", "departure"), [(12, "van", 9), (8, "truck", 6)])
def test_a_rule_on_time_decides_the_departure_and_the_vehicle(add, close, vehicle, departure):
    add(VanShift())
    day = line({"close": close, "hard": True}, vehicles=FLEET)
    assert summary(cv.evaluate(day, [["a"]]).plan) == [(vehicle, {"a"}, departure)]
    assert summary(brute_force(day)) == [(vehicle, {"a"}, departure)]


def test_a_rule_on_plans_is_kept_and_explained(add):
    add(TwoRoutes())
    assert cv.evaluate(line(), [["a", "b"]]).reasons == ("a driver is idle",)
    assert summary(brute_force(line())) == [("truck", {"a"}, 6), ("truck", {"b"}, 6)]
    assert brute_force(line({})) is None
    assert why_impossible(line({})) == ("there is too little work",)
    assert features_of(line()) == {cv.Feature.LIMITED_FLEET}
