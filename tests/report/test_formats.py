import csv
import json
from datetime import timedelta

import openpyxl
import pytest
import vrplib

import coldchain_vrp as cv
from coldchain_vrp.report import check_target
from tests.report import days


def written(result, path):
    cv.write(result, path)
    return path


def csv_rows(result, folder):
    text = written(result, folder / "plan.csv").read_text("utf-8-sig")
    return list(csv.DictReader(text.splitlines()))


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json", ".sol"])
@pytest.mark.parametrize("make", [m for m in days.AWKWARD if m not in (days.no_plan, days.fleet)])
def test_a_saved_plan_reads_back_as_the_same_plan(make, suffix, tmp_path):
    result = make()
    instance = result.instance or cv.example("chongqing")
    trips = cv.read_plan(written(result, tmp_path / f"plan{suffix}"), instance)
    again = cv.evaluate(instance, trips)
    assert [r.ids for r in again.plan.routes] == [r.ids for r in result.plan.routes]
    assert again.cost.total == pytest.approx(result.cost.total)


def test_without_a_plan_each_file_says_so(tmp_path):
    result = days.no_plan()
    assert csv_rows(result, tmp_path) == []
    assert written(result, tmp_path / "a.sol").read_text() == "Status infeasible\n"
    book = openpyxl.load_workbook(written(result, tmp_path / "a.xlsx"))
    assert ("Reason", "<b> is too heavy") in book.active.values
    features = json.loads(written(result, tmp_path / "a.geojson").read_text())["features"]
    assert [f["properties"]["kind"] for f in features] == ["depot", "unserved", "unserved"]


def test_the_csv_gives_times_loads_and_misses(tmp_path):
    leave, _, wait, late, back = csv_rows(days.night(), tmp_path)
    assert (leave["Vehicle"], leave["Id"], leave["Aboard (t)"]) == ("van", "DC", "0.3")
    assert (wait["Name"], wait["Start"], wait["Leave"]) == ("Night Market", "25:30", "25:35")
    assert (wait["Deliver (t)"], wait["Aboard (t)"], wait["Window closes"]) == ("0.1", "0.1", "")
    assert float(wait["Wait (min)"]) > 60
    assert float(late["Late (min)"]) > 35
    assert float(back["Distance (km)"]) > 0


def test_the_workbook_holds_real_times_and_figures(tmp_path):
    result = days.night()
    book = openpyxl.load_workbook(written(result, tmp_path / "plan.xlsx"))
    header, *rows = book["Schedule"].values
    assert rows[2][header.index("Start")] == timedelta(hours=25, minutes=30)
    route = dict(zip(*book["Routes"].values, strict=True))
    assert route["Total cost"] == pytest.approx(result.cost.total)
    assert dict(book["Summary"].values)["CO2e (kg)"] == pytest.approx(result.plan.co2e_kg)


def test_abstract_figures_have_no_units(tmp_path):
    row = csv_rows(days.abstract(), tmp_path)[2]
    assert (row["Start"], row["Deliver"], row["Distance"]) == ("200", "2", "15")


def test_no_name_becomes_a_formula(tmp_path):
    result = days.hostile()
    cells = [cell for row in csv_rows(result, tmp_path) for cell in row.values()]
    assert "'=1+1" in cells
    assert not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)
    book = openpyxl.load_workbook(written(result, tmp_path / "plan.xlsx"))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    assert set(days.HOSTILE) <= {cell.value for cell in cells}


def test_geojson_has_closed_lines_with_longitude_first(tmp_path):
    result = days.hostile()
    features = json.loads(written(result, tmp_path / "plan.geojson").read_text())["features"]
    lines = [f for f in features if f["geometry"]["type"] == "LineString"]
    for line in lines:
        path = line["geometry"]["coordinates"]
        assert (path[0], path[-1], len(path)) == ([2.0, 48.0], [2.0, 48.0], 10)
    assert sum(line["properties"]["cost"] for line in lines) == pytest.approx(result.cost.total)
    assert [f["properties"]["name"] for f in features[3:]] == days.HOSTILE


def test_vrplib_reads_our_solutions(tmp_path):
    solution = vrplib.read_solution(written(days.chongqing(), tmp_path / "plan.sol"))
    assert solution["routes"][2] == [6, 12]
    assert solution["cost"] == pytest.approx(986.9123, abs=1e-4)
    by_position = vrplib.read_solution(written(days.night(), tmp_path / "plan.sol"))
    assert by_position["routes"] == [[1, 2, 3]]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("plan.xls", "Did you mean '.xlsx'"),
        ("plan", "no extension. Choose from: .html"),
        ("missing/plan.html", "there is no folder"),
        ("plan.geojson", "needs lat and lon"),
    ],
)
def test_a_hopeless_target_is_refused_before_solving(name, message, tmp_path):
    with pytest.raises(cv.InputError, match=message):
        check_target(tmp_path / name, cv.example("chongqing"))
    assert not list(tmp_path.iterdir())


def test_frames_add_up_to_the_plan():
    result = days.chongqing()
    routes, schedule = cv.routes_frame(result), cv.schedule_frame(result)
    assert routes["cost"].sum() == pytest.approx(986.9123, abs=1e-4)
    assert routes["litres"].sum() == pytest.approx(27.446, abs=1e-3)
    assert schedule["km"].sum() == pytest.approx(162.9198, abs=1e-4)
    assert schedule["delivered"].sum() == pytest.approx(4.05)
    assert list(schedule.query("route == 3")["id"]) == ["DC", "6", "12", "DC"]


@pytest.mark.parametrize("frame", [cv.routes_frame, cv.schedule_frame])
def test_frames_keep_their_columns_and_types_without_a_plan(frame):
    assert frame(days.no_plan()).empty
    assert frame(days.no_plan()).dtypes.equals(frame(days.night()).dtypes)


def test_the_largest_day_goes_to_every_format_and_back(tmp_path):
    result = days.large(5000)
    for suffix in (".html", ".geojson"):
        assert "4999" in written(result, tmp_path / f"plan{suffix}").read_text("utf-8")
    for suffix in (".csv", ".xlsx", ".sol"):
        trips = cv.read_plan(written(result, tmp_path / f"plan{suffix}"), result.instance)
        assert [trip.stops for trip in trips] == [route.ids for route in result.plan.routes]
    assert len(result._repr_html_()) < 50_000
