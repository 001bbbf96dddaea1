"""What a table's cells mean, and what is said where that is in doubt."""

import pytest

import coldchain_vrp as cv

PLANE = {"id": "DC", "x": 0, "y": 0, "open": "04:00", "close": "20:00"}
GLOBE = {"id": "DC", "lat": 48.8, "lon": 2.3, "open": "04:00", "close": "20:00"}
NIGHT = PLANE | {"open": "22:00", "close": "30:00"}


@pytest.fixture
def notes():
    return []


@pytest.fixture
def read(tmp_path, notes):
    def read(*lines, depot=PLANE, **more):
        (tmp_path / "orders.csv").write_text("\n".join(lines), encoding="utf-8")
        fleet = {"vehicles": [{"id": "van", "capacity": 2}], "traffic": [{"from": 0, "speed": 40}]}
        settings = {"depot": depot, **fleet, **more}
        return cv.read(tmp_path / "orders.csv", settings=settings, explain=notes.append)

    return read


@pytest.mark.parametrize(
    ("cell", "window"),
    [
        ("5:30-7:00", (5.5, 7)),
        ("05:30:00 to 07:00:00", (5.5, 7)),
        ("11:30 AM - 12:30 PM", (11.5, 12.5)),
        ("5-7 pm", (17, 19)),
        ("11-1pm", (11, 13)),
        ("9am-5", (9, 17)),
        ("5.30am~7 a.m.", (5.5, 7)),
        ("5h30 / 7h", (5.5, 7)),
        ("[5:30, 7:00]", (5.5, 7)),
        ("0530-0700", (5.5, 7)),
        ("8-12", (8, 12)),
        ("下午2点至4点半", (14, 16.5)),
        ("2024-03-01 05:30 - 2024-03-01 07:00", (5.5, 7)),
        ("before noon", (None, 12)),
        ("after 9:00", (9, None)),
        ("any time", (None, None)),
        ("18:00-00:00", (18, 24)),
        ("22:00-06:00", (0, 6)),
    ],
)
def test_a_window_in_one_cell(read, cell, window):
    (customer,) = read("id,x,y,kg,window", f'a,10,10,5,"{cell}"').customers
    assert (customer.open, customer.close) == window


