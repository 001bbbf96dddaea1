"""The laws of the model, and the evaluator against the formulas as they are printed."""

import math
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import coldchain_vrp as cv
from coldchain_vrp.testing import ModelProperties, instances, routes


class TestGeneratedDays(ModelProperties):
    pass


class TestDaysWithRules(ModelProperties):
    days = instances(features=cv.Feature)


class TestChongqing(ModelProperties):
    days = st.builds(cv.example, st.just("chongqing"))
    examples = 15


def stretches(profile, factor, time, km):
    """The km and speed of each stretch of a leg, one period at a time."""
    ends = [period.start for period in profile.periods[1:]]
    for period, end in zip(profile.periods, [*ends, math.inf], strict=True):
        if time < end and km > 0:
            speed = period.speed * factor
            part = min(km, (end - time) * speed)
            yield part, speed
            time, km = end, km - part


def litres(e, tonnes, km, speed):
    """Equations [19-21], in SI units."""
    v, angle = speed / 3.6, math.radians(e.road_angle)
    slope = math.sin(angle) + e.rolling_resistance * math.cos(angle)
    force = (e.curb_kg + 1000 * tonnes) * (e.acceleration + e.gravity * slope)
    force += 0.5 * e.drag * e.air_density * e.frontal_area * v**2
    kw = force * v / (1000 * e.drivetrain_efficiency) + e.accessory_kw
    friction = e.engine_friction * e.engine_speed * e.displacement
    grams = e.fuel_air_ratio * (friction + kw / e.engine_efficiency) / e.heating_value
    return grams * (1000 * km / v) / e.grams_per_litre


@given(instances(features=cv.ALL_FEATURES - {cv.Feature.MISSING_ROADS}), st.data())
def test_times_and_litres_are_those_of_driving_stretch_by_stretch(day, data):
    network, vehicle = day.network, data.draw(st.sampled_from(day.vehicles))
    ids, time = data.draw(routes(day)), data.draw(st.floats(5, 14))
    trip = cv.Trip(stops=ids, vehicle=vehicle.id, departure=time)
    (route,) = cv.evaluate(day, [trip]).plan.routes

    places, engine = [network.index[stop] for stop in ids], vehicle.emissions
    load, burnt, arrivals = network.demand[places].sum(), 0.0, []
    for i, j in pairwise([0, *places, 0]):
        profile, left = network.profiles[network.road_class[i, j]], time
        for km, speed in stretches(profile, network.speed_factor[i, j], left, network.km[i, j]):
            burnt, time = burnt + litres(engine, load, km, speed), time + km / speed
        arrivals.append(time)
        if j != 0:
            time = max(time, network.open[j])
            burnt += engine.reefer_closed_lph * (time - left)
            burnt += engine.reefer_open_lph * network.service[j]
            time, load = time + network.service[j], load - network.demand[j]

    assert [*(stop.arrival for stop in route.stops), route.return_time] == pytest.approx(arrivals)
    assert route.litres == pytest.approx(burnt, abs=1e-9)
    assert route.co2e_kg == pytest.approx(2.68 * burnt, abs=1e-9)
    assert route.cost.fuel == pytest.approx(day.prices.fuel_per_litre * burnt, abs=1e-9)
    assert route.cost.emission == pytest.approx(day.prices.emission_per_litre * burnt, abs=1e-9)
