"""The labelling against every route of a small day, at prices that no LP would give."""

from itertools import permutations

import numpy as np
import pytest

from benchmarks.days import awkward_day
from coldchain_vrp.domain.tolerance import PROOF
from coldchain_vrp.kernels.day import day_of
from coldchain_vrp.kernels.routes import route_costs
from coldchain_vrp.strategies.branch_price import neighbours
from coldchain_vrp.strategies.branch_price.cuts import Cuts
from coldchain_vrp.strategies.branch_price.duals import Duals, tolls_of
from coldchain_vrp.strategies.branch_price.graph import dearest_plan, tight_day
from coldchain_vrp.strategies.branch_price.pricing import Pricer
from coldchain_vrp.strategies.branch_price.routes import Routes
from coldchain_vrp.strategies.columns import Column

SIZE = 6
ORDERS = [stops for k in range(1, SIZE + 1) for stops in permutations(range(1, SIZE + 1), k)]
SEEDS = range(60)


def every_route(instance):
    """At the costs of a proof, whose departures may use the tolerance up."""
    day = day_of(instance, PROOF)
    routes = Routes.of(
        [
            Column(stops, vehicle, cost)
            for vehicle in range(len(instance.vehicles))
            for stops, cost in zip(ORDERS, route_costs(day, ORDERS, vehicle).tolist(), strict=True)
        ]
    )
    return routes[np.isfinite(routes.cost)]


def random_cuts(random, count):
    member = np.zeros((count, SIZE + 1), bool)
    for row in member:
        row[1 + random.choice(SIZE, 3, replace=False)] = True
    memory = member | (random.random(member.shape) < 0.5)
    memory[:, 0] = False
    return Cuts(member, memory, np.zeros(count))


def setting(seed, tolls=True, arcs=True):
    """A pricer, random prices, and every route with its reduced cost."""
    instance, random = awkward_day(seed, SIZE), np.random.default_rng(seed)
    routes = every_route(instance)
    scale = np.median(routes.cost) / 3 + 1
    prices = -scale * random.uniform(0, 2, SIZE + 1) * np.ones((SIZE + 1, 1))
    prices += arcs * scale * random.uniform(-0.2, 0.2, prices.shape)
    prices[0, 0] = 0
    cuts = random_cuts(random, tolls * [0, 4, 70][seed % 3])
    price = scale * random.random(len(cuts)) * 4 / (1 + len(cuts))
    trucks = scale * random.uniform(-1, 1, len(instance.vehicles))
    duals = Duals(0.0, trucks, prices, tolls_of(cuts.member, cuts.memory, price))
    reduced = routes.cost + trucks[routes.vehicle] + cuts.counts(routes) @ price
    reduced += prices[routes.origins, routes.stops].sum(axis=1)
    return Pricer(tight_day(instance), 100_000, lambda work: None), duals, routes, reduced


def sets_of(routes):
    keys = zip(routes.vehicle.tolist(), map(frozenset, routes.lists()), strict=True)
    return dict(zip(keys, routes.cost.tolist(), strict=True))


@pytest.mark.parametrize("seed", SEEDS)
def test_exact_pricing_finds_the_least_reduced_cost(seed):
    pricer, duals, routes, reduced = setting(seed)
    assert duals.reduced(routes) == pytest.approx(reduced, abs=1e-8)
    *_, found = pricer.improving(duals, 1e-7)
    assert found.least == pytest.approx(min(reduced.min(), 0), abs=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_short_memory_only_lowers_the_least_reduced_cost(seed, monkeypatch):
    monkeypatch.setattr(neighbours, "_FIRST", 2)
    pricer, duals, _, reduced = setting(seed)
    found = pricer.arcs_within(duals, 0.0, 1e-7, np.inf)
    assert -np.inf < found.least <= reduced.min() + 1e-5


@pytest.mark.parametrize("seed", SEEDS)
def test_no_arc_of_a_route_within_the_gap_is_lost(seed):
    pricer, duals, routes, reduced = setting(seed)
    gap = np.quantile(reduced, 0.03)
    used = pricer.arcs_within(duals, gap + 1e-5, 1e-7, np.inf).used
    used[0, 0] = True
    assert routes[reduced <= gap].within(used).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_enumeration_lists_the_cheapest_order_of_each_set_within_the_gap(seed, monkeypatch):
    monkeypatch.setattr(neighbours, "_FIRST", 2)
    pricer, duals, routes, reduced = setting(seed, tolls=False, arcs=False)
    gap = np.quantile(reduced, 0.3) + 1e-3
    listed = pricer.routes_within(duals, gap, 1e-7, np.inf).routes.cheapest_orders()
    assert sets_of(listed) == pytest.approx(sets_of(routes[reduced < gap].cheapest_orders()))


@pytest.mark.parametrize("seed", SEEDS[:20])
def test_no_plan_costs_as_much_as_the_ceiling(seed):
    instance = awkward_day(seed, SIZE)
    routes = every_route(instance)
    per_stop = routes.cost / (routes.stops > 0).sum(axis=1)
    assert SIZE * per_stop.max() < dearest_plan(tight_day(instance))


def test_a_subset_row_cut_forgets_a_route_that_leaves_its_memory():
    member, memory = np.array([[0, 1, 1, 1, 0, 0], [0, 1, 1, 1, 1, 0]], bool)[:, None]
    routes = Routes.of([Column(stops, 0, 0) for stops in [(1, 4, 2), (1, 5, 2), (1, 2, 3), (4,)]])
    assert Cuts(member, memory, np.zeros(1)).counts(routes).ravel().tolist() == [1, 0, 1, 0]


def test_a_capacity_cut_counts_each_entry_into_its_set():
    member = np.array([[0, 1, 1, 1, 0]], bool)
    routes = Routes.of([Column(stops, 0, 0) for stops in [(1, 4, 2), (1, 2, 3), (4,)]])
    assert Cuts(member, member, np.array([2.0])).counts(routes).ravel().tolist() == [2, 1, 0]
