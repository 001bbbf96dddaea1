"""Branch-and-price never proves what is false, and ends cleanly when it cannot prove."""

import json

import attrs
import pytest
from hypothesis import given, settings

import coldchain_vrp as cv
from benchmarks.days import awkward_day, extreme_day
from coldchain_vrp.strategies.branch_price import (
    BranchAndPrice,
    ng_sets,
    node_solver,
    params,
    tree,
    vehicle_class,
)
from coldchain_vrp.strategies.branch_price.box import Box
from coldchain_vrp.strategies.branch_price.budget import WorkBudget
from coldchain_vrp.strategies.branch_price.tree_state import TreeState
from coldchain_vrp.strategies.stage import Stage
from coldchain_vrp.testing import brute_force, instances
from tests.support import SMALL, public, reference

COLD = {"warm_start": False}
BARE = {"warm_start": False, "cuts": False, "enumeration": False}
UNLISTED = {"warm_start": False, "enumeration": False}


def prove(instance, options=COLD, **limits):
    limits = {"time_limit": 600, "threads": 1, "gap": 0, **limits}
    return cv.solve(instance, "branch-and-price", options=options, **limits)


def assert_proved(result, optimum):
    assert not [warning for warning in result.warnings if "linear loss" not in warning]
    if optimum is None:
        assert result.status == "infeasible"
    else:
        assert result.status == "optimal"
        assert result.plan.cost.total == pytest.approx(optimum, rel=1e-6, abs=1e-5)


def cost_of(plan):
    return None if plan is None else plan.cost.total


@pytest.mark.parametrize("options", [COLD, BARE], ids=["whole", "bare"])
@pytest.mark.parametrize("path", SMALL, ids=lambda path: path.stem)
def test_small_days_reach_their_reference(path, options):
    expected = reference("small")[path.stem]
    assert_proved(prove(cv.read(path), options), expected and expected["cost"])


@settings(max_examples=60)
@given(instances(max_customers=4))
def test_generated_days_agree_with_brute_force(instance):
    assert_proved(prove(instance), cost_of(brute_force(instance)))


@pytest.mark.parametrize("seed", range(20))
def test_awkward_days_agree_with_brute_force(seed):
    instance = awkward_day(seed, 5)
    optimum = cost_of(brute_force(instance))
    assert_proved(prove(instance), optimum)
    assert_proved(prove(instance, BARE), optimum)


@pytest.mark.parametrize("seed", range(16))
def test_every_way_of_proving_gives_the_same_optimum(seed):
    instance = awkward_day(seed, 11)
    optimum = cost_of(prove(instance, {}, iterations=300).plan)
    for options in (COLD, BARE, UNLISTED):
        assert_proved(prove(instance, options), optimum)


@pytest.mark.parametrize("seed", range(20, 36))
def test_small_ng_sets_coarse_bounds_and_no_mip_give_the_same_optimum(seed, monkeypatch):
    """On a small day, this reaches the steps that otherwise only a large one does."""
    instance = awkward_day(seed, 10)
    optimum = cost_of(prove(instance, {}, iterations=300).plan)
    monkeypatch.setattr(ng_sets, "NG", params.NgParams(initial_size=2))
    monkeypatch.setattr(vehicle_class, "COMPLETION", params.CompletionParams(layers=40))
    monkeypatch.setattr(node_solver, "ENUMERATION", params.EnumerationParams(max_mip_columns=-1))
    assert_proved(prove(instance, {"cuts": seed % 2 == 0}, iterations=0), optimum)


@pytest.mark.parametrize("seed", range(4))
def test_it_agrees_with_the_milp(seed):
    instance = awkward_day(seed, 5)
    milp = cv.solve(instance, "monolithic", time_limit=600, gap=1e-7, threads=1, options=COLD)
    assert milp.status in ("optimal", "infeasible")
    assert_proved(prove(instance), cost_of(milp.plan))


@pytest.mark.parametrize("options", [{}, COLD, BARE], ids=["warm", "cold", "bare"])
def test_chongqing_is_proved(options):
    assert_proved(prove(cv.example("chongqing"), options), 986.9123)


@pytest.mark.parametrize("seed", range(6))
def test_one_long_route_is_proved_alike_with_capped_duals_and_without(seed):
    day = awkward_day(seed, 9)
    orders = [attrs.evolve(customer, hard=False) for customer in day.customers]
    fleet = [cv.Vehicle(id=f"t{k}", capacity=k, fixed_cost=900 + k, per_km=1) for k in (2, 20)]
    day = attrs.evolve(
        day, depot=attrs.evolve(day.depot, close=None), customers=orders, vehicles=fleet
    )
    warm = prove(day, {}, iterations=300)
    assert (warm.status, len(warm.plan.routes)) == ("optimal", 1)
    assert_proved(prove(day), warm.plan.cost.total)


