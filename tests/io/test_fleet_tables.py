"""The fleet as a table: a second sheet, or a file of its own."""

import tomllib

import pytest

import coldchain_vrp as cv
from tests.io import ways
from tests.support import DATA

TABLES = DATA / "tables"
ORDERS = [["ID", "Lat", "Lon", "kg", "Pallets"], ["a", 53.7, -0.4, 5, 1]]
FLEET = [["Vehicle", "Payload (kg)", "Pallets"], ["YX1", 900, 4], ["YX2", 2400, 8]]


@pytest.fixture
def fleet(tmp_path, typed):
    def read(lines, flags=""):
        (tmp_path / "fleet.csv").write_text(lines.replace("|", "\n"), encoding="utf-8")
        return typed(TABLES / "plain.csv", f"--set vehicles={tmp_path / 'fleet.csv'} {flags}")

    return read


def test_a_column_for_each_key(fleet):
    columns = {
        "Type": "van",
        "Capacity (t)": "1.2",
        "How many": "3",
        "Cost per day": "£60",
        "Cost/km": "0.15",
        "Hourly rate": "18",
        "L/100 km": "11.5",
        "Frozen capacity (kg)": "400",
        "Max pallets": "4",
        "Shift": "22:00-06:00",
        "Max hours": "9",
        "Range (mi)": "100",
        "Depot": "depot",
        "Returns": "no",
        "Reloads": "1",
        "Reload (min)": "20",
        "Break (min)": "30",
        "Break after (h)": "6",
        "Kerb weight (kg)": "2600",
        "reefer_open_lph": "1",
    }
    day = fleet(f"{','.join(columns)}|{','.join(columns.values())}")
    assert day.warnings == ()
    assert day.vehicles == (
        cv.Vehicle(
            id="van",
            capacity=1.2,
            count=3,
            fixed_cost=60,
            per_km=0.15,
            per_hour=18,
            litres_per_100km=11.5,
            compartments={"frozen": 0.4},
            limits={"pallets": 4},
            open=22,
            close=30,
            max_hours=9,
            max_km=160.9344,
            start="depot",
            returns=False,
            max_reloads=1,
            reload_minutes=20,
            breaks=cv.Breaks(minutes=30, after_working_hours=6),
            emissions=cv.EmissionParams(curb_kg=2600, reefer_open_lph=1),
        ),
    )


@pytest.mark.parametrize(
    ("lines", "flags", "counts"),
    [
        ("Reg,Capacity|A,1|B,2|Total,3", "", {"A": 1, "B": 1}),
        ("Type,Capacity|van,1|van,1|truck,2", "", {"van": 2, "truck": 1}),
        ("Type,Capacity,Count|van,1,any|truck,2,0", "", {"van": None, "truck": 0}),
        ("Fahrzeug;Nutzlast (kg);Anzahl|van;900;2", "--set vehicles.van.count=5", {"van": 5}),
    ],
)
def test_a_row_is_one_truck_unless_it_has_a_count(fleet, lines, flags, counts):
    assert {vehicle.id: vehicle.count for vehicle in fleet(lines, flags).vehicles} == counts


def test_its_mends_work(fleet, mends):
    lines = "Reg,Capacity,State|A,900,|B,1200,Off road"
    with pytest.raises(cv.InputError, match="900 tonnes is unlikely") as raised:
        fleet(lines)
    (in_kg,) = mends(raised.value)
    (warning,) = fleet(lines, in_kg).warnings
    day = fleet(lines, f"{in_kg} {mends(warning)[0]}")
    assert ([(v.id, v.capacity) for v in day.vehicles], day.warnings) == ([("A", 0.9)], ())


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("Reg,Colour|A,red", "no column for the weight"),
        ("Reg,Capacity|A,1|B,", "row 3: .*no capacity"),
        ("Type,Capacity|van,1|van,2", "row 3, column A.*other figures"),
    ],
)
def test_a_bad_fleet_is_refused_by_its_row(fleet, lines, message):
    with pytest.raises(cv.InputError, match=rf"fleet\.csv: .*{message}"):
        fleet(lines)


def test_a_second_sheet_is_the_fleet_unless_the_settings_list_one(tmp_path, typed, mends):
    (book := tmp_path / "day.xlsx").write_bytes(ways.xlsx(FLEET, ORDERS))
    settings = tomllib.loads((TABLES / "settings.toml").read_text())
    del settings["vehicles"]
    day = cv.read(book, settings=settings)
    assert [(v.id, v.capacity, v.limits) for v in day.vehicles] == [
        ("YX1", 0.9, {"pallets": 4}),
        ("YX2", 2.4, {"pallets": 8}),
    ]
    assert day.customers[0].sizes == {"pallets": 1}
    warning = typed(book).warnings[0]
    assert "'Sheet1' looks like a fleet" in warning
    assert typed(book, mends(warning)[0]) == day


def test_a_fleet_file_is_found_beside_the_settings(tmp_path):
    (tmp_path / "fleet.xlsx").write_bytes(ways.xlsx(FLEET))
    (tmp_path / "settings.toml").write_text('vehicles = "fleet.xlsx"')
    day = cv.read("example:chongqing", settings=tmp_path / "settings.toml")
    assert [vehicle.id for vehicle in day.vehicles] == ["YX1", "YX2"]
