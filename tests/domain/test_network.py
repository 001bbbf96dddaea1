"""Defaults, distances, and driving through changes of speed."""

import math

import attrs
import pytest
from hypothesis import given
from hypothesis import strategies as st

import coldchain_vrp as cv
from coldchain_vrp.testing import profiles
from tests.days import line, speeds


def test_missing_ends_of_a_window_are_the_depots():
    network = line({}, {"open": 8}, {"close": 9}, {"open": 22}, {"close": 5}).network
    assert network.open.tolist() == [6, 6, 8, 6, 22, 5]
    assert network.close.tolist() == [20, 20, 20, 9, 22, 5]


def test_the_unloading_rate_serves_only_customers_who_state_no_time():
    day = line({}, {"service_minutes": 6}, {"service_minutes": 0}, unloading_tonnes_per_hour=4)
    assert day.network.service.tolist() == [0, 0.25, 0.1, 0]


def test_a_degree_on_the_equator_is_111_km_times_the_detour():
    day = attrs.evolve(
        line(),
        depot=cv.Depot(id="depot", lat=0, lon=179.5, open=0),
        customers=[cv.Customer(id="a", lat=0, lon=-179.5, demand=1)],
    )
    assert day.network.km[0, 1] == pytest.approx(1.3 * 111.19508)


def test_a_null_distance_is_no_road():
    assert line({}, distances=[[0, None], [1, 0]]).network.arrival(0, 1, 6) == math.inf


def test_a_truck_changes_speed_in_mid_leg():
    # 30 km by 07:00, 10 km in the jam, and 20 km after it.
    assert speeds((0, 60), (7, 10), (8, 40)).arrival(6.5, 60) == pytest.approx(8.5)


def test_the_first_and_last_speeds_extend_without_end():
    profile = speeds((10, 20), (11, 50))
    assert profile.arrival([1, 100], 100).tolist() == pytest.approx([6, 102])


def test_an_arc_has_its_own_profile_and_factor():
    traffic = cv.Traffic(
        profiles=[speeds((0, 60)), speeds((0, 30))],
        road_class=[[0, 1], [0, 0]],
        speed_factor=[[1, 0.5], [2, 1]],
    )
    network = line({}, traffic=traffic).network
    assert network.arrival([0, 1], [1, 0], 6).tolist() == pytest.approx([10, 6.5])


@given(profiles(max_periods=30), st.floats(0, 30), st.floats(0, 5), st.floats(0, 500))
def test_travel_is_first_in_first_out_for_any_profile(profile, time, delay, km):
    arrival = profile.arrival(time, km)
    assert time <= arrival <= profile.arrival(time + delay, km) + 1e-12
    assert profile.departure(arrival, km) == pytest.approx(time, abs=1e-9)
    assert profile.arrival(profile.arrival(time, km / 3), 2 * km / 3) == pytest.approx(arrival)


def test_fuel_per_km_is_least_at_55_km_an_hour():
    engine = cv.EmissionParams()

    def per_100_km(speed):
        rolling = engine.litres_per_tonne_km * engine.curb_kg / 1000
        return 100 * (engine.litres_per_hour / speed + rolling + engine.litres_for_drag * speed**2)

    assert min(range(300, 900), key=lambda tenths: per_100_km(tenths / 10)) == 552
    assert per_100_km(55.2) == pytest.approx(15.3, abs=0.05)
    assert 100 * engine.litres_per_tonne_km == pytest.approx(0.84, abs=0.005)