@pytest.mark.parametrize(
    ("cells", "window"),
    [
        ("23:00,01:30", (23, 25.5)),
        ("01:30,03:00", (25.5, 27)),
        ("12:00 AM,3:00 AM", (24, 27)),
        ("25:30,27:00", (25.5, 27)),
        ("20:00,23:00", (20, 23)),
        ("05:00,08:00", (29, 32)),
        (",01:30", (None, 25.5)),
        ("00:00,23:59", (0, 30)),
        ("2024-03-01 23:00,2024-03-02 01:30", (23, 25.5)),
    ],
)
def test_times_are_settled_against_a_night_shift(read, cells, window):
    (customer,) = read("id,x,y,kg,open,close", f"a,10,10,5,{cells}", depot=NIGHT).customers
    assert (customer.open, customer.close) == window


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("Gross weight [lbs]", "1000", "demand", 0.45359237),
        ("weight_in_kg", "400", "demand", 0.4),
        ("Qty (kg)", "400", "demand", 0.4),
        ("重量 Weight\uff08kg\uff09", "400", "demand", 0.4),
        ("重量公斤", "400", "demand", 0.4),
        ("kg", "1 200", "demand", 1.2),
        ("kg", '"1,200.5"', "demand", 1.2005),
        ("kg", '"1.200,5"', "demand", 1.2005),
        ("kg,Unloading (s)", "1,90", "service_minutes", 1.5),
        ("kg,Service time", "1,0:05", "service_minutes", 5),
        ("kg,Service time", "1,10 min", "service_minutes", 10),
        ("kg,service_sec (optional)", "1,90", "service_minutes", 1.5),
        ("kg,Opens", "1,5", "open", 5),
        ("kg,Time window (end)", "1,7:00", "close", 7),
        ("kg,Due (HH:MM)", "1,7:00", "close", 7),
        ("kg,ready_time_min", "1,330", "open", 5.5),
        ("kg,Hard window?", "1,Yes", "hard", True),
    ],
)
def test_headers_and_their_units(read, header, cell, field, value):
    (customer,) = read(f"id,x,y,{header}", f"a,10,10,{cell}").customers
    assert getattr(customer, field) == pytest.approx(value)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Lat,Lng", "48.85,-2.35"),
        ("纬度,经度", '"48,85","-2,35"'),
        ("GPS", '"48.85, -2.35"'),
        ("经纬度", '"-2.35,48.85"'),
        ("Latitude (WGS84),Longitude (WGS84)", "48°51'N,2.35 W"),
    ],
)
def test_places_on_the_globe(read, header, cells):
    (customer,) = read(f"id,kg,{header}", f"a,5,{cells}", depot=GLOBE).customers
    assert (customer.lat, customer.lon) == pytest.approx((48.85, -2.35))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ('id,x,y,kg|a,1.5,9,400|b,9,9,"1,200"', r"row 3, column D \('kg'\): '1,200' is ambiguous"),
        ("id;x;y;kg|a;1,5;9;400|b;9;9;1.200", r"row 3, column D.*'1.200' is ambiguous"),
        ("id,x,y,kg|a,1.5,9,400|b,9,9,1,200", "row 3: it has 5 cells.*quotes"),
        ("id,x,y,weight|a,1,9,400|b,9,9,250", r"row 2, column D.*kilograms.*\(kg\)"),
        ("id,x,y,weight (t)|a,1,9,400|b,9,9,250", "kilograms"),
        ("id,x,y,weight|a,1,9,400 kg|b,9,9,1", "row 3.*has no unit"),
        ("id,x,y,kg|a,2.35,48.85,4|b,2.29,48.87,2", r"row 2, column B.*degrees, not km"),
        ("id,x,y,kg|a,652962,3272595,4|b,641474,3269611,2", "metres, not km"),
        ("id,x,y,Demand (bushels)|a,1,9,2", "'bushels' is no unit of demand"),
        ("id,x,y,Quantity|a,1,9,2", r"no column for the weight.*columns\.demand"),
        ("id,x,y,Weight limit (kg)|a,1,9,2", "no column for the weight"),
        ("id,x,y,Weight,Demand|a,1,9,2,1", "both column D.*and column E"),
        ("id,x,y,kg,open|a,1,9,2,5.30|b,2,9,2,6.45", "5.30 is ambiguous.*05:30 or 05:18"),
        ("id,x,y,kg,open|a,1,9,2,24600", r"24600 is not a time.*columns\.open\.unit"),
        ("id,x,y,kg,open|a,1,9,2,25:61", "'25:61' is not a time"),
        ("id,x,y,kg,open,close|a,1,9,2,9:00,7:00", r"column F.*closes \(07:00\) before it opens"),
        ("id,x,y,kg,window|a,1,9,2,8:00-9:00-15:00", "not one window"),
        ("id,x,y,kg,open|a,1,9,2,2024-03-01 5:00|b,1,9,2,2024-03-02 5:00", "one day at a time"),
        ("id,x,y,kg,service|a,1,9,2,600", "600 minutes at one stop"),
        ("id,x,y,kg,service|a,1,9,2,0.25", "0.25 minutes at one stop"),
        ("id,x,y,kg|a,1,9,2|a,2,9,2", "row 3.*id 'a' is in row 2 too"),
        ("id,x,y,kg|DC,1,9,2", "the depot's id.*also an order"),
        ("id,x,y,kg|a,1,9,2|17,,,", "row 3, column D.*no value"),
        ("id,x,y,kg|a,1,9,2|ACME,,,|c,1,9,2", "row 3, column D.*no value"),
        ("id,x,y,kg|a,1,9,inf", "not a number"),
        ('id,x,y,kg,name|a,1,9,2,"Joe|b,1,9,2,Ann', "row 2: a quote"),
        ("id,x,y,kg,open|a,1,9,2,5|b,1,9,2,5|c,1,9,2", "row 4.*cut short"),
    ],
)
def test_what_is_in_doubt_is_refused_with_its_cell_and_mend(read, lines, message):
    with pytest.raises(cv.InputError, match=rf"(?s)orders\.csv: .*{message}"):
        read(*lines.split("|"))


