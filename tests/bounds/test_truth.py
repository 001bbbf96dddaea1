"""Each bound on its own, which no ledger has clipped, is at most the optimum."""

import math
from itertools import product

import numpy as np
import pytest

import coldchain_vrp as cv
from benchmarks.bounds import bounds_of, shares_of_optimum, small_day
from coldchain_vrp.strategies.bounds.legs import shortest_legs_bound
from coldchain_vrp.strategies.bounds.trucks import cheapest_mix
from coldchain_vrp.testing import brute_force
from tests.days import line
from tests.support import RULE_DAYS, SMALL, reference

KNOWN = [("small", path) for path in SMALL] + [("rules", path) for path in RULE_DAYS]


def truck(**keys):
    return [cv.Vehicle(**{"id": "truck", "capacity": 2, "per_km": 1, "fixed_cost": 100} | keys)]


@pytest.mark.parametrize("seed", range(40))
def test_no_bound_passes_brute_force(seed):
    assert max(shares_of_optimum(small_day(seed)[1]).values(), default=0) <= 1


def test_no_bound_passes_a_known_optimum():
    shares = []
    for kind, path in KNOWN:
        if total := reference(kind)[path.stem].get("total"):
            shares.append(max(bounds_of(cv.read(path), 2e4).values()) / total)
            assert shares[-1] <= 1, path.stem
    assert np.median(shares) > 0.7


@pytest.mark.parametrize(
    "day",
    [
        line({}, {}, vehicles=truck()),
        line({}, {}, vehicles=truck(returns=False)),
        line({}, {"skip_cost": 7}, vehicles=truck()),
        line({"skip_cost": 3}, {"skip_cost": 7}, vehicles=truck()),
        line({}, {}, vehicles=truck(capacity=1, count=1, max_reloads=1)),
        line({"demand": 0, "pickup": 1}, {}, vehicles=truck()),
        line({"demand": 1e-9}, {}, vehicles=truck()),
        line(*[{"demand": 0.6666667, "x": 60}] * 3, vehicles=truck()),
        line({"close": 7, "hard": True}, {"close": 7.99999991, "hard": True}, vehicles=truck()),
        line({}, {"windows": [[6, 7], [12, 13]]}, vehicles=truck()),
        line({}, {}, vehicles=truck(), distances=[[0, 1, None], [900, 0, 1], [1, 900, 0]]),
    ],
)
def test_a_rule_that_lowers_the_cost_lowers_a_close_bound(day):
    best = brute_force(day)
    assert 0.8 * best.cost.total <= max(bounds_of(day, 1e5).values()) <= best.cost.total


@pytest.mark.parametrize(("fixed_cost", "is_exact"), [(1000, True), (30, False), (0, False)])
@pytest.mark.parametrize("max_reloads", [0, 1])
def test_open_doors_spoil_less_on_more_trips(fixed_cost, is_exact, max_reloads):
    orders = [{"x": 0, "demand": k / 10, "service_minutes": 60} for k in (1, 2, 3, 4)]
    day = line(
        *orders,
        vehicles=truck(fixed_cost=fixed_cost, max_reloads=max_reloads),
        spoilage=cv.Spoilage(value_per_tonne=1000, closed_rate=0, open_rate=0.1),
    )
    bound, best = shortest_legs_bound(day), brute_force(day).cost.total
    assert bound <= best
    assert bound == pytest.approx(best) or max_reloads or not is_exact


@pytest.mark.parametrize("seed", range(30))
def test_no_mix_that_holds_the_load_is_cheaper_than_the_one_chosen(seed):
    random = np.random.default_rng(seed)
    costs, holds = random.uniform(-1, 9, 3), random.integers(1, 9, 3) / 3
    counts, load = random.integers(1, 6, 3), random.integers(9) / 3
    mixes = np.array(list(product(*(range(count + 1) for count in counts))))
    least = min(mixes[mixes @ holds >= load - 1e-12] @ costs, default=math.inf)
    assert cheapest_mix(costs, holds, counts, load) @ costs == pytest.approx(least)
