"""The search's own bookkeeping agrees with the evaluator."""

import math
from itertools import combinations

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import coldchain_vrp as cv
from coldchain_vrp.kernels.conversion import day_of
from coldchain_vrp.kernels.routes import route_costs
from coldchain_vrp.strategies.columns import Column
from coldchain_vrp.strategies.search.cooling import Step
from coldchain_vrp.strategies.search.decomposition import Decomposition
from coldchain_vrp.strategies.search.fleet_minimisation import minimise_fleet
from coldchain_vrp.strategies.search.giant_tour import NO_PLAN, NO_STOPS, GiantTour
from coldchain_vrp.strategies.search.numbering import reordered
from coldchain_vrp.strategies.search.partition.regions import partition
from coldchain_vrp.strategies.search.pool import Pool
from coldchain_vrp.strategies.search.preprocessing import preprocess
from coldchain_vrp.strategies.search.worker import Worker
from coldchain_vrp.testing import instances
from tests.kernels.depots import with_own_depots
from tests.search.days import busy_day


def annealed(day, iterations, workers=1):
    """The workers after some hot steps that may overload and some cold, and their best plan."""
    data = preprocess(day, 10)
    decomposition = Decomposition(
        day, [Worker(day, data, k) for k in range(workers)], np.random.default_rng(0)
    )
    decomposition.start(NO_PLAN)
    best = decomposition.best
    for step in [Step(1, True, 1)] * 3 + [Step(0.01, False, 0)] * 3:
        for worker in decomposition.split():
            worker.anneal(iterations // 6, step, 20.0, lambda: math.inf)
        best = min(best, decomposition.best, key=lambda tour: tour.cost)
    return decomposition, best


@settings(max_examples=150)
@given(instances(max_customers=9))
def test_its_plans_and_routes_cost_what_the_evaluator_says(instance):
    decomposition, best = annealed(day_of(instance), 300)
    if best.cost < math.inf:
        result = cv.evaluate(instance, best.trips(instance))
        assert result.reasons == ()
        assert best.cost == pytest.approx(result.cost.total, rel=1e-6, abs=1e-4)
    pricer = cv.RoutePricer(instance)
    for stops, vehicle, cost in Pool.of([decomposition.workers[0].state.pool], 50).columns():
        assert cost == pytest.approx(pricer.cost(stops, vehicle), rel=1e-6, abs=1e-4)


@given(instances(), st.data())
def test_a_route_costs_the_same_under_any_numbering(instance, data):
    customers = range(1, len(instance.customers) + 1)
    order = np.array([0, *data.draw(st.permutations(customers))])
    stops = data.draw(st.lists(st.sampled_from(customers), unique=True, max_size=3))
    day = day_of(instance)
    assert route_costs(reordered(day, order), [stops], 0) == route_costs(day, [order[stops]], 0)


@pytest.mark.parametrize(("demand", "workers"), [(0.4, 1), (0.4, 3), (0.1, 1)])
def test_thinned_curves_never_make_a_plan_look_cheaper_than_it_is(demand, workers):
    instance = busy_day(150, periods=48, demand=demand)
    _, best = annealed(day_of(instance), 1200, workers)
    result = cv.evaluate(instance, best.trips(instance))
    assert result.reasons == ()
    assert result.cost.total * (1 - 1e-9) <= best.cost <= result.cost.total * 1.01


@pytest.mark.parametrize("seed", range(20))
def test_set_partitioning_finds_the_best_plan_in_a_pool(seed):
    random, size, trucks = np.random.default_rng(seed), 8, 2
    fleet = [cv.Vehicle(id="own", capacity=9), cv.Vehicle(id="hired", capacity=9, count=trucks)]
    day = day_of(attrs.evolve(busy_day(size), vehicles=fleet))
    plan = [Column((place,), 0, 10.0) for place in range(1, size + 1)]
    routes = [
        Column(stops, int(random.integers(2)), random.uniform(5, 10) * len(stops))
        for count in (2, 3)
        for stops in combinations(range(1, size + 1), count)
        if random.random() < 0.4
    ]

    def cheapest(left, hired):
        options = [
            cost + cheapest(left - set(stops), hired + vehicle)
            for stops, vehicle, cost in plan + routes
            if min(left, default=0) in stops and left >= set(stops) and hired + vehicle <= trucks
        ]
        return min(options, default=0.0)

    empty = Pool(np.zeros((0, 1), np.int64), np.zeros(0, np.int64), np.zeros(0))
    found = partition(day, empty.prepended(routes), plan, random, 1e9, lambda: False)
    assert sorted(stop for route in found for stop in route.stops) == list(range(1, size + 1))
    expected = cheapest(set(range(1, size + 1)), 0)
    assert sum(route.cost for route in found) == pytest.approx(expected)


@pytest.mark.parametrize(("fixed", "trucks"), [(5000, 5), (0, 8)])
def test_fleet_minimisation_drops_the_trucks_that_are_worth_dropping(fixed, trucks):
    instance = busy_day(40)
    customers = [attrs.evolve(customer, demand=1, hard=False) for customer in instance.customers]
    fleet = [cv.Vehicle(id="truck", capacity=8, fixed_cost=fixed)]
    instance = attrs.evolve(instance, customers=customers, vehicles=fleet)
    day = day_of(instance)
    worker = Worker(day, preprocess(day, 10), 0)
    start = GiantTour.of(Column(tuple(range(k, k + 5)), 0, 0.0) for k in range(1, 41, 5))
    worker.load(start, NO_STOPS, day.fleet["count"])
    minimise_fleet(worker, 5000, 20.0, lambda: math.inf)
    result = cv.evaluate(instance, worker.current.trips(instance))
    assert (len(result.plan.routes), result.reasons) == (trucks, ())


@pytest.mark.parametrize(("trucks", "served"), [(3, True), (2, False)])
def test_a_decomposition_says_whether_a_new_plan_serves_everyone(trucks, served):
    instance = busy_day(6)
    customers = [attrs.evolve(customer, demand=1, hard=False) for customer in instance.customers]
    fleet = [cv.Vehicle(id="truck", capacity=2, count=trucks)]
    day = day_of(attrs.evolve(instance, customers=customers, vehicles=fleet))
    decomposition = Decomposition(
        day, [Worker(day, preprocess(day, 10), 0)], np.random.default_rng(0)
    )
    assert decomposition.start(NO_PLAN) == served
    assert decomposition.workers[0].current.loads(day.places["demand"]).tolist() == [2] * trucks


@pytest.mark.parametrize("seed", range(12))
def test_each_class_keeps_to_its_own_start_end_and_hours(seed):
    day, instances = with_own_depots(seed, 12, is_static=seed % 3 == 0)
    decomposition, best = annealed(day, 600)
    routes = Pool.of([decomposition.workers[0].state.pool], 200).columns()
    assert 1 in best.vehicles()
    pricers = [cv.RoutePricer(instance) for instance in instances]
    for stops, vehicle, cost in routes:
        assert cost == pytest.approx(pricers[vehicle].cost(stops), rel=1e-6)
    assert sorted(best.items[best.items > 0]) == list(range(1, 13))
    total = sum(pricers[vehicle].cost(stops) for vehicle, stops in best.decoded(day.fleet["start"]))
    assert best.cost == pytest.approx(total, rel=1e-6)
