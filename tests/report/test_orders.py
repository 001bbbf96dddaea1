"""What travels with an order or a day to every output: texts, shares and warnings."""

import json
import math
import pickle

import attrs
import openpyxl
import pytest

import coldchain_vrp as cv
from coldchain_vrp.report import html
from tests.days import Scripted, line
from tests.report import days
from tests.report.test_formats import csv_rows, written
from tests.report.test_html import Page

TEXTS = {"address": "1 Quay Street", "phone": "01632 960001", "notes": "Back door"}


def test_texts_reach_the_schedule_and_never_become_formulas(tmp_path):
    result = days.addressed()
    rows = csv_rows(result, tmp_path)
    book = openpyxl.load_workbook(written(result, tmp_path / "plan.xlsx"))
    header, _, first, *_, last = book["Schedule"].values
    for row in (rows[1], dict(zip(header, first, strict=True))):
        assert {key: row[key.capitalize()] for key in TEXTS} == TEXTS
        assert (row["Detail: gate code"], row["Detail: Route"]) == ("0412", "9")
    assert rows[-1]["Phone"] == last[header.index("Phone")] == "0163296"
    cells = [cell for row in rows for pair in row.items() for cell in pair]
    assert not any(cell.startswith(("=", "+", "-", "@")) for cell in cells)
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    assert set(days.HOSTILE) <= {cell.value for cell in cells}


@pytest.mark.parametrize("mark", ";|\t")
def test_notes_full_of_separators_do_not_stop_a_schedule_being_read(mark, tmp_path):
    day = line(*[{"notes": mark.join("x" * 90)}] * 2)
    path = written(cv.evaluate(day, [["b", "a"]]), tmp_path / "plan.csv")
    assert [trip.stops for trip in cv.read_plan(path, day)] == [("b", "a")]


def test_texts_reach_geojson_the_frames_and_the_report(tmp_path):
    result = days.addressed()
    features = json.loads(written(result, tmp_path / "a.geojson").read_text())["features"]
    for record in (features[2]["properties"], cv.schedule_frame(result).iloc[1].to_dict()):
        assert (TEXTS | {"detail:gate code": "0412"}).items() <= record.items()
    assert features[-1]["properties"]["phone"] == "0163296"
    assert cv.skipped_frame(result)["phone"].item() == "0163296"
    assert "0163296" in Page(html.render(result)).text.partition("Timeline")[0]


def test_a_saved_result_keeps_the_texts_and_the_shares(tmp_path):
    document = cv.result_to_dict(days.addressed())
    assert TEXTS.items() <= document["order_texts"]["first"].items()
    saved = cv.read_result(written(days.addressed(), tmp_path / "plan.json"))
    for own in (saved, pickle.loads(pickle.dumps(saved))):
        assert cv.result_to_dict(own) == document
    assert "gate code: 0412" in Page(html.render(saved)).text
    with pytest.raises(cv.InputError, match="order_texts"):
        cv.result_from_dict(document | {"order_texts": {"first": {"phone": []}}})


def test_a_day_with_nothing_new_has_a_result_of_format_1():
    document = cv.result_to_dict(days.night())
    assert (document["format"], {"currency", "order_texts"} & set(document)) == (1, set())


def test_the_schedule_keeps_its_tonnes_beside_the_orders_own_unit(tmp_path):
    result = cv.evaluate(line({"demand": 0.003}, load_unit="kg"), [["a"]])
    row = csv_rows(result, tmp_path)[1]
    assert (row["Deliver (t)"], row["Deliver (kg)"]) == ("0.003", "3")


def test_warnings_from_reading_reach_every_result_and_its_files(tmp_path):
    day = cv.override(line(warnings=["<b>Weekday is not used"], load_unit="lb"), {"name": "x"})
    solved = cv.solve(day, Scripted(lambda run: run.offer([["a", "b"]])), threads=1)
    unsolved = cv.solve(cv.override(day, {"vehicles.0.capacity": 0.5}), Scripted(print))
    assert day.load_unit == "lb"
    for result in (solved, unsolved, cv.evaluate(day, [["a", "b"]])):
        (warning,) = result.warnings
        assert cv.result_to_dict(result)["warnings"] == [warning] == list(day.warnings)
        assert warning in Page(html.render(result)).text
        book = openpyxl.load_workbook(written(result, tmp_path / "plan.xlsx"))
        assert ("Warning", warning) in book["Summary"].values


