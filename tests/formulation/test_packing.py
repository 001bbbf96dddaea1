"""Too many routes are packed onto the trucks at hand."""

import math
from types import SimpleNamespace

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
