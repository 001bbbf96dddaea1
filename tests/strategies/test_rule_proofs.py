"""Days with rules are proved by each MILP strategy, and by `auto`.

Set COLDCHAIN_VRP_SLOW for all the reference days.
"""

import os

import attrs
import pytest

import coldchain_vrp as cv
from coldchain_vrp.costing.rules import day_warnings
from coldchain_vrp.solving.features import features_of
from coldchain_vrp.strategies.benders import Benders
from coldchain_vrp.strategies.milp import MILP_FEATURES
from coldchain_vrp.strategies.scaling.relaxed_day import relaxed_day
from coldchain_vrp.testing import brute_force
from tests.days import line, speeds
from tests.formulation.test_fleet_blocks import every_rule
from tests.milp import share_builds, with_rules
from tests.strategies.test_milp import STRATEGIES, check, cold
from tests.support import RULE_DAYS, reference

SAMPLE = ["all-goods-2", "all-goods-3", "skips-1"]
ONE_TRUCK = [cv.Vehicle(id="truck", capacity=2, count=1, per_km=1)]


@pytest.fixture(autouse=True)
def _one_build_for_each_day(monkeypatch):
    share_builds(monkeypatch)


def reference_days():
    if not os.environ.get("COLDCHAIN_VRP_SLOW"):
        return SAMPLE
    return [path.stem for path in RULE_DAYS if features_of(with_rules(path.stem)) <= MILP_FEATURES]


@pytest.mark.parametrize("name", reference_days())
def test_cold_proofs_of_reference_days(name):
    for strategy in STRATEGIES:
        result = cold(with_rules(name), strategy)
        warnings = [text for text in result.warnings if text not in day_warnings(with_rules(name))]
        check(attrs.evolve(result, warnings=warnings), reference("rules")[name]["total"])


def test_cold_proofs_of_a_day_with_every_fleet_rule_that_has_rows():
    best = brute_force(every_rule()).cost.total
    for strategy in STRATEGIES:
        check(cold(every_rule(), strategy), best)


def test_the_paper_s_split_leaves_measures_and_products_to_the_subproblem():
    day = with_rules("all-goods-2").subset(["c1", "c2", "c3"])
    result = cv.solve(day, Benders.textbook(), time_limit=600)
    assert result.status == "optimal"
    assert result.cost.total == pytest.approx(brute_force(day).cost.total, rel=1e-4)


def test_a_proof_that_there_is_no_plan_names_the_rules():
    day = line({"max_hours_aboard": 1}, {"x": -60, "max_hours_aboard": 1}, vehicles=ONE_TRUCK)
    result = cv.solve(day, iterations=50, threads=1)
    assert result.status == "infeasible"
    assert "time aboard" in result.reasons[0]


def test_an_order_that_no_truck_can_reach_is_paid_for():
    day = line({"skip_cost": 7, "close": 6, "hard": True}, {"skip_cost": 5, "demand": 1e9})
    for strategy in STRATEGIES:
        check(cold(day, strategy), 12)


@pytest.mark.parametrize(("orders", "cost"), [(2, 240), (3, 1e12 + 240)])
def test_huge_skip_costs_leave_the_proof_whole(orders, cost):
    check(cold(line(*[{"skip_cost": 1e12}] * orders, vehicles=ONE_TRUCK), "monolithic"), cost)


def test_the_relaxed_day_caps_own_prices_and_warns_once_of_each_kind():
    order = {"goods": {"fish": 1}, "late_per_hour": 1e12, "skip_cost": 1e12}
    fish = cv.Product(id="fish", closed_rate=1e6)
    day = line(order, order, products=[fish], spoilage=cv.Spoilage(value_per_tonne=1e3))
    relaxed = relaxed_day(attrs.evolve(day, distances=[[0, 1e-9, 1e-9]] * 3), None)
    most = 1e5 * relaxed.scale.cost
    network, cargo = relaxed.instance.network, relaxed.instance.cargo
    assert max(*network.skip_cost[1:], *network.late_per_hour, *cargo.closed_loss) <= most
    named = sorted(warning.split()[0] for warning in relaxed.warnings)
    assert named == [
        "customers.1.late_per_hour",
        "customers.1.skip_cost",
        "products.0.value_per_tonne",
    ]


def test_a_day_that_is_sped_up_drops_each_product_s_last_leg_loss():
    """The truck would wait longer for the window, and so that leg would cost more."""
    day = line(
        {"goods": {"fish": 1}},
        products=[cv.Product(id="fish", value_per_tonne=100, closed_rate=0.1)],
        spoilage=cv.Spoilage(exposure="last-leg"),
        traffic=speeds((0, 60), (6.5, 1e-6), (9, 60)),
    )
    assert not relaxed_day(day, None).instance.cargo.closed_loss.any()


def two_depots(dawn, later):
    """The depot closes an hour after `dawn`. The yard opens `later`, and has the cheaper van."""
    shift = {"start": "yard", "open": dawn + later + 1, "close": dawn + later + 3}
    return line(
        {"close": dawn + 2},
        {"release": dawn + later + 2, "demand": 0, "pickup": 1},
        depot=cv.Depot(id="depot", x=0, y=0, open=dawn, close=dawn + 1),
        depots=[cv.Depot(id="yard", x=150, y=0, open=dawn + later)],
        vehicles=[
            cv.Vehicle(id="hired", capacity=2, per_km=2, returns=False),
            cv.Vehicle(id="van", capacity=2, per_km=1, **shift),
        ],
    )


@pytest.mark.parametrize(("dawn", "later"), [(6, 0), (1.7e9, 4), (6, 1e8)])
def test_the_relaxed_day_keeps_each_depot_shift_and_release(dawn, later):
    """Its bounds are those of the real day only if the real optimum is a plan of it."""
    day = two_depots(dawn, later)
    relaxed = relaxed_day(day, 180)
    assert relaxed.instance.network.horizon < 1e5
    assert features_of(relaxed.instance) == features_of(day)
    assert brute_force(relaxed.instance).cost.total == brute_force(day).cost.total == 180
    assert relaxed.floor <= 180


def test_an_open_route_keeps_a_leg_that_is_longer_than_the_depot_s_hours():
    hired = cv.Vehicle(id="hired", capacity=2, per_km=1, returns=False)
    day = line({"x": 600}, depot=cv.Depot(id="depot", x=0, y=0, open=6, close=7), vehicles=[hired])
    assert relaxed_day(day, 600).floor == 600
    check(cold(day, "monolithic"), 600)


def test_auto_searches_and_bounds_a_day_that_no_proof_takes():
    result = cv.solve(with_rules("windows-1"), iterations=100, threads=1)
    assert (result.status, result.bound_method, result.error) == ("feasible", "lagrangian", None)


def test_auto_proves_a_small_day_and_stops():
    result = cv.solve(with_rules("sizes-1"), time_limit=1e5, threads=1)
    assert result.status == "optimal"
    assert result.cost.total == pytest.approx(reference("rules")["sizes-1"]["total"])
