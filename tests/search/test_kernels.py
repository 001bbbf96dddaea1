"""The search's own bookkeeping agrees with the evaluator."""

import math
from itertools import combinations

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import coldchain_vrp as cv
from coldchain_vrp.kernels.day import day_of
from coldchain_vrp.kernels.routes import route_costs
from coldchain_vrp.strategies.search.cooling import Weather
from coldchain_vrp.strategies.search.crew import Crew
from coldchain_vrp.strategies.search.guide import guide_of
from coldchain_vrp.strategies.search.numbering import reordered
from coldchain_vrp.strategies.search.partition.regions import partition
from coldchain_vrp.strategies.search.pool import Pool
from coldchain_vrp.strategies.search.shedding import shed
from coldchain_vrp.strategies.search.tours import NO_TOUR, Column, tour_of
from coldchain_vrp.strategies.search.worker import Worker
from coldchain_vrp.testing import instances
from tests.search.days import busy_day


def annealed(instance, iterations, workers=1):
    """The crew after some hot and lenient steps, then some cold ones; and its best plan."""
    day = day_of(instance)
    guide = guide_of(day, 10)
    crew = Crew(day, [Worker(day, guide, k) for k in range(workers)], np.random.default_rng(0))
    crew.start(NO_TOUR)
    best = crew.gather()
    for weather in [Weather(1, True, 1)] * 3 + [Weather(0.01, False, 0)] * 3:
        for worker in crew.deal():
            worker.anneal(iterations // 6, weather, 20.0, lambda: math.inf)
        best = min(best, crew.gather(), key=lambda tour: tour.cost)
    return crew, best


@settings(max_examples=150)
@given(instances(max_customers=9))
def test_its_plans_and_routes_cost_what_the_evaluator_says(instance):
    crew, best = annealed(instance, 300)
    if best.cost < math.inf:
        result = cv.evaluate(instance, best.trips(instance))
        assert result.reasons == ()
        assert best.cost == pytest.approx(result.cost.total, rel=1e-6, abs=1e-4)
    pricer = cv.RoutePricer(instance)
    for stops, vehicle, cost in Pool.of([crew.workers[0].chain], 50).columns():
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
    _, best = annealed(instance, 1200, workers)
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
    found = partition(day, empty.after(routes), plan, random, 1e9, lambda: False)
    assert sorted(stop for route in found for stop in route.stops) == list(range(1, size + 1))
    expected = cheapest(set(range(1, size + 1)), 0)
    assert sum(route.cost for route in found) == pytest.approx(expected)


@pytest.mark.parametrize(("fixed", "trucks"), [(5000, 5), (0, 8)])
def test_shedding_drops_the_trucks_that_are_worth_dropping(fixed, trucks):
    instance = busy_day(40)
    customers = [attrs.evolve(customer, demand=1, hard=False) for customer in instance.customers]
    fleet = [cv.Vehicle(id="truck", capacity=8, fixed_cost=fixed)]
    instance = attrs.evolve(instance, customers=customers, vehicles=fleet)
    day = day_of(instance)
    worker = Worker(day, guide_of(day, 10), 0)
    start = tour_of(Column(tuple(range(k, k + 5)), 0, 0.0) for k in range(1, 41, 5))
    worker.load(start.items, NO_TOUR.items, day.fleet["count"])
    shed(worker, 5000, 20.0, lambda: math.inf)
    result = cv.evaluate(instance, worker.current.trips(instance))
    assert (len(result.plan.routes), result.reasons) == (trucks, ())


@pytest.mark.parametrize(("trucks", "served"), [(3, True), (2, False)])
def test_a_crew_says_whether_a_new_plan_serves_everyone(trucks, served):
    instance = busy_day(6)
    customers = [attrs.evolve(customer, demand=1, hard=False) for customer in instance.customers]
    fleet = [cv.Vehicle(id="truck", capacity=2, count=trucks)]
    day = day_of(attrs.evolve(instance, customers=customers, vehicles=fleet))
    crew = Crew(day, [Worker(day, guide_of(day, 10), 0)], np.random.default_rng(0))
    assert crew.start(NO_TOUR) == served
    assert crew.workers[0].current.loads(day.places["demand"]).tolist() == [2] * trucks