@pytest.mark.parametrize(
    ("cells", "message"),
    [("2.35,48.85", "swapped"), ("106.5,29.5", "swapped"), ("0,0", "failed"), ("488,23", "globe")],
)
def test_a_place_that_cannot_be_right(read, cells, message):
    with pytest.raises(cv.InputError, match=rf"row 3, column B \('lat'\).*{message}"):
        read("id,lat,lon,kg", "a,48.9,2.4,5", f"b,{cells},5", depot=GLOBE)


def test_all_bad_rows_are_listed_at_once(read):
    with pytest.raises(cv.InputError) as raised:
        read("id,x,y,kg,open", "a,1,9,-4,5:00", "b,1,9,4,5:00", "c,one,9,4,5:00", "d,1,9,4,soon")
    _, *faults = str(raised.value).splitlines()
    assert [fault.split(" (")[0].strip() for fault in faults] == [
        "row 2, column D",
        "row 4, column B",
        "row 5, column E",
    ]


@pytest.mark.parametrize(("decimal", "tonnes"), [(".", 1.2), (",", 0.0012)])
def test_the_settings_settle_an_ambiguous_number(read, decimal, tonnes):
    day = read("id;x;y;kg", "a;9;9;1,200", table={"decimal": decimal})
    assert day.customers[0].demand == pytest.approx(tonnes)


def test_columns_name_what_is_not_recognised(read):
    columns = {"demand": {"name": "poids", "unit": "kg"}, "open": "Dès", "close": False}
    (customer,) = read("id,x,y,Poids,Dès,End", "a,9,9,40,6h,river", columns=columns).customers
    assert (customer.demand, customer.open, customer.close) == (0.04, 6, None)
    with pytest.raises(cv.InputError, match=r"no such header\. Did you mean 'poids'"):
        read("id,x,y,Poids", "a,9,9,40", columns={"demand": "Poid"})


def test_the_depots_row_fills_in_the_settings_and_all_is_explained(read, notes):
    day = read(
        "Store,x,y,Weight,From,To,Service,Rep",
        "Depot,5,6,,22:00,06:00,10,1",
        "Total,9,9,0.5,23:00,01:00,5,2",
        "Ann,9,8,0.5,,,5,3",
        "Sum,,,1.0,,,,",
        depot={},
    )
    assert (day.depot.x, day.depot.open, day.depot.close) == (5, 22, 30)
    assert [customer.id for customer in day.customers] == ["Total", "Ann"]
    for said in (
        "column D ('Weight') -> demand, read in t (assumed",
        "ignored column H ('Rep')",
        "ignored row 5: a total",
        "row 2 is the depot; ignored its service time",
        "row 3: the window is taken to reach or pass midnight",
        "row 4: column E ('From') is empty",
    ):
        assert said in "\n".join(notes)


def test_one_heavy_order_is_left_to_the_solver_with_a_warning(read, notes):
    day = read("id,x,y,weight", "a,9,9,0.4", "b,9,8,0.2", "c,9,7,30")
    assert day.customers[2].demand == 30
    assert "row 4, column D ('weight'): 30 t is more than a truck carries" in notes[-1]


def test_a_header_alone_is_an_empty_day(read):
    assert read("id,x,y,kg").customers == ()
