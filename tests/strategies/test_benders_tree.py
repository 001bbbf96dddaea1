"""The load grid keeps every plan, and the tree proves what brute force finds.

Set COLDCHAIN_VRP_SLOW to a number, for that many generated days.
"""

import math
import os
from types import SimpleNamespace

import attrs
import numpy as np
import pytest

import coldchain_vrp as cv
from benchmarks.days import RULES, awkward_day, extreme_day
from benchmarks.extremes import verdict
from coldchain_vrp.formulation.relaxation import Relaxation
from coldchain_vrp.lp.highs import Ending, Outcome, Solver
from coldchain_vrp.strategies.benders import ParetoBenders
from coldchain_vrp.strategies.benders.load_grid import LoadGrid, steps_for
from coldchain_vrp.strategies.milp import MILP_FEATURES
from coldchain_vrp.testing import brute_force
from tests.days import line
from tests.milp import columns_at, model, share_builds, small, some_plans, with_rules
from tests.support import reference

BARE = {"warm_start": False, "root_cuts": False, "repair": False, "probing": False}
DAYS = int(os.environ.get("COLDCHAIN_VRP_SLOW") or 0) or 4


@pytest.fixture(autouse=True)
def _one_build_for_each_day(monkeypatch):
    share_builds(monkeypatch)


def on_the_grid(grid, values):
    """A plan's columns, with each load shared between the breakpoints on either side of it."""
    arrays, points = grid.arrays, grid._points
    values = np.append(values, np.zeros(arrays.size - len(values)))
    weights = np.flatnonzero(arrays.named(["grid_weight"]))
    for arc in np.argwhere(arrays.read("x", values) > 0.5):
        own = (np.transpose(points[:3]) == arc).all(axis=1)
        load = arrays.read("load", values)[tuple(arc)]
        values[weights[own]] = [np.interp(load, points.load[own], hat) for hat in np.eye(own.sum())]
    return values


@pytest.mark.parametrize(
    "day", [small("mixed-fleet-1"), with_rules("skips-1")], ids=["mix", "skip"]
)
def test_no_row_cut_or_fixing_of_the_grid_removes_a_plan(day):
    whole, draw = model(day), np.random.default_rng(0)
    grid = LoadGrid(whole, steps_for(whole))
    cuts = grid.cuts(draw.random(grid.arrays.size) ** 20)
    assert len(cuts)
    for plan in [brute_force(day), *some_plans(day, 4)]:
        values = on_the_grid(grid, columns_at(whole, day, plan))
        assert grid.arrays.with_rows(cuts).program.rows.slack(values).min() > -1e-6
        watch = SimpleNamespace(
            remaining=math.inf,
            cutoff=plan.cost.total + 1e-3,
            should_stop=lambda: False,
            rule_out=lambda: None,
        )
        lp = Relaxation(grid.arrays, watch)
        lp.solve_to_cutoff()
        lp.fix()
        assert values[lp.zero].max(initial=0) < 1e-6


def test_the_grid_raises_the_bound():
    whole = model(small("mixed-fleet-1"))
    plain, tight = (
        Solver(arrays.program.relaxed()).solve().bound
        for arrays in (whole, LoadGrid(whole, steps_for(whole)).arrays)
    )
    assert plain + 1 < tight <= reference("small")["mixed-fleet-1"]["cost"] + 1e-6


def test_a_day_with_nothing_to_deliver_has_no_grid():
    assert steps_for(model(line({"demand": 0, "pickup": 1}))) == 0


@pytest.mark.parametrize("seed", range(DAYS))
def test_each_device_proves_what_brute_force_finds(seed):
    rules = [rule for rule in RULES if rule in MILP_FEATURES]
    day = (extreme_day if seed % 3 == 2 else awkward_day)(seed, 4, rules)
    best = brute_force(day)
    for off in ({}, {"load_grid": False}, {"tree": False}):
        result = cv.solve(day, ParetoBenders(**BARE, **off), time_limit=600)
        assert verdict(result, best.cost.total if best else math.inf) in ("proved", "warned")


def test_a_tree_alone_branches_to_the_optimum():
    day = small("free-waiting-1").subset([c.id for c in small("free-waiting-1").customers[:4]])
    result = cv.solve(day, ParetoBenders.textbook(tree=True, cutoff=True), time_limit=600)
    assert result.status == "optimal"
    assert result.cost.total == pytest.approx(brute_force(day).cost.total, rel=1e-4)
    assert result.details["nodes"] > 1


def test_a_node_that_fails_ends_the_search_without_a_proof(monkeypatch):
    monkeypatch.setattr(Relaxation, "solve_to_cutoff", lambda _: Outcome(Ending.FAILED))
    strategy = attrs.evolve(ParetoBenders(**BARE), lp_phase=False)
    result = cv.solve(small("free-waiting-1"), strategy, time_limit=600)
    assert result.status not in ("optimal", "infeasible")
    assert any("HiGHS failed" in warning for warning in result.warnings)
