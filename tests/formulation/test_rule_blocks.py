"""Under each rule the MILP still says what the evaluator says, and no cut removes a plan."""

from functools import cache

import attrs
import numpy as np
import pytest

import coldchain_vrp as cv
from benchmarks.days import GOODS_RULES
from coldchain_vrp.formulation.arrays import Arrays
from coldchain_vrp.formulation.branch_and_cut import other_than
from coldchain_vrp.formulation.data import dataset_of
from coldchain_vrp.formulation.repair import Repairer
from coldchain_vrp.lp.highs import Solver
from coldchain_vrp.solving.features import features_of
from coldchain_vrp.testing import brute_force
from tests.days import line, speeds
from tests.milp import check_cuts_keep_plans, check_plans_fix_objective, columns_at

BLOCKS = {"fill_flow", "perishable_flow", "elapsed_flow", "time_aboard", "max_hours"}


@cache
def every_rule(exposure="onboard"):
    """A size and a compartment share the name "frozen", and the bread does not spoil at all."""
    return line(
        {"x": 20, "goods": {"fish": 0.6, "ice": 0.4}, "max_hours_aboard": 1.2},
        {"x": 25, "goods": {"ice": 1}, "sizes": {"frozen": 2}, "skip_cost": 90, "close": 6.5},
        {"x": 40, "sizes": {"frozen": 2}, "demand": 0, "vehicles": ["van"], "skip_cost": 500},
        {"x": -9, "goods": {"bread": 1}, "close": 6.4, "max_late_minutes": 70, "late_per_hour": 9},
        {"x": 30, "goods": {"fish": 1}, "open": 7.5, "service_minutes": 20, "skip_cost": 300},
        vehicles=[
            cv.Vehicle(id="truck", capacity=3, count=2, per_km=1, compartments={"frozen": 1.2}),
            cv.Vehicle(id="van", capacity=2, per_hour=70, limits={"frozen": 3}, max_hours=2.4),
        ],
        products=[
            cv.Product(id="fish", value_per_tonne=900, closed_rate=0.05, open_rate=0.02),
            cv.Product(id="ice", zone="frozen", value_per_tonne=500, open_rate=0.3),
            cv.Product(id="bread"),
        ],
        traffic=speeds((0, 60), (6.5, 30), (7.5, 50)),
        spoilage=cv.Spoilage(closed_rate=0.01, exposure=exposure),
        prices=cv.Prices(late_per_hour=40, early_per_hour=5),
        unloading_tonnes_per_hour=5,
    )


@cache
def built(day):
    milp = cv.Formulation(day)
    return milp, Arrays.of(milp.data, milp.model)


@pytest.mark.parametrize("exposure", ["onboard", "last-leg"])
def test_a_plan_fixes_the_objective_at_its_cost(exposure):
    day = every_rule(exposure)
    milp, arrays = built(day)
    assert features_of(day) >= set(GOODS_RULES)
    assert set(milp.model.constraints) >= BLOCKS
    plans = check_plans_fix_objective(day, arrays)
    assert len({plan.skipped for plan in plans}) > 2
    assert set(milp.values(plans[0])) == set(milp.model.variables)


def test_the_rows_alone_give_the_optimum():
    day = every_rule()
    best = brute_force(day).cost.total
    assert Solver(built(day)[1].program).solve().objective == pytest.approx(best)


def test_no_cut_removes_a_plan():
    check_cuts_keep_plans(every_rule(), built(every_rule())[1])


def test_cutting_off_a_plan_spares_the_same_with_one_more_route():
    day = every_rule()
    arrays = built(day)[1]
    fewer, more = (
        columns_at(arrays, day, cv.evaluate(day, routes).plan)
        for routes in ([["a"], ["d"]], [["a"], ["d"], ["c"]])
    )
    cut = other_than(arrays, fewer)
    assert cut.slack(fewer) < 0 <= cut.slack(more)


def test_repair_keeps_measures_and_caps_and_leaves_out_what_the_fleet_cannot_take():
    truck = cv.Vehicle(id="truck", capacity=9, count=2, limits={"pallets": 3})
    pallets = {"sizes": {"pallets": 2}}
    day = line(
        pallets | {"service_minutes": 30},
        pallets,
        {"max_hours_aboard": 3, "skip_cost": 1},
        {"x": -60, "skip_cost": 1, "max_hours_aboard": 1, "sizes": {"pallets": 3}},
        vehicles=[truck],
    )
    x = np.zeros((5, 5, 1))
    x[[0, 1, 2, 3, 0, 4], [1, 2, 3, 0, 4, 0]] = 1
    assert Repairer(dataset_of(day), day).routes(x) == [["a"], ["b", "c"]]


def test_a_day_with_no_truck_has_a_model_whose_plan_has_no_route(tmp_path):
    day = line(
        {"skip_cost": 3, "sizes": {"big boxes": 1}},
        {"skip_cost": 4, "max_hours_aboard": 5},
        vehicles=[cv.Vehicle(id="truck", capacity=2, count=0, limits={"big boxes": 1})],
    )
    milp = cv.Formulation(day)
    assert set(milp.model.constraints) & BLOCKS == {"fill_flow", "elapsed_flow", "time_aboard"}
    milp.write(tmp_path / "day.mps")
    milp.model.solve("highs", output_flag=False)
    assert (milp.routes(), milp.model.objective.value) == ([], 7)
    milp.model.add_constraints(milp.model.variables["skipped"].sum() >= 1)
    result = milp.solve(start=[])
    assert (result.status, result.plan.skipped, result.warnings) == ("optimal", ("a", "b"), ())


def test_a_row_of_one_s_own_that_pushes_against_a_cap_keeps_the_cap():
    """The later the truck leaves, the more of the jam it meets. 06:30 is the last that will do."""
    day = line({"max_hours_aboard": 1.5}, traffic=speeds((0, 60), (7, 30)))
    milp = cv.Formulation(day)
    milp.model.add_objective(-1 * milp.model.variables["arrival"].sum(), overwrite=True)
    (route,) = milp.solve().plan.routes
    assert route.departure == pytest.approx(6.5, abs=1e-7)


def test_limits_that_are_passed_by_the_tolerance_hold_with_a_row_of_one_s_own():
    truck = cv.Vehicle(id="truck", capacity=2, per_km=1, limits={"m3": 2}, max_hours=4 - 9e-8)
    day = line(
        {"sizes": {"m3": 1}, "skip_cost": 999, "close": 6.5, "max_late_minutes": 30 - 5e-6},
        {"sizes": {"m3": 1 + 9e-8}, "max_hours_aboard": 2 - 9e-8},
        vehicles=[attrs.evolve(truck, count=1)],
    )
    milp = cv.Formulation(day)
    milp.model.add_constraints(milp.model.variables["trucks"].sum() >= 1)
    result = milp.solve(start=[["b"]])
    assert (result.status, result.cost.total) == ("optimal", pytest.approx(240))
