"""A day with roads is a day like any other, in the library and in every command."""

import copy
import pickle
from importlib import metadata

import numpy as np
import pytest

import coldchain_vrp as cv
from coldchain_vrp.cli.app import COMMANDS, run
from coldchain_vrp.io.engines import street_map
from tests.roads import town

DAY = town.settings((3, 4), (6, 1), (2, 9))


def test_traffic_applies_on_top_and_is_not_needed(tmp_path, mock):
    traffic = [{"from": 0, "slowdown": 1}, {"from": 8, "slowdown": 2}]
    for keys, slowdown in [(DAY, 1), (DAY | {"traffic": traffic}, 2)]:
        network = town.read(tmp_path, keys, router=mock.url).network
        seconds = [(network.arrival(0, 1, hour) - hour) * 3600 for hour in (6, 9)]
        assert seconds == pytest.approx([140, 140 * slowdown], 1e-3)


def test_further_depots_and_orders_at_one_place_have_their_legs(tmp_path, mock):
    keys = town.settings((3, 4), (3, 4), depots=[{"id": "north", "open": 6, **town.place(0, 10)}])
    blocks = town.read(tmp_path, keys, router=mock.url).distances / town.BLOCK_KM
    assert blocks[1] == pytest.approx([7, 0, 0, 9], abs=0.01)


def test_copies_keep_the_roads_and_a_pickle_loses_only_the_address(tmp_path, mock):
    day = town.read(tmp_path, DAY, router=f"{mock.url}?key=s3cr3t")
    for other in (copy.deepcopy(day), day.subset(["c"]), cv.override(day, {"name": "Monday"})):
        other.roads.fetch([other.places[:2]], print)
    data = pickle.dumps(day)
    sent = pickle.loads(data)
    assert (sent, hash(sent), b"s3cr3t" in data) == (day, hash(day), False)
    mock.paths.clear()
    sent.roads.fetch([day.places[:2]], print)
    with pytest.raises(cv.InputError, match="does not keep its router"):
        sent.roads.fetch([day.places[1:3]], print)
    assert mock.paths == []


def test_check_saves_a_day_that_needs_no_router(tmp_path, mock, capsys):
    source, saved = town.save(tmp_path, DAY), tmp_path / "saved.json"
    assert run(["check", str(source), "--router", mock.url, "--out", str(saved)]) == 0
    assert "distances and durations by OSRM" in capsys.readouterr().out
    assert "127.0.0.1" not in saved.read_text()
    day = cv.read(saved)
    assert (day, day.roads) == (cv.read(source, router=mock.url), None)


def test_a_day_keeps_distances_of_its_own_and_says_so(tmp_path, mock):
    own = {"distances": (1 - np.eye(4)).tolist(), "traffic": [{"from": 0, "speed": 30}]}
    day = town.read(tmp_path, DAY | own, router=mock.url)
    assert (day.distances.max(), mock.paths) == (1, [])
    assert "only draws its routes" in day.warnings[0]


@pytest.mark.parametrize("command", sorted(set(COMMANDS) - {"init", "strategies", "compile"}))
def test_every_command_with_an_input_takes_a_map_and_a_router(tmp_path, mock, capsys, command):
    more = {
        "evaluate": ["plan.json"],
        "simulate": ["plan.json"],
        "replan": ["plan.json", "--now", "09:00"],
        "sweep": ["--vary", "vehicles.0.capacity=1,2"],
        "compare": ["--strategy", "search"],
    }
    words = [command, str(town.save(tmp_path, DAY)), *more.get(command, [])]
    assert run([*words, "--map", "town.osm.pbf", "--router", mock.url]) == 2
    assert "both a map and a router" in capsys.readouterr().err


def test_a_study_keeps_the_days_roads(tmp_path, mock):
    day = town.read(tmp_path, DAY, router=mock.url)
    study = cv.sweep(day, {"vehicles.0.per_km": [1, 2]}, strategy="monolithic", workers=1)
    once, twice = study["total"].to_numpy()
    assert (once, twice) == pytest.approx((6.0, 12.0), 1e-2)
    assert study["result"].to_numpy()[0].instance.roads is day.roads


def test_a_router_given_directly_replaces_the_settings_map(tmp_path, mock):
    assert town.read(tmp_path, DAY, settings={"map": "absent.osm.pbf"}, router=mock.url).roads


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"truck": {"weight": 7500}}, "truck: weight, in tonnes, must be at most 100"),
        ({"truck": {"heigth": 3}}, "Did you mean 'height'"),
        ({"depot": {"id": "DC", "open": 6, "x": 0, "y": 0}}, "lat and lon .* 'DC' has none"),
        ({"router_timeout": "long"}, "router_timeout must be a number"),
        ({"max_off_road_km": -1}, "max_off_road_km must be above 0"),
    ],
)
def test_wrong_settings_are_refused_before_any_request(tmp_path, mock, keys, message):
    with pytest.raises(cv.InputError, match=message):
        town.read(tmp_path, DAY | keys, router=mock.url)
    assert mock.paths == []


@pytest.mark.parametrize(
    ("oldest", "message"),
    [((99, 0), r"needs Python 3\.12 or later.*--router"), ((3, 0), r"engine: pip install .*roads")],
)
def test_a_map_without_the_engine_says_what_to_do(tmp_path, monkeypatch, oldest, message):
    def absent(name):
        raise metadata.PackageNotFoundError(name)

    monkeypatch.setattr(metadata, "version", absent)
    monkeypatch.setattr(street_map, "_OLDEST_PYTHON", oldest)
    with pytest.raises(cv.InputError, match=message):
        town.read(tmp_path, DAY, map="town.osm.pbf")
