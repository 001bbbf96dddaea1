"""Branch-and-price on days with rules. `benchmarks/devices.py` is the long form."""

import attrs
import pytest

import coldchain_vrp as cv
from benchmarks import devices
from benchmarks.days import awkward_day
from coldchain_vrp.solving.features import features_of
from coldchain_vrp.strategies.branch_price import BranchAndPrice
from coldchain_vrp.testing import brute_force
from tests.branch_price.test_proofs import BARE, COLD, cost_of, prove
from tests.days import line
from tests.milp import with_rules
from tests.support import RULE_DAYS, reference

TAKEN = [path.stem for path in RULE_DAYS if features_of(cv.read(path)) <= BranchAndPrice.features]


def assert_proved(day, optimum, options=COLD):
    result = prove(day, options, gap=1e-6)
    assert result.status == ("infeasible" if optimum is None else "optimal")
    assert cost_of(result.plan) == (optimum and pytest.approx(optimum, rel=2e-6))


@pytest.mark.parametrize("name", TAKEN)
def test_reference_days_are_proved_cold(name):
    expected = reference("rules")[name]
    assert_proved(with_rules(name), expected and expected["total"])


@pytest.mark.parametrize(
    ("name", "rule"),
    [("windows-1", "several-windows"), ("reloads-1", "reloads"), ("breaks-2", "breaks")],
)
def test_the_other_rules_are_refused_by_name(name, rule):
    with pytest.raises(cv.InputError, match=rule):
        prove(with_rules(name))


@pytest.mark.parametrize("seed", range(6))
def test_each_device_may_be_switched_off(seed):
    counts = devices.check(seed)
    assert [way for way in devices.WAYS if counts[way, "false"] or counts[way, "missed"]] == []


@pytest.mark.parametrize("seed", range(6))
def test_larger_days_have_one_optimum_warm_cold_and_bare(seed):
    day = awkward_day(seed, 10, BranchAndPrice.features)
    optimum = cost_of(prove(day, {}, iterations=300, gap=1e-6).plan)
    for options in (COLD, BARE):
        assert_proved(day, optimum, options)


@pytest.mark.parametrize("fleet", [{"count": 0}, {"open": 30}, {"capacity": 0.1}])
def test_with_no_truck_of_use_every_order_is_left_out(fleet):
    truck = cv.Vehicle(**{"id": "truck", "capacity": 2, "per_km": 1} | fleet)
    depot = cv.Depot(id="depot", x=0, y=0, open=6, close=20)
    assert_proved(line({"skip_cost": 700}, {"skip_cost": 500}, vehicles=[truck], depot=depot), 1200)


@pytest.mark.parametrize("options", [COLD, BARE], ids=["whole", "bare"])
def test_an_odd_order_out_is_skipped_whole(options):
    """The LP serves each pair of three orders by half, which a cut or a branch must end."""
    truck = cv.Vehicle(id="truck", capacity=2, per_km=1)
    day = line(*[{"x": 60, "skip_cost": cost} for cost in (90, 80, 100)], vehicles=[truck])
    assert_proved(day, 120 + 80, options)


@pytest.mark.parametrize(("orders", "cost"), [(2, 240), (3, 1e12 + 240)])
def test_huge_skip_costs_leave_the_proof_whole(orders, cost):
    truck = cv.Vehicle(id="truck", capacity=2, count=1, per_km=1)
    assert_proved(line(*[{"skip_cost": 1e12}] * orders, vehicles=[truck]), cost)


@pytest.mark.parametrize("price", [1, 30, 1000])
def test_a_move_price_is_weighed_as_by_the_search(price):
    day = with_rules("lateness-3")
    day = attrs.evolve(day, vehicles=[attrs.evolve(day.vehicles[0], count=None)])
    start = [[customer.id] for customer in day.customers]
    proved, searched = (
        cv.solve(day, name, start=start, move_price=price, iterations=500, threads=1, options=own)
        for name, own in [("branch-and-price", COLD), ("search", {})]
    )
    assert proved.error is None
    assert proved.cost.total == pytest.approx(searched.cost.total)
    assert proved.cost.total >= brute_force(day).cost.total * (1 - 1e-9)
