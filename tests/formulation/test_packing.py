"""Too many routes are packed onto the trucks at hand."""

import math
from types import SimpleNamespace

import attrs
import numpy as np
import pytest

import coldchain_vrp as cv
from coldchain_vrp.formulation.data import dataset_of
from coldchain_vrp.formulation.packing import packed
from tests.days import line

NO_LIMIT = SimpleNamespace(remaining=math.inf, should_stop=lambda: False)

# No two of these fit one truck, so no join can bring them down to two.
ROUTES = [[1, 2], [3], [4]]


def day_of(amounts, pallets=False):
    loads = [{"sizes": {"pallets": own}} if pallets else {"demand": own} for own in amounts]
    truck = cv.Vehicle(id="truck", capacity=10, count=2, limits={"pallets": 10} if pallets else {})
    return line(*(load | {"x": 10 * k} for k, load in enumerate(loads, 1)), vehicles=[truck])


@pytest.mark.parametrize("pallets", [False, True])
def test_orders_move_until_every_truck_is_full(pallets):
    routes = packed(dataset_of(day_of([4, 3, 6, 7], pallets)), ROUTES, NO_LIMIT)
    assert sorted(map(sorted, routes)) == [[1, 3], [2, 4]]


def test_routes_that_cannot_be_packed_stay_as_they_are():
    assert packed(dataset_of(day_of([4, 4, 5, 7])), ROUTES, NO_LIMIT) == ROUTES


def test_no_route_is_made_that_cannot_be_driven():
    def may_drive(_vehicle, stops):
        return set(stops) != {1, 3}

    assert packed(dataset_of(day_of([4, 3, 6, 7])), ROUTES, NO_LIMIT, may_drive) == ROUTES


def test_ten_trucks_are_filled_to_within_a_hundredth():
    draw = np.random.default_rng(0)
    amounts = (9.9 * draw.dirichlet([5] * 5, size=10)).ravel()
    orders = [
        cv.Customer(id=str(k), x=draw.uniform(1, 30), y=0, demand=own)
        for k, own in enumerate(amounts.tolist())
    ]
    day = attrs.evolve(line(vehicles=[cv.Vehicle(id="t", capacity=10, count=10)]), customers=orders)
    routes = packed(dataset_of(day), [[k] for k in range(1, 51)], NO_LIMIT)
    assert sorted(stop for route in routes for stop in route) == list(range(1, 51))
    assert len(routes) == 10
    assert max(day.network.demand[route].sum() for route in routes) <= 10 + 1e-6
