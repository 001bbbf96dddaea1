"""Depots, reloads, breaks, windows and pickups, in every output."""

import json

import attrs
import openpyxl
import pytest

import coldchain_vrp as cv
from coldchain_vrp.report import html
from tests.days import line
from tests.report import days
from tests.report.test_formats import csv_rows, written
from tests.report.test_html import Page
from tests.report.test_terminal import lines, shown


def traces(chart, view=0):
    every = [*chart["figure"]["data"], *chart["views"][view]["data"]]
    return {trace.get("name"): trace for trace in every}


def long_stand():
    """Back at 08:00, reloaded at 08:30, and off again at 10:00."""
    rest = cv.Breaks(minutes=45, after_driving_hours=4)
    truck = cv.Vehicle(id="truck", capacity=1, max_reloads=1, reload_minutes=30, breaks=rest)
    day = line({}, {"max_hours_aboard": 3}, vehicles=[truck])
    return cv.evaluate(
        day, [cv.Trip(stops=["a", "depot", "b"], departure=6, reload_departures=[10])]
    )


def test_the_terminal_counts_no_reload_as_a_stop_and_shows_the_peak():
    text = shown(days.fleet(), width=120)
    assert "Route 1: truck, from DC, 4 stops, 1 reload, 1 break, peak load 1.000/1 t" in text
    assert "Route 2: van, from north, no return, 1 stop, peak load 0.800/1 t" in text
    assert "Route 3: hired, from north, to DC, 1 stop" in text
    assert "3 routes, 6 stops, 1 reload, 1 break" in text
    assert all(words in text for words in ("07:00-09:00", "Collect t", "/90"))
    assert {"depot Depot 08:00 08:30 1.000 reload", "(break) 08:30 10:00"} <= set(
        lines(shown(long_stand()))
    )


def test_a_large_plan_has_columns_for_depots_reloads_and_breaks(monkeypatch):
    monkeypatch.setattr("coldchain_vrp.report.terminal.MOST_STOPS", 1)
    header, _, first = lines(shown(days.fleet(), width=200))[:3]
    assert header.startswith("Route Vehicle From Stops Reloads Breaks Leave End Peak load")
    assert first.startswith("1 truck DC 4 1 1 ")


def test_a_driver_is_told_what_to_load_and_collect_and_when_to_rest():
    text = " ".join(Page(html.render(days.fleet())).text.split())
    for words in (
        "Load for stops 3 to 4: 1.000 t, cages 4",
        "Collect 0.200 t, cages 1",
        "Unload what was collected: 0.200 t, cages 1",
        "window 2 of 3",
        "Break 30 min",
        "The route ends at its last stop",
        "End at DC",
        "2.600 t1.000 t collected",
    ):
        assert words in text
    assert "Break 1 h 30" in Page(html.render(long_stand())).text
    assert " in window 2 → break → reload → c" in Page(days.fleet()._repr_html_()).text


def test_the_timeline_has_the_break_at_a_reload_and_each_trips_own_cap():
    bars = traces(Page(html.render(long_stand())).charts[1])
    assert (bars["Reloading"]["base"], bars["Reloading"]["x"]) == ([8], [0.5])
    assert (bars["Break"]["base"], bars["Break"]["x"]) == ([8.5], [1.5])
    assert bars["Cap on time aboard"]["x"] == [13]


def test_the_timeline_accounts_for_every_hour_and_shows_the_other_windows():
    result = days.fleet()
    bars = traces(Page(html.render(result)).charts[1])
    kinds = {"Driving", "Waiting", "Unloading", "Reloading", "Break"} & set(bars)
    hours = sum(route.return_time - route.departure for route in result.plan.routes)
    assert sum(sum(bars[kind]["x"]) for kind in kinds) == pytest.approx(hours, abs=1e-3)
    assert bars["Other window"]["base"] == [6, 15]


def test_the_maps_have_every_depot_and_no_leg_home_for_an_open_route(tmp_path):
    chart = Page(html.render(days.fleet())).charts[0]
    assert (len(traces(chart)["Depot"]["x"]), traces(chart)["Not served"]["x"]) == (2, [])
    assert [view["data"][0]["x"].count(None) for view in chart["views"][1:]] == [4, 1, 2]
    features = json.loads(written(days.fleet(), tmp_path / "a.geojson").read_text())["features"]
    points = {tuple(f["geometry"]["coordinates"]): f["properties"] for f in features[3:]}
    assert [p["kind"] for p in points.values()] == ["depot"] * 2 + ["deliver"] * 6
    paths = [[points[tuple(at)]["id"] for at in f["geometry"]["coordinates"]] for f in features[:3]]
    assert paths == [["DC", "a", "b", "DC", "c", "d", "DC"], ["north", "e"], ["north", "f", "DC"]]


def test_the_tables_have_a_column_for_each_figure(tmp_path):
    result = days.fleet()
    stops, routes = cv.schedule_frame(result), cv.routes_frame(result)
    first = stops[stops["route"] == 1]
    assert first["trip"].tolist() == [1, 1, 1, 2, 2, 2, 2]
    assert first["load"].tolist()[:-1] == pytest.approx([1, 0.7, 0.2, 1, 0.5, 0])
    assert (stops["pickup"].sum(), stops["pickup:cages"].sum()) == (1, 1)
    assert routes[["stops", "reloads", "breaks", "start", "end"]].to_numpy().tolist() == [
        [4, 1, 1, "DC", "DC"],
        [1, 0, 0, "north", "e"],
        [1, 0, 0, "north", "DC"],
    ]
    assert (routes["peak_load"][1], routes["delivered"][0], routes["max_km"][1]) == (0.8, 2, 90)
    bakery, reload = csv_rows(result, tmp_path)[2:4]
    assert (bakery["Break"], bakery["Window number"], reload["Kind"]) == ("yes", "2", "reload")
    book = openpyxl.load_workbook(written(result, tmp_path / "plan.xlsx"))
    assert dict(book["Summary"].values)["Stops"] == 6


def test_a_saved_result_keeps_its_loads_breaks_and_open_routes(tmp_path):
    saved, whole = days.saved_fleet(), days.fleet()
    assert saved == whole
    for name in ("kind", "load", "delivered", "pickup", "window_number"):
        own, wanted = (cv.schedule_frame(result)[name].dropna() for result in (saved, whole))
        assert own.tolist() == pytest.approx(wanted.tolist())
    assert "no return" in shown(saved)
    for page in (html.render(saved), saved._repr_html_()):
        assert "reload" in page
        assert "None" not in Page(page).text
    for suffix in (".csv", ".xlsx"):
        trips = cv.read_plan(written(saved, tmp_path / f"plan{suffix}"), whole.instance)
        assert cv.evaluate(whole.instance, trips).plan == whole.plan


def test_an_empty_plan_in_abstract_units_has_no_litres():
    day = attrs.evolve(days.abstract().instance, customers=[], distances=None)
    saved = cv.result_from_json(cv.result_to_json(cv.evaluate(day, [])))
    assert (cv.result_to_dict(saved)["litres"], saved.plan.co2e_kg) == (None, None)
    assert "litres" not in shown(saved)
    assert cv.result_to_dict(days.empty())["litres"] == 0
