"""The capacity separation that branch-and-price shares with the MILP."""

import numpy as np
import pytest

from coldchain_vrp.lp.capacity_sets import SeparationParams, violated_sets
from coldchain_vrp.strategies.branch_price.params import CUTS

WAYS = pytest.mark.parametrize(
    "params",
    [SeparationParams(), SeparationParams(max_enumerated=0), CUTS.capacity],
    ids=["every set", "grown", "one per seed"],
)


def separate(paths, params, capacity):
    """The violated sets, where six customers of a tonne each are served along these paths."""
    flow = np.zeros((6, 6))
    for path in paths:
        flow[path[:-1], path[1:]] = 1
    sets = violated_sets(flow, np.ones(6), lambda load: np.ceil(load / capacity), params, limit=6)
    return [np.flatnonzero(row).tolist() for row in sets]


@WAYS
def test_a_feasible_plan_violates_no_set(params):
    assert separate([[0, 1, 2], [3, 4, 5]], params, capacity=3) == []


@WAYS
def test_an_overloaded_route_is_found(params):
    assert separate([[0, 1, 2, 3], [4, 5]], params, capacity=3)[0] == [0, 1, 2, 3]


@WAYS
def test_a_subtour_is_found_once(params):
    assert separate([[0, 1, 2], [3, 4, 5, 3]], params, capacity=6) == [[3, 4, 5]]
