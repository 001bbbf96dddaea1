"""The public compiled pricer. That it equals the evaluator is one of the model's properties."""

import math
from concurrent.futures import ThreadPoolExecutor
from itertools import permutations

import numpy as np
import pytest

import coldchain_vrp as cv
from tests.days import SOLVABLE, line, speeds
from tests.support import reference


def test_an_empty_route_is_free_and_one_that_breaks_a_rule_is_infinite():
    pricer = cv.RoutePricer(line({}, {}, {}, {"close": 7, "hard": True}))
    costs = pricer.costs([[], [1], (2, 1), np.array([3]), [1, 2, 3], [4]])
    assert costs.tolist() == pytest.approx([0, 120, 240, 360, math.inf, math.inf])
    assert pricer.departure([4]) == math.inf
    assert pricer.costs(iter([])).tolist() == []


@pytest.mark.parametrize(
    ("stops", "vehicle"),
    [([0], 0), ([3], 0), ([-1], 0), (["a"], 0), ([1.5], 0), ([1], 1), ([1], -1)],
)
def test_a_number_out_of_range_never_reaches_the_compiled_code(stops, vehicle):
    with pytest.raises(cv.InputError, match="must be"):
        cv.RoutePricer(line()).cost(stops, vehicle)


@pytest.mark.parametrize("path", SOLVABLE, ids=lambda path: path.stem)
def test_it_reproduces_the_reference_optima(path):
    day, expected = cv.read(path), reference("small")[path.stem]
    pricer, classes, total = cv.RoutePricer(day), [v.id for v in day.vehicles], 0
    for route in expected["routes"]:
        stops = [day.network.index[stop] for stop in route["stops"]]
        total += pricer.cost(stops, classes.index(route["vehicle"]))
    assert total == pytest.approx(expected["cost"], rel=1e-6)


def test_a_long_route_through_288_periods_fits_its_buffers():
    random = np.random.default_rng(1)
    day = line(
        *({"x": 7 * k, "demand": 0.1, "open": 6 + k / 2} for k in range(1, 11)),
        traffic=speeds(*((k / 12, random.integers(20, 90)) for k in range(288))),
        prices=cv.Prices(cooling_per_hour=20, fuel_per_litre=2),
    )
    expected = cv.evaluate(day, [day.network.ids[1:]]).cost.total
    assert cv.RoutePricer(day).cost(range(1, 11)) == pytest.approx(expected)


def test_threads_may_share_one():
    pricer = cv.RoutePricer(cv.example("chongqing"))
    batches = [list(permutations(range(first, first + 6))) for first in range(1, 9)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(pricer.costs, batches))
    assert np.array_equal(together, [pricer.costs(batch) for batch in batches])
