"""Values check themselves, and behave as values."""

import math
import pickle

import attrs
import numpy as np
import pytest
from hypothesis import given, settings

import coldchain_vrp as cv
from coldchain_vrp.testing import instances
from tests.days import line, speeds

PROFILE = speeds((0, 60))
TRUCK = cv.Vehicle(id="truck", capacity=1)


def customer(**fields):
    return cv.Customer(**{"id": "a", "demand": 1} | fields)


def traffic(**fields):
    return cv.Traffic(profiles=[PROFILE], **fields)


REFUSED = {
    "customer 'a': demand must be 0 or more": lambda: customer(demand=-1),
    "demand must be a finite number, not nan": lambda: customer(demand=math.nan),
    "demand must be a finite number, not inf": lambda: customer(demand=math.inf),
    "demand must be a number, not '1'": lambda: customer(demand="1"),
    "demand must be a number, not True": lambda: customer(demand=True),
    "demand must be at most": lambda: customer(demand=1e300),
    "id must be text that is not empty": lambda: customer(id=" "),
    'open must be "HH:MM"': lambda: customer(open="7:75"),
    'write "25:30" for the next day': lambda: customer(open="22:00", close="01:30"),
    "hard must be true or false": lambda: customer(hard="no"),
    "give both x and y": lambda: customer(x=1),
    "lat must be at most 90": lambda: customer(lat=106, lon=29),
    "not both pairs": lambda: customer(x=1, y=1, lat=1, lon=1),
    "vehicle 'v': capacity must be above 0": lambda: cv.Vehicle(id="v", capacity=0),
    "count must be a whole number": lambda: cv.Vehicle(id="v", capacity=1, count=1.5),
    "negative litres": lambda: cv.EmissionParams(road_angle=-3),
    "engine_efficiency must be at most 1": lambda: cv.EmissionParams(engine_efficiency=90),
    "speed must be above 0": lambda: speeds((0, 0)),
    "the period from 05:00 follows the one from 07:00": lambda: speeds((7, 30), (5, 60)),
    "periods, not 0": speeds,
    "Did you mean 'last-leg'": lambda: cv.Spoilage(exposure="last_leg"),
    "id 'a' is used 2 times": lambda: line({}, {"id": "a"}),
    "id 'depot' is used 2 times": lambda: line({"id": "depot"}),
    "id 'truck' is used 2 times": lambda: line(vehicles=[TRUCK, TRUCK]),
    "vehicles is empty": lambda: line(vehicles=[]),
    "must be a Customer, not dict": lambda: attrs.evolve(line(), customers=[{"id": "a"}]),
    "customer 'a' has no place": lambda: line({"x": None, "y": None}),
    "placed in different ways": lambda: line({"x": None, "y": None, "lat": 1, "lon": 1}),
    "distances has 2 rows, but needs 3": lambda: line(distances=[[0, 1], [1, 0]]),
    r"distances\[1\] has 1 values": lambda: line({}, distances=[[0, 1], [1]]),
    r"distances\[0\]\[1\] must be 0 or more": lambda: line({}, distances=[[0, -1], [1, 0]]),
    r"distances\[1\]\[0\] must be a finite": lambda: line({}, distances=[[0, 1], [math.nan, 0]]),
    r"distances\[1\]\[1\] must be a finite": lambda: line({}, distances=np.diag([0, math.nan])),
    "profiles are numbered 0 to 0": lambda: traffic(road_class=[[0, 1], [0, 0]]),
    r"speed_factor\[0\]\[1\] must be above 0": lambda: line(
        {}, traffic=traffic(speed_factor=[[1, 0], [1, 1]])
    ),
    "litres have no meaning": lambda: line(abstract_units=True, prices=cv.Prices(fuel_per_litre=1)),
    "limit of 5,000": lambda: attrs.evolve(line(), customers=[customer()] * 5001),
    "a route must be a list": lambda: cv.Trip(stops="ab"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_wrong_value_is_refused_with_its_name(message):
    with pytest.raises(cv.InputError, match=message):
        REFUSED[message]()


@pytest.mark.parametrize(
    ("given", "hours"), [("05:30", 5.5), ("5:30:36", 5.51), ("25:30", 25.5), (7, 7)]
)
def test_a_time_is_a_clock_or_decimal_hours(given, hours):
    assert customer(open=given).open == pytest.approx(hours)


@settings(max_examples=25)
@given(instances())
def test_a_copy_of_an_instance_equals_it(day):
    assert day.network.ids[0] == "depot"
    for copy in (pickle.loads(pickle.dumps(day)), attrs.evolve(day)):
        assert copy == day
        assert hash(copy) == hash(day)
    assert attrs.evolve(day, detour_factor=2) != day


def test_instances_that_differ_in_one_distance_differ():
    assert line({}, distances=[[0, 1], [1, 0]]) != line({}, distances=[[0, 1], [2, 0]])


def test_an_instance_cannot_change_through_its_source_or_its_arrays():
    km = np.ones((3, 3))
    day = line(distances=km)
    km[0, 1] = 99
    assert day.network.km[0, 1] == 1
    with pytest.raises(ValueError, match="read-only"):
        day.network.demand[1] = 5
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        day.name = "other"


def test_evolving_checks_again_and_forgets_the_old_arrays():
    day = line()
    assert day.network.km[0, 1] == 60
    assert attrs.evolve(day, distances=np.ones((3, 3))).network.km[0, 1] == 1
    with pytest.raises(cv.InputError, match="capacity"):
        attrs.evolve(TRUCK, capacity=-1)
