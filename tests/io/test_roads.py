"""Road distances and durations, from labelled tables and from OSRM."""

import json

import numpy as np
import pytest

import coldchain_vrp as cv
from tests.io import ways

PLACES = {"DC": (48.80, 2.30), "007": (48.85, 2.35), "b": (48.90, 2.30)}
KM = np.array([[0, 8, 12.5], [9, 0, np.inf], [13, 7, 0]])
MINUTES = np.array([[0, 12, 15], [18, 0, np.inf], [13, 14, 0]])
DISTANCES = "km,b,7,DC,other\nDC,12.5,8,0,1\nother,1,1,1,0\nb,,7,13,1\n7,-,0,9,1\n"
DURATIONS = "Driving times (min)\n;DC;007;b\nDC;0;12;15\n007;18;0;\nb;13;14,0;0\n"


@pytest.fixture
def read(tmp_path):
    def read(files, settings, traffic='{from = "04:00", speed = 50}'):
        orders = "".join(
            f"{own},{lat},{lon},{(own != 'DC') * 5}\n" for own, (lat, lon) in PLACES.items()
        )
        rest = 'depot = {id = "DC", open = 4}\nvehicles = [{id = "van", capacity = 1}]'
        files |= {"orders.csv": "id,lat,lon,kg\n" + orders}
        files |= {"fleet.toml": f"{settings}\ntraffic = [{traffic}]\n{rest}"}
        for name, data in files.items():
            (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        return cv.read(tmp_path / "orders.csv", settings=tmp_path / "fleet.toml")

    return read


def osrm(order=(0, 1, 2), **changes):
    def table(values):
        return [[None if np.isinf(values[i, j]) else values[i, j] for j in order] for i in order]

    points = [list(PLACES.values())[i] for i in order]
    waypoints = [{"location": [lon, lat + 0.0002], "distance": 22.2} for lat, lon in points]
    response = {"code": "Ok", "distances": table(KM * 1000), "durations": table(MINUTES * 60)}
    response |= {"sources": waypoints, "destinations": waypoints} | changes
    return {"table.json": json.dumps({key: value for key, value in response.items() if value})}


def minutes(day, leaving):
    roads = np.nonzero(np.isfinite(KM))
    return (day.network.arrival(*roads, leaving) - leaving) * 60


def test_a_matrix_is_read_by_its_labels(read):
    assert np.array_equal(read({"m.csv": DISTANCES}, 'distances = "m.csv"').distances, KM)


def test_half_a_matrix_is_mirrored_and_its_sheet_found(read):
    half = [["", "DC", "007", "b"], ["DC", 0], ["007", 8000, 0], ["b", 12500, 7000, 0]]
    book = ways.xlsx([["x"]], half, names=("Notes", "Distances (m)"))
    day = read({"m.xlsx": book}, 'distances = "m.xlsx"')
    assert day.distances.tolist() == [[0, 8, 12.5], [8, 0, 7], [12.5, 7, 0]]


@pytest.mark.parametrize(
    "traffic",
    [
        "{from = 4, slowdown = 1}, {from = 8, slowdown = 2}",
        "{from = 4, speed = 60}, {from = 8, speed = 30}",
        "{from = 4, speed = 1}, {from = 8, speed = 0.5}",
    ],
)
def test_durations_hold_at_free_flow_and_stretch_in_traffic(read, traffic):
    files = {"m.csv": DISTANCES, "t.csv": DURATIONS}
    day = read(files, 'distances = "m.csv"\ndurations = "t.csv"', traffic)
    assert minutes(day, 5) == pytest.approx(MINUTES[np.isfinite(KM)])
    assert minutes(day, 9) == pytest.approx(2 * MINUTES[np.isfinite(KM)])


@pytest.mark.parametrize(
    "files", [osrm(), osrm(order=(2, 0, 1)), osrm(sources=None, destinations=None)]
)
def test_an_osrm_table_gives_both_with_null_for_no_road(read, files):
    day = read(files, 'distances = "table.json"')
    assert np.array_equal(day.distances, KM)
    assert minutes(day, 5) == pytest.approx(MINUTES[np.isfinite(KM)])


def moved(*gaps_km):
    """The usual table, with each waypoint this far north of its place."""
    spots = zip(PLACES.values(), gaps_km, strict=True)
    ends = [
        {"location": [lon, lat + km / 111.2], "distance": km * 1003} for (lat, lon), km in spots
    ]
    return osrm(sources=ends, destinations=ends)


def test_a_place_far_from_its_waypoint_is_warned_of_or_refused(read):
    (warning,) = read(moved(0.02, 0.8, 0.2), 'distances = "table.json"').warnings
    assert "table.json: customer '007' is 800 m from the nearest road" in warning
    with pytest.raises(cv.InputError, match=r"customer 'b' is 81\.0 km .* max_off_road_km = 81"):
        read(moved(0, 0, 81), 'distances = "table.json"')
    day = read(moved(0, 0, 81), 'distances = "table.json"\nmax_off_road_km = 81')
    assert "'b' is 81.0 km" in day.warnings[0]


def test_a_table_from_the_wrong_extract_is_refused(read):
    with pytest.raises(cv.InputError, match="use a map of the right region"):
        read(moved(1011.2, 1005.6, 1000), 'distances = "table.json"')


def test_a_cell_of_a_few_metres_below_zero_is_zero(read):
    metres = [[0, 8000, 12500], [9000, 0, -7.3], [13000, 7000, 0]]
    files = osrm(distances=metres, durations=None)
    assert read(files, 'distances = "table.json"').distances[1, 2] == 0


def test_osrms_default_answer_has_durations_alone(read):
    day = read(osrm(distances=None), 'durations = "table.json"')
    assert np.array_equal(np.isinf(day.distances), np.isinf(KM))
    assert minutes(day, 5) == pytest.approx(MINUTES[np.isfinite(KM)])


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (osrm(code="NoTable"), "OSRM answered 'NoTable'"),
        (osrm(order=(0, 1)), "none of its sources is at 'b'"),
        (osrm(order=(0, 1), sources=None), "2 sources, but the day has 3"),
        (osrm(durations=[[0, 1], [1]]), "rows of one length"),
        ({"m.csv": ",DC,007\nDC,0,1\n007,1,0"}, "no label for 'b'"),
        ({"m.csv": "0,1\n1,0"}, "needs the ids"),
        ({"m.csv": DISTANCES.replace("13", "-13")}, "row 4, column D: it must be 0 or more"),
        ({"m.csv": DISTANCES.replace("13", '"1,300"')}, "row 4, column D: '1,300' is ambiguous"),
        ({"m.csv": DISTANCES.replace("12.5", "12,5")}, "row 2: it has more cells"),
        ({"m.csv": ",DC,007,b\nDC,0,8000,9000\n007,1,0,1\nb,1,1,0"}, "If these are metres"),
    ],
)
def test_a_wrong_matrix_is_named_with_its_mend(read, files, message):
    (name,) = files
    with pytest.raises(cv.InputError, match=f"{name}: .*{message}"):
        read(dict(files), f'distances = "{name}"')


