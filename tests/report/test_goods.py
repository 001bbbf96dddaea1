"""Hours aboard, fill and the orders left out, in every output; and none of it on a plain day."""

import json

import openpyxl
import pytest

import coldchain_vrp as cv
from coldchain_vrp.report import html
from tests.report import days
from tests.report.days import MEASURE, PRODUCT, ZONE
from tests.report.test_formats import csv_rows, written
from tests.report.test_html import OUR_LINKS, Page
from tests.report.test_terminal import lines, shown
from tests.support import DATA

SHOWN_MEASURE = MEASURE.replace("\x1b", " ")


def test_the_terminal_shows_fill_hours_aboard_loss_and_orders_left_out():
    result = days.goods()
    text, first = shown(result, width=120), result.plan.routes[0].stops[0]
    assert f"Fill: {SHOWN_MEASURE} 4/6, {ZONE} 0.2/0.5 t, hours 0." in text
    assert f"{first.hours_aboard:.2f}/1.5 {first.value_lost:.2f}" in "\n".join(lines(text))
    assert f"  heavy (9.000 t, price 70.00): {result.skip_reasons['heavy']}" in text
    assert any(line.startswith("Orders left out 70.0000") for line in lines(text))
    assert "2 stops, 2 left out" in text
    assert "heavy (9.000 t, must be served)" in shown(days.partial())


def test_a_large_plan_has_a_column_for_each_measure_and_a_short_list(monkeypatch):
    monkeypatch.setattr("coldchain_vrp.report.terminal.MOST_STOPS", 1)
    text = shown(days.goods(), width=200)
    assert all(words in text for words in (SHOWN_MEASURE, "4/6", "0.2/0.5", "For the other 1,"))


def test_the_report_and_the_notebook_show_them_as_text():
    result = days.goods()
    report, notebook = Page(html.render(result)), Page(result._repr_html_())
    assert {"fill", "left-out"} <= report.ids
    assert f"{PRODUCT} 0.200 t" in report.text
    for view in (report, notebook):
        wanted = (ZONE, "4/6", "0.2/0.5", "/1.5", "70.00", *result.skip_reasons.values())
        assert all(words in view.text for words in wanted)
        assert "img" not in {tag for tag, _ in view.tags}
        assert all(OUR_LINKS.fullmatch(link) for link in view.links)
    marks = {trace.get("name"): trace for trace in report.charts[0]["figure"]["data"]}
    assert (len(marks["Left out"]["x"]), marks["Not served"]["x"]) == (2, [])
    assert "<img" not in json.dumps(report.charts)


def test_a_partial_plan_can_be_driven_and_a_broken_cap_is_marked():
    assert "Check it before driving" not in html.render(days.partial())
    day = cv.override(days.goods_day(), {"customers.a.max_hours_aboard": 0.01})
    assert "/0.01</td>" in html.render(cv.evaluate(day, [["a", "b"]])).split('<td class="bad">')[-1]


def test_the_frames_have_a_column_for_each_figure():
    result = days.goods()
    stops, (route,) = cv.schedule_frame(result), cv.routes_frame(result).to_dict("records")
    assert stops["value_lost"].sum() == pytest.approx(result.cost.quality)
    assert stops["max_hours_aboard"].dropna().tolist() == [1.5]
    assert stops[f"size:{MEASURE}"].sum() == route[f"size:{MEASURE}"] == 4
    assert (route[f"zone:{ZONE}"], route[f"compartment:{ZONE}"]) == (0.2, 0.5)
    assert (route[f"limit:{MEASURE}"], route["max_hours"]) == (6, 8)
    skipped = cv.skipped_frame(result).set_index("id")
    assert skipped["reason"].to_dict() == result.skip_reasons
    assert route["cost"] + skipped["skip_cost"].sum() == pytest.approx(result.cost.total)
    assert cv.skipped_frame(days.night()).empty


def test_the_files_list_the_orders_left_out(tmp_path):
    result = days.goods()
    leave, first, _, _, _, heavy = rows = csv_rows(result, tmp_path)
    assert leave["Fill"].startswith(f"'{SHOWN_MEASURE} 4/6")
    assert (first["Cap (h)"], first[f"Deliver {SHOWN_MEASURE}"]) == ("1.5", "2")
    assert (heavy["Route"], heavy["Skip cost"], heavy["Left out (t)"]) == ("left out", "70", "9")
    book = openpyxl.load_workbook(written(result, tmp_path / "plan.xlsx"))
    header, *_, last = book["Schedule"].values
    assert list(header) == list(rows[0])
    assert last[header.index("Reason")] == result.skip_reasons["heavy"]
    assert dict(zip(*book["Routes"].values, strict=True))[f"Limit: {ZONE} (t)"] == 0.5
    assert dict(book["Summary"].values)["Skipped cost"] == 70
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    point = json.loads(written(result, tmp_path / "a.geojson").read_text())["features"][-1]
    assert (point["properties"]["kind"], point["properties"]["skip_cost"]) == ("skipped", 70)


def test_a_planner_moves_orders_in_and_out_by_their_route(tmp_path):
    def evaluated(text):
        (path := tmp_path / "plan.csv").write_text(f"Route,Id\n1,a\n1,b\n{text}")
        return cv.evaluate(days.goods_day(), cv.read_plan(path, days.goods_day()))

    assert evaluated("Left Out,heavy\n1,dear\n").plan.skipped == ("heavy",)
    assert "listed in skipped too" in evaluated("left out,b\n").reasons[0]


@pytest.mark.parametrize("make", [days.saved_goods, days.saved_without_figures])
def test_a_result_from_a_file_goes_to_every_output(make, tmp_path):
    result = make()
    for text in (shown(result), Page(html.render(result)).text, Page(result._repr_html_()).text):
        assert "heavy" in text
        assert not {"None", "nan"} & set(text.split())
    for suffix in (".csv", ".xlsx"):
        trips = cv.read_plan(written(result, tmp_path / f"plan{suffix}"), days.goods_day())
        assert [trip.stops for trip in trips] == [("a", "b")]
    assert cv.skipped_frame(result)["id"].tolist() == ["dear", "heavy"]
    assert cv.routes_frame(result)[f"size:{MEASURE}"].tolist() == [4]


def test_a_plain_day_has_the_columns_and_cost_parts_of_the_first_release(tmp_path):
    saved = DATA / "release-0.1.0"
    day = cv.read(saved / "plain.json")
    result = cv.evaluate(day, cv.read_plan(saved / "plain-result.json", day))
    new, old = written(result, tmp_path / "plan.xlsx"), saved / "plain-result.xlsx"
    new, old = openpyxl.load_workbook(new), openpyxl.load_workbook(old)
    for sheet, added in {"Schedule": ("Cost share", "CO2e share (kg)"), "Routes": ()}.items():
        assert next(new[sheet].values) == next(old[sheet].values) + added
    assert set(dict(old["Summary"].values)) <= set(dict(new["Summary"].values))
    assert list(cv.routes_frame(result))[-2:] == ["emission", "cost"]
    for text in (shown(result), Page(html.render(result)).text, result._repr_html_()):
        assert not any(word in text for word in ("Skipped", "Fill", "Left out", "Value lost"))
