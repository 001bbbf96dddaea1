"""The labelling against every route of a small day, at duals that no LP would give."""

from itertools import permutations

import numpy as np
import pytest

import coldchain_vrp as cv
from benchmarks.days import awkward_day
from benchmarks.generated import generated
from coldchain_vrp.domain.tolerance import PROOF
from coldchain_vrp.kernels.conversion import day_of
from coldchain_vrp.kernels.day import read_only
from coldchain_vrp.kernels.routes import route_costs
from coldchain_vrp.strategies.branch_price import BranchAndPrice, ng_sets, params, vehicle_class
from coldchain_vrp.strategies.branch_price.columns import Columns
from coldchain_vrp.strategies.branch_price.cuts import Cuts
from coldchain_vrp.strategies.branch_price.days import cost_ceiling, proof_day
from coldchain_vrp.strategies.branch_price.duals import Duals, subset_row_duals
from coldchain_vrp.strategies.branch_price.pricing import Pricer
from coldchain_vrp.strategies.columns import Column

SIZE = 6
ORDERS = [stops for k in range(1, SIZE + 1) for stops in permutations(range(1, SIZE + 1), k)]
SEEDS = range(60)


def one_depot(seed, rules=()):
    """The day for the reference costs, whose departures may use the tolerance up, and pricing's."""
    instance = awkward_day(seed, SIZE, rules)
    return day_of(instance, PROOF), proof_day(instance)


def with_rules(seed):
    return one_depot(seed, BranchAndPrice.features)


def two_depots(seed):
    """A second depot beside customer 1, and a class for each pair of depots, with its own hours."""
    day, second = day_of(awkward_day(seed, SIZE), PROOF), SIZE + 1
    like = np.array([*range(second), 1])
    places, km = day.places[np.array([*range(second), 0])], day.km[np.ix_(like, like)]
    km[second] = 0.5 * km[second] + 1
    km[:, second] = 0.8 * km[:, second] + 2
    arcs = day.arcs[np.ix_(like, like)] if day.arcs.shape != (1, 1) else day.arcs
    classes = np.arange(4) % len(day.fleet)
    fleet, limits = day.fleet[classes], day.limits[classes]
    fleet["count"], fleet["start"], fleet["end"] = 1, [0, 0, second, second], [0, second] * 2
    hours = np.minimum(fleet["close"] - fleet["open"], 10)
    fleet["close"] = fleet["open"] + hours * [0.5, 1, 0.7, 0.9]
    fleet["open"] += hours * [0.1, 0, 0.05, 0.2]
    places[second]["open"] += 0.3 * hours[0]
    day = day._replace(places=places, km=read_only(km), arcs=arcs, fleet=fleet, limits=limits)
    return day, day


DEPOTS = pytest.mark.parametrize("depots", [one_depot, two_depots, with_rules])


