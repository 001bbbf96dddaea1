"""Each reason for leaving an order out is true as it is worded."""

import random
import re

import numpy as np
import pytest

import coldchain_vrp as cv
from coldchain_vrp.costing.evaluate import evaluate
from coldchain_vrp.costing.insertion import screen
from coldchain_vrp.costing.route import price_route
from coldchain_vrp.costing.rules import route_faults
from coldchain_vrp.solving import skip_reasons
from tests.days import Scripted, line
from tests.support import RULE_DAYS, SMALL

FISH = [cv.Product(id="fish", zone="chilled")]
NO_PLACE = "no truck is spare, and this plan has no place for it, because of "


def truck(**changes):
    return cv.Vehicle(**{"id": "truck", "capacity": 2, "per_km": 1, "count": 1} | changes)


def reason(first, second, *vehicles, **changes):
    day = line(first, {"skip_cost": 500} | second, vehicles=vehicles or [truck()], **changes)
    result = cv.evaluate(day, [cv.Trip(stops=["a"], vehicle="truck")])
    assert result.status == "feasible"
    return result.skip_reasons["b"]


def test_a_cost_is_set_against_the_price():
    found = "it would cost 120.00 at the cheapest place found, on route 1"
    assert reason({}, {"skip_cost": 50}) == f"{found}: more than its price of 50.00"
    assert reason({}, {"skip_cost": 120}) == f"{found}: as much as its price of 120.00"
    assert reason({}, {}) == (
        "it would pay to serve it: on route 1 it would cost 120.00, less than its price of 500.00"
    )


def test_a_spare_truck_may_take_it_alone_or_take_over_a_route():
    assert "on a spare 'truck' it would cost 240.00" in reason({}, {}, truck(capacity=1, count=2))
    large = truck(id="large", fixed_cost=30)
    assert "route 1 with a spare 'large' it would cost 150.00" in reason(
        {}, {}, truck(capacity=1), large
    )


FISHY = {"goods": {"fish": 1}}
SLOW = {"service_minutes": 120}
ON_TIME = {"close": 7, "hard": True}


@pytest.mark.parametrize(
    ("rule", "first", "second", "limits"),
    [
        ("capacity", {}, {"demand": 2}, {}),
        ("the limit on m3", {"sizes": {"m3": 2}}, {"sizes": {"m3": 2}}, {"limits": {"m3": 3}}),
        ("the room for chilled goods", FISHY, FISHY, {"compartments": {"chilled": 1.5}}),
        ("another order's hard window", SLOW | ON_TIME, {"close": 8, "hard": True}, {}),
        ("the depot's close", {"service_minutes": 400}, {"service_minutes": 400}, {}),
        ("a cap on time aboard", SLOW | {"max_hours_aboard": 1}, {"max_hours_aboard": 2}, {}),
        ("a cap on time aboard", ON_TIME, {"open": 12, "max_hours_aboard": 3}, {}),
        ("max_hours", SLOW, {}, {"max_hours": 5}),
    ],
)
def test_the_rule_that_keeps_an_order_off_a_route_is_named(rule, first, second, limits):
    assert reason(first, second, truck(**limits), products=FISH) == f"{NO_PLACE}{rule} (route 1)"


@pytest.mark.parametrize(
    ("rule", "first", "second", "limits"),
    [
        ("capacity", {"pickup": 1.5}, {"pickup": 1}, {}),
        ("max_km", {"x": -60}, {}, {"max_km": 300}),
        ("the end of the shift", {"x": -60}, {}, {"close": 9.5, "returns": False}),
        ("another order's hard window", ON_TIME, {"release": 6.5}, {}),
    ],
)
def test_a_rule_of_fleets_is_named(rule, first, second, limits):
    assert reason(first, second, truck(**limits)) == f"{NO_PLACE}{rule} (route 1)"


def test_a_further_trip_is_a_place_too():
    assert "on a further trip of route 1 it would cost 240.00" in reason(
        {}, {}, truck(capacity=1, max_reloads=1)
    )
    assert "on a further trip" in reason(ON_TIME, {"release": 9}, truck(max_reloads=1))
    assert reason({}, {}, truck(capacity=1, max_reloads=1, close=11)) == (
        f"{NO_PLACE}capacity (route 1), the end of the shift on a further trip (route 1)"
    )


def test_a_route_with_choices_is_never_called_full(monkeypatch):
    rested = truck(breaks=cv.Breaks(minutes=30, after_driving_hours=2.5))
    assert reason({"x": -60}, {}, rested).endswith(
        "no place was found for it, because of the driver's breaks (route 1)"
    )
    monkeypatch.setattr(skip_reasons, "PLAIN_LEGS", 0)
    monkeypatch.setattr(skip_reasons, "_MOST_TRIES", 0)
    assert reason({}, {}, rested).endswith("because of too many places to try (route 1)")


