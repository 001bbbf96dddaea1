"""The MILP under depots, shifts, `max_km`, open routes, pickups and release times."""

from functools import cache
from itertools import pairwise
from random import Random

import attrs
import numpy as np
import pytest

import coldchain_vrp as cv
from benchmarks.days import FLEET_RULES
from coldchain_vrp.formulation.data import dataset_of
from coldchain_vrp.formulation.floors import fewest_trucks
from coldchain_vrp.formulation.plans import TIMED, trips_of
from coldchain_vrp.formulation.repair import Repairer
from coldchain_vrp.lp.highs import Solver
from coldchain_vrp.solving.features import features_of
from coldchain_vrp.strategies.benders.sequences import sequence_cuts, slow_path_cuts
from coldchain_vrp.strategies.milp import MILP_FEATURES
from coldchain_vrp.testing import brute_force
from tests.days import line, speeds
from tests.milp import (
    check_cuts_keep_plans,
    check_plans_fix_objective,
    columns_at,
    model,
    some_plans,
)
from tests.rules import without

TAKEN = [rule for rule in FLEET_RULES if rule in MILP_FEATURES]


@cache
def every_rule():
    """The depot closes at 7. The truck ends at the yard, and the hired one at its last stop."""
    van = {"start": "yard", "open": 6.5, "close": 10, "max_km": 45}
    return line(
        {"x": 20, "goods": {"fish": 1}, "pickup": 1.6, "max_hours_aboard": 2},
        {"x": 25, "sizes": {"crates": 2}, "pickup_sizes": {"crates": 1}, "close": 7.2},
        {"x": 55, "demand": 0, "pickup": 0.5, "pickup_sizes": {"crates": 3}, "skip_cost": 400},
        {"x": -9, "release": 6.8, "close": 7, "service_minutes": 20},
        {"x": 45, "goods": {"fish": 1}, "open": 7.5, "close": 9, "hard": True},
        depot=cv.Depot(id="depot", x=0, y=0, open=6, close=7),
        depots=[cv.Depot(id="yard", x=50, y=0, open=5, close=12)],
        vehicles=[
            cv.Vehicle(id="truck", capacity=3, per_km=1, fixed_cost=30, end="yard", max_hours=3),
            cv.Vehicle(id="van", capacity=2, per_km=0.2, limits={"crates": 3}, **van),
            cv.Vehicle(id="hired", capacity=2, count=2, per_hour=50, returns=False, open=6.4),
        ],
        products=[cv.Product(id="fish", value_per_tonne=900, closed_rate=0.05, open_rate=0.02)],
        traffic=speeds((0, 60), (6.6, 30), (7.5, 50)),
        spoilage=cv.Spoilage(value_per_tonne=200, closed_rate=0.01, open_rate=0.01),
        prices=cv.Prices(late_per_hour=40, early_per_hour=5, per_tonne_km=0.2, fuel_per_litre=1),
        unloading_tonnes_per_hour=8,
    )


def test_each_rule_of_that_day_changes_its_optimum():
    day = every_rule()
    assert features_of(day) >= set(TAKEN)
    best = brute_force(day).cost.total
    for rule in TAKEN:
        other = brute_force(without(day, rule))
        assert other is None or other.cost.total != pytest.approx(best), rule


def test_a_plan_fixes_the_objective_at_its_cost():
    day = every_rule()
    plans = check_plans_fix_objective(day, model(day))
    assert {route.vehicle for plan in plans for route in plan.routes} == {"truck", "van", "hired"}


def test_the_rows_alone_give_the_optimum_and_its_departures():
    day, best = every_rule(), brute_force(every_rule()).cost.total
    arrays = model(day)
    outcome = Solver(arrays.program).solve()
    trips = trips_of(arrays.data, day, *(arrays.read(name, outcome.values) for name in TIMED))
    result = cv.evaluate(day, trips)
    assert result.status == "feasible"
    assert (outcome.objective, result.cost.total) == pytest.approx((best, best))


def test_no_cut_removes_a_plan():
    check_cuts_keep_plans(every_rule(), model(every_rule()))


