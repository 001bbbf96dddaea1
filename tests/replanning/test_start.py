"""A start keeps all that it can."""

import math
from random import Random

import pytest

import coldchain_vrp as cv
from coldchain_vrp.testing.planted import roomy_day
from tests.days import Scripted, line
from tests.replanning.days import search

IDLE = Scripted(lambda run: None, set(cv.Feature))


def mended(day, start):
    return cv.solve(day, IDLE, start=start, threads=1)


def test_cancelled_orders_are_dropped_and_new_ones_inserted():
    result = mended(line({}, {}, {}), [["gone"], ["c", "lost"], ["a"]])
    assert {n: set(r.ids) for n, r in result.plan.numbered.items()} == {2: {"b", "c"}, 3: {"a"}}
    assert result.warnings == (
        "the start was mended: dropped 'gone', 'lost', which the day no longer has; inserted 'b'",
    )
    assert (result.changes.dropped, result.changes.withdrawn) == (("gone", "lost"), (1,))


def test_a_broken_route_keeps_what_fits_or_takes_a_larger_truck():
    start, day = [cv.Trip(stops=["a", "b", "c"], vehicle="truck")], line({}, {}, {})
    result = mended(day, start)
    assert [route.ids for route in result.plan.routes] == [("a", "b"), ("c",)]
    assert "repaired route 1, which broke a rule; inserted 'c'" in result.warnings[0]
    larger = cv.override(day, {"vehicles": [*day.vehicles, cv.Vehicle(id="lorry", capacity=3)]})
    assert [(r.vehicle, r.ids) for r in mended(larger, start).plan.routes] == [("lorry", (*"abc",))]


def test_a_start_outlives_a_class_a_window_and_reloads_that_the_day_has_lost():
    start = [cv.Trip(stops=["a", "depot", "b", "a"], vehicle="van", windows={"b": 1})]
    result = mended(line(), start)
    assert result.plan.routes[0].ids == ("a", "b")
    assert "chose another class for route 1" in result.warnings[0]


def test_the_search_goes_on_from_a_start_that_has_no_room_for_an_order():
    fleet = [cv.Vehicle(id="truck", capacity=2, count=2, per_km=1)]
    day = line({}, {}, {"demand": 2}, vehicles=fleet)
    result = cv.solve(day, start=[["a"], ["b"]], **search())
    assert (result.status, result.cost.total) == ("feasible", 600)
    assert "found no place for 'c'" in result.warnings[0]


def test_each_new_order_goes_where_it_costs_least():
    day = roomy_day(40, cv.ALL_FEATURES, Random(1))
    ids, pricer = [customer.id for customer in day.customers], cv.RoutePricer(day)
    plan = cv.solve(day.subset(ids[:32]), **search(50)).plan
    classes, index = [vehicle.id for vehicle in day.vehicles], day.network.index
    routes = [(classes.index(r.vehicle), [index[name] for name in r.ids]) for r in plan.routes]
    for order in range(33, 41):
        routes += [(vehicle, []) for vehicle in range(len(classes))]
        _, k, at = min(
            (pricer.cost([*stops[:at], order, *stops[at:]], v) - pricer.cost(stops, v), k, at)
            for k, (v, stops) in enumerate(routes)
            for at in range(len(stops) + 1)
        )
        routes[k][1].insert(at, order)
    least = math.fsum(pricer.cost(stops, vehicle) for vehicle, stops in routes)
    assert mended(day, plan).cost.total == pytest.approx(least)


def test_a_move_price_needs_a_start():
    with pytest.raises(cv.InputError, match="give a start"):
        cv.solve(line(), move_price=5)
