"""Servers that are capped, down, slow or wrong, and what is kept from whom."""

import json
import logging
import socket

import numpy as np
import pytest

import coldchain_vrp as cv
from coldchain_vrp.io.engines import engine
from tests.roads import town

DAY = town.settings((3, 4), (6, 1), (2, 9))
KEY = "s3cr3t"


def test_blocks_shrink_to_the_cap_and_progress_is_told(tmp_path, start_mock, monkeypatch):
    monkeypatch.setattr(engine, "PROGRESS_SECONDS", 0)
    roomy, capped, said, keys = start_mock(), start_mock(), [], town.settings(*town.spread(24))
    capped.cap = 13
    day = town.read(tmp_path, keys, router=capped.url, progress=said.append)
    assert day == town.read(tmp_path, keys, router=roomy.url)
    assert said[-1] == f"{capped.url}: 9 of 9 blocks of distances done"


def test_a_cap_that_is_too_low_is_refused(tmp_path, mock):
    mock.cap = 1
    with pytest.raises(cv.InputError, match=r"TooBig, even for 3 places .* --max-table-size"):
        town.read(tmp_path, DAY, router=mock.url)


def test_the_same_places_are_not_asked_for_again_until_the_cache_is_damaged(tmp_path, mock, cache):
    day = town.read(tmp_path, DAY, router=mock.url)
    mock.paths.clear()
    turned = town.read(tmp_path, DAY | {"customers": DAY["customers"][::-1]}, router=mock.url)
    assert np.array_equal(turned.distances, day.subset(["c", "b", "a"]).distances)
    assert mock.paths == []
    (entry,) = cache.iterdir()
    entry.write_bytes(entry.read_bytes()[:-30])
    assert town.read(tmp_path, DAY, router=mock.url) == day
    assert mock.paths


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path, mock, cache):
    cache.write_text("A file is in the way.")
    assert town.read(tmp_path, DAY, router=mock.url).distances[0, 1] == pytest.approx(1.4, 1e-3)


def test_a_server_that_is_down(tmp_path):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{unheard.getsockname()[1]}"
        with pytest.raises(cv.InputError, match=f"^{url}: it cannot be reached"):
            town.read(tmp_path, DAY, router=url)


def silent(handler):
    return handler.server.stopping.wait()


def trickling(handler):
    handler.wfile.write(b"HTTP/1.1 200 OK\r\n\r\n")
    while not handler.server.stopping.wait(0.01):
        handler.wfile.write(b" ")
    return True


@pytest.mark.parametrize("fault", [silent, trickling])
def test_a_slow_server_is_given_up(tmp_path, mock, fault):
    mock.fault = fault
    with pytest.raises(cv.InputError, match=r"no answer in 0\.05 s: .* router_timeout"):
        town.read(tmp_path, DAY | {"router_timeout": 0.05}, router=mock.url)


def test_a_busy_server_is_tried_three_times(tmp_path, mock):
    mock.fault = lambda handler: handler.send(503, "busy")
    with pytest.raises(cv.InputError, match="HTTP 503"):
        town.read(tmp_path, DAY, router=mock.url)
    assert mock.asked("table") == 3
    mock.fault = lambda handler: len(mock.paths) % 3 and handler.send(429, "slow down")
    assert town.read(tmp_path, DAY, router=mock.url).warnings == ()


def test_a_gateway_need_pass_on_only_osrms_tables(tmp_path, mock):
    ends = [{"distance": metres} for metres in (0, 0, 500, 0)]
    mock.fault = lambda h: changed(destinations=ends)(h) or h.send(502, "")
    assert "'a' is 500 m from" in town.read(tmp_path, DAY, router=mock.url).warnings[0]


