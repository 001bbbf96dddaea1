"""Vehicles of their own depots and hours, the floors under costs, and records."""

from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import coldchain_vrp as cv
from coldchain_vrp.kernels.conversion import day_of
from coldchain_vrp.kernels.floors import km_floors, least_hours, least_per_tonne
from coldchain_vrp.kernels.records import Index, Record
from coldchain_vrp.kernels.routes import route_costs
from coldchain_vrp.testing import instances, routes
from tests.kernels.depots import with_own_depots


@pytest.mark.parametrize("seed", range(4))
def test_a_route_runs_between_its_vehicle_s_own_ends_and_within_its_hours(seed):
    day, instances = with_own_depots(seed, 6)
    orders = list(permutations(range(1, 7), 3))
    costs = [route_costs(day, orders, vehicle) for vehicle in (0, 1)]
    for found, instance in zip(costs, instances, strict=True):
        assert found == pytest.approx(cv.RoutePricer(instance).costs(orders), rel=1e-6)
    assert np.isfinite(costs[1]).any()
    assert (costs[0] != costs[1]).any()


@given(instances(features=cv.ALL_FEATURES - {cv.Feature.MISSING_ROADS}), st.data())
def test_no_floor_is_above_what_the_evaluator_charges(instance, data):
    day, truck = day_of(instance), instance.vehicles[0]
    trip = cv.Trip(
        stops=data.draw(routes(instance)), vehicle=truck.id, departure=data.draw(st.floats(5, 14))
    )
    (route,) = cv.evaluate(instance, [trip]).plan.routes
    arcs = tuple(np.array(list(pairwise([0, *map(instance.network.index.get, trip.stops), 0]))).T)
    km, loads = day.km[arcs], np.array([*(stop.load for stop in route.stops), 0.0])
    floor, running = km_floors(day)[0], (route.cost.total - truck.fixed_cost) * (1 + 1e-9) + 1e-9
    assert least_hours(day)[arcs].sum() <= route.driving_hours + 1e-9
    assert floor["fastest"] * route.km - 1e-9 <= route.driving_hours
    assert route.driving_hours <= floor["slowest"] * route.km + 1e-9
    by_km = km @ (floor["empty"] + floor["per_tonne"] * loads) + km[:-1].sum() * floor["closed"]
    # With speed factors, the most frugal speed is only found among a sample.
    assert by_km <= running * (1 if instance.traffic.speed_factor is None else 1.001)
    assert least_per_tonne(day, 0)[arcs] @ np.append(loads[1:], 0.0) <= running


def test_a_record_is_packed_widest_first_and_may_hold_another():
    class Inner(Record):
        flag: bool
        cost: float

    class Outer(Record):
        count: int
        inner: Inner
        place: Index

    assert Outer.dtype.names == ("inner", "count", "place")
    assert Outer.dtype.itemsize == 24
    assert Outer.grid(2, 3)["inner"]["cost"].tolist() == [[0.0] * 3] * 2
    assert Outer.new()["place"].dtype == np.uint32
