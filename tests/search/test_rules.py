"""The search on days with rules beyond the paper."""

import math

import pytest

import coldchain_vrp as cv
from benchmarks.days import GOODS_RULES, awkward_day
from coldchain_vrp.kernels.conversion import day_of
from coldchain_vrp.strategies.search.pool import Pool
from tests.days import line
from tests.search.test_kernels import annealed
from tests.support import RULE_DAYS, reference


@pytest.mark.parametrize("path", RULE_DAYS, ids=lambda path: path.stem)
def test_it_reaches_each_reference_value(path):
    result = cv.solve(cv.read(path), "search", iterations=3000, threads=1)
    result.raise_if_failed()
    expected = reference("rules")[path.stem]["total"]
    assert (result.cost and result.cost.total) == (expected and pytest.approx(expected, rel=1e-7))


@pytest.mark.parametrize("seed", range(60))
def test_its_plans_and_routes_cost_what_the_evaluator_says(seed):
    instance = awkward_day(seed, 14, GOODS_RULES)
    decomposition, best = annealed(day_of(instance), 300, workers=1 + seed % 2)
    if best.cost < math.inf:
        result = cv.evaluate(instance, best.trips(instance))
        assert result.reasons == ()
        assert best.cost == pytest.approx(result.cost.total, rel=1e-6)
    pricer = cv.RoutePricer(instance)
    for stops, vehicle, cost in Pool.of([decomposition.workers[0].state.pool], 50).columns():
        assert cost == pytest.approx(pricer.cost(stops, vehicle), rel=1e-6)


@pytest.mark.parametrize(("price", "skipped"), [(70, 6), (80, 0)])
def test_it_opens_a_route_that_pays_only_with_all_its_orders(price, skipped):
    truck = cv.Vehicle(id="truck", capacity=6, fixed_cost=330, per_km=1)
    day = line(*[{"x": 60, "skip_cost": price}] * 6, vehicles=[truck])
    result = cv.solve(day, "search", iterations=2000, threads=1)
    assert len(result.plan.skipped) == skipped
    assert result.cost.total == pytest.approx(min(450, 6 * price))


def test_an_order_that_must_be_served_takes_the_room_of_dearer_optional_ones():
    truck = cv.Vehicle(id="truck", capacity=2, count=1, per_km=1)
    day = line({"skip_cost": 1e9}, {"skip_cost": 1e9}, {"demand": 2}, vehicles=[truck])
    assert cv.solve(day, "search", iterations=500, threads=1).plan.skipped == ("a", "b")


def test_a_customer_with_no_road_to_the_end_depot_gets_a_trip_before_a_reload():
    truck = cv.Vehicle(id="truck", capacity=1, count=1, per_km=1, end="north", max_reloads=1)
    km = [[0, 10, 10, 10], [10, 0, 10, None], [10, 10, 0, 10], [10, 10, 10, 0]]
    north = cv.Depot(id="north", open=6, close=20)
    day = line({}, {}, vehicles=[truck], depots=[north], distances=km)
    (route,) = cv.solve(day, "search", iterations=300, threads=1).plan.routes
    assert route.ids == ("a", "depot", "b")