def changed(**changes):
    return lambda h: "/table/" in h.path and h.send(200, h.usual() | changes)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda h: h.send(200, f"<html>{h.path}</html>"), "makes no sense"),
        (lambda h: h.send(200, {"echo": h.path}), "makes no sense"),
        (lambda h: h.send(200, [1]), "makes no sense"),
        (lambda h: h.send(400, {"code": h.path, "message": h.path}), "HTTP 400"),
        (lambda h: h.send(403, h.path), "check the key"),
        (lambda h: h.send(200, "{", **{"Content-Length": 99}), "broke off"),
        (lambda h: h.wfile.write(h.path.encode()), "is not HTTP"),
        (changed(distances=[[0, 1], [1, 0]]), "makes no sense"),
        (changed(distances=[[KEY] * 4] * 4), "makes no sense"),
        (changed(distances=[[-5000] * 4] * 4), "makes no sense"),
        (changed(distances=[[0] * 4] * 4), "makes no sense"),
        (changed(durations=[[0] * 4] * 4), "makes no sense"),
        (changed(durations=[[None] * 4] * 4), "cannot drive"),
        (changed(destinations=None), "makes no sense"),
    ],
)
def test_a_wrong_answer_gets_one_message_with_no_key_and_is_not_cached(
    tmp_path, mock, cache, caplog, fault, message
):
    caplog.set_level(logging.DEBUG)
    mock.fault, url = fault, mock.url.replace("//", f"//me:{KEY}@") + f"/{KEY}?key={KEY}"
    with pytest.raises(cv.InputError, match=f"^{mock.url}: .*{message}") as raised:
        town.read(tmp_path, DAY, changes={"router": url})
    assert KEY not in str(raised.value) + caplog.text
    assert list(cache.iterdir()) == []


def test_a_key_and_a_profile_reach_the_server_and_nothing_else(tmp_path, mock, cache, caplog):
    caplog.set_level(logging.DEBUG)
    url = mock.url.replace("//", f"//me:{KEY}@") + f"/osrm/table/v1/hgv/?key={KEY}"
    day = town.read(tmp_path, DAY, changes={"router": url})
    assert mock.paths[-1].startswith("/osrm/table/v1/hgv/9.0")
    assert all(path.endswith(f"key={KEY}") for path in mock.paths)
    assert mock.logins == {"Basic bWU6czNjcjN0"}
    saved = "".join(path.read_text("latin-1") for path in cache.iterdir())
    assert KEY not in caplog.text + repr(day.roads) + cv.instance_to_json(day) + saved


def test_neither_a_redirect_nor_a_proxy_takes_places_elsewhere(tmp_path, start_mock, monkeypatch):
    given, other = start_mock(), start_mock()
    for name in ("http_proxy", "HTTP_PROXY", "all_proxy"):
        monkeypatch.setenv(name, other.url)
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    given.fault = lambda h: "/v1/" in h.path and h.send(307, "", Location=other.url + h.path)
    with pytest.raises(cv.InputError, match=r"HTTP 307 .* no other address"):
        town.read(tmp_path, DAY, router=given.url)
    assert other.paths == []


def test_an_instance_file_cannot_name_a_router(tmp_path, mock):
    with pytest.raises(cv.InputError, match="may not name a router"):
        town.read(tmp_path, DAY | {"router": mock.url})
    with pytest.raises(cv.InputError, match="unknown key 'router'"):
        cv.instance_from_json(json.dumps(DAY | {"router": mock.url}))
    assert mock.paths == []


@pytest.mark.parametrize("url", ["", KEY, f"file:///{KEY}", f"http://:{KEY}", f"http://[{KEY}", 5])
def test_what_is_no_address_is_refused_unquoted(tmp_path, url):
    with pytest.raises(cv.InputError, match="router must be the address of a server") as raised:
        town.read(tmp_path, DAY, changes={"router": url})
    assert KEY not in str(raised.value)


def test_a_leg_that_valhallas_matrix_gives_up_on_is_asked_for_as_a_route(tmp_path, mock):
    def valhalla(handler):
        body = handler.body
        ends = [
            [{"correlated_lon": p["lon"], "correlated_lat": p["lat"]}]
            for p in body.get("locations", [])
        ]
        cells = [{"distance": None, "time": None}] * 4
        answers = {
            "/status": {"version": "3"},
            "/locate": [{"edges": edges} for edges in ends],
            "/sources_to_targets": {"sources_to_targets": [cells] * 4},
            "/route": {"trip": {"summary": {"length": 2.5, "time": 300}}},
        }
        return handler.send(200, answers[handler.path])

    mock.fault = valhalla
    day = town.read(tmp_path, DAY, router=mock.url)
    assert np.array_equal(day.distances, 2.5 * (1 - np.eye(4)))
