"""Depots, shifts, pickups, several windows, reloads and breaks, through every way in."""

import json
import tomllib

import numpy as np
import pandas as pd
import pytest

import coldchain_vrp as cv
from coldchain_vrp.io.settings import parse_value

TOML = """
name = "day"
depot = { id = "DC", lat = 48.8, lon = 2.3, open = "05:00", close = "14:00" }
depots = [{ id = "yard", lat = 48.9, lon = 2.4, open = 04:00:00 }]
traffic = [{ from = "04:00", speed = 50 }]

[[vehicles]]
id = "van"
capacity = 2
limits = { pallets = 4 }
start = "yard"
end = "DC"
open = "06:00"
close = 13
max_km = 200
max_reloads = 1
reload_minutes = 20
breaks = { minutes = 30, after_working_hours = 6 }

[[customers]]
id = "a"
lat = 48.85
lon = 2.35
pickup = 0.5
pickup_sizes = { pallets = 1 }
windows = [["07:00", 08:00:00], [11, "12:30"]]
release = "06:15"
"""
KEYS = tomllib.loads(TOML)
DAY = cv.instance_from_dict(KEYS)
SETTINGS = {key: value for key, value in KEYS.items() if key != "customers"}
KM = np.array([[0, 8, 12], [9, 0, 6], [13, 7, 0]])
"""Over DC, a and yard."""


@pytest.fixture
def notes():
    return []


@pytest.fixture
def read(tmp_path, notes):
    def read(rows, header="id,lat,lon,kg,window", **settings):
        (path := tmp_path / "orders.csv").write_text(f"{header}\n{rows}\n")
        return cv.read(path, settings=SETTINGS | settings, explain=notes.append)

    return read


def test_toml_and_json_hold_every_key(tmp_path):
    (tmp_path / "day.toml").write_text(TOML)
    cv.write_instance(cv.read(tmp_path / "day.toml"), tmp_path / "day.json")
    assert cv.read(tmp_path / "day.json") == DAY
    assert (DAY.customers[0].windows, DAY.customers[0].demand) == (((7, 8), (11, 12.5)), 0)
    assert DAY.vehicles[0].breaks == cv.Breaks(minutes=30, after_working_hours=6)


def test_settings_add_them_to_a_day_of_format_1():
    yard = cv.Depot(id="yard", x=640, y=3270, open=4)
    day = cv.read(
        "example:chongqing", settings={"depots": [yard]}, changes={"vehicles.0.start": "yard"}
    )
    assert (day.places[-1], cv.instance_to_dict(day)["format"]) == (yard, 2)
    again = cv.override(day, {"depots": None, "vehicles.0.start": None})
    assert again == cv.example("chongqing")


@pytest.mark.parametrize(
    ("path", "typed", "found", "expected"),
    [
        ("vehicles.0.breaks.minutes", "45", lambda d: d.vehicles[0].breaks.minutes, 45),
        ("vehicles.*.breaks", "null", lambda d: d.vehicles[0].breaks, None),
        ("depots.0.open", "04:30", lambda d: d.depots[0].open, 4.5),
        ("depots.yard.close", "18:00:00", lambda d: d.depots[0].close, 18),
        ("customers.0.windows", '[["9:00", 10]]', lambda d: d.customers[0].windows, ((9, 10),)),
        ("customers.0.windows", "null", lambda d: d.customers[0].windows, ()),
        ("customers.0.windows.1.1", "13", lambda d: d.customers[0].windows[1], (11, 13)),
        ("customers.0.pickup_sizes.pallets", "null", lambda d: d.customers[0].pickup_sizes, {}),
        ("customers.a.pickup_sizes.0.5 l", "6", lambda d: d.customers[0].pickup_sizes["0.5 l"], 6),
        ("customers.0.release", "null", lambda d: d.customers[0].release, None),
    ],
)
def test_a_path_sets_each(path, typed, found, expected):
    assert found(cv.override(DAY, {path: parse_value(typed)})) == expected


