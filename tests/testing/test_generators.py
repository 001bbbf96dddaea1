"""The generators reach the awkward cases, and brute force finds the known optima."""

from random import Random

import numpy as np
import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

import coldchain_vrp as cv
from coldchain_vrp.solving.features import features_of
from coldchain_vrp.testing import brute_force, instances, plans
from tests.support import DATA, reference

AWKWARD = {
    **{feature: lambda day, f=feature: f in features_of(day) for feature in cv.Feature},
    "same address": lambda day: (day.network.km[1:, 1:] == 0).sum() > len(day.customers),
    "no demand": lambda day: (day.network.demand[1:] == 0).any(),
    "detour": lambda day: (
        day.network.km[0] > np.min(day.network.km.T + day.network.km[0], 1) + 1
    ).any(),
    "free waiting": lambda day: day.prices.early_per_hour == 0 and day.prices.fuel_per_litre > 0,
    "no plan": lambda day: brute_force(day) is None,
}


@pytest.mark.parametrize("kind", AWKWARD)
def test_awkward_days_are_common(kind):
    few = settings(max_examples=100, phases=[Phase.generate])
    assert find(instances(), AWKWARD[kind], settings=few, random=Random(0)).customers


@settings(max_examples=50)
@given(st.sets(st.sampled_from(cv.Feature)), st.data())
def test_a_day_needs_only_the_features_allowed_and_a_plan_serves_everyone(features, data):
    day = data.draw(instances(min_customers=2, max_customers=7, features=features))
    assert features_of(day) <= features
    served = [stop for route in data.draw(plans(day)) for stop in route]
    assert sorted(served) == [customer.id for customer in day.customers]


@pytest.mark.parametrize(
    "name",
    ["detours-1", "detours-2", "detours-3", "hard-windows-1", "mixed-fleet-3", "tight-day-3"],
)
def test_brute_force_finds_the_reference_optimum(name):
    best = brute_force(cv.read(DATA / "small" / f"{name}.json"))
    assert (best and best.cost.total) == pytest.approx(reference("small")[name]["cost"])


def test_brute_force_refuses_a_day_that_would_take_hours():
    with pytest.raises(cv.InputError, match="at most 8 customers, not 16"):
        brute_force(cv.example("chongqing"))