def test_a_site_rule_is_named():
    fleet = [truck(), truck(id="van")]
    day = line({}, {"skip_cost": 9, "vehicles": ["van"]}, {"demand": 2}, vehicles=fleet)
    trips = [cv.Trip(stops=["a"], vehicle="truck"), cv.Trip(stops=["c"], vehicle="van")]
    assert cv.evaluate(day, trips).skip_reasons == {
        "b": f"{NO_PLACE}the vehicles that it allows (route 1), capacity (route 2)"
    }


def test_an_order_that_no_plan_can_serve_says_so():
    assert reason({}, {"demand": 3}).startswith("no plan can serve it: it orders 3 t")
    assert "cannot be reached before 08:00" in reason({}, ON_TIME)


def test_a_day_with_no_truck_is_solved_by_leaving_everything_out():
    day = line({"skip_cost": 4}, vehicles=[truck(count=0)])
    result = cv.solve(day, Scripted(None, set(cv.Feature)), threads=1)
    assert (result.status, result.cost.total) == ("optimal", 4)
    assert result.skip_reasons == {"a": "every vehicle count is 0"}


def test_a_route_that_is_broken_already_takes_nothing():
    day = line({"demand": 3}, {"skip_cost": 9}, vehicles=[truck()])
    assert "broken already (route 1)" in cv.evaluate(day, [["a"]]).skip_reasons["b"]


def test_solve_gives_the_same_reasons_and_a_file_keeps_them():
    day = line({}, {"skip_cost": 50})
    result = cv.solve(day, Scripted(lambda run: run.offer([["a"]]), set(cv.Feature)), threads=1)
    assert result.skip_reasons == cv.evaluate(day, [["a"]]).skip_reasons != {}
    assert cv.result_to_dict(result)["skipped"] == ["b"]
    assert cv.result_from_json(cv.result_to_json(result)) == result


def half_served(path):
    """The day with every order optional, and a valid plan for some of them."""
    day, dice = cv.override(cv.read(path), {"customers.*.skip_cost": 60}), random.Random(path.stem)
    ids = dice.sample([customer.id for customer in day.customers], len(day.customers) // 2)
    routes = [[], []]
    reloads = [[v.start or day.depot.id] for v in day.vehicles if v.max_reloads]
    for name in ids:
        route = dice.choice(routes)
        kept = list(route)
        route += [*(dice.choice([[], *reloads]) if route and reloads else []), name]
        if evaluate(day, routes).reasons:
            route[:] = kept
    return day, evaluate(day, routes).plan


@pytest.mark.parametrize("path", [*RULE_DAYS[::2], *SMALL[::3]], ids=lambda path: path.stem)
def test_no_position_that_keeps_the_rules_is_screened_out_or_cheaper_than_the_reason(path):
    day, plan = half_served(path)
    index, reasons = day.network.index, cv.evaluate(day, plan).skip_reasons
    assert list(reasons) == list(plan.skipped)
    for route in plan.routes:
        stops = [index[name] for name in route.ids]
        (vehicle,) = (v for v in day.vehicles if v.id == route.vehicle)
        screening = screen(day, stops, vehicle, np.array([index[name] for name in reasons]))
        for (row, k), guess in np.ndenumerate(screening.guesses):
            name = plan.skipped[row]
            priced = price_route(day, [*stops[:k], index[name], *stops[k:]], vehicle)
            if not any(route_faults(day, priced)):
                assert guess < np.inf
                stated = float(re.search(r"would cost (\S+\d)", reasons[name])[1].replace(",", ""))
                assert stated <= priced.cost.total - route.cost.total + 0.006


@pytest.mark.parametrize("path", RULE_DAYS[::3], ids=lambda path: path.stem)
def test_the_compiled_pricer_gives_the_same_reasons(path, monkeypatch):
    day, plan = half_served(path)
    plain = cv.evaluate(day, plan).skip_reasons
    monkeypatch.setattr(skip_reasons, "PLAIN_LEGS", 0)
    assert cv.evaluate(day, plan).skip_reasons == plain


def test_a_reason_claims_no_more_than_was_tried(monkeypatch):
    monkeypatch.setattr(skip_reasons, "PLAIN_LEGS", 0)
    monkeypatch.setattr(skip_reasons, "_MOST_TRIES", 0)
    assert "no place was found" in reason(ON_TIME, {"open": 12, "max_hours_aboard": 3})
