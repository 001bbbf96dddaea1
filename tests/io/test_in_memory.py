"""Days and results with no file: dicts, JSON text, domain objects, times and decimals."""

import copy
import datetime
import json
import math
from contextlib import suppress
from decimal import Decimal

import attrs
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

import coldchain_vrp as cv
from coldchain_vrp.testing import instances
from tests.days import line, speeds

DAY = line(distances=[[0, 1, None], [1, 0, 2], [3, 2, 0]], prices=cv.Prices(late_per_hour=9))
RESULT = cv.evaluate(DAY, [["a", "b"]])
ORDERS = pd.DataFrame({"id": ["a"], "lat": [48.9], "lon": [2.4], "kg": [400]})
PARTS = {
    "depot": cv.Depot(id="DC", lat=48.8, lon=2.3, open="05:00"),
    "vehicles": [cv.Vehicle(id="van", capacity=3, emissions=cv.EmissionParams(curb_kg=2000))],
    "traffic": [cv.Period(start=0, speed=50), cv.Period(start="07:00", speed=20)],
    "prices": cv.Prices(fuel_per_litre=2),
    "spoilage": cv.Spoilage(),
}
JUNK = [None, True, -1, 1e400, math.nan, 10**400, "", "x", [], [[]], [None], {}, {"x": 1}, object()]


@settings(max_examples=25)
@given(instances())
def test_days_and_results_come_back_equal(day):
    document, text = cv.instance_to_dict(day), cv.instance_to_json(day)
    assert json.loads(text) == document
    assert cv.instance_from_dict(document) == cv.instance_from_json(text) == day
    result = cv.evaluate(day, [[own] for own in day.network.ids[1:]])
    document, text = cv.result_to_dict(result), cv.result_to_json(result)
    assert json.loads(text) == document
    assert cv.result_from_dict(document) == cv.result_from_json(text) == result


def test_the_text_is_what_a_file_holds(tmp_path):
    cv.write_instance(DAY, tmp_path / "day.json")
    cv.write(RESULT, tmp_path / "result.json")
    assert (tmp_path / "day.json").read_text() == cv.instance_to_json(DAY)
    assert (tmp_path / "result.json").read_text() == cv.result_to_json(RESULT)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_text_may_be_bytes(encoding):
    day = attrs.evolve(DAY, name="重庆")
    assert cv.instance_from_json(cv.instance_to_json(day).encode(encoding)) == day


def test_json_that_was_parsed_into_decimals_is_read():
    exact = {"parse_float": Decimal, "parse_int": Decimal}
    assert cv.instance_from_dict(json.loads(cv.instance_to_json(DAY), **exact)) == DAY
    assert cv.result_from_dict(json.loads(cv.result_to_json(RESULT), **exact)) == RESULT


@pytest.mark.parametrize(
    "convert",
    [getattr(cv, name) for name in cv.__all__ if name.startswith(("instance_", "result_"))],
)
def test_the_wrong_kind_of_thing_is_an_input_error(convert):
    for junk in [*JUNK, "{", "[]", "null", b"\xff\x00\xfe", b"", "[" * 100_000, "day.json"]:
        with pytest.raises(cv.InputError):
            convert(junk)


def damaged(value):
    """Copies of a document, each with one value made wrong."""
    yield from JUNK
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            for wrong in damaged(value[key]):
                changed = copy.copy(value)
                changed[key] = wrong
                yield changed


@pytest.mark.parametrize(
    ("value", "to_dict", "from_dict"),
    [
        (DAY, cv.instance_to_dict, cv.instance_from_dict),
        (RESULT, cv.result_to_dict, cv.result_from_dict),
    ],
)
def test_damage_is_refused_or_else_gives_a_value_that_can_be_saved(value, to_dict, from_dict):
    refused = 0
    for document in damaged(to_dict(value)):
        refused += 1
        with suppress(cv.InputError):
            json.dumps(to_dict(from_dict(document)), allow_nan=False)
            refused -= 1
    assert refused > 300


@pytest.mark.parametrize("wrong", [{"reasons": "late"}, {"interrupted": "no"}, {"strategy": []}])
def test_a_result_is_not_bent_into_shape(wrong):
    with pytest.raises(cv.InputError, match=next(iter(wrong))):
        cv.result_from_dict(cv.result_to_dict(RESULT) | wrong)


def test_a_dict_cannot_have_a_file_opened(tmp_path):
    (tmp_path / "km.csv").write_text("km,depot,a,b\ndepot,0,1,1\na,1,0,1\nb,1,1,0\n")
    with pytest.raises(cv.InputError, match="distances must be a square matrix"):
        cv.instance_from_dict(cv.instance_to_dict(DAY) | {"distances": str(tmp_path / "km.csv")})