def test_breaks_can_be_added_a_key_at_a_time():
    keys = {"vehicles.0.breaks.minutes": 30, "vehicles.0.breaks.after_working_hours": 6}
    assert cv.override(cv.example("chongqing"), keys).vehicles[0].breaks == DAY.vehicles[0].breaks


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("depots", {"id": "x"}, "depots must be a list"),
        ("depots.0.open", None, "depot 'yard' has no open: add it"),
        ("depots.0.opens", 4, "depot 'yard' has an unknown key 'opens'. Did you mean 'open'"),
        ("depots.0.close", 3, "depot 'yard'.* is before open .* Swap them"),
        ("depots.0.id", "a", "id 'a' is used 2 times"),
        ("depots.1.open", 4, "no item '1': give a position from 0 to 0"),
        ("vehicles.0.start", "yrd", "vehicle 'van': start names 'yrd'.*Did you mean 'yard'"),
        ("vehicles.0.end", "a", "vehicle 'van': end names 'a', which is not a depot"),
        ("vehicles.0.returns", False, "vehicle 'van': end is 'DC', but returns is false"),
        ("vehicles.0.returns", "maybe", "vehicle 'van': returns must be true or false"),
        ("vehicles.0.open", "dawn", "vehicle 'van': open must be"),
        ("vehicles.0.close", 5, "vehicle 'van'.* is before open .* Swap them"),
        ("vehicles.0.max_km", 0, "vehicle 'van': max_km must be"),
        ("vehicles.0.max_reloads", 1.5, "vehicle 'van': max_reloads must be a whole number"),
        ("vehicles.0.reload_minutes", -1, "vehicle 'van': reload_minutes must be 0 or more"),
        ("vehicles.0.breaks", 30, "vehicle 'van': breaks must be a table"),
        ("vehicles.0.breaks", [{"minutes": 30}], "vehicle 'van': breaks must be a table"),
        ("vehicles.0.breaks.minutes", None, "vehicle 'van': breaks has no minutes: add it"),
        ("vehicles.0.breaks.minutes", 0, "vehicle 'van': breaks: minutes must be"),
        ("vehicles.0.breaks.minute", 5, "vehicle 'van': breaks has an unknown key 'minute'"),
        ("vehicles.0.breaks.after_working_hours", None, "vehicle 'van': .*after_driving_hours or"),
        ("vehicles.0.breaks.after_driving_hours", -1, "vehicle 'van': .*after_driving_hours must"),
        ("customers.0.pickup", -1, "customer 'a': pickup must be 0 or more"),
        ("customers.0.pickup_sizes", 2, "customer 'a': pickup_sizes must be"),
        ("customers.0.pickup_sizes.pallets", "x", "customer 'a': pickup_sizes.pallets must be"),
        ("customers.0.windows", "7-8", "customer 'a': windows must be a list of pairs"),
        ("customers.0.windows", [7, 8], "customer 'a': windows must be a list of pairs"),
        ("customers.0.windows.0", [7], "customer 'a': windows.0 must be a pair"),
        ("customers.0.windows.0", [8, 7], "customer 'a': windows.0.* is before open .* Swap them"),
        ("customers.0.windows.0", [7, 12], "customer 'a': windows.1 opens .* join any"),
        ("customers.0.open", 7, "customer 'a' has windows, and an open or a close too"),
        ("customers.0.release", "soon", "customer 'a': release must be"),
    ],
)
def test_a_bad_value_is_named_with_its_owner(path, value, message):
    with pytest.raises(cv.InputError, match=message):
        cv.override(DAY, {path: value})


def test_a_window_of_a_table_falls_within_the_hours_of_all_depots(read):
    night = [{"id": "yard", "lat": 48.9, "lon": 2.4, "open": 20, "close": 28}]
    day = read("a,48.85,2.35,500,02:00-03:00\nb,48.85,2.35,500,06:00-07:00", depots=night)
    assert [(c.open, c.close) for c in day.customers] == [(26, 27), (6, 7)]


