"""Under any mix of rules, the MILP admits each valid plan, at the evaluator's cost."""

from itertools import pairwise
from random import Random

import pytest

import coldchain_vrp as cv
from benchmarks.days import GOODS_RULES, awkward_day
from coldchain_vrp.solving.features import features_of
from coldchain_vrp.testing import brute_force
from tests.milp import columns_at, model
from tests.rules import without

SEEDS = (0, 5, 21)
TRIES = 40


def valid_plans(day):
    """The optimum, and random plans that leave orders out, and leave at any time."""
    random, plans = Random(0), [brute_force(day)]
    for _ in range(TRIES):
        ids = [c.id for c in day.customers if c.skip_cost is None or random.random() < 0.7]
        random.shuffle(ids)
        ends = [0, *(k for k in range(1, len(ids)) if random.random() < 0.5), len(ids)]
        time = random.choice([None, random.uniform(day.depot.open, day.network.last_change)])
        result = cv.evaluate(
            day, [cv.Trip(stops=ids[a:b], departure=time) for a, b in pairwise(ends)]
        )
        if result.status == "feasible":
            plans.append(result.plan)
    return plans


def check(day, arrays):
    program = arrays.program
    for plan in valid_plans(day):
        values = columns_at(arrays, day, plan)
        assert program.cost @ values == pytest.approx(plan.cost.total, rel=1e-8, abs=1e-6)
        assert program.rows.slack(values).min() > -1e-6
        assert ((program.lower - 1e-6 <= values) & (values <= program.upper + 1e-6)).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_objective_at_any_plan_is_its_cost(seed):
    day = awkward_day(seed, 4, GOODS_RULES)
    check(day, model(day))


def test_those_days_have_every_rule():
    assert set(GOODS_RULES) <= {
        rule for k in SEEDS for rule in features_of(awkward_day(k, 4, GOODS_RULES))
    }


def test_a_model_that_lacks_a_price_is_caught():
    days = (awkward_day(seed, 4, GOODS_RULES) for seed in SEEDS)
    day = next(day for day in days if cv.Feature.PRODUCTS in features_of(day))
    with pytest.raises(AssertionError):
        check(day, model(without(day, cv.Feature.PRODUCTS)))