def test_domain_objects_replace_the_whole_on_every_way_in(tmp_path):
    parts = PARTS | {"customers": [cv.Customer(id="a", lat=48.9, lon=2.4, demand=0.4)]}
    expected = cv.Instance(name="chongqing", **parts)
    base = attrs.evolve(cv.example("chongqing"), unloading_tonnes_per_hour=None)
    cv.write_instance(base, file := tmp_path / "day.json")
    assert cv.read(file, settings=parts) == expected
    assert cv.read(file, changes=parts) == expected
    assert cv.override(base, parts) == expected
    assert cv.instance_from_dict(parts | {"name": "chongqing"}) == expected
    assert cv.read(ORDERS, settings=PARTS | {"name": "chongqing"}) == expected
    assert cv.read(ORDERS, changes=PARTS | {"name": "chongqing"}) == expected


def test_objects_and_keys_mix():
    light = cv.EmissionParams(curb_kg=1)
    fleet = [{"id": "bike", "capacity": 1, "emissions": light}, *PARTS["vehicles"]]
    changes = {"vehicles.van.count": 2, "traffic.1": cv.Period(start=8, speed=30)}
    day = cv.read(ORDERS, settings=PARTS | {"vehicles": fleet}, changes=changes)
    assert (day.vehicles[0].emissions, day.vehicles[1].count) == (light, 2)
    assert day.traffic.profiles == (speeds((0, 50), (8, 30)),)
    assert cv.override(day, {"traffic": speeds((0, 5))}).traffic.profiles == (speeds((0, 5)),)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"prices": cv.Spoilage()}, "prices must be a Prices, not Spoilage"),
        ({"vehicles": [PARTS["depot"]]}, "vehicles.0 must be a Vehicle, not Depot"),
        ({"traffic": cv.Period(start=0, speed=1)}, "traffic must be a Traffic, not Period"),
        ({"vehicles": PARTS["vehicles"][0]}, "vehicles must be a list"),
        ({0: 1}, "a path must be text"),
    ],
)
def test_an_object_in_the_wrong_place_is_refused(changes, message):
    with pytest.raises(cv.InputError, match=message):
        cv.override(DAY, changes)


TIMES = {
    "depot": lambda time: cv.Depot(id="d", open=time).open,
    "customer": lambda time: cv.Customer(id="a", demand=1, close=time).close,
    "period": lambda time: cv.Period(start=time, speed=1).start,
    "trip": lambda time: cv.Trip(stops=["a"], departure=time).departure,
    "change": lambda time: cv.override(DAY, {"depot.open": time}).depot.open,
    "traffic": lambda time: (
        cv.override(DAY, {"traffic.0.from": time}).network.profiles[0].starts[0]
    ),
    "table": lambda time: cv.read(ORDERS.assign(close=[time]), settings=PARTS).customers[0].close,
}


@pytest.mark.parametrize("where", TIMES)
def test_a_time_may_be_a_time_but_not_in_a_zone(where):
    hours = TIMES[where]
    assert hours(datetime.time(6, 10, 36)) == hours("06:10:36")
    assert hours(Decimal("6.25")) == 6.25
    with pytest.raises(cv.InputError, match="has the time zone UTC"):
        hours(datetime.time(6, tzinfo=datetime.UTC))


def test_every_number_of_every_class_may_be_a_decimal():
    day = cv.example("chongqing")
    van = attrs.evolve(day.vehicles[0], count=2)
    values = [day, day.depot, day.customers[0], van, van.emissions, day.prices, day.spoilage]
    for value in [*values, *PARTS["traffic"], PARTS["depot"]]:
        fields = attrs.asdict(value, recurse=False)
        decimals = {k: Decimal(repr(v)) for k, v in fields.items() if type(v) in (int, float)}
        assert decimals
        assert repr(attrs.evolve(value, **decimals)) == repr(value)


@pytest.mark.parametrize("form", [list, np.array])
def test_a_matrix_may_hold_decimals(form):
    cells = form([[Decimal(0), Decimal("0.1")], [None, Decimal(0)]])
    assert line({}, distances=cells).distances.tolist() == [[0, 0.1], [math.inf, 0]]


def test_travel_may_be_asked_in_decimals():
    profile = speeds((0, 60), (7, 30))
    assert profile.arrival(Decimal("6.5"), Decimal(60)) == 8
    assert profile.departure(Decimal(8), Decimal(60)) == 6.5
    assert line().network.arrival(0, 1, Decimal("6.5")) == 7.5


@pytest.mark.parametrize("text", ["NaN", "sNaN", "Infinity", "1e400", "-1"])
def test_a_decimal_is_checked_like_any_number(text):
    with pytest.raises(cv.InputError, match="customer 'a': demand must be"):
        cv.Customer(id="a", demand=Decimal(text))


def test_a_table_from_a_database_may_hold_decimals():
    cells = {"id": "7.0", "lat": "48.9", "lon": "2.4", "kg": "400"}
    orders = pd.DataFrame({key: [Decimal(text)] for key, text in cells.items()})
    parts = PARTS | {"depot": {"lat": Decimal("48.8"), "lon": Decimal("2.3"), "open": 5}}
    expected = cv.Customer(id="7", lat=48.9, lon=2.4, demand=0.4)
    assert cv.read(orders, settings=parts).customers == (expected,)
    with pytest.raises(cv.InputError, match="swap"):
        cv.read(orders.rename(columns={"lat": "lon", "lon": "lat"}), settings=parts)
