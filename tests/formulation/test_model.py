"""The MILP says what the evaluator says, and no cut removes a plan."""

from itertools import permutations

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import coldchain_vrp as cv
from coldchain_vrp.formulation.arrays import Arrays
from coldchain_vrp.formulation.data import dataset_of
from coldchain_vrp.formulation.relaxation import separators_for
from coldchain_vrp.lp.highs import Solver
from coldchain_vrp.testing import brute_force, instances
from tests.milp import check_plans, columns_at, model, small, some_plans
from tests.support import DATA


@settings(max_examples=15)
@given(instances(max_customers=4), st.floats(0, 1))
def test_zones_reproduce_travel_time_and_litres(instance, share):
    data, network = dataset_of(instance), instance.network
    engine = instance.vehicles[0].emissions
    zones = {name: data[name].values for name in data if data[name].dims[-1:] == ("zone",)}
    for at in map(tuple, np.argwhere(zones["is_zone"])):
        delay = share * zones["width"][at]
        driving, drag = (
            zones[n][at] + zones[f"{n}_slope"][at] * delay for n in ("driving", "drag")
        )
        hours, litres = drive(network, engine, *at[:2], zones["start"][at] + delay)
        assert driving == pytest.approx(hours, abs=1e-7)
        burnt = engine.litres_per_hour * driving + engine.litres_for_drag * drag
        assert burnt == pytest.approx(litres, abs=1e-6)


def drive(network, engine, i, j, departure):
    """Hours, and the litres that depend on speed, stretch by stretch."""
    profile = network.profiles[network.road_class[i, j]]
    left, time, litres = network.km[i, j], departure, 0.0
    for speed, end in zip(profile.speeds, [*profile.starts[1:], np.inf], strict=True):
        speed = speed * network.speed_factor[i, j]
        km = min(left, max(end - time, 0) * speed)
        litres += engine.litres_per_hour * km / speed + engine.litres_for_drag * km * speed**2
        left, time = left - km, time + km / speed
    return time - departure, litres


@settings(max_examples=4)
@given(instances(min_customers=3, max_customers=4), st.booleans())
def test_the_objective_at_any_plan_is_its_cost(instance, single_trucks):
    milp = cv.Formulation(instance, single_trucks=single_trucks)
    check_plans(instance, Arrays.of(milp.data, milp.model))


@pytest.mark.parametrize("name", ["free-waiting-1", "mixed-fleet-1", "same-address-1"])
def test_a_plan_fixes_the_objective(name):
    """With routes and departures fixed, the solver can neither idle nor cheapen anything."""
    instance = small(name)
    arrays = model(instance)
    y, delay = arrays.columns["y"], arrays.columns["delay"]
    given = np.concatenate([arrays.columns["x"].ravel(), y[0].ravel(), delay[0].ravel()])
    given = given[given >= 0]
    solver = Solver(arrays.program)
    for plan in check_plans(instance, arrays)[:4]:
        values = columns_at(arrays, instance, plan)[given]
        solver.set_bounds(given, values, values)
        assert solver.solve().objective == pytest.approx(plan.cost.total, rel=1e-6)


@pytest.mark.parametrize("name", ["free-waiting-1", "mixed-fleet-1", "hard-windows-1"])
def test_no_root_cut_removes_a_plan(name):
    instance = small(name)
    arrays = model(instance)
    plans = [columns_at(arrays, instance, plan) for plan in some_plans(instance)]
    solver, random, made = Solver(arrays.program.relaxed()), np.random.default_rng(0), set()
    binaries = np.flatnonzero(arrays.program.integer)
    for _ in range(8):
        solver.set_costs(binaries, random.normal(0, 100, len(binaries)))
        values = solver.solve().values
        for family in separators_for(arrays):
            if len(cuts := family(arrays, values)):
                made.add(family)
                assert cuts.slack(values).max() < 0
                assert min(cuts.slack(plan).min() for plan in plans) > -1e-6
    assert made == set(separators_for(arrays))


def test_orders_of_no_weight_at_one_address_cannot_close_a_loop():
    """The model alone forbids it, with no cut to help."""
    ghosts = [cv.Customer(id=name, x=30, y=0, demand=0) for name in "abc"]
    plain = small("plain-1")
    instance = attrs.evolve(plain, customers=[plain.customers[0], *ghosts])
    ids = [customer.id for customer in instance.customers]
    best = min(cv.evaluate(instance, [order]).cost.total for order in permutations(ids))
    assert Solver(model(instance).program).solve().objective == pytest.approx(best)


def test_exact_fits_leave_no_sliver_for_presolve_to_trip_on():
    """With the evaluator's tolerance in its rows, HiGHS proved 220.78 on this day of 154.65."""
    instance = cv.read(DATA / "exact-fits.json")
    program = model(instance).program
    weights = abs(program.rows.matrix.data)
    assert not ((weights > 1e-9) & (weights < 1e-5)).any()
    assert Solver(program).solve().bound == pytest.approx(brute_force(instance).cost.total)