def test_a_sequence_that_one_shift_cannot_drive_is_left_to_the_others():
    day, random, made = every_rule(), Random(0), set()
    arrays = model(day)
    plans = np.array([columns_at(arrays, day, plan) for plan in some_plans(day, 30)])
    for _ in range(100):
        y, vehicle = np.zeros(arrays.columns["y"].shape), random.randrange(3)
        for i, j in pairwise([0, *random.sample(range(1, 6), 3), 0]):
            y[i, j, vehicle, random.randrange(3)] = 1
        values = arrays.vector(x=y.sum(axis=3), y=y)
        for family in (sequence_cuts, slow_path_cuts):
            if len(cuts := family(arrays, values)):
                made.add(family)
                assert min(cuts.slack(plan).min() for plan in plans) > -1e-6
    assert len(made) == 2


def test_figures_lie_along_vehicle_only_where_shifts_differ():
    day = every_rule()
    km = dataset_of(day).km.sel(origin="b", destination="depot")
    assert km.values.tolist() == [25, 25, 0]
    plain = dataset_of(line(vehicles=[cv.Vehicle(id=name, capacity=2) for name in "vw"]))
    assert plain.km.dims == ("origin", "destination")
    assert not {"pickup", "counted_km", "release"} & set(plain)


def test_an_open_route_may_leave_as_the_depot_closes_and_end_long_after():
    day = line(vehicles=[cv.Vehicle(id="hired", capacity=2, per_hour=1, returns=False)])
    milp = cv.Formulation(day)
    assert milp.values([cv.Trip(stops=["a", "b"], departure=20)]).arrival.max() == 22
    milp.model.add_objective(-1 * milp.model.variables["arrival"].sum(), overwrite=True)
    assert milp.solve().plan.routes[0].departure == 20


def test_limits_that_are_passed_by_the_tolerance_hold_with_a_row_of_one_s_own():
    limits = {"limits": {"m3": 2}, "max_km": 240 - 9e-8, "close": 11 - 9e-8}
    day = line(
        {"pickup": 1, "pickup_sizes": {"m3": 1}, "release": 7},
        {"pickup": 1 + 9e-8, "pickup_sizes": {"m3": 1 + 9e-8}},
        vehicles=[cv.Vehicle(id="truck", capacity=2, count=1, per_km=1, **limits)],
    )
    milp = cv.Formulation(day)
    milp.model.add_constraints(milp.model.variables["trucks"].sum() >= 1)
    result = milp.solve()
    assert (result.status, result.cost.total) == ("optimal", pytest.approx(240))


def test_pickups_alone_can_call_for_more_trucks():
    assert fewest_trucks(dataset_of(line(*[{"demand": 0, "pickup": 1.5}] * 3))) == 3


@pytest.mark.parametrize(
    ("first", "limits"), [({"pickup": 2.5}, {}), ({}, {"max_km": 400}), ({}, {"close": 13})]
)
def test_repair_joins_no_route_that_breaks_a_rule(first, limits):
    """Each of these arcs is in some plan, but the whole route is in none."""
    truck = cv.Vehicle(id="truck", capacity=4, **limits)
    day = line(first | {"x": 120}, {"x": 10}, {"x": 120}, vehicles=[truck])
    x = np.zeros((4, 4, 1))
    x[[0, 1, 2, 3], [1, 2, 3, 0]] = 1
    routes = Repairer(dataset_of(day), day).routes(x)
    assert cv.evaluate(day, [["a", "b", "c"]]).status == "invalid"
    assert cv.evaluate(day, routes).status == "feasible"


@pytest.mark.parametrize(
    ("name", "order", "truck"),
    [
        ("several-windows", {"windows": [(7, 8), (9, 10)]}, {}),
        ("reloads", {}, {"max_reloads": 1}),
        ("breaks", {}, {"breaks": cv.Breaks(minutes=30, after_driving_hours=4)}),
    ],
)
def test_a_rule_that_has_no_rows_is_refused_by_name(name, order, truck):
    day = line(order)
    day = attrs.evolve(day, vehicles=[attrs.evolve(day.vehicles[0], **truck)])
    with pytest.raises(cv.InputError, match=f"does not support {name}.*'search'"):
        cv.Formulation(day)
    for strategy in ("monolithic", "benders", "benders-pareto"):
        with pytest.raises(cv.InputError, match=f"does not support {name}.*'search' or 'auto'"):
            cv.solve(day, strategy)
