"""The real engines on the invented town: OSRM embedded, and OSRM and Valhalla as servers."""

import shutil
import subprocess

import numpy as np
import pytest

import coldchain_vrp as cv
from coldchain_vrp.io.engines import street_map
from tests.roads import town


@pytest.fixture(scope="module")
def shared_cache(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture(params=["town_map", "osrm_url", "valhalla_url"])
def read(request, tmp_path, shared_cache, monkeypatch):
    monkeypatch.setenv("COLDCHAIN_VRP_ROAD_CACHE", str(shared_cache))
    key = "map" if request.param == "town_map" else "router"
    source = {key: request.getfixturevalue(request.param)}
    return lambda keys: town.read(tmp_path, keys, **source)


def blocks(day, origin=1, destination=2):
    return round(day.distances[origin, destination] / town.BLOCK_KM, 1)


def test_a_one_way_street_is_driven_one_way(read):
    day = read(town.settings((2, 2), (3, 2)))
    assert (blocks(day, 1, 2), blocks(day, 2, 1)) == (1, 3)
    assert day.warnings == ()


def test_a_banned_turn_is_not_taken(read):
    day = read(town.settings((2.5, 8), (3, 8.5)))
    assert blocks(day, 1, 2) > 1.5
    assert blocks(day, 2, 1) == 1


@pytest.mark.parametrize("read", ["town_map", "valhalla_url"], indirect=True)
@pytest.mark.parametrize(
    ("truck", "expected"),
    [
        ({"weight": 7, "height": 2.9}, [3, 3]),
        ({"weight": 12, "height": 2.9}, [5, 3]),
        ({"weight": 7, "height": 3.5}, [3, 5]),
        ({}, [5, 5]),  # The fleet's truck weighs 6.35 t, and carries 4.
    ],
)
def test_a_truck_keeps_to_limits_on_weight_and_height(read, truck, expected):
    day = read(town.settings((4, 2), (7, 2), (10, 2), truck=truck))
    assert [blocks(day, 1, 2), blocks(day, 2, 3)] == expected


@pytest.mark.parametrize("read", ["town_map"], indirect=True)
def test_signs_for_heavy_trucks_and_an_arch_leave_a_van_alone(read):
    spots = [(2, 5), (3, 5), (5, 5), (6, 5), (7, 8), (9, 8)]
    for truck, expected in [({}, [3, 3, 4]), ({"weight": 3.5, "height": 2.5}, [1, 1, 2])]:
        day = read(town.settings(*spots, truck=truck))
        assert [blocks(day, i, i + 1) for i in (1, 3, 5)] == expected


@pytest.mark.parametrize("spot", [town.ISLET, town.ISLAND])
def test_an_order_on_an_island_is_refused_unless_it_is_optional(read, spot):
    keys = town.settings((1, 1), spot, (4, 4))
    with pytest.raises(cv.InputError, match="cannot drive to customer 'b' and back: "):
        read(keys)
    keys["customers"][1]["skip_cost"] = 50
    day = read(keys)
    assert np.isinf(day.distances[2]).tolist() == [True, True, False, True]
    assert ["customer 'b'" in warning for warning in day.warnings] == [True]


@pytest.mark.parametrize("spot", [town.ISLET, town.ISLAND])
def test_a_depot_on_an_island_is_blamed_itself(read, spot):
    with pytest.raises(cv.InputError, match="between depot 'DC' and any order"):
        read(town.settings((1, 1), (4, 4), depot=spot))


def test_a_place_off_the_road_is_warned_of_and_a_far_one_refused(read):
    (warning,) = read(town.settings((1, 1), town.FIELD)).warnings
    assert warning.startswith("customer 'b' is 600 m from the nearest road")
    with pytest.raises(cv.InputError, match=r"customer 'b' is 8\.0 km .* max_off_road_km = [89]"):
        read(town.settings((1, 1), town.FAR))
    assert "8.0 km" in read(town.settings((1, 1), town.FAR, max_off_road_km=9)).warnings[0]


def test_the_wrong_region_is_refused(read):
    with pytest.raises(cv.InputError, match="use a map of the right region"):
        read(town.settings((2000, 900), (2010, 905), depot=(2005, 910)))


def test_more_places_than_a_servers_cap_come_in_their_order(read):
    spots = town.spread(110)
    day = read(town.settings(*spots))
    points = np.array([(0, 0), *spots])
    direct = np.abs(points[:, None] - points).sum(axis=2)
    extra = day.distances / town.BLOCK_KM - direct
    assert day.distances.shape == (111, 111)
    assert -0.1 < extra.min() <= np.median(extra) < 0.1
    assert extra.max() < 4.1  # Round a sign, or a block.
    assert 15 < day.traffic.profiles[0].speeds[0] < 70


def test_a_legs_shape_is_the_road_that_was_measured(read):
    day = read(town.settings((2, 2), (3, 2)))
    leg = day.customers[::-1]
    day.roads.fetch([leg], print)
    shape = day.roads.shape(*leg)
    assert shape[[0, -1]] == pytest.approx(np.array([(p.lon, p.lat) for p in leg]), abs=1e-5)
    assert len(np.unique(shape, axis=0)) == 4


def test_an_osrm_server_cannot_be_told_the_truck(tmp_path, osrm_url):
    day = town.read(tmp_path, town.settings((1, 1), truck={"weight": 12}), router=osrm_url)
    assert "cannot be told the truck's size" in day.warnings[0]


def test_a_map_is_prepared_once_by_its_content_and_again_if_its_cache_is_damaged(
    tmp_path, town_map, cache
):
    def prepares(spot, path=town_map):
        said = []
        town.read(tmp_path, town.settings(spot), map=path, progress=said.append)
        return any("preparing" in line for line in said)

    assert prepares((1, 1))
    assert not prepares((1, 2), shutil.copy(town_map, tmp_path / "a copy.osm.pbf"))
    (graph,) = cache.glob("*/map.osrm.mldgr")
    graph.write_bytes(bytes(graph.stat().st_size))
    assert not prepares((1, 1))  # Its matrices need no engine.
    assert prepares((1, 3))


def test_a_map_in_settings_is_beside_them(tmp_path, town_map):
    (tmp_path / "fleet").mkdir()
    shutil.copy(town_map, tmp_path / "fleet")
    (settings := tmp_path / "fleet" / "settings.toml").write_text(f'map = "{town_map.name}"')
    assert blocks(town.read(tmp_path, town.settings((1, 0)), settings=settings), 0, 1) == 1


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("cut.osm.pbf", lambda whole: whole[:-200], "is damaged.*download it again"),
        ("page.osm.pbf", lambda _: b"<html>Not found</html>", "is damaged"),
        ("empty.osm.pbf", lambda _: b"", "is damaged"),
        ("bare.osm", lambda _: b'<osm version="0.6"></osm>', "has no road"),
        ("town.zip", lambda whole: whole, "named .osm.pbf"),
        ("absent.osm.pbf", None, "there is no such file"),
    ],
)
def test_a_bad_map_gets_one_message_and_no_cache(tmp_path, town_map, cache, name, content, message):
    if content:
        (tmp_path / name).write_bytes(content(town_map.read_bytes()))
    with pytest.raises(cv.InputError, match=f"{name}: .*{message}") as raised:
        town.read(tmp_path, town.settings((1, 1)), map=tmp_path / name)
    assert "\n" not in str(raised.value)
    assert list(cache.glob("*")) == []


def test_an_interrupt_while_a_map_is_prepared_leaves_nothing(
    tmp_path, town_map, cache, monkeypatch
):
    class Interrupted(subprocess.Popen):
        def communicate(self):
            if "osrm-customize" in self.args[0]:
                raise KeyboardInterrupt
            return super().communicate()

    with monkeypatch.context() as patch:
        patch.setattr(street_map, "Popen", Interrupted)
        with pytest.raises(KeyboardInterrupt):
            town.read(tmp_path, town.settings((1, 0)), map=town_map)
    assert list(cache.glob("*")) == []
    assert blocks(town.read(tmp_path, town.settings((1, 0)), map=town_map), 0, 1) == 1
