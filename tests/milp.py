"""What the tests of the MILP and its strategies share. A model takes a second to build."""

import random
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

import coldchain_vrp as cv
from coldchain_vrp.formulation.arrays import Arrays
from coldchain_vrp.formulation.data import dataset_of
from coldchain_vrp.formulation.floors import leg_floor, order_floors, simple_bound
from coldchain_vrp.formulation.model import model_of
from coldchain_vrp.formulation.plans import values_at
from coldchain_vrp.formulation.relaxation import separators_for
from coldchain_vrp.lp.highs import Solver
from coldchain_vrp.strategies.proof import Proof
from tests.support import DATA


@cache
def small(name):
    return cv.read(DATA / "small" / f"{name}.json")


@cache
def with_rules(name):
    return cv.read(DATA / "rules" / f"{name}.json")


@cache
def model(instance):
    data = dataset_of(instance)
    return Arrays.of(data, model_of(data))


@cache
def some_plans(instance, count=12):
    """Random plans that keep the rules, every other one at departures that are not the best."""
    ids, draw, plans = [customer.id for customer in instance.customers], random.Random(0), []
    optional = {c.id for c in instance.customers if c.skip_cost is not None}
    for _ in range(25 * count):
        draw.shuffle(ids)
        served = [name for name in ids if name not in optional or draw.random() < 0.6]
        ends = [0, *(k for k in range(1, len(served)) if draw.random() < 0.35), len(served)]
        departure = instance.depot.open + draw.random() if len(plans) % 2 else None
        trips = [cv.Trip(stops=served[a:b], departure=departure) for a, b in pairwise(ends)]
        if (result := cv.evaluate(instance, trips)).status == "feasible":
            plans.append(result.plan)
        if len(plans) == count:
            break
    return plans


def columns_at(arrays, instance, plan):
    """A plan as a value for each column."""
    values = values_at(arrays.data, instance.network, plan)
    vector = arrays.vector(**{name: values[name].values for name in arrays.columns})
    assert arrays.read("y", vector).sum() == values["y"].sum(), "the plan's zones were pruned"
    return vector


def check_plans(instance, arrays):
    """At some plans, every row holds, the objective is the cost, and no floor is above it."""
    plans = some_plans(instance)
    for plan in plans:
        values, program, cost = columns_at(arrays, instance, plan), arrays.program, plan.cost.total
        assert program.cost @ values == pytest.approx(cost, rel=1e-8, abs=1e-6)
        assert program.rows.slack(values).min() > -1e-6
        assert (values <= program.upper + 1e-6).all()
        data = arrays.data
        floor = arrays.vector(x=leg_floor(data), **order_floors(data))
        assert max(floor @ values, simple_bound(data)) <= cost + 1e-6
    return plans


def check_plans_fix_objective(day, arrays):
    """With routes and departures fixed, the solver can cheapen nothing."""
    plans = check_plans(day, arrays)
    given, solver = np.flatnonzero(arrays.named(["x", "y", "delay"])), Solver(arrays.program)
    for plan in plans:
        values = columns_at(arrays, day, plan)[given]
        solver.set_bounds(given, values, values)
        assert solver.solve().objective == pytest.approx(plan.cost.total, rel=1e-6)
    return plans


def check_cuts_keep_plans(day, arrays):
    """Every family makes some cut, and no cut removes a plan."""
    draw, made = np.random.default_rng(0), set()
    plans = [columns_at(arrays, day, plan) for plan in some_plans(day, 30)]
    solver, binaries = Solver(arrays.program.relaxed()), np.flatnonzero(arrays.program.integer)
    for k in range(20):
        solver.set_costs(binaries, draw.normal(0, 100, len(binaries)))
        # A cut is true wherever it was made, and the LP's own solutions seldom overfill a truck.
        values = solver.solve().values if k % 2 else draw.random(arrays.size) / 2
        for family in separators_for(arrays):
            if len(cuts := family(arrays, values)):
                made.add(family)
                assert min(cuts.slack(plan).min() for plan in plans) > -1e-6
    assert made == set(separators_for(arrays))


def share_builds(monkeypatch, built=None):
    """Let the strategies that a test runs on one day share its model, or any that are `built`."""
    build, built = Proof.build, {} if built is None else built

    def once(proof):
        key = (proof.instance, proof._options.single_trucks, proof.unit)
        return built[key] if key in built else built.setdefault(key, build(proof))

    monkeypatch.setattr(Proof, "build", once)