@pytest.mark.parametrize(
    ("name", "matrix", "km", "warning"),
    [
        ("roads_m.csv", ",DC,007,b\nDC,0,8000,12500\n007,9000,0,7000\nb,13000,7000,0", 8, ""),
        ("m.csv", DISTANCES.replace("-", "99999"), 8, "99999 is taken to mean no road"),
        (
            "m.csv",
            DISTANCES.replace("-", "0"),
            8,
            "shorter than their straight lines, such as '007'",
        ),
        ("m.csv", ",DC,007,b\nDC,0,5,8\n007,5,0,5\nb,8,5,0", 5, "distances.unit=mi"),
    ],
)
def test_a_matrix_is_held_against_its_coordinates(read, name, matrix, km, warning):
    day = read({name: matrix}, f'distances = "{name}"')
    assert day.distances[0, 1] == km
    assert [warning in said for said in day.warnings] == [True] * bool(warning)


def test_durations_in_the_wrong_unit_are_noticed(read):
    with pytest.raises(cv.InputError, match=r"mean speed.*durations\.unit"):
        read({"t.csv": DURATIONS}, 'durations = {file = "t.csv", unit = "s"}')


def test_a_slowdown_needs_durations(read):
    with pytest.raises(cv.InputError, match="a slowdown needs durations"):
        read({}, "", "{from = 4, slowdown = 1}")