def test_branching_alone_closes_a_fractional_root():
    assert prove(cv.example("chongqing"), BARE).details["nodes"] > 1


@pytest.mark.parametrize("scale", [1e-5, 1e5])
def test_the_currency_does_not_matter(scale):
    day = cv.example("chongqing")
    plain = attrs.evolve(
        day, customers=day.customers[:10], prices=cv.Prices(), spoilage=cv.Spoilage()
    )

    def optimum(price):
        truck = attrs.evolve(day.vehicles[0], per_km=price, fixed_cost=10 * price)
        result = prove(attrs.evolve(plain, vehicles=[truck]))
        assert result.status == "optimal"
        return result.plan.cost.total / price

    assert optimum(scale) == pytest.approx(optimum(1))


def test_orders_that_fit_the_fleet_in_total_but_not_in_any_packing_have_no_plan():
    day = cv.example("chongqing")
    orders = [attrs.evolve(customer, demand=1) for customer in day.customers[:4]]
    result = prove(attrs.evolve(day, customers=orders))
    assert result.status == "infeasible"
    assert "branch-and-price" in result.reasons[0]


def test_stops_with_no_demand_at_one_address_are_not_circled_for_ever():
    day = cv.example("chongqing")
    twins = [cv.Customer(id=f"twin{k}", x=640, y=3275, demand=0) for k in range(10)]
    one, ten = (attrs.evolve(day, customers=[*day.customers[:3], *twins[:k]]) for k in (1, 10))
    assert_proved(prove(ten), cost_of(brute_force(one)))


@pytest.mark.parametrize("labels", [100, 200, 400])
def test_too_few_labels_never_give_a_false_bound(labels):
    result = prove(cv.example("chongqing"), {"labels": labels}, iterations=1)
    assert result.error is None
    assert (result.lower_bound or 0) <= 986.9124
    assert result.status == "optimal" or "`labels`" in result.warnings[0]


def test_too_few_labels_end_with_the_plan_so_far():
    result = prove(awkward_day(1, 40), {"labels": 100}, iterations=100)
    assert result.status == "feasible"
    assert "`labels`" in result.warnings[0]


@pytest.mark.parametrize("work", [0, 3e4, 1e5, 2e5, 4e5])
def test_a_proof_that_is_cut_short_leaves_only_a_true_bound(work):
    day = cv.example("chongqing")
    stage = Stage(
        "short",
        lambda run: tree.prove(
            day, BranchAndPrice(**BARE), [], WorkBudget(run, lambda w: w > work)
        ),
    )
    result = cv.solve(day, stage, iterations=0)
    assert (result.error, result.warnings) == (None, ())
    assert result.status != "optimal"
    assert work < 4e5 or result.lower_bound > 970
    assert (result.lower_bound or 0) < 986.9123


def test_a_wide_gap_is_not_reported_as_a_narrow_one():
    result = prove(cv.example("chongqing"), {}, iterations=0, gap=0.3)
    assert result.status == "optimal"
    assert result.lower_bound <= 986.9124


@pytest.mark.parametrize("name", ["C101_25", "R105_25", "RC102_25", "R201_25", "RC205_25"])
def test_published_time_dependent_optima(name):
    folder = public("dabia")
    solutions = json.loads((folder / "solutions.json").read_text())
    published = next(s["value"] for s in solutions if s["instance_name"] == name)
    assert_proved(prove(cv.read(folder / f"{name}.json"), {}), published)


@pytest.mark.parametrize(("name", "optimum"), [("P-n16-k8", 450), ("A-n32-k5", 784)])
def test_published_static_optima(name, optimum):
    assert_proved(prove(cv.read(public("cvrp") / f"{name}.vrp"), {}), optimum)


def test_the_box_speeds_up_where_all_duals_must_move_together(monkeypatch):
    """This day has no plan, which shows only once the bound has climbed to the ceiling."""
    monkeypatch.setattr(TreeState, "has_long_routes", True)
    moves, moved = [], Box.moved
    monkeypatch.setattr(Box, "moved", lambda *given: moves.append(1) or moved(*given))
    day = extreme_day(5508, 6, BranchAndPrice.features)
    result = cv.solve(day, "branch-and-price", options={"warm_start": False}, time_limit=60)
    assert brute_force(day) is None
    assert result.status == "infeasible"
    assert 0 < len(moves) < 100
