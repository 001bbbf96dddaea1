"""The search as a user meets it."""

import attrs
import numpy as np
import pytest
from hypothesis import given, settings

import coldchain_vrp as cv
from coldchain_vrp.kernels.conversion import day_of
from coldchain_vrp.kernels.routes import route_costs
from coldchain_vrp.strategies.search import Search
from coldchain_vrp.strategies.search.cycles import search
from coldchain_vrp.testing import brute_force, instances
from tests.search.days import busy_day
from tests.support import SMALL, reference


@pytest.mark.parametrize("path", SMALL, ids=lambda path: path.stem)
def test_it_finds_the_optimum_of_each_small_day(path):
    expected = (reference("small")[path.stem] or {}).get("cost")
    result = cv.solve(cv.read(path), "search", iterations=3000, threads=1)
    assert result.error is None
    assert (result.cost and result.cost.total) == (expected and pytest.approx(expected, rel=1e-8))


@settings(max_examples=150)
@given(instances())
def test_it_finds_the_optimum_of_any_tiny_day(instance):
    best = brute_force(instance)
    result = cv.solve(instance, "search", iterations=3000, threads=1)
    assert result.error is None
    expected = best and pytest.approx(best.cost.total, rel=1e-6, abs=1e-4)
    assert (result.cost and result.cost.total) == expected


@pytest.mark.parametrize("seed", range(3))
def test_it_solves_chongqing(seed):
    result = cv.solve(cv.example("chongqing"), "search", iterations=8000, seed=seed, threads=1)
    assert round(result.cost.total, 4) == 986.9123
    assert (result.status, result.lower_bound) == ("feasible", None)


@pytest.mark.parametrize(("size", "threads"), [(40, 1), (40, 3), (220, 2), (240, 3)])
def test_a_cap_a_seed_and_a_thread_count_fix_the_plan(size, threads):
    instance = busy_day(size)
    first, again, other = (
        cv.solve(instance, "search", iterations=3001, seed=seed, threads=threads)
        for seed in (1, 1, 2)
    )
    assert first.plan is not None
    assert first.plan == again.plan
    assert first.history[-1].cost < first.history[0].cost
    assert first.details["iterations"] == 3001
    assert [point.cost for point in first.history] != [point.cost for point in other.history]


def test_a_time_limit_that_is_not_reached_changes_nothing():
    instance = busy_day(30)
    capped = cv.solve(instance, "search", iterations=2000, threads=1)
    both = cv.solve(instance, "search", iterations=2000, time_limit=1e5, threads=1)
    assert both.plan == capped.plan


def test_a_cap_that_is_not_reached_leaves_the_time_limit_in_charge():
    result = cv.solve(busy_day(30), "search", iterations=10**12, time_limit=0.5, threads=1)
    assert result.status == "feasible"
    assert "overran" not in result.details


def test_it_never_loses_the_start():
    instance = busy_day(60)
    start = cv.solve(instance, "search", iterations=5000, threads=1).plan
    result = cv.solve(instance, "search", iterations=50, start=start, threads=1)
    assert result.cost.total <= start.cost.total


def test_it_builds_on_the_start():
    instance = busy_day(60)
    good = cv.solve(instance, "search", iterations=10_000, threads=1).plan
    first, *rest = (route.ids for route in good.routes)
    start = cv.evaluate(instance, [first[:1], first[1:], *rest]).plan  # One van too many.
    cold, warm = (
        cv.solve(instance, "search", iterations=300, start=given, threads=1)
        for given in (None, start)
    )
    assert warm.cost.total < min(start.cost.total, cold.cost.total)


@pytest.mark.parametrize("seed", range(3))
def test_it_packs_a_fleet_that_is_almost_full(seed):
    random, day = np.random.default_rng(seed), busy_day(60)
    demands = random.dirichlet([4] * 6, 10).ravel()  # Ten truckloads of one tonne each.
    customers = [
        attrs.evolve(customer, demand=demand, hard=False)
        for customer, demand in zip(day.customers, demands, strict=True)
    ]
    fleet = [cv.Vehicle(id="truck", capacity=1.005, count=10)]
    instance = attrs.evolve(day, customers=customers, vehicles=fleet)
    assert cv.solve(instance, "search", iterations=5000, threads=1).status == "feasible"


@pytest.mark.parametrize("seed", range(3))
def test_it_packs_large_orders_that_fit_together_in_one_way(seed):
    random, day = np.random.default_rng(seed), busy_day(40)
    large = random.uniform(0.55, 0.95, 20)
    customers = [
        attrs.evolve(customer, demand=demand, hard=False)
        for customer, demand in zip(day.customers, [*large, *(1 - large)], strict=True)
    ]
    fleet = [cv.Vehicle(id="truck", capacity=1, count=20)]
    instance = attrs.evolve(day, customers=customers, vehicles=fleet)
    assert cv.solve(instance, "search", iterations=10_000, threads=1).status == "feasible"


@pytest.mark.parametrize("seed", range(3))
def test_it_uses_the_fewest_trucks_when_they_are_most_of_the_cost(seed):
    day = busy_day(100, seed=seed)
    customers = [attrs.evolve(customer, hard=False) for customer in day.customers]
    capacity = 1.003 * sum(customer.demand for customer in customers) / 10
    fleet = [cv.Vehicle(id="truck", capacity=capacity, fixed_cost=5000)]
    instance = attrs.evolve(day, customers=customers, vehicles=fleet)
    assert len(cv.solve(instance, "search", iterations=30_000, threads=1).plan.routes) == 10


def test_it_does_not_call_a_day_infeasible_because_it_found_no_plan():
    customers = [cv.Customer(id=str(k), x=k, y=0, demand=0.6) for k in range(1, 4)]
    fleet = [cv.Vehicle(id="truck", capacity=1, count=2)]
    instance = attrs.evolve(busy_day(3), customers=customers, vehicles=fleet)
    result = cv.solve(instance, "search", iterations=200)
    assert (result.status, result.plan, result.error) == ("unknown", None, None)


def test_it_takes_a_day_of_288_periods():
    result = cv.solve(busy_day(25, periods=288), "search", iterations=300, threads=1)
    assert result.status == "feasible"


def test_the_routes_that_it_hands_on_have_the_instances_numbers():
    instance, seen = busy_day(50), []

    class Watcher(Search):
        def solve(self, instance, run):
            seen.extend(search(instance, run, self))

    cv.solve(instance, Watcher(), iterations=500, threads=1)
    day = day_of(instance)
    assert len(seen) > 50
    for stops, vehicle, cost in seen:
        # A thinned curve can miss the best departure a little, but no cost is too low.
        assert 1 - 1e-9 < cost / route_costs(day, [stops], vehicle).item() < 1.01
