"""Some of a day's customers, in any order, keep their own roads."""

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import coldchain_vrp as cv
from coldchain_vrp.testing import instances
from tests.days import line, speeds

MATRICES = ("km", "road_class", "speed_factor", "per_tonne_km")


def day_with_every_matrix():
    rng, shape = np.random.default_rng(0), (5, 5)
    traffic = cv.Traffic(
        profiles=[speeds((0, 30)), speeds((0, 60))],
        road_class=rng.integers(2, size=shape),
        speed_factor=rng.uniform(0.5, 2, shape),
    )
    km, prices = rng.uniform(1, 50, shape), cv.Prices(per_tonne_km=rng.uniform(size=shape))
    km[4, 2] = np.inf
    return line({}, {}, {}, {}, distances=km, traffic=traffic, prices=prices)


def test_every_matrix_follows_the_customers():
    day = day_with_every_matrix()
    part = day.subset(["d", "a", "b"])
    assert part.network.ids == ("depot", "d", "a", "b")
    for name in MATRICES:
        whole = getattr(day.network, name)
        expected = [[whole[i, j] for j in (0, 4, 1, 2)] for i in (0, 4, 1, 2)]
        assert getattr(part.network, name).tolist() == expected
    assert day.subset(reversed(list("abcd"))).subset(list("abcd")) == day


@settings(max_examples=25)
@given(instances(), st.randoms())
def test_a_route_costs_the_same_in_any_subset_that_has_its_stops(day, random):
    ids = random.sample(day.network.ids[1:], random.randint(0, len(day.customers)))
    routes = [sorted(ids)]
    assert cv.evaluate(day.subset(ids), routes).plan == cv.evaluate(day, routes).plan


def test_a_set_keeps_the_days_order_and_numbers_are_ids():
    day = cv.example("chongqing")
    assert day.subset({12, 3, 8}).network.ids[1:] == ("3", "8", "12")
    assert day.subset(np.array([12, 3])).network.ids[1:] == ("12", "3")


@pytest.mark.parametrize(
    ("ids", "message"),
    [
        (["a", "bb", "z"], "no customer 'bb', 'z'. Did you mean 'b'"),
        (["a", "b", "a"], "'a' more than once"),
        (["depot", "a"], "depot 'depot' is always kept"),
        ("ab", "needs a list of customer ids"),
        (3, "needs a list of customer ids"),
        ([None], "each id of a subset must be text"),
    ],
)
def test_wrong_ids_are_refused(ids, message):
    with pytest.raises(cv.InputError, match=message):
        line().subset(ids)


def test_evolve_leaves_a_matrix_where_it_was_as_the_docs_warn():
    day = day_with_every_matrix()
    assert np.array_equal(attrs.evolve(day, customers=day.customers[::-1]).distances, day.distances)