def every_route(day):
    routes = Columns.of(
        [
            Column(stops, vehicle, cost)
            for vehicle in range(len(day.fleet))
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


def setting(seed, depots, subset_rows=True, arcs=True):
    """A pricer, random duals, and every route with its reduced cost."""
    (day, priced_day), random = depots(seed), np.random.default_rng(seed)
    routes = every_route(day)
    scale = np.median(routes.cost) / 3 + 1
    prices = -scale * random.uniform(0, 2, SIZE + 1) * np.ones((SIZE + 1, 1))
    prices += arcs * scale * random.uniform(-0.2, 0.2, prices.shape)
    prices[0, 0] = 0
    cuts = random_cuts(random, subset_rows * [0, 4, 70][seed % 3])
    price = scale * random.random(len(cuts)) * 4 / (1 + len(cuts))
    trucks = scale * random.uniform(-1, 1, len(day.fleet))
    duals = Duals(0.0, trucks, prices, subset_row_duals(cuts.member, cuts.memory, price))
    reduced = routes.cost + trucks[routes.vehicle] + cuts.coefficients(routes) @ price
    reduced += prices[routes.origins, routes.stops].sum(axis=1)
    return Pricer(priced_day, 100_000, lambda work: None), duals, routes, reduced


def sets_of(routes):
    keys = zip(routes.vehicle.tolist(), map(frozenset, routes.lists()), strict=True)
    return dict(zip(keys, routes.cost.tolist(), strict=True))


@DEPOTS
@pytest.mark.parametrize("seed", SEEDS)
def test_exact_pricing_finds_the_least_reduced_cost(seed, depots):
    pricer, duals, routes, reduced = setting(seed, depots)
    assert duals.reduced_costs(routes) == pytest.approx(reduced, abs=1e-8)
    *_, found = pricer.improving(duals, 1e-7)
    assert found.least == pytest.approx(min(reduced.min(), 0), abs=1e-5)


@DEPOTS
@pytest.mark.parametrize("seed", SEEDS[:30])
def test_bounds_by_time_and_load_together_lose_no_route(seed, depots, monkeypatch):
    coarse = params.CompletionParams(max_cells_in_blocks=300_000, min_load_layers=2)
    monkeypatch.setattr(vehicle_class, "COMPLETION", coarse)
    pricer, duals, routes, reduced = setting(seed, depots)
    for each in pricer._classes:
        each.refine()
    gap = np.quantile(reduced, 0.03)
    found = pricer.arcs_within(duals, gap + 1e-5, 1e-7, np.inf)
    found.used_arcs[0, 0] = True
    assert found.least <= reduced.min() + 1e-5
    assert routes[reduced <= gap].within(found.used_arcs).all()


def test_only_a_small_day_is_bounded_by_time_and_load_together():
    small, large = (Pricer(proof_day(generated(n)), 100, lambda work: None) for n in (12, 40))
    assert small._classes[0].refine()
    assert not large._classes[0].refine()


def test_load_is_tracked_only_once_the_capacity_binds():
    shops = [cv.Customer(id=k, x=k, y=0, demand=1, close=50, hard=True) for k in (1, 2, 3)]
    day = cv.Instance(
        depot=cv.Depot(id="depot", x=0, y=0, open=0, close=60),
        customers=shops,
        vehicles=[cv.Vehicle(id="van", capacity=2, per_km=1)],
        traffic=[cv.Period(start=0, speed=1)],
    )
    no_cuts = subset_row_duals(np.zeros((0, 4), bool), np.zeros((0, 4), bool), np.zeros(0))

    def priced(*prizes):
        pricer = Pricer(proof_day(day), 1000, lambda work: None)
        duals = Duals(0.0, np.zeros(1), -np.tile([0.0, *prizes], (4, 1)), no_cuts)
        *_, found = pricer.improving(duals, 1e-7)
        return found.least, pricer._classes[0].graph.tracks_load

    assert priced(3, 0, 0) == (pytest.approx(-1), False)
    # Only the route to all three shops would pay, and it is too heavy.
    assert priced(2, 2, 3) == (pytest.approx(0, abs=1e-6), True)


@DEPOTS
@pytest.mark.parametrize("seed", SEEDS)
def test_a_short_memory_only_lowers_the_least_reduced_cost(seed, depots, monkeypatch):
    monkeypatch.setattr(ng_sets, "NG", params.NgParams(initial_size=2))
    pricer, duals, _, reduced = setting(seed, depots)
    found = pricer.arcs_within(duals, 0.0, 1e-7, np.inf)
    assert -np.inf < found.least <= reduced.min() + 1e-5


@DEPOTS
@pytest.mark.parametrize("seed", SEEDS)
def test_no_arc_of_a_route_within_the_gap_is_lost(seed, depots):
    pricer, duals, routes, reduced = setting(seed, depots)
    gap = np.quantile(reduced, 0.03)
    used = pricer.arcs_within(duals, gap + 1e-5, 1e-7, np.inf).used_arcs
    used[0, 0] = True
    assert routes[reduced <= gap].within(used).all()


@DEPOTS
@pytest.mark.parametrize("seed", SEEDS)
def test_enumeration_lists_the_cheapest_order_of_each_set_within_the_gap(seed, depots, monkeypatch):
    monkeypatch.setattr(ng_sets, "NG", params.NgParams(initial_size=2))
    pricer, duals, routes, reduced = setting(seed, depots, subset_rows=False, arcs=False)
    gap = np.quantile(reduced, 0.3) + 1e-3
    listed = pricer.routes_within(duals, gap, 1e-7, np.inf).routes.cheapest_orders()
    assert sets_of(listed) == pytest.approx(sets_of(routes[reduced < gap].cheapest_orders()))


@DEPOTS
@pytest.mark.parametrize("seed", SEEDS[:20])
def test_no_plan_costs_as_much_as_the_ceiling(seed, depots):
    day, priced_day = depots(seed)
    routes = every_route(day)
    per_stop = routes.cost / (routes.stops > 0).sum(axis=1)
    assert SIZE * per_stop.max() < cost_ceiling(priced_day)


def test_a_subset_row_cut_forgets_a_route_that_leaves_its_memory():
    member, memory = np.array([[0, 1, 1, 1, 0, 0], [0, 1, 1, 1, 1, 0]], bool)[:, None]
    routes = Columns.of([Column(stops, 0, 0) for stops in [(1, 4, 2), (1, 5, 2), (1, 2, 3), (4,)]])
    assert Cuts(member, memory, np.zeros(1)).coefficients(routes).ravel().tolist() == [1, 0, 1, 0]


def test_a_capacity_cut_counts_each_entry_into_its_set():
    member = np.array([[0, 1, 1, 1, 0]], bool)
    routes = Columns.of([Column(stops, 0, 0) for stops in [(1, 4, 2), (1, 2, 3), (4,)]])
    assert Cuts(member, member, np.array([2.0])).coefficients(routes).ravel().tolist() == [2, 1, 0]
