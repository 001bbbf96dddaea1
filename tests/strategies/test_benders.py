"""Benders cuts are true, tight where they were made, and by the Pareto rule highest at the core."""

import json
import math

import attrs
import numpy as np
import pytest

import coldchain_vrp as cv
from coldchain_vrp.formulation.relaxation import Relaxation
from coldchain_vrp.lp.highs import Program, Rows, Solver
from coldchain_vrp.strategies.benders import Benders, ParetoBenders, classic, loop, pareto
from coldchain_vrp.strategies.benders.core_point import CorePoint
from coldchain_vrp.strategies.benders.split import BINARIES, Split
from coldchain_vrp.strategies.proof import Proof
from coldchain_vrp.testing import brute_force
from tests.milp import columns_at, model, small, some_plans
from tests.support import reference

NAME = "free-waiting-1"
BARE_ROOT = {"warm_start": False, "root_cuts": False}


class Patient:
    remaining = math.inf

    def should_stop(self):
        return False


@pytest.fixture(autouse=True)
def _built_once(monkeypatch):
    monkeypatch.setattr(Proof, "build", lambda proof: model(proof.instance))


def prove(strategy, name=NAME):
    result = cv.solve(small(name), strategy, time_limit=600)
    assert (result.status, result.error) == ("optimal", None)
    assert result.cost.total == pytest.approx(reference("small")[name]["cost"], rel=1e-4)
    return result


@pytest.mark.parametrize(("kind", "name"), [(Benders, "hard-windows-1"), (ParetoBenders, NAME)])
def test_no_cut_but_the_cutoff_removes_a_plan(kind, name, monkeypatch):
    cuts, splits, add = [], [], Relaxation.add
    monkeypatch.setattr(Relaxation, "add", lambda lp, rows: (cuts.append(rows), add(lp, rows)))
    monkeypatch.setattr(loop, "Split", lambda *a, **k: splits.append(Split(*a, **k)) or splits[0])
    result = prove(kind(**BARE_ROOT, cutoff=False, master_load=False), name)
    made = result.details["cuts"]
    assert min(made["optimality"], made["feasibility"], made["zone_sequence"]) > 0
    split = Split(splits[0].whole, BINARIES, Patient())
    rows = Rows.stack([*cuts, split.floor()])
    for plan in [result.plan, *some_plans(small(name))]:
        point = columns_at(split.whole, small(name), plan)[split.own]
        estimates = [block.solve(point)[0].objective for block in split.blocks]
        assert rows.slack(np.append(point, estimates)).min() > -1e-5


def test_pareto_cuts_are_tight_and_highest_at_the_core():
    gains = []

    def compare(question):
        picked = pareto(question)
        if question.feasible:
            (duals, *_), (plain,) = picked, classic(question)
            here, core = question.rhs(question.point), question.rhs(question.core)
            cost = question.cost @ question.solution
            assert [duals @ here, plain @ here] == pytest.approx([cost] * 2, abs=1e-5)
            assert duals @ core == pytest.approx(magnanti_wong(question, cost), abs=1e-3)
            gains.append((duals - plain) @ core)
        return picked

    result = prove(Benders(**BARE_ROOT, rule=compare, stabilise=True, load_grid=False, tree=False))
    assert min(gains) > -1e-6
    assert max(gains) > 0.01
    assert result.details["fallbacks"] == 0


def magnanti_wong(question, cost):
    """The value of [34-36], as the paper writes it."""
    feasible = Rows.of(question.matrix.T, upper=question.cost)
    tight = Rows.of([question.rhs(question.point)], lower=cost - 1e-8)
    signs = np.where(question.equal, -np.inf, 0)
    height = question.rhs(question.core)
    return (
        -Solver(Program.of(-height, Rows.stack([feasible, tight]), lower=signs)).solve().objective
    )


def test_the_core_point_is_inside_and_moves_halfway():
    instance = small(NAME)
    split = Split(model(instance), BINARIES, Patient())
    core = CorePoint(split, Patient())
    first = core()
    plans = [columns_at(split.whole, instance, plan)[split.own] for plan in some_plans(instance)]
    assert first[np.any(plans, axis=0)].min() > 1e-5
    assert [block.solve(first)[0].ending for block in split.blocks] == ["optimal"] * 2
    core.move_towards(plans[0])
    core.move_towards(plans[1])
    assert core() == pytest.approx(((first + plans[0]) / 2 + plans[1]) / 2)


@pytest.mark.parametrize("rule", [lambda q: [], lambda q: [2 * q.duals + 1] * 2, lambda q: q.duals])
def test_a_rule_that_fails_or_lies_falls_back_and_is_counted(rule):
    assert prove(Benders(**BARE_ROOT, rule=rule)).details["fallbacks"] > 0


def test_an_unknown_rule_is_refused():
    with pytest.raises(cv.InputError, match="'classic', 'pareto' or a function"):
        cv.solve(small(NAME), "benders", options={"rule": "best"})


def test_the_textbook_loop_converges_and_tells_its_history():
    instance = attrs.evolve(small(NAME), customers=small(NAME).customers[:3])
    result = cv.solve(instance, ParetoBenders.textbook(), time_limit=600)
    assert result.status == "optimal"
    assert result.cost.total == pytest.approx(brute_force(instance).cost.total, rel=1e-4)
    details = json.loads(json.dumps(result.details, allow_nan=False))
    assert {kind for kind, n in details["cuts"].items() if n} == {"optimality", "feasibility"}
    assert details["rounds"] == {"lp": 0, "integer": len(details["history"])}
    bounds = [point["lower_bound"] for point in details["history"]]
    assert bounds == sorted(bounds)
    assert bounds[0] < bounds[-1]