def test_each_depots_row_gives_what_the_settings_leave_out(read, notes):
    rows = "YARD,depot,48.9,2.4,,04:00-15:00\na,,48.85,2.35,500,\nhome,depot,48.8,2.3,0,5:00-14:00"
    day = read(rows, "id,type,lat,lon,kg,window", depot={"id": "DC"}, depots=[{"id": "yard"}])
    assert day.depot == DAY.depot
    assert day.depots == (cv.Depot(id="yard", lat=48.9, lon=2.4, open=4, close=15),)
    assert [customer.id for customer in day.customers] == ["a"]
    assert "  row 2 is the depot 'yard'" in notes


@pytest.mark.parametrize(
    ("rows", "depots", "message"),
    [
        ("yard,48.9,2.4,500,", KEYS["depots"], "row 2.*the depot's id, 'yard', but also an order"),
        ("a,48.9,2.4,500,", [{"id": "yard", "open": 4}], "no row gives one for its id, 'yard'"),
        ("yard,,2.4,,4:00-9:00", [{"id": "yard"}], "row 2, column B.*'yard' has only half of its"),
        ("a,48.9,2.4,500,", [{"open": 4}], "depots.0 has no id"),
    ],
)
def test_a_depot_that_does_not_fit_the_table_is_refused(read, rows, depots, message):
    with pytest.raises(cv.InputError, match=message):
        read(rows, depots=depots)


@pytest.mark.parametrize(
    ("rows", "place", "warning"),
    [
        ("b,43.3,5.4,500,", (43.4, 5.3), ""),
        ("b,48.8,2.4,500,", (2.4, 48.9), "the depot 'yard' is over 500 km from every order"),
        ("DC,48.8,2.3,0,\nold depot,48.7,2.3,0,", (48.9, 2.4), "row 4: this looks like a depot"),
    ],
)
def test_what_looks_amiss_is_judged_by_every_depot(read, notes, rows, place, warning):
    yard = {"id": "yard", "lat": place[0], "lon": place[1], "open": 4}
    read(f"a,48.85,2.35,500,\n{rows}", depots=[yard])
    warnings = [note for note in notes if "warning" in note]
    assert [warning in own for own in warnings] == [True] * bool(warning)


def test_a_column_of_pickups_is_not_taken_for_the_demand(read):
    day = read("a,48.85,2.35,200,500", "id,lat,lon,Pickup (kg),Weight (kg)")
    assert (day.customers[0].demand, day.customers[0].pickup) == (0.5, 0.2)


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1)])
def test_road_files_cover_the_further_depots(read, tmp_path, order):
    places, km = [DAY.places[i] for i in order], KM[np.ix_(order, order)]
    ids = [place.id for place in places]
    pd.DataFrame(km, ids, ids).to_csv(tmp_path / "km.csv")
    pd.DataFrame(2 * km, ids, ids).to_csv(tmp_path / "minutes.csv")
    points = [{"location": [place.lon, place.lat], "distance": 0} for place in places]
    table = {"distances": (km * 1000).tolist(), "durations": (km * 120).tolist()}
    (tmp_path / "osrm.json").write_text(
        json.dumps(table | {"sources": points, "destinations": points})
    )
    for roads in (
        {"distances": tmp_path / "km.csv", "durations": tmp_path / "minutes.csv"},
        {"distances": pd.DataFrame(km, ids, ids), "durations": tmp_path / "minutes.csv"},
        {"distances": tmp_path / "osrm.json"},
    ):
        day = read("a,48.85,2.35,500,", traffic=[{"from": 4, "slowdown": 1.5}], **roads)
        assert np.array_equal(day.distances, KM)
        assert day.network.arrival(2, 1, 5) == pytest.approx(5 + 1.5 * 14 / 60)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("km.csv", ",DC,a\nDC,0,8\na,9,0", "no label for 'yard'"),
        ("osrm.json", '{"durations": [[0, 1], [1, 0]]}', "then each order, then each of depots"),
    ],
)
def test_a_road_file_that_lacks_a_depot_says_so(read, tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(cv.InputError, match=message):
        read("a,48.85,2.35,500,", distances=tmp_path / name)


def test_a_subset_keeps_every_depot_with_its_roads():
    day = cv.override(DAY, {"distances": KM}).subset([])
    assert (day.depots, day.distances.tolist()) == (DAY.depots, [[0, 12], [13, 0]])