NO_DIRECT_ROAD = [[0, 60, None], [60, 0, 120], [120, 60, 0]]


@pytest.mark.parametrize(
    ("day", "weights"),
    [
        (line({"demand": 0.6}, {"demand": 0.1}), [36, 12]),
        (line({"demand": 0.6}, {"demand": 0, "pickup": 0.1}), [36, 12]),
        (line({"demand": 0}, {"demand": 0}), [60, 120]),
        (line({"x": 0, "demand": 0.6}, {"x": 0, "demand": 0.2}), [3, 1]),
        (line({"x": 0, "demand": 0}, {"x": 0, "demand": 0}), [1, 1]),
        (line(distances=NO_DIRECT_ROAD), [60, 180]),
    ],
)
def test_a_route_is_shared_by_tonnes_times_direct_distance(day, weights):
    (route,) = cv.evaluate(cv.override(day, {"vehicles.0.fixed_cost": 9}), [["a", "b"]]).plan.routes
    for stop, weight in zip(route.stops, weights, strict=True):
        assert stop.cost_share == pytest.approx(route.cost.total * weight / sum(weights))
        assert stop.co2e_share_kg == pytest.approx(route.co2e_kg * weight / sum(weights))


def test_the_distance_is_from_the_routes_own_depot():
    truck = cv.Vehicle(id="truck", capacity=2, per_km=1, start="far")
    day = line(vehicles=[truck], depots=[cv.Depot(id="far", x=150, y=0, open=6)])
    (route,) = cv.evaluate(day, [["a", "b"]]).plan.routes
    assert [stop.cost_share for stop in route.stops] == pytest.approx([135, 45])


@pytest.mark.parametrize("make", [days.chongqing, days.fleet, days.goods, days.abstract])
def test_the_shares_sum_to_the_totals(make, tmp_path):
    result, rows = make(), csv_rows(make(), tmp_path)
    by_route = cv.schedule_frame(result).groupby("route")["cost_share"].sum()
    assert by_route.tolist() == pytest.approx([route.cost.total for route in result.plan.routes])
    totals = {"Cost share": result.cost.total, "CO2e share (kg)": result.plan.co2e_kg or 0}
    for heading, total in totals.items():
        assert math.fsum(float(row.get(heading) or 0) for row in rows) == pytest.approx(total)


@pytest.mark.parametrize(
    "change",
    [{"currency": "€"}, {"customers": line(TEXTS | {"details": {"gate": "04"}}).customers}],
)
def test_a_day_with_texts_is_saved_whole_as_format_2(change):
    day = attrs.evolve(line(load_unit="lb", warnings=["doubt"]), **change)
    again = cv.instance_from_json(cv.instance_to_json(day))
    assert (again, again.load_unit, again.warnings) == (day, "lb", ("doubt",))
    assert (cv.instance_to_dict(day)["format"], hash(again)) == (2, hash(day))
    assert pickle.loads(pickle.dumps(day)) == day


def test_how_a_day_was_read_does_not_change_its_format():
    assert cv.instance_to_dict(line(load_unit="kg", warnings=["a"])) == cv.instance_to_dict(line())


@pytest.mark.parametrize(
    ("order", "day", "message"),
    [
        ({"phone": 1632960001}, {}, "phone must be text"),
        ({"details": {"gate": 412}}, {}, r"details\.gate must be text"),
        ({"details": "gate"}, {}, "details must be a table"),
        ({}, {"load_unit": "kgs"}, "Did you mean 'kg'"),
        ({}, {"warnings": "doubt"}, "warnings"),
    ],
)
def test_what_is_not_text_is_refused(order, day, message):
    with pytest.raises(cv.InputError, match=message):
        line(order, **day)
