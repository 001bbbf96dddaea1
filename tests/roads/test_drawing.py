"""Routes along their roads, in the report and in GeoJSON."""

import json
import re
import shutil

import numpy as np
import pytest

import coldchain_vrp as cv
from coldchain_vrp.cli.app import run
from coldchain_vrp.io.engines import source
from coldchain_vrp.report.charts import roads
from coldchain_vrp.report.charts.simplifying import simplified
from tests.roads import town

DAY = town.settings((3, 4), (6, 1), (2, 9))
CREDIT = "OpenStreetMap contributors"


def lines_in(path):
    shapes = [feature["geometry"] for feature in json.loads(path.read_text())["features"]]
    return [shape["coordinates"] for shape in shapes if shape["type"] == "LineString"]


def km_of(line):
    """Right only for a line whose every piece runs along the town's grid."""
    block = np.subtract(*([*town.place(at, at).values()] for at in (1, 0)))
    steps = np.diff(line, axis=0) / block
    return np.hypot(*steps.T).sum() * town.BLOCK_KM


def map_in(path):
    chart = re.search(r'id="map".*?application/json">(.*?)</script>', path.read_text(), re.DOTALL)
    return json.loads(chart[1])


def test_only_the_legs_that_are_driven_are_fetched_and_only_once(tmp_path, mock):
    truck = {"capacity": 4, "max_reloads": 1}
    keys = DAY | {
        "depots": [{"id": "north", "open": 6, **town.place(0, 10)}],
        "vehicles": [
            {"id": "open", "returns": False, **truck},
            {"id": "across", "start": "north", "end": "DC", **truck},
        ],
    }
    trips = [
        cv.Trip(stops=["a", "DC", "b"], vehicle="open"),
        cv.Trip(stops=["c"], vehicle="across"),
    ]
    result = cv.evaluate(town.read(tmp_path, keys, router=mock.url), trips)
    cv.write(result, tmp_path / "plan.json")
    assert mock.asked("route") == 0
    cv.write(result, path := tmp_path / "plan.geojson")
    assert mock.asked("route") == 5
    drawn = [km_of(line) for line in lines_in(path)]
    assert drawn == pytest.approx([route.km for route in result.plan.routes], 1e-3)
    assert CREDIT in path.read_text()
    mock.paths.clear()
    cv.write(cv.evaluate(town.read(tmp_path, keys, router=mock.url), trips), path)
    assert mock.paths == []


def test_a_router_that_fails_later_costs_only_the_shapes(tmp_path, mock, capsys):
    mock.fault = lambda h: "/route/" in h.path and mock.asked("route") > 1 and h.send(500, h.path)
    (tmp_path / "given.sol").write_text("Route #1: a b c\n")
    out = [tmp_path / f"plan.{suffix}" for suffix in ("json", "geojson", "html")]
    words = [town.save(tmp_path, DAY), tmp_path / "given.sol", *(f"--out={path}" for path in out)]
    assert run(["evaluate", *map(str, words), "--router", f"{mock.url}/s3cr3t"]) == 0
    said, saved = capsys.readouterr().err, [path.read_text() for path in out]
    assert [text.count("are drawn straight: ") for text in (said, saved[0], saved[2])] == [1] * 3
    assert "s3cr3t" not in said + "".join(saved)
    assert mock.asked("route") == 1 + 3
    assert len(lines_in(out[1])[0]) == 5 + 3  # The first leg has its roads.


@pytest.mark.parametrize("fault", ["slow", "elsewhere"])
def test_the_library_warns_of_straight_legs(tmp_path, mock, monkeypatch, fault):
    result = cv.evaluate(town.read(tmp_path, DAY, router=mock.url), [["a", "b", "c"]])
    if fault == "slow":
        monkeypatch.setattr(source, "SHAPE_SECONDS", -1)
    far = {"code": "Ok", "routes": [{"geometry": {"coordinates": [[0, 0], [0, 1]]}}]}
    mock.fault = lambda handler: handler.send(200, far)
    with pytest.warns(UserWarning, match="took over" if fault == "slow" else "no road for 4"):
        cv.write(result, tmp_path / "plan.geojson")
    assert len(lines_in(tmp_path / "plan.geojson")[0]) == 5


def test_a_saved_day_is_drawn_straight_unless_it_is_given_the_router(tmp_path, mock):
    cv.write_instance(town.read(tmp_path, DAY, router=mock.url), saved := tmp_path / "saved.json")
    for router, hint in [(None, "Legs are drawn straight"), (mock.url, "Legs follow the roads")]:
        mock.paths.clear()
        result = cv.evaluate(cv.read(saved, router=router), [["a", "b", "c"]])
        cv.write(result, report := tmp_path / "plan.html")
        assert hint in report.read_text()
        assert (mock.asked("table"), mock.asked("route")) == (0, 4 if router else 0)
    lines = [trace for trace in map_in(report)["views"][0]["data"] if trace["mode"] == "lines"]
    corners = {(x, y) for trace in lines for x, y in zip(trace["x"], trace["y"], strict=True)}
    assert {(0.6, 0), (1.2, 0.8)} < corners


def test_a_report_has_the_maps_streets_as_far_as_they_fit(tmp_path, town_map, cache, monkeypatch):
    def layout():
        cv.write(result, tmp_path / "plan.html")
        return map_in(tmp_path / "plan.html")["figure"]["layout"]

    copy = shutil.copy(town_map, tmp_path)
    result = cv.evaluate(town.read(tmp_path, DAY, map=copy), [["a", "b", "c"]])
    (streets,), (credit,) = layout()["shapes"], layout()["annotations"]
    assert 200 < streets["path"].count("M") <= 2 * 11 * 12 + 1  # Not the island's.
    assert CREDIT in credit["text"]
    monkeypatch.setattr(roads, "MOST_STREET_POINTS", 100)
    assert layout()["shapes"] == []
    shutil.rmtree(cache)
    (tmp_path / town_map.name).write_bytes(b"another map")
    assert "has changed since" in layout()["annotations"][0]["text"]


def test_simplified_lines_keep_their_ends_and_their_sharpest_turns():
    along = np.linspace(0, 1, 2001)
    wavy = np.column_stack([along, 0.01 * np.sin(300 * along) + (along == 0.5)])
    there_and_back = np.column_stack([1 - abs(2 * along - 1), 0 * along])
    fewer = simplified([wavy, there_and_back, wavy[:2]], 40)
    assert 20 < sum(map(len, fewer)) <= 40
    assert np.array_equal(fewer[0][[0, -1]], wavy[[0, -1]])
    assert (fewer[0][:, 1].max(), fewer[1][:, 0].max()) == pytest.approx((1, 1), abs=0.02)
    assert [len(line) for line in simplified([wavy, wavy], 1)] == [2, 2]
